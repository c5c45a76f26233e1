"""From readings of devices to events. It does no I/O, and is given the time.

A link is reported by its id, with both ends weighed together. The id holds both ends' names, so a
daemon with another version of the topology refuses the report, and doubts its own link. Only where
another poller has the far end is the port reported, so that neither undoes the other's `down`.
"""

import math
from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from cutwatch._config.poll import PollConfig
from cutwatch._names.globs import matches_any
from cutwatch._wire.events import NativeEvent
from cutwatch.topology._load import Topology

from .ends import UNSEEN, UP, End, Ends, Memory, PollFinding
from .recognition import Recognition
from .snmp.device import Device

VALID_INTERVALS = 2.5
"""One late round costs nothing, and a dead poller is noticed within three."""

_A_MOMENT = 0.001
_SEVERITY = {"up": 0, "unknown": 1, "down": 2}


class Subject(NamedTuple):
    """A node, a node's port, or a link."""

    node: str = ""
    port: str = ""
    link: str = ""

    def as_event(self) -> NativeEvent:
        if self.link:
            return {"link": self.link}
        return {"node": self.node, "port": self.port} if self.port else {"node": self.node}


class SubjectFinding(NamedTuple):
    subject: Subject
    finding: PollFinding
    read_at: float
    """When the oldest of the readings behind it began."""
    uptime: float | None = None


class _Visit(NamedTuple):
    began: float
    ended: float
    failure: str | None = None
    uptime: float | None = None


