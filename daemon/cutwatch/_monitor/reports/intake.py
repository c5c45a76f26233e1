"""Applying events: to the state of each thing, and to what each reporter has said of it."""

from collections.abc import Collection, Iterable
from itertools import product
from math import floor, inf
from typing import Any, NamedTuple

from cutwatch._config.settings import DoubtConfig
from cutwatch._names.ports import link_and_end
from cutwatch._sources.events import NO_TERMS, Event, Terms
from cutwatch._sources.native import NAME as NATIVE
from cutwatch_core._internal import Inventory

from . import statements
from .state import BOTH_PORTS, PORT, Origin, Part, Reports, ends_in
from .statements import DOWN, NOBODY, Statement, Statements

_UPTIME_ERROR_SECONDS = 15  # An agent's uptime is only so good a clock.


class _Run(NamedTuple):
    """The time since a node last started."""

    began: float
    uptime: float
    """As it was last told."""


class EventIntake:
    def __init__(self, inventory: Inventory, reports: Reports, settings: DoubtConfig) -> None:
        self._groups = inventory.groups
        self._reports = reports
        self._require_reports = settings.require_reports
        self._dispute_seconds = settings.dispute_seconds
        self._runs: dict[int, _Run] = {}

    def apply(self, events: Iterable[Event], origin: Origin, gap_since: float | None) -> list[str]:
        """Apply events in order. Each is "applied", "unchanged" or "stale".

        While a gap stands, `gap_since` is its time, and every report is noted as evidence.
        """
        reports = self._reports
        report_link, report_node = reports.links.report, reports.nodes.report
        # Most events name no reporter, and are about things of which no reporter has spoken.
        plain = origin.sent >= origin.since and not self._require_reports
        links_said, nodes_said = reports.links.statements, reports.nodes.statements
        links_down, nodes_down = reports.links.down, reports.nodes.down
        results = []
        for event in events:
            kind, target, down, time, terms = event
            result = None
            if terms is NO_TERMS and plain and down is not None:
                if kind == "link":
                    if target not in links_said and not (down and target in links_down):
                        result = report_link(target, BOTH_PORTS, down, time, origin)
                elif kind == "port":
                    link, end = link_and_end(target)
                    if link not in links_said and not (down and link in links_down):
                        result = report_link(link, PORT[end], down, time, origin)
                elif kind == "node":  # noqa: SIM102
                    if target not in nodes_said and not (down and target in nodes_down):
                        result = report_node(target, down, time, origin)
            if result is None or result == "stale":
                result = self._apply(event, origin, gap_since)
            elif gap_since is not None:
                part, keys, _ = self._places(event)
                _note_hearing(part, keys, _made(event, origin), gap_since)
            results.append(result)
        return results

    def _apply(self, event: Event, origin: Origin, gap_since: float | None) -> str:
        kind, target, down, time, terms = event
        is_routing = terms.layer == "routing"
        if is_routing and kind == "group":
            return self._apply_to_members(event, origin, gap_since)
        reporter = terms.reporter or NOBODY
        part, keys, ports = self._places(event)
        for key in keys:
            if key not in part.statements:
                earlier = part.down.get(key)
                who = earlier.reporter if earlier else NOBODY
                part.statements[key] = {(who, it): DOWN for it in ends_in(part.ports_down(key))}
            part.restated.add(key)
        if down is None:
            return _hear_unknown(part, keys, ports, reporter, origin.since)

        made = _made(event, origin)
        word = _word(down, terms, made)
        if down:
            origin = Origin(origin.since, origin.source, reporter, origin.sent)
        # A delayed `up` may be older than a `down` that came by another way meanwhile.
        overtaken = {
            key: (earlier, part.ports_down(key))
            for key in keys
            if (earlier := part.down.get(key))
            and not down
            and origin.sent < min(earlier.sent, origin.since)
        }
        untouched = [key for key in keys if key not in part.touched]
        fallen = origin._replace(since=origin.since - terms.age_seconds) if down else origin
        result = self._reports.report(event, fallen)
        may_repeat = result == "unchanged" and word.seconds and not overtaken
        for key in keys:
            said = part.statements[key]
            if may_repeat and statements.renew(said, reporter, ports, word, origin.since):
                # A round of polling that changes nothing is not worth a write.
                part.touched.difference_update(untouched)
            else:
                part.unsaved.add(key)
                for port in ports:
                    is_down = bool(part.ports_down(key) & PORT[port])
                    stands = is_down == down and (down or result != "stale")
                    self._hear(said, reporter, port, word, origin, time, stands=stands)
                    if stands and key in overtaken and overtaken[key][1] & PORT[port]:
                        self._dispute_overtaken(said, port, overtaken[key][0], origin.since)
            if down and (earlier := part.down.get(key)) and earlier.sent < origin.sent:
                part.down[key] = earlier._replace(sent=origin.sent)
        # A pair's `up` would not undo one link's lost `down`. A poller of pairs sends none.
        speaks_for_each = down or kind != "pair" or word.seconds
        if result != "stale" and speaks_for_each:
            is_kept = word.seconds or is_routing or gap_since is not None
            if is_kept or any(key in part.heard for key in keys):
                _note_hearing(part, keys, made, gap_since)
            if terms.uptime_seconds is not None and kind == "node":
                self._note_uptime(target, terms.uptime_seconds, made)
        return result

    def _hear(
        self,
        said: Statements,
        reporter: str,
        port: int,
        word: Statement,
        origin: Origin,
        time: float | None,
        *,
        stands: bool,
    ) -> None:
        """Take a word on one port. It `stands` unless a report with a later time outweighs it."""
        now, seconds = origin.since, self._dispute_seconds
        if stands:
            statements.hear(said, reporter, port, word, now, origin.sent, seconds)
        elif word.state == "down":
            statements.set_aside(said, reporter, port, Statement("stale", now + seconds, time))
        elif time:
            statements.hear_stale_up(said, reporter, port, time)

    def _dispute_overtaken(self, said: Statements, port: int, down: Origin, now: float) -> None:
        dispute = Statement("overtaken", now + self._dispute_seconds, down.sent)
        statements.set_aside(said, down.reporter, port, dispute)

    def _note_uptime(self, node: int, uptime: float, made: float) -> None:
        """Each round tells of the same start, at a slightly different time. The earliest counts."""
        began, last = made - uptime, self._runs.get(node)
        if last and uptime >= last.uptime and began < last.began + _UPTIME_ERROR_SECONDS:
            began = min(began, last.began)
        self._runs[node] = _Run(began, uptime)
        self._reports.boots[node] = began

    def _apply_to_members(self, event: Event, origin: Origin, gap_since: float | None) -> str:
        """A group has no routing of its own, so a report of that is one of each member's."""
        _, name, down, time, terms = event
        group = self._groups[name]
        members: list[Event] = [("link", link, down, time, terms) for link in group.links]
        members += [("node", node, down, time, terms) for node in group.nodes]
        results = {self._apply(member, origin, gap_since) for member in members}
        return "applied" if "applied" in results else "stale" if "stale" in results else "unchanged"

    def _places(self, event: Event) -> tuple[Part, Collection[Any], tuple[int, ...]]:
        kind, target, part = event[0], event[1], self._reports.part_for(event)
        if kind == "port":
            link, end = link_and_end(target)
            return part, (link,), (end,)
        if kind in ("link", "pair"):
            return part, (target,) if kind == "link" else target, (0, 1)
        return part, (target,), (0,)


