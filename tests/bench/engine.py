"""The default engine, through the public interface. Every timed call gets fresh failures."""

import itertools
import random
import threading
import time
from collections import Counter, deque

import networkx as nx
import numpy as np

from cutwatch_core import Decremental, Network, Oracle
from tests.bench import networks
from tests.bench.peers import fastest, in_turns, recount, seconds
from tests.bench.report import Row

CALLS = 4000
MILLION = 1_000_000

_SEEDS = itertools.count()


def split_time(oracle, keyword, things, k=4, calls=CALLS):
    """Give the median time of `split(...).count`, the clock's own cost included."""
    rng, clock, times = random.Random(next(_SEEDS)), time.perf_counter, []
    for _ in range(calls):
        failed = rng.sample(things, k)
        if keyword == "links":
            began = clock()
            oracle.split(links=failed).count  # noqa: B018
        else:
            began = clock()
            oracle.split(nodes=failed).count  # noqa: B018
        times.append(clock() - began)
    return np.median(times)


def race(links):
    """Give the time to split by 4 links and by 4 nodes, and the fastest recount."""
    network = Network.from_links(links)
    oracle = Oracle(network)
    peer, timer = fastest(links)
    by_links, by_nodes, theirs = in_turns(
        lambda: split_time(oracle, "links", links),
        lambda: split_time(oracle, "nodes", network.nodes),
        timer,
    )
    return {"links": by_links, "nodes": by_nodes}, peer, theirs


def run():
    times = {}
    for name, make, target in [
        ("germany50", lambda: networks.backbone("sndlib/germany50"), 1),
        ("backbone/world", lambda: networks.backbone("backbone/world"), 40),
        ("access rings, 10,000", lambda: networks.access_rings(10_000), None),
        ("access rings, 100,000", lambda: networks.access_rings(100_000), 300),
        ("scale-free, 100,000", lambda: networks.scale_free(100_000), 300),
        ("grid, 100,000", lambda: networks.grid(100_000), 300),
        ("access rings, 1,000,000", lambda: networks.access_rings(MILLION), 8000),
    ]:
        links = make()
        times[name], peer, theirs = race(links)
        for kind, ours in times[name].items():
            yield Row(
                f"split by 4 {kind}: {name}", ours, f"{peer} recount", theirs, at_least=target
            )
    for kind, small in times["access rings, 10,000"].items():
        yield Row(
            f"split by 4 {kind}: {name}", times[name][kind], "itself at 10,000", small, at_most=3
        )

    network = Network.from_links(links)
    peer = f"{peer} recount"
    live = Decremental(network)
    slowest = np.quantile(churn(live, links, network.nodes), 0.999)
    yield Row(
        "a change, then connected, 99.9th percentile: 1,000,000", slowest, peer, theirs, at_least=50
    )
    rebuild = np.median([seconds(live.rebuild) for _ in range(9)])
    yield Row("an epoch rebuild: 1,000,000", rebuild, peer, theirs, at_most=6)
    for k in (1000, 5000):
        ours = split_time(Oracle(network), "links", links, k, calls=30)
        yield Row(f"bad case: split by {k:,} links, {name}", ours, peer, theirs)
    yield from bad_cases()


def churn(live, links, nodes, changes=100_000):
    """Time failures and recoveries with 50 links down, while a thread rebuilds without a pause."""
    rng, clock, times, down = random.Random(1), time.perf_counter, [], deque()
    done = threading.Event()

    def rebuild():
        while not done.is_set():
            live.rebuild()

    rebuilder = threading.Thread(target=rebuild)
    rebuilder.start()
    for _ in range(changes):
        if len(down) > 50:
            change, link = live.restore_link, down.popleft()
        else:
            change, link = live.delete_link, rng.choice(links)
            down.append(link)
        u, v = rng.sample(nodes, 2)
        began = clock()
        change(link)
        live.connected(u, v)
        times.append(clock() - began)
    done.set()
    rebuilder.join()
    return times


def bad_cases():
    links = networks.scale_free(100_000)
    network = Network.from_links(links)
    oracle, rng = Oracle(network), random.Random(1)
    peer, theirs = recount(links)
    [(hub, degree)] = Counter(end for link in links for end in link).most_common(1)
    ours = np.median(
        [seconds(oracle.split, nodes=[hub, rng.choice(network.nodes)]) for _ in range(300)]
    )
    yield Row(
        f"bad case: the hub of degree {degree:,}, scale-free, 100,000",
        ours,
        f"{peer} recount",
        theirs,
    )
    for k in (1000, 5000):
        ours = split_time(oracle, "links", links, k, calls=15)
        yield Row(
            f"bad case: split by {k:,} links, scale-free, 100,000",
            ours,
            f"{peer} recount",
            theirs,
            at_most=1,
        )
    star = [("hub", f"n{leaf}") for leaf in range(100_000)]
    oracle = Oracle(Network.from_links(star))
    peer, timer = fastest(star)
    ours, theirs = in_turns(
        lambda: seconds(oracle.split, nodes=["hub", rng.choice(star)[1]]), timer, turns=15
    )
    yield Row(
        "bad case: the centre of a star of 100,000", ours, f"{peer} recount", theirs, at_most=2
    )

    yield one_pair("scale-free, 100,000", links)
    yield one_pair("backbone/world", networks.backbone("backbone/world"))


def one_pair(name, links):
    """A search from both ends is often quick, so it is the peer for a single question."""
    graph, oracle, rng = nx.Graph(links), Oracle(Network.from_links(links)), random.Random(1)
    nodes, ours, theirs = list(graph), [], []
    for _ in range(300):
        pair, failed = rng.sample(nodes, 2), rng.sample(links, 4)
        ours.append(seconds(oracle.is_cut, *pair, links=failed))
        graph.remove_edges_from(failed)
        theirs.append(seconds(nx.has_path, graph, *pair))
        graph.add_edges_from(failed)
    return Row(
        f"is_cut for one pair, 4 links: {name}", np.median(ours), "nx.has_path", np.median(theirs)
    )
