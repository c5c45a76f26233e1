"""From readings of routing protocols, bundles and bridges to reports of the routing layer.

A link goes by one protocol: the one that the topology names, or else the first that has been seen
on it. Each end that can be read has its say, and the worst counts. What was never shown is never
reported. What was shown, and can no longer be read, is unknown.
"""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from cutwatch_core._internal import Inventory

from .collectors.bgp import SeenPrefixes
from .collectors.routers import PROTOCOL_NAMES, PROTOCOLS, Protocol, Router
from .collectors.stack import Stack
from .ends import End, Ends
from .memory import Memory
from .reports import SEVERITY, UP, PollFinding, Subject, SubjectFinding
from .visits import Visits

STACK = "stack"

_RECONNECT_SECONDS = 60
"""A routing daemon looks for an agent that has restarted only now and then: FRR, every 15 s."""
_ISIS_START_SECONDS = 40
"""When IS-IS starts, its adjacencies may be up long before its routes: in FRR, by 30 s."""

_UNREAD = PollFinding("unknown", "its routing can no longer be read")
_UNREAD_AT_BOTH = PollFinding("unknown", "its adjacency can be read at neither end")
_NO_STACK = Stack()


class _Collected(NamedTuple):
    began: float
    ended: float
    found: Router | Stack | None
    """If it failed, what was found before."""
    has_failed: bool = False


