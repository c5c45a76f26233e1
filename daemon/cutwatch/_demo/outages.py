"""Inventing outages that are worth watching, on any network."""

import asyncio
import random
from collections.abc import Awaitable, Callable, Collection, Iterator
from itertools import cycle
from typing import cast

from cutwatch._wire.events import LoadEvent, NativeEvent
from cutwatch_core._internal import Snapshot

Subject = dict[str, str]
"""What an event is about, such as `{"node": "Paris"}`."""
Publish = Callable[[NativeEvent | LoadEvent], Awaitable[None]]

_STEPS_CUT_OFF = 3
_MOST_STEPS = 4
_MOST_CUT_OFF = 6
_TRIES = 30


def event_about(subject: Subject, state: str) -> NativeEvent:
    return cast(NativeEvent, {**subject, "state": state})


async def play(subjects: list[Subject], publish: Publish, step: float) -> None:
    """Fail these one by one, and after a while bring them back. `step` is in seconds."""
    for state, pause in (("down", _STEPS_CUT_OFF), ("up", 1)):
        for subject in subjects:
            await publish(event_about(subject, state))
            await asyncio.sleep(step)
        await asyncio.sleep(pause * step)


def invent(snapshot: Snapshot, spared: Collection[int]) -> Iterator[list[Subject]]:
    """Give outages without end. Each is a few failures, of which the last cuts something off.

    Where no few failures would, as in a full mesh, a node fails. No spared node ever does.
    """
    inventory = snapshot.inventory
    chance = random.Random(266)
    kept = {*snapshot.vantage, *spared}
    for size, by_nodes in cycle([(3, False), (2, True), (_MOST_CUT_OFF, False), (1, False)]):
        starts = [chance.randrange(inventory.graph.node_count) for _ in range(_TRIES)]
        starts = [start for start in starts if start not in kept]
        for start in starts:
            region = _grow(snapshot, start, size, kept)
            steps = _sever(snapshot, region, kept, by_nodes)
            if 0 < len(steps) <= _MOST_STEPS:
                break
        else:
            steps = [{"node": inventory.name(start)} for start in starts[:1]]
        yield steps or [{"link": inventory.link_id(0)}]


def _grow(snapshot: Snapshot, start: int, size: int, kept: set[int]) -> set[int]:
    """Gather nodes round a start, each time the one that adds the fewest links outwards."""
    graph, region = snapshot.inventory.graph, {start}

    def added(node: int) -> int:
        return sum(-1 if other in region else 1 for other, _ in graph.arcs_of(node))

    while len(region) < size:
        beside = {other for node in region for other, _ in graph.arcs_of(node)} - region - kept
        if not beside:
            break
        region.add(min(sorted(beside), key=added))
    return region


def _sever(snapshot: Snapshot, region: set[int], kept: set[int], by_nodes: bool) -> list[Subject]:
    """List failures that together cut a region off. A group stands in for its links."""
    inventory = snapshot.inventory
    border = [arc for n in sorted(region) for arc in inventory.graph.arcs_of(n)]
    border = [(other, link) for other, link in border if other not in region]
    steps = []
    for other, link in border:
        if by_nodes and other not in kept:
            steps.append(("node", inventory.name(other)))
        elif groups := [
            name
            for name in inventory.link_groups.get(link, ())
            if kept.isdisjoint(inventory.groups[name].nodes)
        ]:
            steps.append(("group", groups[0]))
        else:
            steps.append(("link", inventory.link_id(link)))
    return [{kind: name} for kind, name in dict.fromkeys(steps)]
