"""A probe that passes the route gate, on BGP fabrics."""

import random

import numpy as np

from cutwatch_core._internal import Assessor, Selection, Snapshot
from tests.bench.peers import fastest, in_turns, seconds
from tests.bench.report import Row
from tests.routing.brute import fabric, inventory_of


def three_tiers(pods, leaves, planes=4, tops=10):
    """The top switches share an AS, as do the spines of each pod."""
    asns, links = dict.fromkeys(range(planes * tops), 1), []
    for pod in range(pods):
        spines = range(len(asns), len(asns) + planes)
        asns.update(dict.fromkeys(spines, 2 + pod))
        for plane, spine in enumerate(spines):
            links += [(spine, plane * tops + top) for top in range(tops)]
        for leaf in range(len(asns), len(asns) + leaves):
            asns[leaf] = 1000 + leaf
            links += [(leaf, spine) for spine in spines]
    return Snapshot(inventory_of(len(asns), links, node_asn=asns), frozenset([len(asns) - 1]))


def probe_timer(snapshot):
    """Each probe takes out a switch of the top tier, and two links that are not the noc's."""
    assessor, rng = Assessor(snapshot), random.Random(1)
    graph = snapshot.inventory.graph
    links = np.flatnonzero(~np.isin(graph.ends, list(snapshot.vantage)).any(axis=1)).tolist()

    def one():
        fail = Selection(frozenset(rng.sample(links, 2)), frozenset([rng.randrange(4)]))
        return seconds(assessor.assess, fail)

    return lambda: np.median([one() for _ in range(10)])


def size(snapshot):
    return snapshot.inventory.graph.node_count * snapshot.inventory.graph.link_count


def run():
    fabrics = {
        "8 spines": fabric(8, 992),
        "32 spines": fabric(32, 968),
        "three tiers": three_tiers(20, 44),
    }
    for name, snapshot in fabrics.items():
        peer, recount = fastest(snapshot.inventory.graph.ends.tolist())
        ours, theirs = in_turns(probe_timer(snapshot), recount)
        work = f"a routed probe, BGP, 1,000 switches, {name}"
        yield Row(work, ours, f"{peer} recount", theirs, at_most=30)
    small, large = fabrics["8 spines"], fabric(8, 3992)
    ours, theirs = in_turns(probe_timer(large), probe_timer(small))
    growth = size(large) / size(small)
    yield Row("the same, 4,000 switches, 8 spines", ours, "1,000 switches", theirs, at_most=growth)