class RoutingJudge:
    def __init__(self, inventory: Inventory, ends: Ends, visits: Visits, memory: Memory) -> None:
        self._inventory = inventory
        self._ends = ends
        self._visits = visits
        self._memory = memory
        self._collected: dict[int, dict[str, _Collected]] = {}
        self._said: dict[Subject, SubjectFinding] = {}
        self._unreported: set[int] = set()
        # An end that is no longer polled could never clear its trouble.
        polled = set(map(inventory.name, visits.addresses))
        memory.troubled = {(link, node) for link, node in memory.troubled if node in polled}

    def seen_prefixes(self, node: int) -> SeenPrefixes:
        return self._memory.prefixes[self._inventory.name(node)]

    def declared_at(self, node: int) -> list[Protocol]:
        """Give the protocols that the topology names for a node's links."""
        declared = {self._inventory.link_routing.get(it.link) for it in self._ends.of_node[node]}
        return [protocol for protocol in PROTOCOLS if protocol in declared]

    def collected(
        self, node: int, kind: str, found: Router | Stack | None, began: float, now: float
    ) -> None:
        if kind == "isis":
            self._note_isis(node, found if isinstance(found, Router) else None, now)
        self._collected.setdefault(node, {})[kind] = _Collected(began, now, found)
        self._unreported.add(node)
        if found is not None and kind in PROTOCOLS:
            self._memory.routers.setdefault(self._inventory.name(node), {})[kind] = now

    def _note_isis(self, node: int, router: Router | None, now: float) -> None:
        name, memory = self._inventory.name(node), self._memory
        if router is None:
            memory.isis_started[name] = inf
            return
        last_shown = memory.routers.get(name, {}).get("isis")
        unseen_seconds = _ISIS_START_SECONDS if last_shown is None else now - last_shown
        uptime = self._visits.last[node].uptime
        has_rebooted = uptime is not None and uptime < unseen_seconds
        if has_rebooted or memory.isis_started.get(name) == inf:
            memory.isis_started[name] = now
        if router.is_overloaded:
            memory.overloaded.add(name)
        elif router.is_overloaded is not None:
            memory.overloaded.discard(name)

    def failed(self, node: int, kind: str, began: float, now: float) -> None:
        kinds = self._collected.setdefault(node, {})
        before = kinds[kind].found if kind in kinds else None
        kinds[kind] = _Collected(began, now, before, has_failed=True)
        self._unreported.add(node)

    def lost(self, node: int) -> None:
        """The node does not answer, and whatever it said before may not hold when it is back."""
        self._collected.pop(node, None)
        self._unreported.add(node)

    def take_reports(self, now: float) -> Iterator[SubjectFinding]:
        nodes, self._unreported = self._unreported, set()
        links = {end.link: end for node in nodes for end in self._ends.of_node[node]}
        reports = [self._node_report(node, now) for node in nodes]
        reports += [self._link_report(end, now) for end in links.values()]
        for report in filter(None, reports):
            # A node's readings come one by one, and each bears on only some of its links.
            if self._said.get(report.subject) != report:
                self._said[report.subject] = report
                yield report

    def _fresh(self, node: int, kind: str, now: float) -> _Collected | None:
        last = self._collected.get(node, {}).get(kind)
        if last is None or last.has_failed or now - last.ended > self._visits.valid_seconds:
            return None
        return last if self._visits.answers(node, now) else None

    def _is_awaited(self, node: int, kinds: list[str], now: float) -> bool:
        if not self._visits.answers(node, now):
            return self._visits.is_awaited(node)
        return not self._collected.get(node, {}).keys() >= set(kinds)

    def _absence(self, node: int, protocol: Protocol) -> PollFinding | None:
        """Say what it means that a node does not show a protocol."""
        last_shown = self._memory.routers.get(self._inventory.name(node), {}).get(protocol)
        if last_shown is None:
            return None
        visit, name = self._visits.last[node], PROTOCOL_NAMES[protocol]
        age = visit.agent_uptime
        if age is not None and age < min(_RECONNECT_SECONDS, visit.ended - last_shown):
            return PollFinding("unknown", f"the agent has restarted, and does not show {name} yet")
        return PollFinding("down", f"{name} has stopped")

    def _node_report(self, node: int, now: float) -> SubjectFinding | None:
        name, visit = self._inventory.name(node), self._visits.last[node]
        subject = Subject(node=name, layer="routing")
        if not (protocols := self._memory.routers.get(name)):
            # This takes back what an earlier poller said of a protocol that is now retired.
            is_retired = self._has_no_routed_link(node) and self._visits.answers(node, now)
            return SubjectFinding(subject, UP, visit.began) if is_retired else None
        if not self._visits.answers(node, now):
            return SubjectFinding(subject, _UNREAD, visit.began)
        findings = [self._node_finding(node, protocol, now) for protocol in protocols]
        worst = max(findings, key=lambda it: SEVERITY[it.state])
        if worst is UP and self._is_awaited(node, ["isis", *protocols], now):
            return None
        used = filter(None, (self._fresh(node, protocol, now) for protocol in protocols))
        return SubjectFinding(subject, worst, min((it.began for it in used), default=visit.began))

    def _has_no_routed_link(self, node: int) -> bool:
        routing = self._inventory.link_routing
        return {routing.get(end.link) for end in self._ends.of_node[node]} == {"none"}

    def _node_finding(self, node: int, protocol: Protocol, now: float) -> PollFinding:
        last = self._collected.get(node, {}).get(protocol)
        if last is None:
            return UP
        is_fresh = self._fresh(node, protocol, now) is not None
        if not isinstance(last.found, Router):
            return (is_fresh and self._absence(node, protocol)) or _UNREAD
        if not is_fresh:
            # That the other protocols work, the neighbours show. Overload only the router does.
            return _UNREAD if protocol == "isis" else UP
        if protocol != "isis":
            return UP
        name = self._inventory.name(node)
        if name in self._memory.overloaded and node not in self._inventory.endpoints:
            overload = PollFinding("down", "it has set the overload bit of IS-IS")
            return overload if last.found.is_overloaded else _UNREAD
        started = self._memory.isis_started.get(name)
        if started is not None and last.began - started < _ISIS_START_SECONDS:
            return PollFinding("unknown", "IS-IS has just started, and may have no routes yet")
        return UP

    def _link_report(self, near: End, now: float) -> SubjectFinding | None:
        both = self._ends.of_link[near.link]
        protocol = self._protocol_of(both, now)
        is_exempt = self._inventory.link_routing.get(near.link) == "none"
        told = [(end, self._membership(end, now)) for end in both]
        kinds: list[str] = [STACK]
        if protocol:
            told += self._adjacencies(both, protocol, now)
            kinds.append(protocol)
        elif not is_exempt:
            never = self._never_adjacent(both, now)
            told += [(end, never) for end in both if end.node not in self._visits.elsewhere]
            kinds += PROTOCOLS
        else:
            told += [(end, UP) for end in both if self._visits.answers(end.node, now)]

        link_id = self._ends.link_id(near.link)
        worst = self._weigh(both, [(end, finding) for end, finding in told if finding])
        if worst is None and link_id in self._memory.routed_links:
            # What was said of it must be taken back, or else kept from lapsing unexplained.
            is_plain_cable = not protocol and self._visits.answers(near.node, now)
            worst = UP if is_plain_cable and not any(it for _, it in told) else _UNREAD
        if worst is None:
            return None
        if worst.state != "down" and any(self._is_awaited(it.node, kinds, now) for it in both):
            return None
        self._memory.routed_links.add(link_id)
        used = [self._fresh(end.node, protocol or STACK, now) for end in both]
        used += [self._fresh(it.node, STACK, now) for it in both if it.key in self._memory.joined]
        times = [it.began for it in used if it] or [self._visits.last[near.node].began]
        subject = self._ends.subject(near, self._visits.elsewhere)._replace(layer="routing")
        return SubjectFinding(subject, worst, min(times))

    def _weigh(
        self, both: tuple[End, End], told: list[tuple[End, PollFinding]]
    ) -> PollFinding | None:
        """An end that cannot be read leaves it to the other, unless it last saw trouble."""
        # An end has a finding for each of its tables, so it can be both unread and heard.
        unread = {self._mark(end) for end, finding in told if finding is _UNREAD}
        heard = [(end, finding) for end, finding in told if finding is not _UNREAD]
        troubled = self._memory.troubled
        troubled -= set(map(self._mark, both)) - unread
        troubled |= {self._mark(end) for end, it in heard if it not in (UP, _UNREAD_AT_BOTH)}
        if not heard:
            return None
        end, worst = max(heard, key=lambda it: SEVERITY[it[1].state])
        if worst.state == "down":
            troubled -= unread - {self._mark(it) for it, _ in heard}
        if worst is UP:
            return _UNREAD if unread & troubled else UP
        return worst._replace(why=f"{self._ends.place(end)}: {worst.why}")

    def _mark(self, end: End) -> tuple[str, str]:
        """Name an end in a way that outlives a reload."""
        return self._ends.link_id(end.link), self._inventory.name(end.node)

    def _is_router(self, node: int) -> bool:
        return self._inventory.name(node) in self._memory.routers

    def _router(self, node: int, protocol: Protocol, now: float) -> Router | None:
        last = self._fresh(node, protocol, now)
        return last.found if last and isinstance(last.found, Router) else None

    def _stack(self, node: int) -> Stack:
        last = self._collected.get(node, {}).get(STACK)
        return last.found if last and isinstance(last.found, Stack) else _NO_STACK

    def _carriers(self, end: End) -> set[str]:
        return self._stack(end.node).carriers(end.interface) if end.interface else set()

    def _protocol_of(self, both: tuple[End, End], now: float) -> Protocol | None:
        """Note the adjacencies that are there, and give the protocol that the link goes by."""
        declared = self._inventory.link_routing.get(both[0].link)
        for protocol in PROTOCOLS:
            if declared not in (None, protocol):
                continue
            for end in both:
                router = self._router(end.node, protocol, now)
                if router and router.adjacencies_on(self._carriers(end)):
                    self._memory.adjacent.add((end.key, protocol))
            if declared or any((end.key, protocol) in self._memory.adjacent for end in both):
                return protocol
        return None

    def _adjacencies(
        self, both: tuple[End, End], protocol: Protocol, now: float
    ) -> list[tuple[End, PollFinding | None]]:
        told = [(end, self._adjacency(end, protocol, now)) for end in both]
        if any(finding and finding is not _UNREAD for _, finding in told):
            return told
        # Neither end has its say, so a bundle or a bridge that is sound must not speak for them.
        if any((end.key, protocol) in self._memory.adjacent for end in both):
            return [*told, (both[0], _UNREAD_AT_BOTH)]
        return [*told, *((end, self._not_shown(end, protocol, now)) for end in both)]

    def _adjacency(self, end: End, protocol: Protocol, now: float) -> PollFinding | None:
        name, was_adjacent = PROTOCOL_NAMES[protocol], (end.key, protocol) in self._memory.adjacent
        router = self._router(end.node, protocol, now)
        if router is None or end.interface is None:
            shows_none = router is None and self._fresh(end.node, protocol, now)
            absence = self._absence(end.node, protocol) if shows_none else None
            if absence and absence.state == "down":
                return absence
            if protocol == "isis" and was_adjacent and self._visits.answers(end.node, now):
                # With a key at one end, the other still calls the adjacency up.
                return PollFinding("unknown", "IS-IS can no longer be read")
            return _UNREAD if was_adjacent or self._mark(end) in self._memory.troubled else None
        carriers = self._carriers(end)
        if found := router.adjacencies_on(carriers):
            if all(it.has_no_prefix for it in found):
                return PollFinding("unknown", "its BGP session has brought no prefix")
            return UP
        is_routed = router.is_routed(carriers)
        if not is_routed and protocol != "bgp" and router.adjacencies_on({""}):
            return _UNREAD if was_adjacent else None
        if was_adjacent or is_routed:
            return PollFinding("down", f"it has no {name} adjacency")
        return None

    def _not_shown(self, end: End, protocol: Protocol, now: float) -> PollFinding | None:
        """The topology names a protocol for a port that has no subnet, and no adjacency."""
        router = self._router(end.node, protocol, now)
        # BGP4-MIB has no rows for unnumbered peers.
        if router is None or protocol == "bgp":
            return None
        name = PROTOCOL_NAMES[protocol]
        linked = {it for each in self._ends.of_node[end.node] for it in self._carriers(each)}
        if not end.interface or router.adjacencies_on(linked) != set(router.adjacencies):
            return PollFinding("unknown", f"the agent does not show that {name} runs on this port")
        return PollFinding("down", f"it has no {name} adjacency")

    def _never_adjacent(self, both: tuple[End, End], now: float) -> PollFinding | None:
        """A far end that another poller has may be a router too, unless it is an endpoint."""
        elsewhere, endpoints = self._visits.elsewhere, self._inventory.endpoints
        ends = [end for end in both if end.node not in elsewhere or end.node in endpoints]
        if not all(self._is_router(end.node) for end in ends):
            return None
        shown = [set(self._memory.routers[self._inventory.name(end.node)]) for end in ends]
        finding = None
        for protocol in set.intersection(*shown):
            routers = [(self._router(end.node, protocol, now), end) for end in ends]
            if any(router and not router.is_routed(self._carriers(end)) for router, end in routers):
                continue
            if all(router for router, _ in routers):
                hint = 'If none is meant to be there, give the link routing = "none"'
                return PollFinding("unknown", f"it is routed, and has had no adjacency. {hint}")
            finding = _UNREAD
        return finding

    def _membership(self, end: End, now: float) -> PollFinding | None:
        joined = self._memory.joined.get(end.key, set())
        if not self._fresh(end.node, STACK, now) or end.interface is None:
            return _UNREAD if joined or self._mark(end) in self._memory.troubled else None
        stack, port = self._stack(end.node), end.interface
        if port in stack.left_out:
            return PollFinding("down", "it carries none of its bundle's traffic")
        now_in = {joint for joint, members in stack.members.items() if port in members}
        routers = filter(None, (self._router(end.node, it, now) for it in PROTOCOLS))
        if joined - now_in and any(router.adjacencies_on({port}) for router in routers):
            joined = set()  # It was made a routed port.
        if joined or now_in or end.key in self._memory.joined:
            self._memory.joined[end.key] = joined | now_in
        for joint in sorted(joined - now_in):
            if joint in stack.members:
                return PollFinding("down", f"it has left its {joint}")
            return PollFinding("unknown", f"the agent no longer shows its {joint}")
        # The far end may have left before this poller started, and an earlier one have said so.
        far = self._ends.opposite(end)
        members = self._stack(far.node).members
        is_far_out = any(far.interface not in members[joint] for joint in now_in & members.keys())
        return UP if now_in and not is_far_out else None
