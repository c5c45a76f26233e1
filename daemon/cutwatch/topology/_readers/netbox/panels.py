"""Following a cable through patch panels and circuits, which pass port to port and join nothing.

A trunk carries many signals, each at a position. A signal that enters one takes its position
along, and leaves by that position at the far end. Trunks can nest, so the positions are a stack.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from cutwatch._names.panels import panel_port

from .profiles import profile
from .records import CIRCUIT, FRONT, REAR, CableRecord

PASSIVE = (FRONT, REAR, CIRCUIT)

# No real signal crosses so many cables, and ports that are cabled in a circle must not hang us.
_LONGEST = 64
_MOST_STEPS = 4096


class Port(NamedTuple):
    kind: str
    device: str
    """Or the circuit."""
    name: str


Seat = tuple[Port, int]
"""A position on a port."""
_Signal = tuple[Port, tuple[int, ...]]


class Trace(NamedTuple):
    """How far a signal gets from an interface."""

    end: Port
    cables: tuple[CableRecord, ...]
    crossed: tuple[Port, ...]
    """Where it enters each panel or circuit."""


class _Plug(NamedTuple):
    cable: CableRecord
    side: int
    connector: int
    far: list[Port]


class Plant:
    """The cables, and the panels and circuits between them."""

    def __init__(
        self,
        cables: Iterable[tuple[CableRecord, list[Port], list[Port]]],
        known: Iterable[tuple[Seat, Seat]],
    ) -> None:
        """`known` holds positions on front ports, and those on rear ports that they lead to."""
        self._across: dict[Port, list[_Plug]] = defaultdict(list)
        for cable, *sides in cables:
            for side, near in enumerate(sides):
                for connector, port in enumerate(near, start=1):
                    self._across[port].append(_Plug(cable, side, connector, sides[1 - side]))
        self._inside: dict[Port, dict[int, Seat]] = defaultdict(dict)
        known = list(known)
        described = {front.device for (front, _), _ in known}
        for one, other in [*known, *self._by_name(described), *self._circuits()]:
            self._inside[one[0]].setdefault(one[1], other)
            self._inside[other[0]].setdefault(other[1], one)
        self._trunks = {port for port, seats in self._inside.items() if seats.keys() - {1}}

    def interfaces(self) -> list[Port]:
        return [port for port in self._across if port.kind not in PASSIVE]

    def paths(self, start: Port) -> Iterator[Trace]:
        """Follow an interface's cable to each place where it stops."""
        waiting = [
            (Trace(end, (plug.cable,), ()), positions)
            for plug in self._across[start]
            for end, positions in _along(plug, ())
        ][::-1]
        steps = 0
        while waiting:
            path, positions = waiting.pop()
            onward = []
            if path.end.kind in PASSIVE and len(path.cables) < _LONGEST and steps < _MOST_STEPS:
                crossed = (*path.crossed, path.end)
                onward = [
                    (Trace(end, (*path.cables, plug.cable), crossed), after)
                    for port, before in self._through(path.end, positions)
                    if len(self._across.get(port, [])) == 1
                    for plug in self._across[port]
                    for end, after in _along(plug, before)
                ]
            if not onward:
                yield path
            steps += len(onward)
            waiting += reversed(onward)

    def _through(self, port: Port, positions: tuple[int, ...]) -> Iterator[_Signal]:
        """Cross a panel or a circuit."""
        seats = self._inside.get(port, {})
        if port not in self._trunks:
            chosen = [1]
        elif positions:
            chosen, positions = [positions[-1]], positions[:-1]
        else:
            # A plug fills every position of a front port. At a rear port nothing says which.
            chosen = list(seats) if port.kind == FRONT else []
        for onward, position in filter(None, map(seats.get, chosen)):
            yield onward, (*positions, position) if onward in self._trunks else positions

    def _circuits(self) -> Iterator[tuple[Seat, Seat]]:
        ends: dict[str, list[Port]] = defaultdict(list)
        for port in self._across:
            if port.kind == CIRCUIT:
                ends[port.device].append(port)
        return (((both[0], 1), (both[1], 1)) for both in ends.values() if len(both) == 2)

    def _by_name(self, described: set[str]) -> Iterator[tuple[Seat, Seat]]:
        """Pair front and rear ports by their names, on panels that the files do not describe."""
        slots: dict[tuple[str, str], list[Port]] = defaultdict(list)
        for port in self._across:
            if port.kind in (FRONT, REAR) and port.device not in described:
                slots[port.device, panel_port(port.name).place].append(port)
        for ports in slots.values():
            if sorted(port.kind for port in ports) == [FRONT, REAR]:
                yield (min(ports), 1), (max(ports), 1)
                continue
            for port in ports:
                if port.kind == FRONT and port._replace(kind=REAR) in self._across:
                    yield (port, 1), (port._replace(kind=REAR), 1)


def _along(plug: _Plug, positions: tuple[int, ...]) -> Iterator[_Signal]:
    """Cross a cable."""
    cable, side, connector, far = plug
    if cable.lanes:
        lanes = sorted(lane for lane in cable.lanes if lane[side] == connector - 1)
        yield from ((far[lane[1 - side]], positions) for lane in lanes)
        return
    wiring = profile(cable.profile) if cable.ordered else None
    if wiring is None:
        # Sides of one size are strands, in order. Otherwise the cable fans out.
        in_order = cable.ordered and len(cable.sides[side]) == len(far)
        yield from ((end, positions) for end in ([far[connector - 1]] if in_order else far))
        return
    chosen = list(range(1, wiring.positions[side] + 1))
    if len(chosen) > 1 and positions:
        chosen, positions = [positions[-1]], positions[:-1]
    for position in chosen:
        there = wiring.across[side].get((connector, position))
        if there and there[0] <= len(far):
            is_trunk = wiring.positions[1 - side] > 1
            yield far[there[0] - 1], (*positions, there[1]) if is_trunk else positions
