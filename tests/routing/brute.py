"""The rules for a route, by trying every path; and BGP, by playing it."""

import random
from dataclasses import replace
from itertools import combinations, groupby, permutations

import networkx as nx

from cutwatch_core._internal import Doubt, Doubts, Graph, Inventory, Names, Selection, Snapshot

DOUBT = Doubt("expired", "nobody has renewed its report", "check the poller")
NOTHING = Selection()


def inventory_of(count, links, **fields):
    return Inventory(Names([f"n{node}" for node in range(count)]), Graph(count, links), **fields)


def fabric(spines, leaves, **fields):
    """The spines come first and share an AS. The first of the leaves is the noc."""
    links = [(spine, spines + leaf) for leaf in range(leaves) for spine in range(spines)]
    asns = {node: 65000 + max(0, node - spines + 1) for node in range(spines + leaves)}
    inventory = inventory_of(spines + leaves, links, node_asn=asns, **fields)
    return Snapshot(inventory, frozenset([spines]))


def random_network(seed, kinds=("areas", "bgp", "some bgp", "both")):
    rng = random.Random(seed)
    kind, count = rng.choice(kinds), rng.randint(4, 7)
    links = [(node, rng.randrange(node)) for node in range(1, count)]
    links += [tuple(rng.sample(range(count), 2)) for _ in range(rng.randint(2, 6))]
    nodes, fields = range(count), {}
    if kind in ("areas", "both"):
        areas = {link: rng.choice("00012 ") for link in range(len(links))}
        fields["link_area"] = areas = {link: it for link, it in areas.items() if it != " "}
        beside = [sorted({areas[k] for k in areas if node in links[k]}) for node in nodes]
        unclear = [node for node in nodes if len(beside[node]) > 1]
        fields["node_area"] = {
            node: rng.choice(beside[node])
            for node in unclear
            if "0" not in beside[node] or rng.random() < 0.2
        }
    if kind in ("bgp", "some bgp", "both"):
        having = [node for node in nodes if kind == "bgp" or rng.random() < 0.7]
        fields["node_asn"] = {node: rng.randint(1, count - 1) for node in having}
        fields["node_allowas_in"] = {node: True for node in having if rng.random() < 0.1}
    endpoints = frozenset(node for node in nodes if rng.random() < 0.12)
    inventory = inventory_of(count, links, endpoints=endpoints, **fields)
    services = {"s": tuple(rng.sample(nodes, 2))} if rng.random() < 0.4 else {}
    snapshot = Snapshot(inventory, frozenset(rng.sample(nodes, rng.randint(0, 2))), services)
    return replace(snapshot, failed=some(rng, inventory, rng.choice([0, 0, 1]))), rng


def some(rng, inventory, count):
    graph = inventory.graph
    nodes = sum(rng.random() < 0.3 for _ in range(count))
    return Selection(
        frozenset(rng.sample(range(graph.link_count), count - nodes)),
        frozenset(rng.sample(range(graph.node_count), nodes)),
    )


def some_doubts(rng, inventory, count):
    links, nodes = some(rng, inventory, count)
    paths = {node for node in nodes if rng.random() < 0.5}
    return Doubts(*(dict.fromkeys(it, DOUBT) for it in (links, nodes - paths, paths)))


def union(*selections):
    return Selection(*(frozenset().union(*part) for part in zip(NOTHING, *selections, strict=True)))


def subsets(items):
    return (part for size in range(len(items) + 1) for part in combinations(items, size))


def worlds(doubts):
    """Give what is down and what carries no transit, for each way in which doubts may turn out."""
    for links in subsets(list(doubts.links)):
        for nodes in subsets(list(doubts.nodes)):
            for paths in subsets(list(doubts.paths)):
                yield Selection(frozenset(links), frozenset(nodes)), frozenset(paths)


def live_graph(inventory, down):
    graph = nx.MultiGraph()
    graph.add_nodes_from(set(range(inventory.graph.node_count)) - down.nodes)
    for link, (u, v) in enumerate(inventory.graph.ends.tolist()):
        if link not in down.links and u in graph and v in graph:
            graph.add_edge(u, v, link)
    return graph


