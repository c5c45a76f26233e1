"""What one device's reading says of its end of a link.

A port that is up and has no neighbour is either a silent fault, or a link on which LLDP was never
spoken. It is down if a neighbour is known to belong there: this poller has seen it, or the topology
has both ends' chassis ids, as `discover` writes them. It is unknown if the two devices merely both
speak LLDP. Otherwise the port's own state is all there is.
"""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Sequence, Set
from dataclasses import dataclass
from functools import cache

from cutwatch._names.globs import matches_any
from cutwatch._names.ports import port_key
from cutwatch._names.segments import is_segment
from cutwatch_core._internal import Inventory

from .collectors.links import Device
from .memory import EndKey, Memory
from .recognition import Recognition
from .reports import UP, PollFinding, State, Subject
from .snmp.neighbours import Neighbour

UNSEEN = PollFinding("unknown", "the link names no port, and no neighbour shows which it is")
_UNREAD = PollFinding("unknown", "a table of the device's neighbours gives an error")


@dataclass(eq=False, slots=True)
class End:
    link: int
    node: int
    port: str | None
    far: int
    far_port: str | None
    key: EndKey
    interface: str | None = None
    """What the device itself calls the port."""
    finding: PollFinding | None = None
    """The last that was found, however long ago."""
    hears: Set[int] = frozenset()
    """The nodes that it last heard across the segment at its far end."""


