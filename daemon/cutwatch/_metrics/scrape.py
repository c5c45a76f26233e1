"""A scrape."""

import asyncio
from collections.abc import Iterable

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.registry import Collector

from cutwatch._live.live import Live
from cutwatch._monitor.views import doubts as doubt_views
from cutwatch._monitor.views import network as views

from .daemon import DaemonCollector
from .network import NetworkCollector

_PATIENCE_SECONDS = 1


class Scraper:
    def __init__(self, live: Live, others: Iterable[Collector] = ()) -> None:
        self._live = live
        self._network = NetworkCollector()
        self._refreshing: asyncio.Task[None] | None = None
        self._registry = CollectorRegistry()
        for collector in (self._network, DaemonCollector(live), *others):
            self._registry.register(collector)
        ProcessCollector(registry=self._registry)

    async def scrape(self) -> bytes:
        """Give the metrics. While a storm holds the monitor, those of the last scrape stand in."""
        if self._refreshing is None or self._refreshing.done():
            self._refreshing = asyncio.create_task(self.refresh())
        await asyncio.wait([self._refreshing], timeout=_PATIENCE_SECONDS)
        return generate_latest(self._registry)

    async def refresh(self) -> None:
        most = self._network.most_series = self._live.config.metrics.max_series
        sizes = self._live.monitor.sizes
        self._network.gauges = await self._live.read(
            lambda picture: views.gauges(picture, picture.now, most),
            sizes.open_incidents // 2 + doubt_views.estimated_microseconds(sizes),
        )
