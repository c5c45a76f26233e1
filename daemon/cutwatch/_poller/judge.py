"""From readings of devices to events. It does no I/O, and is given the time.

A link is reported by its id, with both ends weighed together. The id holds both ends' names, so a
daemon with another version of the topology refuses the report, and doubts its own link.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from cutwatch._config.poll import PollConfig
from cutwatch._names.segments import is_segment
from cutwatch._wire.events import LoadEvent, NativeEvent
from cutwatch.topology._load import Topology

from .collectors.links import Device
from .ends import UNSEEN, End, Ends
from .load import LoadJudge
from .memory import Memory
from .recognition import Recognition
from .reports import BACK, SEVERITY, UP, PollFinding, Report, Subject, SubjectFinding
from .routing import RoutingJudge
from .visits import LastVisit, Visits

_NO_END = PollFinding("unknown", "no end of it answers")
_LAST_DOWN = PollFinding("unknown", "the end that saw it down no longer answers")
_NO_AGENT = "it has no agent"


class PollJudge:
    """It judges nodes and cables itself. The other collectors' readings go to its two judges."""

    def __init__(
        self, topology: Topology, settings: PollConfig, reporter: str, memory: Memory
    ) -> None:
        self._inventory = inventory = topology.inventory
        self._interval = settings.interval_seconds
        self._reporter = reporter
        self._memory = memory
        self._who = Recognition(topology)
        self._ends = Ends(inventory, self._who, memory, settings.no_lldp or ())
        self._visits = Visits(inventory, self._who.addresses, settings)
        self.routing = RoutingJudge(inventory, self._ends, self._visits, memory)
        self.load = LoadJudge(inventory, self._ends, self._visits)
        self.addresses = self._visits.addresses
        self.unaddressed = [
            str(inventory.name(node))
            for node in range(inventory.graph.node_count)
            if node not in self._who.addresses and node not in self._visits.agentless
        ]
        self._devices: dict[int, Device] = {}
        """The readings whose links have yet to be reported."""
        self._unreported: set[int] = set()
        self._held: set[int] = set()

    def answered(self, node: int, device: Device, began: float, now: float) -> bool:
        """Tell whether the device is the one that was meant."""
        if (other := self._who.impostor(node, device)) is not None:
            self.failed(node, f"{self._inventory.name(other)} answers in its place", began, now)
            return False
        self._who.learn(node, device)
        self._ends.note_speakers(node, device)
        self._ends.locate(node, device)
        uptime = self._memory.uptimes[self._inventory.name(node)].update(device.clocks, began)
        self._visits.last[node] = LastVisit(began, now, None, uptime, device.clocks.agent)
        self._devices[node] = device
        self._unreported.add(node)
        return True

    def failed(self, node: int, why: str, began: float, now: float) -> None:
        self._visits.last[node] = LastVisit(began, now, why)
        self._unreported.add(node)
        self.routing.lost(node)

    @contextmanager
    def holding(self, node: int) -> Iterator[None]:
        """Meanwhile, call none of a node's links up."""
        self._held.add(node)
        yield
        self._held.remove(node)
        self._unreported.add(node)

    def linked_ports(self, node: int) -> list[str]:
        return list(dict.fromkeys(filter(None, (it.interface for it in self._ends.of_node[node]))))

    def take_reports(self, now: float) -> list[Report]:
        """Report on the nodes that were visited since the last time, unless that is long ago."""
        since = now - self._interval
        nodes = [node for node in self._unreported if self._visits.last[node].ended >= since]
        self._unreported = set()
        for node, device in list(self._devices.items()):
            self._ends.judge(node, device)
            # A first reading is judged again as its far ends answer, and show what they speak.
            if not any(self._visits.is_awaited(end.far) for end in self._ends.of_node[node]):
                del self._devices[node]
        gone: dict[int, bool] = {}
        links = {end.link: end for node in nodes for end in self._ends.of_node[node]}
        agentless = {end.far: end for end in links.values() if end.far in self._visits.agentless}
        return [
            # This layer goes first, so that a cable is never up before its routing is down.
            *self.routing.take_reports(now),
            *(report for node in nodes for report in self._node_reports(node, gone, now)),
            *(it for end in agentless.values() for it in self._agentless_reports(end, gone, now)),
            *filter(None, (self._link_report(end, now) for end in links.values())),
            *self.load.take_reports(now - self._visits.valid_seconds),
        ]

    def events(self, reports: Sequence[Report], now: float) -> list[NativeEvent | LoadEvent]:
        return [it.as_event(self._reporter, self._visits.valid_seconds, now) for it in reports]

    def _node_reports(
        self, node: int, gone: dict[int, bool], now: float
    ) -> Iterator[SubjectFinding]:
        visit = self._visits.last[node]
        if visit.failure is None:
            yield self._node_up(node, visit.began, visit.uptime)
        else:
            yield from self._silent_reports(node, visit.failure, visit.began, gone, now)

    def _agentless_reports(
        self, end: End, gone: dict[int, bool], now: float
    ) -> Iterator[SubjectFinding]:
        """The far node has no agent, and is up if any neighbour sees it."""
        node, last = end.far, self._visits.last
        if seen_at := [last[it].began for it, state in self._views_of(node, now) if state == "up"]:
            yield self._node_up(node, max(seen_at))
        elif not any(self._visits.is_awaited(it.far) for it in self._ends.of_node[node]):
            yield from self._silent_reports(node, _NO_AGENT, last[end.node].began, gone, now)

    def _node_up(self, node: int, read_at: float, uptime: float | None = None) -> SubjectFinding:
        name = self._inventory.name(node)
        self._memory.reported_down.discard(name)
        return SubjectFinding(Subject(node=name), UP, read_at, uptime)

    def _silent_reports(
        self, node: int, why: str, read_at: float, gone: dict[int, bool], now: float
    ) -> Iterator[SubjectFinding]:
        name = self._inventory.name(node)
        subject, reported_down = Subject(node=name), self._memory.reported_down
        if node not in gone:
            gone.update(self._silent_region(node, now))
        views = [state for _, state in self._views_of(node, now)]
        if gone[node] and "down" in views:
            reported_down.add(name)
            lost = PollFinding("down", f"{why}, and its neighbours have lost it")
            yield SubjectFinding(subject, lost, read_at)
            return
        if name in reported_down and "up" in views:
            reported_down.remove(name)
            yield SubjectFinding(subject, BACK, read_at)
        yield SubjectFinding(subject, PollFinding("unknown", why), read_at)

    def _views_of(self, node: int, now: float) -> Iterator[tuple[int, str]]:
        """Give each neighbour that answers, and the state in which it sees its link to a node."""
        for end in self._ends.of_node[node]:
            if self._visits.answers(end.far, now) and (finding := self._ends.opposite(end).finding):
                yield end.far, finding.state
            yield from self._views_across(end, now)

    def _views_across(self, end: End, now: float) -> list[tuple[int, str]]:
        """A segment has no view of its own, but its other members do."""
        if not is_segment(self._inventory.name(end.far)):
            return []
        return [view for view in self._ends.views_across(end) if self._visits.answers(view[0], now)]

    def _silent_region(self, start: int, now: float) -> dict[int, bool]:
        """Find the silent nodes that hang together, and say of all whether no way in is left."""
        region, is_gone = [start], True
        seen = {start}
        for node in region:
            is_gone &= all(view == "down" for _, view in self._views_of(node, now))
            unwatched = (
                end for end in self._ends.of_node[node] if not self._views_across(end, now)
            )
            for far in {end.far for end in unwatched} - seen:
                if self._visits.answers(far, now) or far in self._inventory.endpoints:
                    continue
                if far in self._visits.elsewhere or self._visits.is_awaited(far):
                    is_gone = False
                else:
                    seen.add(far)
                    region.append(far)
        return dict.fromkeys(region, is_gone)

    def _link_report(self, end: End, now: float) -> SubjectFinding | None:
        both = self._ends.of_link[end.link]
        heard = {it: it.finding for it in both if it.finding and self._visits.answers(it.node, now)}
        silent = [it for it in both if it not in heard]
        told = [(it, found) for it, found in heard.items() if found is not UNSEEN]
        subject = self._ends.subject(end, self._visits.elsewhere)
        read_at = min(self._visits.last[it.node].began for it in heard or [end])
        if not told:
            if heard and end.far in self._visits.elsewhere and end.far_port:
                return None
            return SubjectFinding(subject, UNSEEN if heard else _NO_END, read_at)

        worst, finding = max(told, key=lambda it: (SEVERITY[it[1].state], bool(it[1].drift)))
        if finding.state == "up":
            if any(self._visits.is_awaited(it.node) or it.node in self._held for it in both):
                return None
            # A fault in one direction shows at one end only, and may be why that end fell silent.
            if any(it.finding and it.finding.state == "down" for it in silent):
                return SubjectFinding(subject, _LAST_DOWN, read_at)
            return SubjectFinding(subject, UP, read_at)
        if finding.state == "down":
            for it in silent:
                it.finding = None
        drift = next((found.drift for _, found in [(worst, finding), *told] if found.drift), None)
        placed = PollFinding(finding.state, f"{self._ends.place(worst)}: {finding.why}", drift)
        return SubjectFinding(subject, placed, read_at)
