"""A slow and literal reading of the definitions, on networkx. It shares no code with cutwatch."""

from collections import Counter
from itertools import chain, combinations

import networkx as nx

_KINDS = ("link", "node", "path")


class Remains:
    """What is left of a network without some links and nodes."""

    def __init__(self, truth, links, nodes):
        self.nodes = {node for node in truth.graph if node not in nodes}
        self.links = {
            link: ends
            for link, ends in truth.ends.items()
            if link not in links and self.nodes.issuperset(ends)
        }
        self.neighbours = {node: set() for node in self.nodes}
        transit = nx.Graph()
        transit.add_nodes_from(self.nodes - truth.endpoints)
        for a, b in self.links.values():
            self.neighbours[a].add(b)
            self.neighbours[b].add(a)
            if a in transit and b in transit:
                transit.add_edge(a, b)
        # The components of the transit nodes, and those that each node is in or hangs on.
        self.parts = [frozenset(part) for part in nx.connected_components(transit)]
        self.on = {node: {part} for part in self.parts for node in part}
        for node in self.nodes & truth.endpoints:
            self.on[node] = {p for n in self.neighbours[node] if n in transit for p in self.on[n]}
        self.loose = {node for node in self.nodes if not self.on[node]}
        self.components = [*map(set, self.parts), *({node} for node in self.loose)]

    def connected(self, u, v):
        if u not in self.nodes or v not in self.nodes:
            return False
        return u == v or v in self.neighbours[u] or bool(self.on[u] & self.on[v])

    def members(self, u):
        return {v for v in self.nodes if self.connected(u, v)}

    def hanging_on(self, part):
        """Give a component of transit nodes, with the endpoints on it."""
        return {node for node in self.nodes if part in self.on[node]}

    def degree(self, node):
        return sum(node in ends and ends[0] != ends[1] for ends in self.links.values())


