"""Reports by name, so that they outlive a restart, and a topology that is edited or reordered."""

from collections.abc import Iterable
from math import inf
from typing import Any

from cutwatch._monitor.entries import Entries
from cutwatch._names.ports import port_key
from cutwatch_core._internal import Inventory

from .state import PAIR, PORT, Key, OnOffReports, Origin, Reports, Thing, find, name_of
from .statements import ASIDE, Statement, Statements


def record(inventory: Inventory, reports: Reports, thing: Thing) -> dict[str, Any] | None:
    """Write what is known of a thing, or give None if that is nothing."""
    kind, key = thing
    if isinstance(key, str):
        return _record_on_off(reports.groups, key)
    return _record_on_off(reports.nodes, key) if kind == "node" else _link(inventory, reports, key)


def records(inventory: Inventory, reports: Reports, things: Iterable[Thing]) -> Entries:
    return {(t[0], name_of(inventory, t)): record(inventory, reports, t) for t in things}


def restore(inventory: Inventory, reports: Reports, entries: Entries) -> list[tuple[str, str]]:
    """Take over recorded reports. Return the `down` ones whose subject no longer exists."""
    dropped = []
    for (kind, name), value in entries.items():
        if kind == "node":
            kept = _restore_on_off(reports.nodes, inventory.find_node(name), value)
        elif kind == "group":
            kept = _restore_on_off(reports.groups, find(inventory, kind, name), value)
        elif kind == "link":
            kept = _restore_link(inventory, reports, name, value)
        else:
            continue
        if not kept and value["down"]:
            dropped.append((kind, name))
    return dropped


def _record_on_off(part: OnOffReports[Key], key: Key) -> dict[str, Any] | None:
    origin, time, said = part.down.get(key), part.times.get(key), part.statements.get(key)
    if not (origin or time or said):
        return None
    return {"down": origin and list(origin), "time": time, "said": _rows(said or {})}


def _rows(said: Statements) -> list[list[Any]]:
    return [
        [*place, word.state, word.until if word.until < inf else None, word.time, word.drift]
        for place, word in said.items()
    ]


def _statements(value: dict[str, Any], old_port: int, port: int) -> Statements:
    """Read what was said of one port, which may have another number now."""
    return {
        (reporter, place - old_port + port): Statement(
            state, inf if until is None else until, *rest
        )
        for reporter, place, state, until, *rest in value["said"]
        if place % ASIDE == old_port
    }


def _restore_on_off(part: OnOffReports[Key], key: Key | None, value: dict[str, Any]) -> bool:
    if key is None:
        return False
    if value["down"]:
        part.down[key] = Origin(*value["down"])
    if value["time"]:
        part.times[key] = value["time"]
    if said := _statements(value, 0, 0):
        part.statements[key] = said
        part.restated.add(key)
    part.touched.add(key)
    return True


def _link(inventory: Inventory, reports: Reports, link: int) -> dict[str, Any] | None:
    origin, times = reports.links.down.get(link), reports.links.times.get(link)
    said = reports.links.statements.get(link)
    if not (origin or times or said):
        return None
    bits = reports.links.bits.get(link, 0)
    a, b = inventory.graph.ends_of(link)
    return {
        "down": origin and list(origin),
        "ends": [inventory.name(a), inventory.name(b)],
        "ports": list(inventory.ports.get(link, (None, None))),
        "states": [
            "down" if bits & PORT[end] else "pair" if bits & PAIR[end] else "up" for end in (0, 1)
        ],
        "times": list(times or (0, 0, 0)),
        "said": _rows(said or {}),
        "twin": _twin(inventory, link),
    }


def _twin(inventory: Inventory, link: int) -> list[Any] | None:
    """Tell apart parallel links with no id, whose `~2` follows the order of the file.

    Such a link is the nth of those with the same ports and groups.
    """
    if link in inventory.given_ids:
        return None

    def traits(other: int) -> tuple[list[str], set[str | None]]:
        return sorted(inventory.link_groups.get(other, ())), set(inventory.ports.get(other, ()))

    parallel = inventory.graph.links_between(*inventory.graph.ends_of(link))
    earlier = [k for k in parallel[: parallel.index(link)] if k not in inventory.given_ids]
    own = traits(link)
    return [own[0], sum([traits(other) == own for other in earlier])]


