"""Probes under doubt, against every subset of the doubtful things."""

import random
from collections import Counter

import networkx as nx
import pytest

from cutwatch_core import Network
from cutwatch_core._doubt import certainty
from cutwatch_core._internal import Assessor, Doubt, Doubts, Snapshot
from cutwatch_core._network import inventory_of
from tests.support.graphs import link_ids, random_multigraph, with_endpoints
from tests.support.reference import Reference

DOUBT = Doubt("unknown", "nobody can tell", "report it")
ROUNDS = 120


class Case:
    """An assessor and its reference, driven by name."""

    def __init__(self, graph, vantage=(), services=None):
        self.truth = Reference(graph, vantage, services)
        self.inventory = inventory = inventory_of(Network.from_networkx(graph))
        ends = {name: tuple(map(inventory.node, pair)) for name, pair in (services or {}).items()}
        self.assessor = Assessor(Snapshot(inventory, frozenset(map(inventory.node, vantage)), ends))

    def report(self, kind, name, state):
        self.truth.report(kind, name, state)
        if kind == "link":
            self.assessor.engine.set_link(self.inventory.find_link(name), state == "down")
        else:
            self.assessor.engine.set_node(self.inventory.node(name), state == "down")

    def doubts(self, things):
        link, node = self.inventory.find_link, self.inventory.node
        return Doubts(
            *(
                {number(name): DOUBT for k, name in things if k == kind}
                for kind, number in (("link", link), ("node", node), ("path", node))
            )
        )

    def ask(self, call, *doubts, links=(), nodes=(), pairs=(), restore=((), ()), **terms):
        select, node = self.inventory.select, self.inventory.node
        pairs = [(node(u), node(v)) for u, v in pairs]
        return call(select(links, nodes), pairs, *doubts, restore=select(*restore), **terms)

    def harm(self, **probe):
        verdict, name = self.ask(self.assessor.assess, **probe), self.inventory.name
        same = [
            "safe",
            "components",
            "cut_off_count",
            "divided",
            "services_lost",
            "takes_everything",
        ]
        return {
            **{field: getattr(verdict, field) for field in same},
            "cut": not all(verdict.connected),
            "cut_off": sorted(map(name, verdict.cut_off(1000))),
            "unknown": sorted(map(name, verdict.unknown)),
            "thinned": sorted(map(name, verdict.thinned)),
        }

    def matter(self, doubts, **probe):
        found, inventory = self.ask(self.assessor.depends_on, doubts, **probe), self.inventory
        return {
            *(("link", inventory.link_id(link)) for link in found.links),
            *(("node", inventory.name(node)) for node in found.nodes),
            *(("path", inventory.name(node)) for node in found.paths),
        }


def some(rng, items, most):
    return rng.sample(list(items), min(len(items), rng.randint(0, most)))


def random_case(rng, endpoints):
    size = rng.randint(2, 8)
    graph = random_multigraph(rng, size, rng.randint(size - 1, 3 * size))
    if endpoints:
        with_endpoints(graph, rng)
    nodes = list(graph)
    services = {f"s{number}": rng.choices(nodes, k=2) for number in range(rng.randrange(3))}
    case = Case(graph, some(rng, nodes, rng.choice([1, 1, 3])), services)
    things = [("node", node) for node in nodes] + [("link", link) for link in link_ids(graph)]
    failed = some(rng, things, 3)
    for thing in failed:
        case.report(*thing, "down")
    if rng.random() < 0.5:
        case.assessor.adopt(case.assessor.start_rebuild()())
    for thing in some(rng, failed, 2):
        case.report(*thing, "up")
    return case, [*things, *(("path", node) for node in nodes[::2])]


def random_probe(rng, truth):
    nodes = list(truth.graph)
    return {
        "links": some(rng, truth.ends, 2),
        "nodes": some(rng, nodes, rng.choice([1, 1, 3])),
        "pairs": [rng.choices(nodes, k=2)] * (rng.random() < 0.2),
        "restore": (some(rng, sorted(truth.links), 1), some(rng, sorted(truth.nodes), 1)),
        "intact": rng.random() < 0.1,
        "keep": rng.choice([0, 0, 0, 0.5]),
    }


def harmless_alone(truth, doubtful, probe):
    """Tell whether the doubtful things do no harm by themselves, and leave every component."""
    base = {key: probe[key] for key in ("restore", "intact")}
    links, nodes, paths = (
        {n for k, n in doubtful if k == kind} for kind in ("link", "node", "path")
    )
    failed = (set(), set()) if probe["intact"] else truth.failed()
    failed = [failed[side] - set(probe["restore"][side]) for side in range(2)]
    standing = truth.remains(failed)
    gone = nodes | paths | set(probe["nodes"])
    if any(part <= gone and part & (nodes | paths) for part in standing.parts):
        return False
    strict = Reference(truth.graph, truth.vantage, truth.services, truth.endpoints | nodes | paths)
    if nodes & truth.vantage or len(strict.intact.parts) != len(truth.intact.parts):
        return False
    if strict.intact.loose != truth.intact.loose:
        return False
    left = strict.remains((failed[0] | links, failed[1]))
    return (
        truth.harm(links, nodes | paths, **base)["safe"]
        and all(left.members(node) == standing.members(node) for node in standing.nodes)
        and strict.reachable(left) == truth.reachable(standing)
    )


