"""The doubts that reports leave, on what is taken to be up but cannot be relied on."""

from collections.abc import Iterable, Iterator
from math import inf
from typing import Any

from cutwatch._base.wording import printable
from cutwatch._monitor.deadlines import Deadlines
from cutwatch._monitor.reports.state import Reports, Subject, Thing, doubting
from cutwatch._monitor.reports.statements import Statement, Statements, end_disputes, weigh
from cutwatch._wire.doubts import DoubtInWords
from cutwatch_core._internal import Doubt, Doubts, Inventory

_UP = Statement("up")
_UNCONFIRMED = Doubt("unconfirmed", "no report has covered it", "poll it, or report it up")
_FLAPPING = Doubt("flapping", "it keeps going down", "mend it, or wait until it has settled")
_NO_TRANSIT = Doubt(
    "no_transit",
    "its routing is down, so it carries no traffic for others",
    "wait until its routing is back, or clear its overload",
)


class ReportDoubts:
    """Keeping them costs what has changed or has lapsed."""

    def __init__(self, inventory: Inventory, reports: Reports, require_reports: bool) -> None:
        self._inventory = inventory
        self._reports = reports
        self._require_reports = require_reports
        self._by_part: dict[str, dict[Any, Doubt]] = {part.name: {} for part in reports.parts}
        if require_reports:
            self._by_part["link"] = dict.fromkeys(range(inventory.graph.link_count), _UNCONFIRMED)
        self._flapping: set[Thing] = set()
        self._gathered: Doubts | None = None
        self.deadlines = Deadlines[Subject]()
        self.made = Deadlines[Subject]()
        """When the oldest timed `up` that still holds for each thing was made."""
        self.timed: set[Subject] = set()
        """The things that have a timed report, be it lapsed or not."""
        self.drift: dict[Thing, tuple[str, str]] = {}
        """The neighbour that was seen in place of the right one, and who saw it."""
        self.stopped_answering: dict[int, float] = {}
        """The nodes that were reported up and are now unknown, and since when."""

    def review(self, flapping: set[Thing], now: float) -> bool:
        """Take in the new statements and the passing of time. Say whether anything changed."""
        subjects = set(self.deadlines.take_due(now))
        for part in self._reports.parts:
            if part.restated:
                subjects.update([(part.name, key) for key in part.restated])
                part.restated = set()
        changed = flapping is not self._flapping and flapping != self._flapping
        self._flapping = flapping
        for subject in subjects:
            changed |= self._review(subject, now)
        if changed:
            self._gathered = None
        return changed

    def _review(self, subject: Subject, now: float) -> bool:
        key: Any = subject[1]
        part, doubts = self._reports.part[subject[0]], self._by_part[subject[0]]
        said = part.statements.get(key, {})
        count = len(said)
        doubt, again = weigh(said, now)
        self.deadlines.set(subject, again)
        self._note_timed(subject, said.values(), now)
        if len(said) < count:
            part.unsaved.add(key)
        if self._require_reports and part is self._reports.links:
            doubt = doubt if said or key in part.down else _UNCONFIRMED
        elif again == inf and not doubt and all(it == _UP for it in said.values()):
            said = {}
        if not said:
            part.statements.pop(key, None)
        if part is self._reports.routing_nodes and key in part.down:
            doubt = _NO_TRANSIT
        elif doubt and part.layer == "routing":
            doubt = doubt._replace(detail=f"of its routing, {doubt.detail}")
        changed = doubts.get(key) != doubt
        if doubt:
            doubts[key] = doubt
        elif changed:
            del doubts[key]
        if part is self._reports.nodes:
            self._note_silence(key, said.values() if doubt and doubt.why == "unknown" else ())
        if part.layer == "physical":
            changed |= self._note_drift((part.kind, key), said)
        return changed

    def _note_timed(self, subject: Subject, words: Iterable[Statement], now: float) -> None:
        oldest, is_timed = inf, False
        for word in words:
            is_timed = is_timed or bool(word.seconds)
            if word.state == "up" and word.holds(now):
                oldest = min(oldest, word.made)
        self.made.set(subject, oldest)
        if is_timed:
            self.timed.add(subject)
        else:
            self.timed.discard(subject)

    def _note_silence(self, node: int, words: Iterable[Statement]) -> None:
        self.stopped_answering.pop(node, None)
        for word in words:
            if word.state == "unknown" and word.time:
                self.stopped_answering[node] = word.time

    def _note_drift(self, thing: Thing, said: Statements) -> bool:
        """Say whether it has changed."""
        before = self.drift.pop(thing, None)
        for (reporter, _), word in said.items():
            if word.drift:
                self.drift[thing] = word.drift, reporter
        return before != self.drift.get(thing)

    def confirm(self, now: float) -> None:
        for part in self._reports.parts:
            for key, said in part.statements.items():
                count = len(said)
                end_disputes(said, now)
                if len(said) < count:
                    part.restated.add(key)
                    part.unsaved.add(key)

    def lapse_all(self, now: float) -> None:
        """End every timed `up`, since how old they are cannot be told."""
        for part in self._reports.parts:
            for key, said in part.statements.items():
                for place, word in said.items():
                    if word.state == "up" and word.holds(now):
                        said[place] = word._replace(until=now)
                        part.restated.add(key)
                        part.unsaved.add(key)

    def gathered(self) -> Doubts:
        """Give these and the topology's. It is the same object until one changes."""
        if self._gathered is None:
            found: dict[str, dict[Any, Doubt]] = {"link": {}, "node": {}, "group": {}}
            for kind, key in self._flapping:
                found[kind][key] = _FLAPPING
            parts, reported = [self._inventory.doubts], self._by_part
            for name, doubt in (found["group"] | reported["group"]).items():
                group = self._inventory.groups[name]
                shared = doubt._replace(detail=f"in its group {printable(name)}, {doubt.detail}")
                parts.append(doubting(group.links, group.nodes, shared))
            parts.append(Doubts(found["link"], found["node"]))
            parts.append(Doubts(reported["routing link"], {}, reported["routing node"]))
            parts.append(Doubts(reported["link"], reported["node"]))
            self._gathered = merged(parts)
        return self._gathered


def doubt_on(doubts: Doubts, thing: Thing) -> Doubt | None:
    number: Any = thing[1]
    if thing[0] == "link":
        return doubts.links.get(number)
    return doubts.nodes.get(number) or doubts.paths.get(number)


def in_words(doubt: Doubt) -> DoubtInWords:
    return {"why": doubt.why, "detail": doubt.detail, "remedy": doubt.remedy}


def merged(parts: Iterable[Doubts]) -> Doubts:
    """Where two doubt one thing, the later gives the reason."""
    links: dict[int, Doubt] = {}
    nodes: dict[int, Doubt] = {}
    paths: dict[int, Doubt] = {}
    for part in parts:
        links.update(part.links)
        nodes.update(part.nodes)
        paths.update(part.paths)
    return Doubts(links, nodes, paths)


def each_doubt(doubts: Doubts) -> Iterator[tuple[Thing, Doubt]]:
    yield from ((("node", node), doubt) for node, doubt in doubts.nodes.items())
    yield from ((("node", n), doubt) for n, doubt in doubts.paths.items() if n not in doubts.nodes)
    yield from ((("link", link), doubt) for link, doubt in doubts.links.items())
