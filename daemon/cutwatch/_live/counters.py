"""Counts of what the daemon has done since it started."""

from collections import Counter

from prometheus_client import Histogram

from cutwatch._sources.events import Reading

_MOST_UNKNOWN_NAMES = 2000
_LONGEST_NAME = 200


class Counters:
    def __init__(self) -> None:
        self.events = dict.fromkeys(["applied", "unchanged", "stale", "ignored", "rejected"], 0)
        self.probes = dict.fromkeys(["safe", "unsure", "unsafe", "refused"], 0)
        self.last_event = 0.0
        self.last_message: dict[str, float] = {}
        """By source."""
        self.unknown: Counter[tuple[str, str]] = Counter()
        """By (source, name). Past a limit the rarest are forgotten, so the counts are a floor."""
        self.broker_dropped = 0
        self.probe_seconds = Histogram(
            "cutwatch_probe_duration_seconds",
            "Time to answer a probe.",
            buckets=(25e-6, 1e-4, 25e-5, 1e-3, 5e-3, 0.025, 0.1, 0.5, 2.5),
            registry=None,
        )
        self.rebuild_seconds = Histogram(
            "cutwatch_rebuild_duration_seconds",
            "Time to build an epoch in the background.",
            buckets=(1e-3, 5e-3, 0.025, 0.1, 0.5, 2.5, 10),
            registry=None,
        )

    def heard(self, reading: Reading, results: list[str], now: float) -> None:
        events = self.events
        self.last_message[reading.source] = now
        if results:
            self.last_event = now
            for result in set(results):
                events[result] += results.count(result)
        events["ignored"] += reading.ignored
        events["rejected"] += len(reading.rejected)
        if reading.unknown:
            self.unknown.update((reading.source, name[:_LONGEST_NAME]) for name in reading.unknown)
            if len(self.unknown) > _MOST_UNKNOWN_NAMES:
                self.unknown = Counter(dict(self.unknown.most_common(_MOST_UNKNOWN_NAMES // 2)))