def area_of(inventory, node):
    areas = {inventory.link_area.get(link) for _, link in inventory.graph.arcs_of(node)} - {None}
    return inventory.node_area.get(node) or min(areas, default=None)


def is_route(inventory, hops):
    """Judge a path, given as (from, to, link) for each hop."""
    nodes = [hops[0][0], *(to for _, to, _ in hops)]
    areas = [inventory.link_area[link] for *_, link in hops if link in inventory.link_area]
    parts = [area for area, _ in groupby(areas)]
    if parts and parts[0] != "0" and area_of(inventory, nodes[0]) in (None, parts[0]):
        parts.pop(0)
    if parts and parts[0] == "0":
        parts.pop(0)
    if parts and area_of(inventory, nodes[-1]) in (None, parts[0]):
        parts.pop(0)
    # The news of a route travels from its last node to its first.
    speakers = [node for node in reversed(nodes) if node in inventory.node_asn]
    stays = [(asn, next(inside)) for asn, inside in groupby(speakers, inventory.node_asn.get)]
    return not parts and all(
        inventory.node_allowas_in.get(entry) or asn not in dict(stays[:place])
        for place, (asn, entry) in enumerate(stays)
    )


def routes(inventory, graph, source, target, no_transit=frozenset()):
    closed = inventory.endpoints | no_transit
    for hops in nx.all_simple_edge_paths(graph, source, target):
        if closed.isdisjoint(to for _, to, _ in hops[:-1]) and is_route(inventory, hops):
            yield hops


def allowed(inventory, down, no_transit=frozenset()):
    """Give each (source, target) between which the rules allow a route."""
    graph = live_graph(inventory, down)
    pairs = permutations(graph, 2)
    return {pair for pair in pairs if any(routes(inventory, graph, *pair, no_transit))}


def played(inventory, down, rng, no_transit=frozenset()):
    """Give each (source, target) that BGP routes, with ties broken at random."""
    graph, asn, found = live_graph(inventory, down), inventory.node_asn, set()
    for target in graph:
        best, offers = {}, [((asn[target],), target)]
        while offers:
            offers.sort(key=lambda offer: (-len(offer[0]), rng.random()))
            path, node = offers.pop()
            if best.setdefault(node, path) is not path:
                continue
            if node == target or node not in inventory.endpoints | no_transit:
                for other in set(graph[node]) - set(best):
                    if asn[other] == asn[node]:
                        offers.append(((*path,), other))
                    elif asn[other] not in path or inventory.node_allowas_in.get(other):
                        offers.append(((*path, asn[other]), other))
        found |= {(source, target) for source in best if source != target}
    return found


def left_out(inventory):
    """Give the nodes of split ASes, but for those with `allowas_in`."""
    graph, asn, found = live_graph(inventory, NOTHING), inventory.node_asn, set()
    free = set(graph) - set(asn) - inventory.endpoints
    for number in set(asn.values()):
        members = {node for node in asn if asn[node] == number}
        if not members <= nx.node_connected_component(graph.subgraph(members | free), min(members)):
            found |= members
    return {node for node in found if not inventory.node_allowas_in.get(node)}


def losses(snapshot, before, after, fail, asked=()):
    """Give the pairs whose loss is harm, and the nodes that lose every vantage node."""
    named = {frozenset(pair) for pair in (*snapshot.services.values(), *asked)}
    aside, vantage = left_out(snapshot.inventory), snapshot.vantage
    lost = {frozenset(pair) for pair in before - after if fail.nodes.isdisjoint(pair)}
    blind = set()
    for end in (0, 1):
        was, now = (
            {it[end] for it in pairs if it[1 - end] in vantage} for pairs in (before, after)
        )
        blind |= was - now - fail.nodes - vantage
    return {pair for pair in lost if pair in named or aside.isdisjoint(pair)}, blind


def is_harm(snapshot, down, fail, asked=(), no_transit=frozenset(), routing=allowed):
    before, after = (
        routing(snapshot.inventory, it, no_transit=no_transit) for it in (down, union(down, fail))
    )
    return any(losses(snapshot, before, after, fail, asked))
