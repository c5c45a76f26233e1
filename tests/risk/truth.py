"""Random snapshots with endpoints and doubts, and the reference model's word on them."""

import random
from dataclasses import replace
from functools import cache
from itertools import combinations

import networkx as nx

from cutwatch_core._inventory import Doubt, Doubts, Group, Selection
from tests.risk.brute import Outcome, Recount, random_snapshot, snapshot_of
from tests.support.reference import Reference

DOUBT = Doubt("topology", "it looks odd", "say what it is")


def with_inventory(snapshot, **fields):
    return replace(snapshot, inventory=replace(snapshot.inventory, **fields))


def endpoint_snapshot(seed, most_nodes=8):
    """Give any network with any endpoints, or else one or two rings with endpoints hung on them."""
    rng = random.Random(f"endpoints {seed}")
    if seed % 2:
        snapshot = random_snapshot(seed, most_nodes, density=rng.choice([0.8, 1.6]))
        n = snapshot.inventory.graph.node_count
        endpoints = rng.sample(range(n), rng.randint(1, max(1, n // 2)))
        return with_inventory(snapshot, endpoints=frozenset(endpoints))
    size = rng.randint(3, most_nodes - 2)
    transit, n = range(size + rng.randint(0, 2)), size + 2 + rng.randint(1, 3)
    links = [(node, (node + 1) % size) for node in range(size)]
    links += [(size, size + 1)] * (len(transit) == size + 2) * rng.randint(1, 2)
    for endpoint in range(len(transit), n):
        homes = [rng.choice(transit if rng.random() < 0.85 else range(n)) for _ in range(3)]
        links += [(endpoint, home) for home in homes[: rng.choice([1, 2, 2, 2, 3])]]
    snapshot = snapshot_of(
        n,
        links,
        [Group(tuple(rng.sample(range(n), 2)), (rng.randrange(len(links)),))],
        vantage=frozenset(rng.sample(range(n), rng.randint(0, 2))),
        services={"s": (n - 1, rng.randrange(n - 1))} if rng.random() < 0.6 else {},
        failed=Selection(frozenset(rng.sample(range(len(links)), rng.choice([0, 0, 1, 2])))),
    )
    return with_inventory(snapshot, endpoints=frozenset(range(len(transit), n)))


def fabric_snapshot(seed):
    """Give a dense core, perhaps a second island, and endpoints that mostly have two homes."""
    rng = random.Random(f"fabric {seed}")
    core = rng.randint(3, 6)
    transit = core + rng.choice([0, 0, 1, 3])
    n = transit + rng.randint(2, 6)
    links = [pair for pair in combinations(range(core), 2) if rng.random() < 0.9]
    links += combinations(range(core, transit), 2)
    links += [(0, core)] * (rng.choice([0, 1, 2]) if transit > core else 0)
    for endpoint in range(transit, n):
        for _ in range(rng.choice([1, 2, 2, 2, 3])):
            links.append((endpoint, rng.randrange(rng.choice([core] * 8 + [transit, n]))))

    def some(count):
        return frozenset(rng.sample(range(count), rng.choice([0, 0, 1, 2])))

    snapshot = snapshot_of(
        n,
        links,
        vantage=some(n),
        services={"s": (n - 1, rng.randrange(n - 1))},
        failed=Selection(some(len(links)), some(n) if seed % 3 == 0 else frozenset()),
    )
    return with_inventory(snapshot, endpoints=frozenset(range(transit, n)))


def with_doubts(snapshot, rng):
    graph = snapshot.inventory.graph

    def one_at_most(count, but):
        return {
            n: DOUBT
            for n in rng.sample(range(count), min(count, rng.randint(0, 1)))
            if n not in but
        }

    doubts = Doubts(
        one_at_most(graph.link_count, snapshot.failed.links),
        one_at_most(graph.node_count, snapshot.failed.nodes),
        one_at_most(graph.node_count, snapshot.inventory.endpoints),
    )
    return replace(snapshot, doubts=doubts)


def recount_of(snapshot):
    return Truth(snapshot) if snapshot.inventory.endpoints else Recount(snapshot)


class Truth(Recount):
    """A `Recount` that knows endpoints."""

    def __init__(self, snapshot):
        super().__init__(snapshot)
        self.reference = Reference(
            self._without(Selection()),
            snapshot.vantage,
            snapshot.services,
            snapshot.inventory.endpoints,
        )
        self.reference.links, self.reference.nodes = map(set, snapshot.failed)
        self._harm = cache(lambda fail: self.reference.harm(*fail))

    def harm(self, elements):
        return self._harm(self.selection(elements))

    def outcome(self, elements):
        """An endpoint can lose a service though nothing splits. That counts as a split."""
        harm, nodes = self.harm(elements), self.selection(elements).nodes
        lost = harm["services_lost"]
        between = any(nodes.isdisjoint(self.snapshot.services[name]) for name in lost)
        return Outcome(set(harm["cut_off"]), bool(harm["divided"]) or between, lost)

    def connected(self, u, v, elements=()):
        graph = self.between(u, v, elements)
        return u in graph and v in graph and nx.has_path(graph, u, v)

    def between(self, u, v, elements=()):
        graph = self.graph(elements)
        graph.remove_nodes_from(self.snapshot.inventory.endpoints - {u, v})
        return graph

    def could_be_unsafe(self, elements, pairs=()):
        doubts, (links, nodes) = self.snapshot.doubts, self.selection(elements)
        kinds = {"link": doubts.links, "node": doubts.nodes, "path": doubts.paths}
        doubtful = [(kind, number) for kind, numbers in kinds.items() for number in numbers]
        harmful = self.reference.harmful_doubts(doubtful, links=links, nodes=nodes, pairs=pairs)
        return next(harmful, None) is not None