class Ends:
    def __init__(
        self, inventory: Inventory, who: Recognition, memory: Memory, no_lldp: Sequence[str]
    ) -> None:
        self._name = inventory.name
        self._who = who
        self._memory = memory
        self._no_lldp = no_lldp
        self.of_link: list[tuple[End, End]] = []
        self.of_node: dict[int, list[End]] = defaultdict(list)
        for link, (a, b) in enumerate(inventory.graph.ends.tolist()):
            port_a, port_b = inventory.ports.get(link, (None, None))
            one = End(link, a, port_a, b, port_b, (self._name(a), port_a, self._name(b)))
            other = End(link, b, port_b, a, port_a, (self._name(b), port_b, self._name(a)))
            self.of_link.append((one, other))
            for end in self.of_link[-1]:
                self.of_node[end.node].append(end)
        ports = Counter((end.node, end.port) for pair in self.of_link for end in pair)
        self._shared_ports = {port for port, count in ports.items() if count > 1}
        self.link_id = cache(inventory.link_id)

    def subject(self, end: End, elsewhere: Container[int]) -> Subject:
        """Where another poller has the far end, report the port, so as not to undo its `down`."""
        if end.port and end.far in elsewhere and (end.node, end.port) not in self._shared_ports:
            return Subject(self._name(end.node), end.port)
        return Subject(link=self.link_id(end.link))

    def place(self, end: End) -> str:
        return f"{self._name(end.node)} {end.port or ''}".rstrip()

    def locate(self, node: int, device: Device) -> None:
        """Find each end's interface. If the link names none, it is where the far node is seen."""
        interfaces = device.interfaces
        unnamed: dict[int, list[End]] = defaultdict(list)
        for end in self.of_node[node]:
            index = interfaces.find(end.port or "")
            end.interface = (index and interfaces.name(interfaces.physical(index))) or None
            if not end.port:
                unnamed[end.far].append(end)
        taken = {"", *(end.interface for end in self.of_node[node])}
        for far, ends in unnamed.items():
            seen = (it.interface or "" for it in device.neighbours if self._who.is_node(it, far))
            names = sorted(set(map(interfaces.name, seen)) - taken)
            for end, name in zip(ends, names, strict=False):
                end.interface = name

    def opposite(self, end: End) -> End:
        one, other = self.of_link[end.link]
        return other if end is one else one

    def note_speakers(self, node: int, device: Device) -> None:
        protocols = self._memory.protocols
        protocols[self._name(node)] |= device.protocols
        for neighbour in device.neighbours:
            if (far := self._who.which_node(neighbour)) is not None:
                protocols[self._name(far)].add(neighbour.protocol)

    def judge(self, node: int, device: Device) -> None:
        """Set the finding of each of a node's ends."""
        seen: dict[str | None, list[Neighbour]] = defaultdict(list)
        for neighbour in device.neighbours:
            seen[neighbour.interface].append(neighbour)
        on_port: dict[str | None, list[End]] = defaultdict(list)
        unnamed: dict[int, list[End]] = defaultdict(list)
        for end in self.of_node[node]:
            if end.port:
                on_port[device.interfaces.find(end.port)].append(end)
            else:
                unnamed[end.far].append(end)
        for index, ends in on_port.items():
            for end in ends:
                end.finding = self._named(end, device, index, seen, ends)
        for ends in unnamed.values():
            free = [it for it in device.neighbours if it.interface not in on_port]
            finding = self._unnamed(ends, device, free)
            for end in ends:
                end.finding = finding

    def _named(
        self,
        end: End,
        device: Device,
        index: str | None,
        seen: dict[str | None, list[Neighbour]],
        sharing: list[End],
    ) -> PollFinding:
        if index is None:
            return PollFinding("unknown", "the device has no such port")
        if (is_up := device.interfaces.is_up(index)) is None:
            return PollFinding("unknown", "the device gives no state for the port")
        if not is_up:
            return PollFinding("down", "the port is down")
        if self._no_lldp and self._is_exempt(end):
            return UP
        here = seen.get(device.interfaces.physical(index), [])
        if is_segment(self._name(end.far)) and not device.unread:
            self._listen_across(end, here)
        if right := [it for it in here if self._is_right(end, it)]:
            self._memory.sighted[end.key] = right[0].chassis_id
            return self._beside(end, right, here, sharing)
        if any(self._is_right(end, it) for it in seen.get(None, ())):
            return PollFinding(
                "unknown", "the device does not say on which port it sees the neighbour"
            )
        if here:
            finding: PollFinding | None = self._instead(end, here)
        else:
            finding = self._missing(end, device, may_speak=device.interfaces.is_ethernet(index))
        if finding is None:
            return UP
        return _UNREAD if device.unread else finding

    def _listen_across(self, end: End, here: list[Neighbour]) -> None:
        members = {it.far for it in self.of_node[end.far]}
        end.hears = {node for node in members for it in here if self._who.is_node(it, node)}
        self._memory.heard_across |= {(end.key, self._name(node)) for node in end.hears}

    def views_across(self, end: End) -> Iterator[tuple[int, State]]:
        """Give each member of a segment that has heard an end's node, and if it still does."""
        for member in map(self.opposite, self.of_node[end.far]):
            has_heard = (member.key, self._name(end.node)) in self._memory.heard_across
            if has_heard and member.finding and member.finding.state == "up":
                yield member.node, "up" if end.node in member.hears else "down"

    def _unnamed(self, ends: list[End], device: Device, free: list[Neighbour]) -> PollFinding:
        """With no port to look at, count the ports on which the far node is seen."""
        end = ends[0]
        right = [it for it in free if self._who.is_node(it, end.far)]
        ports = {it.interface for it in right if it.interface}
        if not (count := sum(device.interfaces.is_up(port) is True for port in ports)):
            if device.unread or any(it.interface is None for it in right):
                return UNSEEN
            return self._missing(end, device, may_speak=not self._is_exempt(end)) or UNSEEN
        self._memory.sighted[end.key] = right[0].chassis_id
        if count < len(ends):
            return PollFinding("unknown", f"only {count} of {len(ends)} links are seen")
        return UP

    def _is_right(self, end: End, neighbour: Neighbour) -> bool:
        if self._who.is_node(neighbour, end.far):
            return True
        if is_segment(self._name(end.far)):
            # A segment says nothing itself. Those that are heard across it show that it is there.
            others = {it.far for it in self.of_node[end.far]} - {end.node}
            return any(self._who.is_node(neighbour, node) for node in others)
        # A server's network card may speak for itself, with no name. The first one seen is right.
        if neighbour.name or neighbour.addresses or self._who.has_chassis_id(end.far):
            return False
        first = self._memory.sighted.get(end.key, neighbour.chassis_id)
        return neighbour.chassis_id == first and self._who.which_node(neighbour) is None

    def _beside(
        self, end: End, right: list[Neighbour], here: list[Neighbour], sharing: list[End]
    ) -> PollFinding:
        """The right neighbour is there. After a cable is moved, its entry lingers for minutes."""
        for other in here:
            node = None if other in right else self._who.which_node(other)
            if node is not None and all(node != it.far for it in sharing):
                return PollFinding("unknown", "a second neighbour is seen", self._name(node))
        port = right[0].port_name
        if port and end.far_port and port != end.far_port and len(right) == 1:
            others = {port_key(it.port) for it in self.of_node[end.far] if it.port}
            if port_key(port) in others - {port_key(end.far_port)}:
                drift = f"{self._name(end.far)} port {port}"
                return PollFinding("unknown", "the cable leads to another port", drift)
        return UP

    def _instead(self, end: End, here: list[Neighbour]) -> PollFinding:
        for neighbour in here:
            if (node := self._who.which_node(neighbour)) is not None:
                return PollFinding("down", "another neighbour is seen", self._name(node))
        name, chassis = here[0].name, here[0].chassis_id
        drift = f"{name} ({chassis})" if name and chassis else name or chassis
        if end.key in self._memory.sighted or self._who.has_chassis_id(end.far):
            return PollFinding("down", "another neighbour is seen", drift)
        return PollFinding("unknown", "the neighbour's name is not in the topology", drift)

    def _missing(self, end: End, device: Device, *, may_speak: bool) -> PollFinding | None:
        """No neighbour is there. Give None if none is to be expected."""
        protocols = self._memory.protocols
        if end.key in self._memory.sighted:
            if device.protocols:
                return PollFinding("down", "the neighbour is gone")
            return PollFinding("unknown", "the device no longer shows its neighbours")
        if not may_speak:
            return None
        hint = "If LLDP does not run there, add the port to poll.no_lldp"
        listed = self._who.listed_ids
        if "lldp" in device.protocols and end.far in listed and end.node in listed:
            return PollFinding("down", f"the neighbour is missing. {hint}")
        far_speaks = protocols[self._name(end.far)] | ({"lldp"} if end.far in listed else set())
        if far_speaks & device.protocols or is_segment(self._name(end.far)):
            return PollFinding("unknown", f"no neighbour has been seen. {hint}")
        return None

    def _is_exempt(self, end: End) -> bool:
        both = (end.node, end.port), (end.far, end.far_port)
        return any(matches_any(f"{self._name(n)}:{port or ''}", self._no_lldp) for n, port in both)
