"""The daemon: its start, its parts wired together, a reload, and its end."""

import asyncio
import signal
import socket
import sys
import time
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import ExitStack, asynccontextmanager, suppress

from aiohttp.web import RouteDef

from cutwatch import _map as live_map
from cutwatch._analysis.watch import RiskWatch
from cutwatch._base.errors import InputError
from cutwatch._base.log import log
from cutwatch._config.loading import NO_VANTAGE, Arguments, Setup
from cutwatch._config.settings import Config, http_url, load_config
from cutwatch._config.tokens import read_tokens
from cutwatch._http import analyses, openapi
from cutwatch._http.claims import ClaimRoutes
from cutwatch._http.reads import Reads
from cutwatch._http.server import listen, serving
from cutwatch._http.writes import Writes
from cutwatch._live.claiming import keep_judging_claims
from cutwatch._live.clock import Clock
from cutwatch._live.journal import Journal, JournalError
from cutwatch._live.live import Live
from cutwatch._metrics.risks import RiskCollector
from cutwatch._metrics.scrape import Scraper
from cutwatch._monitor.claims.equipment import EquipmentFinder
from cutwatch._monitor.monitor import Monitor
from cutwatch._mqtt.client.dialer import Dialer
from cutwatch._mqtt.reconnecting import Reconnecting
from cutwatch._mqtt.recovery.memory import BrokerMemory
from cutwatch._sources import Sources

from .interpreter import settle_in, share_one_heap
from .systemd import notify, notify_reloading
from .upkeep import feed_watchdog, keep_time, rebuild_epochs, report_to_systemd

_NEED_A_RESTART = ("mqtt", "state")
_MOST_DROPPED_LOGGED = 100


def run(
    arguments: Arguments, beside: Callable[[], Coroutine[None, None, None]] | None = None
) -> None:
    """Run until SIGTERM or SIGINT. What runs `beside` it starts once it listens, and ends first."""
    # Until the loop takes over, a stop is clean at any point, and a reload must not kill us.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    early: list[int] = []
    signal.signal(signal.SIGHUP, lambda number, frame: early.append(number))
    share_one_heap()
    service = Service(arguments, load_config(arguments.config))

    async def serve() -> None:
        stop = asyncio.Event()
        loop = asyncio.get_running_loop()
        loop.add_signal_handler(signal.SIGTERM, stop.set)
        loop.add_signal_handler(signal.SIGINT, stop.set)
        loop.add_signal_handler(signal.SIGHUP, service.reload_wanted.set)
        if early:
            service.reload_wanted.set()
        async with service.running(), asyncio.TaskGroup() as group:
            companion = group.create_task(beside()) if beside else None
            await stop.wait()
            notify(STOPPING=1)
            if companion:
                companion.cancel()

    asyncio.run(serve())
    log.info("stopped")


class Service:
    """Making one reads and checks all that the daemon needs, and raises InputError if it cannot."""

    def __init__(self, arguments: Arguments, config: Config) -> None:
        self._arguments = arguments
        self._dialer = Dialer(config.mqtt)
        tokens, clock = read_tokens(config.http), Clock()
        with ExitStack() as undo:
            self.listener: socket.socket = undo.enter_context(listen(config.http))
            monitor, sources = _prepare(arguments.load(config))
            journal = Journal(config.state.folder)
            undo.callback(journal.close)
            entries = journal.take_found()
            _log_dropped(monitor.restore(entries, clock.now(), clock.stepped_since(entries)))
            undo.pop_all()
        self._broker_memory = BrokerMemory(entries)
        self.live = Live(config, monitor, sources, journal, self._broker_memory, clock)
        self.live.tokens = tokens
        self._risks = RiskWatch(self.live)
        self._scraper = Scraper(self.live, [RiskCollector(self.live, self._risks)])
        self.reload_wanted = asyncio.Event()

    def routes(self) -> list[RouteDef]:
        return [
            *Reads(self.live, self._scraper).routes(),
            *Writes(self.live).routes(),
            *ClaimRoutes(self.live).routes(),
            *analyses.routes(self.live, self._risks),
            *openapi.routes(),
            *live_map.routes(self.live),
        ]

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        live = self.live
        settle_in()
        try:
            await live.commit()
            await self._scraper.refresh()
            http = serving(self.listener, self.routes(), lambda: live.config.http)
            async with http, asyncio.TaskGroup() as group:
                work = [
                    Reconnecting(live, self._dialer, self._broker_memory).run(),
                    rebuild_epochs(live),
                    keep_time(live),
                    keep_judging_claims(live),
                    self._risks.run(),
                    feed_watchdog(),
                    report_to_systemd(live),
                    self._reload_when_wanted(),
                ]
                tasks = [group.create_task(coroutine) for coroutine in work]
                log.info("listening", url=self.url)
                # Not held back for the broker: waiting for one is normal, and no failure to start.
                notify(READY=1)
                yield
                for task in tasks:
                    task.cancel()
            with suppress(JournalError):
                await live.commit(stopping=True)
        finally:
            await live.close()

    @property
    def url(self) -> str:
        return http_url(*self.listener.getsockname()[:2])

    async def _reload_when_wanted(self) -> None:
        while await self.reload_wanted.wait():
            self.reload_wanted.clear()
            notify_reloading()
            try:
                await self._reload()
                self.live.reload_error = None
                log.info("reloaded")
            except Exception as error:  # whatever the new files do, the old ones still work
                self.live.reload_error = (
                    str(error) if isinstance(error, InputError) else repr(error)
                )
                log.error(
                    "the reload is refused, and the old files stay in force",
                    error=self.live.reload_error,
                )
            self.live.announce()
            notify(READY=1)

    async def _reload(self) -> None:
        live = self.live
        setup = await asyncio.to_thread(self._arguments.load)
        tokens = read_tokens(setup.config.http)
        monitor, sources = await asyncio.to_thread(_prepare, setup)
        fixed = {section: getattr(live.config, section) for section in _NEED_A_RESTART}
        changed = [name for name, old in fixed.items() if getattr(setup.config, name) != old]
        if setup.config.http.listen != live.config.http.listen:
            changed.append("http.listen")
        if changed:
            log.warning("these settings change only at a restart", settings=", ".join(changed))

        def take_over(old: Monitor) -> Monitor:
            _log_dropped(monitor.take_over(old, live.clock.now()))
            return monitor

        await live.replace_monitor(setup.config.model_copy(update=fixed), sources, take_over)
        live.tokens = tokens
        with suppress(JournalError):
            await live.commit()


def _prepare(setup: Setup) -> tuple[Monitor, Sources]:
    inventory, config = setup.snapshot.inventory, setup.config
    sources = Sources(inventory, config.mqtt.prefix, config.source)
    graph = inventory.graph
    log.info(
        "topology", format=setup.topology.format, nodes=graph.node_count, links=graph.link_count
    )
    for warning in setup.topology.warnings:
        log.warning(warning)
    if not setup.snapshot.vantage:
        log.warning(NO_VANTAGE)
    ages = {name: sources.ages.get(name) for name in sources.names[1:]}
    equipment = EquipmentFinder(inventory, setup.topology.chassis_ids, setup.edition())
    return Monitor(setup.snapshot, config, time.time(), ages, equipment), sources


def _log_dropped(dropped: list[tuple[str, str]]) -> None:
    for kind, name in dropped[:_MOST_DROPPED_LOGGED]:
        log.warning("a down report is dropped, as its subject is gone", kind=kind, name=name)
    if len(dropped) > _MOST_DROPPED_LOGGED:
        log.warning("more down reports are dropped", count=len(dropped) - _MOST_DROPPED_LOGGED)