def _restore_link(inventory: Inventory, reports: Reports, link_id: str, value: Any) -> bool:
    nodes = [inventory.find_node(name) for name in value["ends"]]
    same = _same_link(inventory, link_id, nodes, value)
    places = same or _same_ports(inventory, nodes, value)
    links = reports.links
    kept = False
    for old_end, link, end in places:
        state = value["states"][old_end]
        if state != "up":
            links.bits[link] = links.bits.get(link, 0) | (PORT if state == "down" else PAIR)[end]
            links.down[link] = Origin(*value["down"])
            kept = True
        if any(value["times"]):
            times = links.times.setdefault(link, [0, 0, 0])
            times[end], times[2] = value["times"][old_end], value["times"][2]
        said = _statements(value, old_end, end)
        if not same:
            # The port leads somewhere else now, so what vouched for the old cable has lapsed.
            said = {
                place: word._replace(until=0) if word.state == "up" else word._replace(drift=None)
                for place, word in said.items()
                if word != Statement("up")
            }
        if said:
            links.statements.setdefault(link, {}).update(said)
        if said or kept:
            links.restated.add(link)
        links.touched.add(link)
    return kept


Place = tuple[int, int, int]
"""A recorded end, and the link and the end that it is now."""


def _same_link(
    inventory: Inventory, link_id: str, nodes: list[int | None], value: Any
) -> list[Place]:
    """Find the link between the same two nodes: by its id, its ports, or as the only one."""
    a, b = nodes
    named = inventory.find_link(link_id)
    if a is None or b is None:
        # An id from the file still names the cable after one of its ends is renamed.
        if named is None or value["twin"] is not None:
            return []
        fits = {a, b} - {None} <= set(inventory.graph.ends_of(named))
        return _aligned(inventory, named, nodes, value) if fits else []

    parallel = inventory.graph.links_between(a, b)
    fitting = [link for link in parallel if _ports_agree(inventory, link, nodes, value)]
    twin, has_ports = value["twin"], any(value["ports"])
    twins = [link for link in fitting if twin and _twin(inventory, link) == twin]
    if len(twins) == 1:
        fitting = twins
    elif named in (fitting or parallel):
        fitting = [link for link in parallel if link == named]
    elif twin and twin[1] >= len(fitting):
        fitting = []  # It was a repeat, and there are fewer now.
    elif not twin and not has_ports:
        fitting = [link for link in fitting if link not in inventory.given_ids]
    # Where it could be any of several, it is wiser to fail them all than to forget it.
    return [place for link in fitting for place in _aligned(inventory, link, nodes, value)]


def _aligned(inventory: Inventory, link: int, nodes: list[int | None], value: Any) -> list[Place]:
    a, b = inventory.graph.ends_of(link)
    if a == b:
        swapped = list(inventory.ports.get(link, (None, None))) != value["ports"]
    else:
        swapped = nodes[0] == b or nodes[1] == a
    return [(end, link, end ^ swapped) for end in (0, 1)]


def _ports_agree(inventory: Inventory, link: int, nodes: list[int | None], value: Any) -> bool:
    ports = inventory.ports.get(link, (None, None))
    named = [
        (value["ports"][old], ports[new]) for old, _, new in _aligned(inventory, link, nodes, value)
    ]
    return all(port_key(old) == port_key(new) for old, new in named if old and new)


def _same_ports(inventory: Inventory, nodes: list[int | None], value: Any) -> list[Place]:
    """Find the ports of a link that is gone, which may now lead somewhere else."""
    return [
        (old_end, link, end)
        for old_end, (node, port) in enumerate(zip(nodes, value["ports"], strict=True))
        if node is not None and port
        for _, link in inventory.graph.arcs_of(node)
        for end, other in enumerate(inventory.ports.get(link, ()))
        if other
        and inventory.graph.ends_of(link)[end] == node
        and port_key(other) == port_key(port)
    ]
