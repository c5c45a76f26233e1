"""Reports of load. They are kept in memory, and only the fact that there were some is journalled.

A counter tells of the network as it was when it was read. So this also follows which things have
failed, or come back, since the oldest counter.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Set
from dataclasses import dataclass, field, replace
from itertools import chain, product
from math import inf
from typing import NamedTuple

from cutwatch._base.rates import MOST_OVERSHOOT
from cutwatch._monitor.entries import Entries
from cutwatch._names.ports import link_and_end, port_at
from cutwatch._sources.events import LoadReport
from cutwatch_core._internal import Inventory, Selection, Traffic, load_microseconds

from .identity import mark_of, same_link

_ENTRY = ("load", "reported")


class _Rate(NamedTuple):
    time: float
    bps: float


@dataclass(slots=True)
class _Counter:
    """What has left by one port lately."""

    measures_from: float
    """The latest rate is of traffic that passed no earlier than this."""
    until: float = -inf
    peaks: deque[_Rate] = field(default_factory=deque)
    """Each is later and lower than the one before. The last is the latest, however old."""

    @property
    def read_at(self) -> float:
        return self.peaks[-1].time

    def add(self, rate: _Rate, valid_seconds: float | None) -> None:
        previous = self.read_at if self.peaks else rate.time
        time = max(rate.time, previous)
        # A rate that comes round by round is a mean over the time since the last.
        self.measures_from = previous if valid_seconds else time
        if rate.time >= previous:
            self.until = inf if valid_seconds is None else rate.time + valid_seconds
        while self.peaks and self.peaks[-1].bps <= rate.bps:
            self.peaks.pop()
        self.peaks.append(_Rate(time, rate.bps))

    def forget_before(self, time: float) -> None:
        while len(self.peaks) > 1 and self.peaks[0].time <= time:
            self.peaks.popleft()

    def shift(self, seconds: float) -> None:
        self.measures_from += seconds
        self.until += seconds
        self.peaks = deque(_Rate(time + seconds, bps) for time, bps in self.peaks)


class _Speed(NamedTuple):
    latest: float
    highest: float


class _Flip(NamedTuple):
    """When a thing last failed or came back, and when it did the opposite before that."""

    time: float
    before: float = -inf


class LoadReports:
    def __init__(self, inventory: Inventory, demanded: Traffic, window_seconds: float) -> None:
        self._inventory = inventory
        self._window_seconds = window_seconds
        self._traffic = demanded
        self._counters: dict[int, _Counter] = {}
        self._speeds: dict[int, _Speed] = {}  # by port
        self._expired: set[int] = set()
        self._flips: dict[tuple[str, int], _Flip] = {}
        self._last_heard = -inf
        self._is_journalled = False
        self._due = inf
        self.is_in_use = bool(demanded)
        """False until there is anything to know of the traffic."""

    def estimated_microseconds(self, variables: int) -> int:
        """Estimate what load adds to a probe beside so many uncertain things. It needs no lock."""
        if not self.is_in_use:
            return 0
        variables += len(self._flips)
        return 3 * len(self._counters) + load_microseconds(
            self._inventory, self._traffic, variables
        )

    def hear(self, reports: Iterable[LoadReport], sent: float, now: float) -> None:
        self._last_heard, self._due, self.is_in_use = now, 0, True
        for port, bps, speed, terms in reports:
            if speed:
                highest = self._speeds[port].highest if port in self._speeds else speed
                self._speeds[port] = _Speed(speed, max(speed, highest))
            if bps is None or self._traffic.demands:
                continue
            made = sent - terms.age_seconds
            if port not in self._counters:
                self._counters[port] = _Counter(made)
            self._counters[port].add(_Rate(made, bps), terms.valid_seconds)
            self._counters[port].forget_before(now - self._window_seconds)

    def note_flips(self, things: Selection, now: float) -> None:
        """Note what has just failed or come back."""
        if not (self._counters and any(things)):
            return
        self._due = 0
        for thing in chain(product(["link"], things.links), product(["node"], things.nodes)):
            last = self._flips.get(thing, _Flip(-inf))
            if last.time > self._last_heard:
                # No counter saw the last flip, and this one undoes it.
                self._flips[thing] = _Flip(time=last.before)
            else:
                self._flips[thing] = _Flip(time=now, before=last.time)

    def traffic(self, failed_links: Set[int], failed_nodes: Set[int], now: float) -> Traffic:
        """Give what is known. It is the same object until that changes."""
        if now < self._due:
            return self._traffic
        self._age(now)
        ends_of = self._inventory.graph.ends_of

        def works(link: int) -> bool:
            return link not in failed_links and failed_nodes.isdisjoint(ends_of(link))

        parts = (
            {port: counter.peaks[0].bps for port, counter in self._counters.items()},
            frozenset(self._expired),
            self._link_speeds(),
            self._unmeasured(works),
        )
        old = self._traffic
        if parts != (old.counters, old.expired, old.speeds, old.unmeasured):
            self._traffic = Traffic(old.demands, *parts)
        return self._traffic

    def stale(self, reported_after: float, brisk_seconds: float) -> set[int]:
        """Give the ports whose counters are reported briskly, but have not been since a time."""
        return {
            port
            for port, counter in self._counters.items()
            if counter.read_at < reported_after and counter.until <= counter.read_at + brisk_seconds
        }

    def _age(self, now: float) -> None:
        self._due = inf
        for port, counter in list(self._counters.items()):
            if counter.until <= now:
                del self._counters[port]
                self._expired.add(port)
                continue
            counter.forget_before(now - self._window_seconds)
            self._due = min(self._due, counter.until)
            if len(counter.peaks) > 1:
                self._due = min(self._due, counter.peaks[0].time + self._window_seconds)
        if not self._traffic.demands:
            # A device that tells a port's speed has been asked for its rate, and may not have one.
            self._expired.update(self._speeds)
        self._expired -= self._counters.keys()

    def _link_speeds(self) -> dict[int, float]:
        """Where the ends of a link disagree, the slower is believed.

        A virtual port may tell any speed. It is not believed if it carries far more than it has
        ever said that it could, and nor is the same figure for the other direction.
        """
        belied = {
            (link_and_end(port)[0], highest)
            for port, (_, highest) in self._speeds.items()
            if port in self._counters
            and self._counters[port].peaks[0].bps > MOST_OVERSHOOT * highest
        }
        speeds: dict[int, float] = {}
        for port, (latest, highest) in self._speeds.items():
            link, _ = link_and_end(port)
            if (link, highest) not in belied:
                speeds[link] = min(latest, speeds.get(link, inf))
        return speeds

    def _unmeasured(self, works: Callable[[int], bool]) -> Selection:
        if not self._flips:
            return Selection()
        in_use = (it for port, it in self._counters.items() if works(link_and_end(port)[0]))
        oldest = min((counter.measures_from for counter in in_use), default=inf)
        self._flips = {thing: flip for thing, flip in self._flips.items() if flip.time > oldest}
        return Selection(
            frozenset(number for kind, number in self._flips if kind == "link"),
            frozenset(number for kind, number in self._flips if kind == "node"),
        )

    def shift(self, seconds: float) -> None:
        """Follow a step of the clock."""
        for counter in self._counters.values():
            counter.shift(seconds)
        self._flips = {
            thing: _Flip(flip.time + seconds, flip.before + seconds)
            for thing, flip in self._flips.items()
        }
        self._last_heard += seconds
        self._due = 0

    # The journal, and reloads

    def unsaved(self) -> Entries:
        if self._is_journalled == self._were_any:
            return {}
        self._is_journalled = self._were_any
        return {_ENTRY: self._were_any or None}

    def entries(self) -> Entries:
        return {_ENTRY: True} if self._were_any else {}

    @property
    def _were_any(self) -> bool:
        return not self._traffic.demands and bool(self._counters or self._expired or self._speeds)

    def restore(self, entries: Entries) -> None:
        """Remember that there were counters, so that to have lost them does not pass for safe."""
        self._is_journalled = bool(entries.get(_ENTRY))
        if self._is_journalled and not self._traffic.demands:
            self._expired = set(range(2 * self._inventory.graph.link_count))
            self._due, self.is_in_use = 0, True

    def take_over(self, old: "LoadReports") -> None:
        """Keep the counters of the cables that a new topology still has."""
        self._last_heard, self._due = old._last_heard, 0
        self.is_in_use |= old.is_in_use
        links = {link_and_end(port)[0] for port in (*old._counters, *old._speeds)}
        for link in links:
            for old_port, port in self._ports_now(old._inventory, link):
                if old_port in old._speeds:
                    self._speeds[port] = old._speeds[old_port]
                if old_port in old._counters and not self._traffic.demands:
                    counter = old._counters[old_port]
                    self._counters[port] = replace(counter, peaks=counter.peaks.copy())
        for (kind, number), flip in old._flips.items():
            if kind == "link":
                for _, port in self._ports_now(old._inventory, number):
                    self._flips[kind, link_and_end(port)[0]] = flip
            elif (node := self._inventory.find_node(old._inventory.name(number))) is not None:
                self._flips[kind, node] = flip

    def _ports_now(self, old: Inventory, link: int) -> Iterator[tuple[int, int]]:
        """Give each end of an old link with what it is now, if that is certain."""
        mark = mark_of(old, link)
        nodes = [self._inventory.find_node(name) for name in mark["ends"]]
        places = same_link(self._inventory, old.link_id(link), nodes, mark)
        if len(places) == len(nodes):
            for old_end, new_link, end in places:
                yield port_at(link, old_end), port_at(new_link, end)