class Reference:
    """`graph` is a MultiGraph whose keys are link ids. Nodes and links may have `groups`.

    A node with `transit=False` is an endpoint, and so is each of `endpoints`.
    """

    def __init__(self, graph, vantage=(), services=None, endpoints=()):
        self.graph = graph
        self.vantage = set(vantage)
        self.services = services or {}
        self.ends = {key: (a, b) for a, b, key in graph.edges(keys=True)}
        self.endpoints = {n for n, transit in graph.nodes(data="transit") if transit is False}
        self.endpoints.update(endpoints)
        self.intact = Remains(self, (), ())
        self.watched = {island for node in self.vantage for island in self.intact.on[node]}
        self.links, self.nodes, self.groups = set(), set(), set()

    def report(self, kind, name, state):
        down = getattr(self, f"{kind}s")
        (down.add if state == "down" else down.discard)(name)

    def groups_of(self, kind, name):
        data = (
            self.graph.nodes[name] if kind == "node" else self.graph.edges[*self.ends[name], name]
        )
        return set(data.get("groups", ()))

    def members(self, groups):
        if not groups:
            return set(), set()
        links = {link for link in self.ends if self.groups_of("link", link) & set(groups)}
        return links, {node for node in self.graph if self.groups_of("node", node) & set(groups)}

    def failed(self):
        links, nodes = self.members(self.groups)
        return links | self.links, nodes | self.nodes

    def remains(self, failed=None):
        return Remains(self, *(failed or self.failed()))

    def standing(self):
        """Give what is left as a graph, in which endpoints are like any other node."""
        return nx.Graph(self.remains().neighbours)

    def components(self, failed=None):
        """Give the components of the transit nodes, and each endpoint that hangs on none."""
        return self.remains(failed).components

    def islands_of(self, node):
        """Give the islands that a node is judged by, each as its transit nodes."""
        return self.intact.on[node] & self.watched or self.intact.on[node]

    def unwatched(self):
        seen = {n for node in self.vantage for n in self.intact.members(node)}
        return set(self.graph) - seen if self.vantage else set()

    def reachable(self, standing):
        order = {node: place for place, node in enumerate(self.graph)}
        reachable = {n for node in self.vantage for n in standing.members(node)}
        for island in set(self.intact.parts) - self.watched:
            if parts := [part for part in standing.parts if part <= island]:
                best = min(parts, key=lambda part: (-len(part), min(map(order.get, part))))
                reachable |= {n for n in standing.hanging_on(best) if island in self.islands_of(n)}
        # An endpoint with no transit node beside it is an island of its own.
        alone = {n for n in self.intact.loose if not self.vantage & self.intact.neighbours[n]}
        return reachable | (alone & standing.nodes)

    def sees(self, witness, node):
        """Tell whether a reachable neighbour would reach a node over a link that worked."""
        if witness in self.endpoints:
            return witness in self.vantage
        return bool(self.intact.on[witness] & self.islands_of(node))

    def island_has_failed(self, node, failed_nodes):
        if node in self.intact.loose:
            return True
        islands = self.islands_of(node)
        if node not in self.endpoints and not islands & self.watched:
            # No endpoint can be its largest component, so they cannot vouch for it either.
            return all(island <= failed_nodes for island in islands)
        return all(self.intact.hanging_on(island) <= failed_nodes for island in islands)

    def statuses(self, failed=None):
        failed = failed or self.failed()
        reachable = self.reachable(self.remains(failed))
        statuses = {node: "up" if node in reachable else "unreachable" for node in self.graph}
        for node in failed[1]:
            seen = any(self.sees(witness, node) for witness in reachable & set(self.graph[node]))
            if node in self.vantage or seen or self.island_has_failed(node, set(failed[1])):
                statuses[node] = "down"
        return statuses

    def totals(self):
        counts = Counter(self.statuses().values())
        return {status: counts[status] for status in ("up", "down", "unreachable")}

    def probe(
        self, links=(), nodes=(), groups=(), pairs=(), restore=((), ()), intact=False, keep=0.0
    ):
        harm = self.harm(links, nodes, groups, pairs, restore, intact, keep)
        fields = ("safe", "cut", "components", "cut_off_count", "cut_off", "services_lost")
        return {field: harm[field] for field in fields}

    def harm(
        self,
        links=(),
        nodes=(),
        groups=(),
        pairs=(),
        restore=((), ()),
        intact=False,
        keep=0.0,
        also_down=((), ()),
    ):
        """Give a probe's reply, and each other thing that makes it unsafe."""
        base = (set(), set()) if intact else self.failed()
        base = [base[side] - set(restore[side]) | set(also_down[side]) for side in range(2)]
        links, nodes = {*links, *self.members(groups)[0]}, {*nodes, *self.members(groups)[1]}
        before, after = self.remains(base), self.remains((base[0] | links, base[1] | nodes))
        statuses = self.statuses(base)
        was_reachable, is_reachable = self.reachable(before), self.reachable(after)
        touched = nodes | {end for link in links for end in self.ends[link]}
        harm = {
            "cut": not all(after.connected(*pair) for pair in pairs),
            "cut_off": sorted(was_reachable - is_reachable - nodes),
            "divided": sum(
                sum(part <= whole for part in after.components) > 1
                for whole in map(before.hanging_on, before.parts)
            ),
            "services_lost": [
                name
                for name, ends in self.services.items()
                if before.connected(*ends) and not after.connected(*ends)
            ],
            "unknown": sorted(node for node in touched if statuses[node] == "unreachable"),
            "thinned": sorted(
                node
                for node in after.nodes
                if keep and after.degree(node) < keep * before.degree(node)
            ),
            "takes_everything": bool(was_reachable and not is_reachable),
        }
        counts = {"components": len(after.components), "cut_off_count": len(harm["cut_off"])}
        return {"safe": not any(harm.values()), **harm, **counts}

    def harmful_doubts(self, doubtful, **probe):
        """Yield each subset of the doubtful things with which a probe is not safe.

        A thing is ("link", id), ("node", name), or ("path", name) for what may be an endpoint.
        """
        for subset in chain(*(combinations(doubtful, k) for k in range(len(doubtful) + 1))):
            links, nodes, paths = ({n for k, n in subset if k == kind} for kind in _KINDS)
            world = Reference(self.graph, self.vantage, self.services, self.endpoints | paths)
            world.links, world.nodes, world.groups = self.links, self.nodes, self.groups
            if not world.harm(**probe, also_down=(links, nodes))["safe"]:
                yield set(subset)

    def incidents(self):
        """Give the causes of each incident, by its set of lost nodes."""
        statuses, failed_links = self.statuses(), self.failed()[0]
        lost = [node for node, status in statuses.items() if status != "up"]
        incidents = {}
        for nodes in nx.connected_components(self.graph.subgraph(lost)):
            direct = {("node", node) for node in nodes if statuses[node] == "down"}
            for link in failed_links:
                for node, other in (self.ends[link], self.ends[link][::-1]):
                    if node in nodes and statuses[other] == "up" and self.sees(other, node):
                        direct.add(("link", link))
            causes = set()
            for cause in direct:
                causes |= {("group", g) for g in self.groups_of(*cause) & self.groups} or {cause}
            for other in [other for other, theirs in incidents.items() if theirs & causes]:
                nodes, causes = nodes | other, causes | incidents.pop(other)
            incidents[frozenset(nodes)] = causes
        return incidents

    def common_causes(self, lost, causes):
        """Give every lost node and group that accounts for all the causes."""

        def accounts(kind, name, cause):
            if cause == (kind, name):
                return True
            if cause[0] == "group":
                return False
            at = {cause[1]} if cause[0] == "node" else set(self.ends[cause[1]]) & lost
            if kind == "node":
                return name in at
            return name in self.groups_of(*cause).union(*(self.groups_of("node", n) for n in at))

        things = [("node", n) for n in self.graph] + [("link", link) for link in self.ends]
        groups = {group for thing in things for group in self.groups_of(*thing)}
        candidates = [("node", node) for node in lost] + [("group", group) for group in groups]
        return {c for c in candidates if all(accounts(*c, cause) for cause in causes)}
