"""Metrics of the daemon itself."""

import time
from collections.abc import Iterator
from importlib.metadata import version

from prometheus_client.core import CounterMetricFamily, Metric
from prometheus_client.registry import Collector

from cutwatch._live.live import Live

from .network import gauge, labelled


class DaemonCollector(Collector):
    def __init__(self, live: Live) -> None:
        self._live = live
        self._version = version("cutwatch")
        self._started = time.time()

    def collect(self) -> Iterator[Metric]:
        live, counters = self._live, self._live.counters
        yield labelled("build_info", "1, with the version.", ["version"], [([self._version], 1)])
        yield gauge("ready", "1 if live probes are answered.", not live.not_ready)
        if live.config.mqtt.enabled:
            yield gauge("mqtt_connected", "1 if connected to the broker.", live.connected)
        yield gauge(
            "other_granters", "Other daemons that grant claims too.", len(live.rivals.names)
        )
        yield gauge("journal_ok", "0 if the journal cannot be written.", not live.journal_error)
        yield gauge("reload_ok", "0 if the last reload was refused.", not live.reload_error)
        yield gauge(
            "events_may_be_missing",
            "1 while a gap stands: a sign that events were missed.",
            bool(live.monitor.gaps),
        )
        yield CounterMetricFamily(
            "cutwatch_broker_dropped_messages",
            "Messages that the broker dropped, for any of its clients.",
            value=counters.broker_dropped,
        )
        for name, counts in (("events", counters.events), ("probes", counters.probes)):
            family = CounterMetricFamily(
                f"cutwatch_{name}", f"The {name}, by result.", labels=["result"]
            )
            for result, count in counts.items():
                family.add_metric([result], count)
            yield family
        yield gauge(
            "last_event_timestamp_seconds", "When the last event came, or 0.", counters.last_event
        )
        yield labelled(
            "source_last_message_timestamp_seconds",
            "When a source last sent a message, or else when the daemon started.",
            ["source"],
            [
                ([name], counters.last_message.get(name, self._started))
                for name in live.sources.names
            ],
        )
        for histogram in (counters.probe_seconds, counters.rebuild_seconds):
            for metric in histogram.collect():
                metric.samples = [s for s in metric.samples if not s.name.endswith("_created")]
                yield metric
