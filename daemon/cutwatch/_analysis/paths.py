"""The redundancy between two nodes, or of each service."""

from cutwatch._wire.analyses import ListedPath, PathCounts, PathsReply, Routed, ServicesReply
from cutwatch._wire.doubts import StandingDoubt
from cutwatch_core._internal import Effort, RouteGate, Snapshot, has_rules, risk

from . import doubts
from .naming import Namer
from .question import Pair, Question, physical_only, two_nodes

MOST_HOPS = 100_000
"""How many links the listed paths have in all."""


class Paths(Question[PathsReply]):
    route = "/api/v1/paths"

    between: Pair

    def _answer(self, snapshot: Snapshot, effort: Effort) -> PathsReply:
        ends, namer = two_nodes(snapshot, self.between), Namer(snapshot.inventory, effort)
        [found] = risk.paths.redundancies(snapshot, [ends], effort)
        paths, hops = [], 0
        for path in found.paths:
            hops += len(path) // 2 + 1
            if hops <= MOST_HOPS:
                paths.append(_path(namer, ends, path))
        truncated = found.truncated or hops > MOST_HOPS
        [doubted] = doubts.of_pairs(snapshot, [ends], effort, [found])
        [routed] = _routed(snapshot, [ends])
        return {
            **_summary(namer, ends, found, doubted),
            **routed,
            **physical_only(snapshot, "this counts"),
            "paths": paths,
            "truncated": truncated,
        }


class Services(Question[ServicesReply]):
    route = "/api/v1/services"
    method = "GET"

    def _answer(self, snapshot: Snapshot, effort: Effort) -> ServicesReply:
        services, namer = snapshot.services, Namer(snapshot.inventory, effort)
        pairs = list(services.values())
        found = risk.paths.redundancies(snapshot, pairs, effort)
        doubted = doubts.of_pairs(snapshot, pairs, effort, found)
        rows = zip(services, pairs, found, doubted, _routed(snapshot, pairs), strict=True)
        return {
            "services": [
                {"name": name, **_summary(namer, ends, paths, its_doubts), **routed}
                for name, ends, paths, its_doubts, routed in rows
            ],
            "doubts": doubts.merged(doubted),
            **physical_only(snapshot, "this counts"),
        }


def _routed(snapshot: Snapshot, pairs: list[tuple[int, int]]) -> list[Routed]:
    if not (pairs and has_rules(snapshot.inventory)):
        return [{}] * len(pairs)
    return [{"routed": it} for it in RouteGate(snapshot).are_routed(snapshot.failed, pairs)]


def _summary(
    namer: Namer, ends: tuple[int, int], found: risk.paths.Redundancy, doubted: list[StandingDoubt]
) -> PathCounts:
    return {
        "between": namer.nodes(ends),
        "connected": found.link_disjoint > 0,
        "link_disjoint": found.link_disjoint,
        "node_disjoint": found.node_disjoint,
        "link_cut": None if found.link_cut is None else list(map(namer.name, found.link_cut)),
        "node_cut": None if found.node_cut is None else namer.nodes(found.node_cut),
        "shared_groups": [
            {"name": namer.name(group), "paths_left": left}
            for group, left in found.shared_groups.items()
        ],
        "doubts": doubted,
        "truncated": found.truncated,
    }


def _path(namer: Namer, ends: tuple[int, int], elements: risk.numbering.Numbers) -> ListedPath:
    first, last = namer.nodes(ends)
    steps = namer.by_kind(map(int, elements))
    return {"nodes": [first, *steps["nodes"], last], "links": steps["links"]}
