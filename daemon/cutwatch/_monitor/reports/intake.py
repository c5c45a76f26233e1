"""Applying events: to the state of each thing, and to what each reporter has said of it."""

from collections.abc import Iterable
from math import floor, inf
from typing import Any

from cutwatch._config.settings import DoubtConfig
from cutwatch._names.ports import link_and_end
from cutwatch._sources.events import NO_TERMS, Event, Terms
from cutwatch._sources.native import NAME as NATIVE

from . import statements
from .state import BOTH_PORTS, PORT, LinkReports, OnOffReports, Origin, Reports
from .statements import DOWN, NOBODY, Statement

_PORTS_IN = ((), (0,), (1,), (0, 1))


class EventIntake:
    def __init__(self, reports: Reports, settings: DoubtConfig) -> None:
        self._reports = reports
        self._require_reports = settings.require_reports
        self._dispute_seconds = settings.dispute_seconds
        self.ages: dict[str, float] = {}
        """For how long each reporter in the last message vouched, or 0 if it gave no time."""

    def apply(self, events: Iterable[Event], origin: Origin) -> list[str]:
        """Apply events in order. Each is "applied", "unchanged" or "stale"."""
        reports = self._reports
        report_link, report_node = reports.links.report, reports.nodes.report
        # Most events name no reporter, and are about things of which no reporter has spoken.
        plain = origin.sent >= origin.since and not self._require_reports
        links_said, nodes_said = reports.links.statements, reports.nodes.statements
        links_down, nodes_down = reports.links.down, reports.nodes.down
        self.ages = {}
        ages = self.ages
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
                result = self._apply(event, origin)
                if terms is not NO_TERMS:
                    reporter = terms.reporter or NOBODY
                    ages[reporter] = max(ages.get(reporter, 0), terms.valid_seconds or 0)
                    results.append(result)
                    continue
            results.append(result)
            if NOBODY not in ages:
                ages[NOBODY] = 0
        return results

    def _apply(self, event: Event, origin: Origin) -> str:
        kind, target, down, time, terms = event
        reporter = terms.reporter or NOBODY
        part, keys, ports = self._places(kind, target)
        for key in keys:
            if key not in part.statements:
                earlier = part.down.get(key)
                who = earlier.reporter if earlier else NOBODY
                part.statements[key] = {
                    (who, port): DOWN for port in _PORTS_IN[part.ports_down(key)]
                }
            part.restated.add(key)
        if down is None:
            news = [
                statements.hear_unknown(part.statements[key], reporter, port)
                for key in keys
                for port in ports
            ]
            return "applied" if any(news) else "unchanged"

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
        result = self._reports.report(kind, target, down, time, origin)
        # A device's own clock may be far out, so it dates only a report that may have waited.
        dated = origin.source == NATIVE or origin.sent < origin.since
        word = _word(down, terms, min(time, origin.since) if time and dated else origin.sent)
        now, seconds = origin.since, self._dispute_seconds
        for key in keys:
            said, ports_down = part.statements[key], part.ports_down(key)
            for port in ports:
                if bool(ports_down >> port & 1) == down and (down or result != "stale"):
                    statements.hear(said, reporter, port, word, now, origin.sent, seconds)
                    if key in overtaken and overtaken[key][1] >> port & 1:
                        earlier = overtaken[key][0]
                        dispute = Statement("overtaken", now + seconds, earlier.sent)
                        statements.set_aside(said, earlier.reporter, port, dispute)
                elif down:
                    statements.set_aside(
                        said, reporter, port, Statement("stale", now + seconds, time)
                    )
                elif time:
                    statements.hear_stale_up(said, reporter, port, time)
            if down and (earlier := part.down.get(key)) and earlier.sent < origin.sent:
                part.down[key] = earlier._replace(sent=origin.sent)
        return result

    def _places(
        self, kind: str, target: Any
    ) -> tuple[OnOffReports[Any] | LinkReports, Iterable[Any], tuple[int, ...]]:
        if kind == "port":
            link, end = link_and_end(target)
            return self._reports.links, (link,), (end,)
        if kind in ("link", "pair"):
            return self._reports.links, (target,) if kind == "link" else target, (0, 1)
        return self._reports.part[kind], (target,), (0,)


def _word(down: bool, terms: Terms, made: float) -> Statement:
    if down:
        return Statement("down", drift=terms.drift) if terms.drift else DOWN
    until = inf
    if terms.valid_seconds is not None:
        # Rounded down, so that the reports of one round of polling share a few deadlines.
        step = 1 if terms.valid_seconds >= 60 else 1 / 64
        until = floor((made + terms.valid_seconds) / step) * step
    return Statement("up", until, drift=terms.drift)
