"""A slow and literal reading of the definitions, on networkx. It shares no code with cutwatch."""

from collections import Counter

import networkx as nx


class Reference:
    """`graph` is a MultiGraph whose keys are link ids. Nodes and links may have `groups`."""

    def __init__(self, graph, vantage=(), services=None):
        self.graph = graph
        self.vantage = set(vantage)
        self.services = services or {}
        self.ends = {key: (a, b) for a, b, key in graph.edges(keys=True)}
        self.islands = list(nx.connected_components(graph))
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

    def standing(self, failed=None):
        links, nodes = failed or self.failed()
        standing = nx.Graph()
        standing.add_nodes_from(self.graph)
        standing.add_edges_from(ends for link, ends in self.ends.items() if link not in links)
        standing.remove_nodes_from(nodes)
        return standing

    def components(self, failed=None):
        return list(nx.connected_components(self.standing(failed)))

    def reachable(self, components):
        order = {node: place for place, node in enumerate(self.graph)}
        reachable = set()
        for island in self.islands:
            parts = [part for part in components if part <= island]
            if island & self.vantage:
                reachable.update(*(part for part in parts if part & self.vantage))
            elif parts:
                reachable |= min(parts, key=lambda part: (-len(part), min(map(order.get, part))))
        return reachable

    def statuses(self, failed=None, components=None):
        failed = failed or self.failed()
        reachable = self.reachable(components or self.components(failed))
        statuses = {node: "up" if node in reachable else "unreachable" for node in self.graph}
        for node in failed[1]:
            island = next(island for island in self.islands if node in island)
            if node in self.vantage or reachable & set(self.graph[node]) or island <= failed[1]:
                statuses[node] = "down"
        return statuses

    def totals(self):
        counts = Counter(self.statuses().values())
        return {status: counts[status] for status in ("up", "down", "unreachable")}

    def probe(self, links=(), nodes=(), groups=(), pairs=(), restore=((), ()), intact=False):
        base = (set(), set()) if intact else self.failed()
        base = base[0] - set(restore[0]), base[1] - set(restore[1])
        links, nodes = {*links, *self.members(groups)[0]}, {*nodes, *self.members(groups)[1]}
        before, after = self.components(base), self.components((base[0] | links, base[1] | nodes))
        statuses = self.statuses(base, before)

        cut_off = sorted(self.reachable(before) - self.reachable(after) - nodes)
        cut = not all(_joined(after, *pair) for pair in pairs)
        divided = any(sum(part <= whole for part in after) > 1 for whole in before)
        lost = [
            s for s, e in self.services.items() if _joined(before, *e) and not _joined(after, *e)
        ]
        touched = nodes | {end for link in links for end in self.ends[link]}
        unknown = any(statuses[node] == "unreachable" for node in touched)
        return {
            "safe": not (cut or cut_off or divided or lost or unknown),
            "cut": cut,
            "components": len(after),
            "cut_off_count": len(cut_off),
            "cut_off": cut_off,
            "services_lost": lost,
        }

    def incidents(self):
        """Give the causes of each incident, by its set of lost nodes."""
        statuses, failed_links = self.statuses(), self.failed()[0]
        lost = [node for node, status in statuses.items() if status != "up"]
        incidents = {}
        for nodes in nx.connected_components(self.graph.subgraph(lost)):
            direct = {("node", node) for node in nodes if statuses[node] == "down"}
            for link in failed_links:
                ends = set(self.ends[link])
                if ends & nodes and any(statuses[end] == "up" for end in ends):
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


def _joined(components, u, v):
    return any(u in part and v in part for part in components)
