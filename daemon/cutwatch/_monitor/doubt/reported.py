"""The doubts that reports leave, on what is taken to be up but cannot be relied on."""

from collections.abc import Iterable, Iterator
from math import inf
from typing import Any

from cutwatch._base.wording import printable
from cutwatch._monitor.reports.state import Reports, Thing
from cutwatch._monitor.reports.statements import Statement, end_disputes, weigh
from cutwatch._wire.doubts import DoubtInWords
from cutwatch_core._internal import Doubt, Doubts, Inventory

from .deadlines import Deadlines

_UP = Statement("up")
_UNCONFIRMED = Doubt("unconfirmed", "no report has covered it", "poll it, or report it up")
_FLAPPING = Doubt("flapping", "it keeps going down", "mend it, or wait until it has settled")


class ReportDoubts:
    """Keeping them costs what has changed or has lapsed."""

    def __init__(self, inventory: Inventory, reports: Reports, require_reports: bool) -> None:
        self._inventory = inventory
        self._reports = reports
        self._unreported = _UNCONFIRMED if require_reports else None
        links = range(inventory.graph.link_count if require_reports else 0)
        self._by_kind: dict[str, dict[Any, Doubt]] = {
            "link": dict.fromkeys(links, _UNCONFIRMED),
            "node": {},
            "group": {},
        }
        self._flapping: set[Thing] = set()
        self._gathered: Doubts | None = None
        self.deadlines = Deadlines[Thing]()
        self.drift: dict[Thing, tuple[str, str]] = {}
        """The neighbour that was seen in place of the right one, and who saw it."""

    def review(self, flapping: set[Thing], now: float) -> bool:
        """Take in the new statements and the passing of time. Say whether anything changed."""
        things = set(self.deadlines.take_due(now))
        for part in self._reports.part.values():
            if part.restated:
                things.update([(part.kind, key) for key in part.restated])
                part.unsaved |= part.restated
                part.restated = set()
        changed = flapping is not self._flapping and flapping != self._flapping
        self._flapping = flapping
        for thing in things:
            changed |= self._review(thing, now)
        if changed:
            self._gathered = None
        return changed

    def _review(self, thing: Thing, now: float) -> bool:
        kind = thing[0]
        key: Any = thing[1]
        part, doubts = self._reports.part[kind], self._by_kind[kind]
        said = part.statements.get(key, {})
        count = len(said)
        doubt, again = weigh(said, now)
        self.deadlines.set(thing, again)
        if len(said) < count:
            part.unsaved.add(key)
        if kind == "link" and self._unreported:
            doubt = doubt if said or key in part.down else self._unreported
        elif again == inf and not doubt and all(it == _UP for it in said.values()):
            said = {}
        if not said:
            part.statements.pop(key, None)
        before = doubts.get(key), self.drift.pop(thing, None)
        if doubt:
            doubts[key] = doubt
        elif before[0]:
            del doubts[key]
        drift = None
        for (reporter, _), word in said.items():
            if word.drift:
                self.drift[thing] = drift = word.drift, reporter
        return before != (doubt, drift)

    def confirm(self, now: float) -> None:
        for part in self._reports.part.values():
            for key, said in part.statements.items():
                count = len(said)
                end_disputes(said, now)
                if len(said) < count:
                    part.restated.add(key)

    def clock_stepped_back(self, now: float, dispute_seconds: float) -> None:
        """Times that were reckoned by the old clock would hold for too long."""
        for part in self._reports.part.values():
            for key, said in part.statements.items():
                for place, word in said.items():
                    if word.until < inf:
                        latest = now if word.state == "up" else now + dispute_seconds
                        said[place] = word._replace(until=min(word.until, latest))
                        part.restated.add(key)

    def gathered(self) -> Doubts:
        """Give these and the topology's. It is the same object until one changes."""
        if self._gathered is None:
            found: dict[str, dict[Any, Doubt]] = {"link": {}, "node": {}, "group": {}}
            for kind, key in self._flapping:
                found[kind][key] = _FLAPPING
            parts = [self._inventory.doubts]
            for name, doubt in (found["group"] | self._by_kind["group"]).items():
                group = self._inventory.groups[name]
                shared = doubt._replace(detail=f"in its group {printable(name)}, {doubt.detail}")
                parts.append(doubting(group.links, group.nodes, shared))
            parts += [Doubts(it["link"], it["node"]) for it in (found, self._by_kind)]
            self._gathered = merged(parts)
        return self._gathered


def doubt_on(doubts: Doubts, thing: Thing) -> Doubt | None:
    number: Any = thing[1]
    if thing[0] == "link":
        return doubts.links.get(number)
    return doubts.nodes.get(number) or doubts.paths.get(number)


def in_words(doubt: Doubt) -> DoubtInWords:
    return {"why": doubt.why, "detail": doubt.detail, "remedy": doubt.remedy}


def doubting(links: Iterable[int], nodes: Iterable[int], doubt: Doubt) -> Doubts:
    return Doubts(dict.fromkeys(links, doubt), dict.fromkeys(nodes, doubt))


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
