"""Random snapshots, and what a failure does to them by a recount with networkx."""

import random
from dataclasses import replace
from typing import NamedTuple

import networkx as nx
import topohub

from cutwatch_core._inventory import Group, Inventory, Selection
from cutwatch_core._kernels.graph import Graph
from cutwatch_core._kernels.names import Names
from cutwatch_core._snapshot import Snapshot


def snapshot_of(node_count, links, groups=(), **rest):
    names = Names(f"n{node}" for node in range(node_count))
    named = {f"g{number}": group for number, group in enumerate(groups)}
    return Snapshot(Inventory(names, Graph(node_count, links), groups=named), **rest)


def random_snapshot(seed, most_nodes=10, density=1.6):
    """Give a multigraph with loops and islands, and often groups, vantage nodes and failures."""
    rng = random.Random(seed)
    n = rng.randint(2, most_nodes)
    links = [(rng.randrange(n), rng.randrange(n)) for _ in range(rng.randint(0, int(density * n)))]
    for _ in range(rng.randint(0, 2)):
        ring = rng.sample(range(n), rng.randint(2, n))
        links += zip(ring, ring[1:] + ring[:1], strict=True)
    rng.shuffle(links)

    def some(count, most):
        return rng.sample(range(count), rng.randint(0, min(count, most)))

    groups = [Group(tuple(some(n, 2)), tuple(some(len(links), 3))) for _ in some(3, 3)]
    failed = Selection(frozenset(some(len(links), 5)), frozenset(some(n, 2)))
    return snapshot_of(
        n,
        links,
        groups,
        vantage=frozenset(some(n, 3) if rng.random() < 0.5 else ()),
        services={f"s{number}": tuple(rng.sample(range(n), 2)) for number in some(2, 2)},
        failed=failed if rng.random() < 0.6 else Selection(),
    )


def halved_snapshot(seed):
    """Give two rings with a failed link between, so that the smaller may take over, or tie."""
    rng = random.Random(seed)
    size = rng.randint(3, 9)
    nodes = list(range(size + rng.randint(max(1, size // 2 - 2), size)))
    rng.shuffle(nodes)
    links = [(nodes[0], nodes[-1])]
    for ring in (nodes[:size], nodes[size:]):
        links += zip(ring, ring[1:] + ring[:1], strict=True)
    groups = [Group((), tuple(rng.sample(range(1, len(links)), 3))) for _ in range(2)]
    groups.append(Group(tuple(nodes[:size])))
    return snapshot_of(len(nodes), links, groups, failed=Selection(links=frozenset({0})))


def real_snapshot(key, failures=0):
    """Give a network from topohub, with ducts that hold two links of one node."""
    graph = nx.convert_node_labels_to_integers(nx.node_link_graph(topohub.get(key), edges="edges"))
    links, rng = list(graph.edges()), random.Random(key)
    ducts = [[k for k, ends in enumerate(links) if node in ends][:2] for node in range(0, 20, 4)]
    snapshot = snapshot_of(len(graph), links, [Group((), tuple(duct)) for duct in ducts])
    return replace(
        snapshot,
        services={"s": (0, len(graph) - 1)},
        failed=Selection(frozenset(rng.sample(range(len(links)), failures))),
    )


class Outcome(NamedTuple):
    cut_off: set
    splits: bool
    services_lost: list

    @property
    def harm(self):
        return len(self.cut_off) if self.cut_off or self.splits else -1


class Recount:
    """Elements are numbered as the analyses do: links, then nodes, then groups."""

    def __init__(self, snapshot):
        self.snapshot = snapshot
        self.links = snapshot.inventory.graph.ends.tolist()
        self.node_count = snapshot.inventory.graph.node_count
        self.groups = list(snapshot.inventory.groups.values())
        self.first_node = len(self.links)
        self.first_group = self.first_node + self.node_count
        self.elements = range(self.first_group + len(self.groups))
        self._islands = list(nx.connected_components(self._without(Selection())))
        self._before = self.components()

    def selection(self, elements):
        links = {element for element in elements if element < self.first_node}
        nodes = {e - self.first_node for e in elements if self.first_node <= e < self.first_group}
        for group in (self.groups[e - self.first_group] for e in elements if e >= self.first_group):
            links.update(group.links)
            nodes.update(group.nodes)
        return Selection(frozenset(links), frozenset(nodes))

    def graph(self, elements=()):
        """Give what is live, once these elements have failed too. A link's key is its number."""
        more, failed = self.selection(elements), self.snapshot.failed
        return self._without(Selection(more.links | failed.links, more.nodes | failed.nodes))

    def between(self, u, v, elements=()):
        """Give what a path between two nodes may use."""
        return self.graph(elements)

    def components(self, elements=()):
        return list(nx.connected_components(self.graph(elements)))

    def connected(self, u, v, elements=()):
        return any({u, v} <= component for component in self.components(elements))

    def outcome(self, elements):
        after = self.components(elements)
        lost = self._reachable(self._before) - self._reachable(after)
        services = [
            name
            for name, ends in self.snapshot.services.items()
            if any(set(ends) <= was for was in self._before)
            and not any(set(ends) <= now for now in after)
        ]
        splits = any(sum(now <= was for now in after) > 1 for was in self._before)
        return Outcome(lost - self.selection(elements).nodes, splits, services)

    def _without(self, failed):
        graph = nx.MultiGraph()
        graph.add_nodes_from(range(self.node_count))
        graph.add_edges_from(
            (a, b, link, {}) for link, (a, b) in enumerate(self.links) if link not in failed.links
        )
        graph.remove_nodes_from(failed.nodes)
        return graph

    def _reachable(self, components):
        reachable = set()
        for island in self._islands:
            parts = [part for part in components if part <= island]
            if island & self.snapshot.vantage:
                reachable.update(*(part for part in parts if part & self.snapshot.vantage))
            elif parts:
                reachable |= max(parts, key=lambda part: (len(part), -min(part)))
        return reachable