def _hear_unknown(
    part: Part, keys: Iterable[Any], ports: Iterable[int], reporter: str, now: float
) -> str:
    result = "unchanged"
    for key, port in product(keys, ports):
        if statements.hear_unknown(part.statements[key], reporter, port, now):
            part.unsaved.add(key)
            result = "applied"
    return result


def _made(event: Event, origin: Origin) -> float:
    """Give the earliest time at which the device may have been read."""
    time, terms = event[3], event[4]
    # A device's own clock may be far out, so it dates only a report that may have waited.
    if time and (origin.source == NATIVE or origin.sent < origin.since):
        return min(time, origin.since)
    return origin.sent - terms.age_seconds


def _note_hearing(part: Part, keys: Iterable[Any], made: float, gap_since: float | None) -> None:
    for key in keys:
        before = part.heard.get(key, -inf)
        if made > before:
            part.heard[key] = made
            if gap_since is not None and before <= gap_since < made:
                part.unsaved.add(key)


def _word(down: bool, terms: Terms, made: float) -> Statement:
    seconds = terms.valid_seconds
    if seconds is None:
        return Statement("down" if down else "up", drift=terms.drift)
    # Rounded down, so that the reports of one round of polling share a few deadlines.
    step = 1 if seconds >= 60 else 1 / 64
    until = inf if down else floor((made + seconds) / step) * step
    made = floor(made / step) * step
    return Statement("down" if down else "up", until, None, terms.drift, made, seconds)