@pytest.mark.parametrize("endpoints", [False, True])
def test_never_safe_wrongly_and_exact_where_the_doubts_alone_do_no_harm(endpoints, monkeypatch):
    seen = Counter()
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        case, things = random_case(rng, endpoints)
        doubtful = rng.sample(things, rng.randint(1, 3))
        doubts = case.doubts(doubtful)
        # The doubts get an index of their own at once, or never.
        monkeypatch.setattr(certainty, "_COST_OF_A_DOUBT", rng.choice([1000, 0.001]))
        for _ in range(8):
            kind, name = rng.choice(things)
            if kind != "path" and rng.random() < 0.3:
                case.report(kind, name, rng.choice(["down", "up", "up"]))
            probe = random_probe(rng, case.truth)
            harm = case.harm(**probe)
            assert harm == case.truth.harm(**probe), (seed, probe)
            if not harm["safe"]:
                continue
            matter = case.matter(doubts, **probe)
            assert matter <= set(doubtful)
            harmful = next(case.truth.harmful_doubts(doubtful, **probe), None)
            assert matter or not harmful, (seed, probe, doubtful, harmful)
            if matter and harmless_alone(case.truth, doubtful, probe):
                assert matter & (harmful or set()), (seed, probe, doubtful, harmful, matter)
            seen[bool(harmful), bool(matter)] += 1
    assert seen[False, False] > 2 * seen[True, True] > 4 * seen[False, True], seen


def named(*links):
    graph = nx.MultiGraph()
    for link in links:
        graph.add_edge(*link, link, id=link)
    return graph


@pytest.mark.parametrize("vantage", ["v", ""])
def test_only_the_doubts_on_the_other_way_round_are_listed(vantage):
    case = Case(named("va", "ab", "bc", "cd", "dv", "bs", "vx", "xy", "yv", "vz", "zx"), vantage)
    doubts = case.doubts([("link", "cd"), ("node", "c"), ("link", "bs"), ("link", "xy")])
    assert case.matter(doubts, links=["va"]) == {("link", "cd"), ("node", "c")}
    assert case.matter(doubts, links=["vz"]) == set()


def test_the_doubtful_thing_itself_may_be_taken_out():
    case = Case(named("va", "vb", "al", "bl"), "v")
    claimed = case.doubts([("node", "a")])
    assert case.matter(claimed, nodes=["a"]) == case.matter(claimed, links=["al"]) == set()
    assert case.matter(claimed, nodes=["b"]) == {("node", "a")}


def test_a_doubt_behind_the_failure_does_not_hide_it():
    case = Case(named("va", "vb", "ab", "al", "bl"), "v")
    doubts = case.doubts([("node", "l"), ("link", "bl")])
    assert case.matter(doubts, nodes=["a"]) == {("link", "bl")}


def test_with_everything_in_doubt_the_nearest_are_listed():
    graph = nx.MultiGraph(nx.cycle_graph(5000))
    case = Case(graph, [0])
    doubts = Doubts(dict.fromkeys(range(5000), DOUBT))
    matter = case.matter(doubts, nodes=[2500])
    assert ("link", "2501--2502") in matter
    assert len(matter) < 300


def test_a_harmful_probe_names_only_the_doubts_that_may_make_it_worse():
    case = Case(named("va", "vb", "al", "bl", "as", "vx", "xy", "yv"), "v")
    doubts = case.doubts([("node", "b"), ("node", "x")])
    assert case.matter(doubts, nodes=["a"]) == {("node", "b")}
    assert case.matter(doubts, links=["as"]) == set()


@pytest.mark.parametrize("vantage", [[], ["n0", "n1"]])
def test_hundreds_of_changes_and_services_agree_with_brute_force(vantage):
    """These are enough for the bitmap sort, and for a linear pass in place of the descents."""
    rng = random.Random(len(vantage))
    graph = with_endpoints(random_multigraph(rng, 500, 1100), rng, 0.2)
    nodes, links = list(graph), link_ids(graph)
    case = Case(graph, vantage, {f"s{number}": rng.sample(nodes, 2) for number in range(200)})
    for round_ in range(6):
        for link in rng.sample(links, 400):
            case.report("link", link, rng.choice(["down", "up"]))
        for node in rng.sample(nodes, 40):
            case.report("node", node, rng.choice(["down", "up", "up"]))
        probe = {"links": rng.sample(links, 30), "nodes": rng.sample(nodes, 5), "keep": 0.5}
        assert case.harm(**probe) == case.truth.harm(**probe)
        if round_ % 3 == 1:
            case.assessor.adopt(case.assessor.start_rebuild()())