class PollJudge:
    def __init__(
        self, topology: Topology, settings: PollConfig, reporter: str, memory: Memory
    ) -> None:
        self._inventory = inventory = topology.inventory
        self._link_id = cache(inventory.link_id)
        self._interval = settings.interval_seconds
        self._reporter = reporter
        self._memory = memory
        self._who = Recognition(topology)
        self._ends = Ends(inventory, self._who, memory, settings.no_lldp or ())
        self.addresses = {
            node: addresses
            for node, addresses in self._who.addresses.items()
            if _is_chosen([inventory.name(node), *addresses], settings)
        }
        """The nodes that this poller asks."""
        self.unaddressed = [
            str(inventory.name(node))
            for node in range(inventory.graph.node_count)
            if node not in self._who.addresses
        ]
        self._visits: dict[int, _Visit] = {}
        self._devices: dict[int, Device] = {}
        """The readings whose links have yet to be reported."""
        self._unreported: set[int] = set()
        ports = Counter((end.node, end.port) for pair in self._ends.of_link for end in pair)
        self._shared_ports = {port for port, count in ports.items() if count > 1}

    def answered(self, node: int, device: Device, began: float, now: float) -> None:
        if (other := self._who.impostor(node, device)) is not None:
            why = f"{self._inventory.name(other)} answers in its place"
            return self.failed(node, why, began, now)
        self._who.learn(node, device)
        self._ends.note_speakers(node, device)
        uptime = self._memory.uptimes[self._inventory.name(node)].update(device.clocks, began)
        self._visits[node] = _Visit(began, now, uptime=uptime)
        self._devices[node] = device
        self._unreported.add(node)
        return None

    def failed(self, node: int, why: str, began: float, now: float) -> None:
        self._visits[node] = _Visit(began, now, why)
        self._unreported.add(node)

    def take_reports(self, now: float) -> list[SubjectFinding]:
        """Report on the nodes that were visited since the last time, unless that is long ago."""
        nodes = [n for n in self._unreported if now - self._visits[n].ended <= self._interval]
        self._unreported = set()
        for node, device in list(self._devices.items()):
            self._ends.judge(node, device)
            # A first reading is judged again as its far ends answer, and show what they speak.
            if not any(self._is_awaited(end.far) for end in self._ends.of_node[node]):
                del self._devices[node]
        gone: dict[int, bool] = {}
        links = {end.link: end for node in nodes for end in self._ends.of_node[node]}
        return [
            *(report for node in nodes for report in self._node_reports(node, gone, now)),
            *filter(None, (self._link_report(end, now) for end in links.values())),
        ]

    def events(self, reports: list[SubjectFinding], now: float) -> list[NativeEvent]:
        events = []
        for subject, finding, read_at, uptime in reports:
            event = subject.as_event()
            event["state"] = finding.state
            event["reporter"] = self._reporter
            event["valid_seconds"] = VALID_INTERVALS * self._interval
            event["age_seconds"] = math.ceil((now - read_at) * 10) / 10
            if uptime is not None:
                event["uptime_seconds"] = round(uptime, 2)
            if finding is _BACK:
                event["valid_seconds"] = _A_MOMENT
            if finding.drift:
                event["drift"] = finding.drift
            events.append(event)
        return events

    def _is_awaited(self, node: int) -> bool:
        return node in self.addresses and node not in self._visits

    def _is_elsewhere(self, node: int) -> bool:
        return node in self._who.addresses and node not in self.addresses

    def _answers(self, node: int, now: float) -> bool:
        visit = self._visits.get(node)
        if visit is None or visit.failure:
            return False
        return now - visit.ended <= VALID_INTERVALS * self._interval

    def _node_reports(
        self, node: int, gone: dict[int, bool], now: float
    ) -> Iterator[SubjectFinding]:
        name, (began, _, why, uptime) = self._inventory.name(node), self._visits[node]
        subject, reported_down = Subject(node=name), self._memory.reported_down
        if why is None:
            reported_down.discard(name)
            yield SubjectFinding(subject, UP, began, uptime)
            return
        if node not in gone:
            gone.update(self._silent_region(node, now))
        views = list(self._views_of(node, now))
        if gone[node] and "down" in views:
            reported_down.add(name)
            lost = PollFinding("down", f"{why}, and its neighbours have lost it")
            yield SubjectFinding(subject, lost, began)
            return
        if name in reported_down and "up" in views:
            reported_down.remove(name)
            yield SubjectFinding(subject, _BACK, began)
        yield SubjectFinding(subject, PollFinding("unknown", why), began)

    def _views_of(self, node: int, now: float) -> Iterator[str]:
        """Give the state of each of a node's links, as a neighbour that answers sees it."""
        for end in self._ends.of_node[node]:
            if self._answers(end.far, now) and (finding := self._ends.opposite(end).finding):
                yield finding.state

    def _silent_region(self, start: int, now: float) -> dict[int, bool]:
        """Find the silent nodes that hang together, and say of all whether no way in is left."""
        region, is_gone = [start], True
        seen = {start}
        for node in region:
            is_gone &= all(view == "down" for view in self._views_of(node, now))
            for far in {end.far for end in self._ends.of_node[node]} - seen:
                if self._answers(far, now) or far in self._inventory.endpoints:
                    continue
                if self._is_elsewhere(far) or self._is_awaited(far):
                    is_gone = False
                else:
                    seen.add(far)
                    region.append(far)
        return dict.fromkeys(region, is_gone)

    def _link_report(self, end: End, now: float) -> SubjectFinding | None:
        both = self._ends.of_link[end.link]
        heard = {it: it.finding for it in both if it.finding and self._answers(it.node, now)}
        silent = [it for it in both if it not in heard]
        told = [(it, found) for it, found in heard.items() if found is not UNSEEN]
        by_port = self._is_elsewhere(end.far) and (end.node, end.port) not in self._shared_ports
        subject = Subject(link=self._link_id(end.link))
        if end.port and by_port:
            subject = Subject(self._inventory.name(end.node), end.port)
        read_at = min(self._visits[it.node].began for it in heard or [end])
        if not told:
            if heard and self._is_elsewhere(end.far) and end.far_port:
                return None
            return SubjectFinding(subject, UNSEEN if heard else _NO_END, read_at)

        worst, finding = max(told, key=lambda it: (_SEVERITY[it[1].state], bool(it[1].drift)))
        if finding.state == "up":
            if any(self._is_awaited(it.node) for it in silent):
                return None
            # A fault in one direction shows at one end only, and may be why that end fell silent.
            if any(it.finding and it.finding.state == "down" for it in silent):
                return SubjectFinding(subject, _LAST_DOWN, read_at)
            return SubjectFinding(subject, UP, read_at)
        if finding.state == "down":
            for it in silent:
                it.finding = None
        place = f"{self._inventory.name(worst.node)} {worst.port or ''}".rstrip()
        drift = next((found.drift for _, found in [(worst, finding), *told] if found.drift), None)
        placed = PollFinding(finding.state, f"{place}: {finding.why}", drift)
        return SubjectFinding(subject, placed, read_at)


_BACK = PollFinding("up", "a neighbour sees it again")
"""`unknown` never undoes a `down`, so an `up` that lapses at once goes before it."""
_NO_END = PollFinding("unknown", "no end of it answers")
_LAST_DOWN = PollFinding("unknown", "the end that saw it down no longer answers")


def _is_chosen(names: list[str], settings: PollConfig) -> bool:
    def any_matches(globs: list[str]) -> bool:
        return any(matches_any(name, globs) for name in names)

    chosen = settings.nodes is None or any_matches(settings.nodes)
    return chosen and not any_matches(settings.exclude_nodes or [])
