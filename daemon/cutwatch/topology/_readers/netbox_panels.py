"""Following a cable through patch panels, which pass port to port and join nothing else."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .netbox_records import Cable

FRONT, REAR = "frontport", "rearport"

_SIDE_WORD = re.compile(r"(?<![a-z])(front|rear|back|[fr]p?(?=[-_ ]?\d))|port|[\s_-]")


class Port(NamedTuple):
    kind: str
    device: str
    name: str


class Path(NamedTuple):
    """How far a signal gets from an interface."""

    end: Port
    cables: tuple[Cable, ...]
    panels: tuple[str, ...]


def slot(name: str) -> tuple[str, ...]:
    """Reduce a port's name to what a front port and its rear port have in common.

    >>> slot("Front Port 01") == slot("Rear 1") == slot("R1") != slot("Rear 11")
    True
    """
    words = re.findall(r"\d+|[^\W\d_]+", _SIDE_WORD.sub(" ", name.lower()))
    return tuple(word.lstrip("0") for word in words)


class Plant:
    """The cables, and the panels between them."""

    def __init__(
        self,
        cables: Iterable[tuple[Cable, list[Port], list[Port]]],
        known: Iterable[tuple[Port, Port, str]],
    ) -> None:
        """`known` holds a front port, its rear port and the position on that."""
        self._across: dict[Port, list[tuple[Cable, list[Port]]]] = defaultdict(list)
        for cable, one, other in cables:
            for near, far in ((one, other), (other, one)):
                for place, port in enumerate(near):
                    # Sides of one size are strands, in order. Otherwise the cable fans out.
                    ends = [far[place]] if len(near) == len(far) else far
                    self._across[port].append((cable, ends))
        self._rears: dict[Port, tuple[Port, str]] = {}
        self._fronts: dict[Port, dict[str, Port]] = defaultdict(dict)
        known = list(known)
        for front, rear, position in [
            *known,
            *self._by_name({port.device for port, _, _ in known}),
        ]:
            self._rears.setdefault(front, (rear, position))
            self._fronts[rear][position] = front

    def interfaces(self) -> list[Port]:
        return [port for port in self._across if port.kind not in (FRONT, REAR)]

    def paths(self, start: Port) -> Iterator[Path]:
        """Follow an interface's cable to each place where it stops: an interface or a panel."""
        for cable, ends in self._across[start]:
            for end in ends:
                yield self._follow(cable, end)

    def _follow(self, cable: Cable, port: Port) -> Path:
        cables, panels = [cable], []
        positions: list[str] = []
        passed = set()
        while port.kind in (FRONT, REAR) and port not in passed:
            passed.add(port)
            onward = self._through(port, positions)
            if onward is None or len(self._across.get(onward, ())) != 1:
                break
            panels.append(port.device)
            cable, ends = self._across[onward][0]
            cables.append(cable)
            port = ends[0]
        return Path(port, tuple(cables), tuple(panels))

    def _through(self, port: Port, positions: list[str]) -> Port | None:
        """Cross a panel. A trunk carries many positions, and a signal leaves by its own."""
        if port.kind == FRONT:
            if port not in self._rears:
                return None
            rear, position = self._rears[port]
            if self._is_trunk(rear):
                positions.append(position)
            return rear
        fronts = self._fronts.get(port, {})
        if not self._is_trunk(port):
            return fronts.get("1")
        return fronts.get(positions.pop()) if positions else None

    def _is_trunk(self, rear: Port) -> bool:
        return bool(self._fronts.get(rear, {}).keys() - {"1"})

    def _by_name(self, described: set[str]) -> Iterator[tuple[Port, Port, str]]:
        """Pair front and rear ports by their names, on panels that the files do not describe."""
        slots: dict[tuple[str, tuple[str, ...]], list[Port]] = defaultdict(list)
        for port in self._across:
            if port.kind in (FRONT, REAR) and port.device not in described:
                slots[port.device, slot(port.name)].append(port)
        for ports in slots.values():
            if sorted(port.kind for port in ports) == [FRONT, REAR]:
                yield min(ports), max(ports), "1"
                continue
            for port in ports:
                if port.kind == FRONT and port._replace(kind=REAR) in self._across:
                    yield port, port._replace(kind=REAR), "1"
