"""Reports by name, so that they outlive a restart, and a topology that is edited or reordered."""

from collections.abc import Iterable
from math import inf
from typing import Any

from cutwatch._monitor.entries import Entries
from cutwatch_core._internal import Inventory

from .identity import mark_of, same_link, same_ports
from .state import (
    PAIR,
    PORT,
    Key,
    LinkReports,
    OnOffReports,
    Origin,
    Part,
    Reports,
    find,
    name_of,
)
from .statements import ASIDE, Statement, Statements


def records(inventory: Inventory, part: Part, keys: Iterable[Any]) -> Entries:
    """Write what is known of these things, or None where that is nothing."""
    return {
        (part.name, name_of(inventory, (part.kind, key))): (
            _link(inventory, part, key)
            if isinstance(part, LinkReports)
            else _record_on_off(part, key)
        )
        for key in keys
    }


def restore(inventory: Inventory, reports: Reports, entries: Entries) -> list[tuple[str, str]]:
    """Take over recorded reports. Return the `down` ones whose subject no longer exists."""
    dropped: list[tuple[str, str]] = []
    for (part_name, name), value in entries.items():
        if (part := reports.part.get(part_name)) is None:
            continue
        if isinstance(part, LinkReports):
            kept = _restore_link(inventory, part, name, value)
        else:
            kept = _restore_on_off(part, find(inventory, part.kind, name), value)
        if not kept and value["down"]:
            dropped.append((part.kind, name))
    return list(dict.fromkeys(dropped))


def _record_on_off(part: OnOffReports[Key], key: Key) -> dict[str, Any] | None:
    origin, time, said = part.down.get(key), part.times.get(key), part.statements.get(key)
    heard = part.heard.get(key)
    if not (origin or time or said or heard):
        return None
    return {
        "down": origin and list(origin),
        "time": time,
        "said": _rows(said or {}),
        "heard": heard,
    }


def _rows(said: Statements) -> list[list[Any]]:
    return [
        [*place, word.state, word.until if word.until < inf else None, *word[2:]]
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


def _restore_on_off(part: OnOffReports[Any], key: Any, value: dict[str, Any]) -> bool:
    if key is None:
        return False
    if value["down"]:
        part.down[key] = Origin(*value["down"])
    if value["time"]:
        part.times[key] = value["time"]
    if said := _statements(value, 0, 0):
        part.statements[key] = said
        part.restated.add(key)
    if value["heard"] is not None:
        part.heard[key] = value["heard"]
    part.touched.add(key)
    return True


def _link(inventory: Inventory, links: LinkReports, link: int) -> dict[str, Any] | None:
    origin, times = links.down.get(link), links.times.get(link)
    said = links.statements.get(link)
    heard = links.heard.get(link)
    if not (origin or times or said or heard):
        return None
    bits = links.bits.get(link, 0)
    return {
        "down": origin and list(origin),
        **mark_of(inventory, link),
        "states": [
            "down" if bits & PORT[end] else "pair" if bits & PAIR[end] else "up" for end in (0, 1)
        ],
        "seconders": [[end, *who] for end, who in links.seconders.get(link, {}).items()],
        "times": list(times or (0, 0, 0)),
        "said": _rows(said or {}),
        "heard": heard,
    }


def _restore_link(inventory: Inventory, links: LinkReports, link_id: str, value: Any) -> bool:
    nodes = [inventory.find_node(name) for name in value["ends"]]
    same = same_link(inventory, link_id, nodes, value)
    places = same or same_ports(inventory, nodes, value)
    kept = False
    for old_end, link, end in places:
        state = value["states"][old_end]
        if state != "up":
            links.bits[link] = links.bits.get(link, 0) | (PORT if state == "down" else PAIR)[end]
            links.down[link] = Origin(*value["down"])
            for its_end, source, reporter in value.get("seconders", ()):
                if its_end == old_end:
                    links.seconders.setdefault(link, {})[end] = source, reporter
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
        if value["heard"] is not None and len(same) == len(PORT):  # It is this cable, and no other.
            links.heard[link] = value["heard"]
        if said or kept:
            links.restated.add(link)
        links.touched.add(link)
    return kept
