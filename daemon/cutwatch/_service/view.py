"""The map of a file: the daemon's page and analyses, with no events behind them.

Nothing here knows the real network, so no script may take it for a daemon. A question about the
live network is refused, or at best is unsure. The page asks about the intact one.
"""

import asyncio
import signal
import socket
import sys
import time
from collections.abc import Callable
from typing import Any

from aiohttp import web

from cutwatch import _map as live_map
from cutwatch._analysis.watch import RiskWatch
from cutwatch._base.errors import InputError
from cutwatch._config.loading import Arguments, Setup
from cutwatch._config.settings import Config, HttpConfig, MqttConfig, http_url, load_config
from cutwatch._http import analyses
from cutwatch._http.json_io import error_response
from cutwatch._http.reads import Reads
from cutwatch._http.server import listen, serving
from cutwatch._live.clock import Clock
from cutwatch._live.journal import Journal
from cutwatch._live.live import Live
from cutwatch._metrics.scrape import Scraper
from cutwatch._monitor.monitor import Monitor
from cutwatch._mqtt.recovery.memory import BrokerMemory
from cutwatch._sources import Sources
from cutwatch._wire.basics import Refused, is_refused
from cutwatch._wire.probes import ProbeReply, ViewReply

from .interpreter import settle_in

NOT_LIVE = "this is `cutwatch view`, which is not live: it shows a file, with everything up"

# Not the daemon's port, where `status` and `claim` look, and which a daemon may want later.
_USUAL_ADDRESS = "127.0.0.1:9744"
_ANY_ADDRESS = "127.0.0.1:0"
# A plan is left out, since a script would act on its waves.
_ANSWERED = {
    "/healthz",
    *(f"/api/v1/{it}" for it in ("probe", "names", "risks", "services", "paths", "availability")),
}


def run(arguments: Arguments, address: str | None, opened: Callable[[Setup, str], None]) -> None:
    """Serve until SIGTERM or SIGINT. `opened` is told the address once the map is there."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    config = load_config(arguments.config)
    with _listen(address) as listener:
        setup = arguments.load(config)
        host, port = listener.getsockname()[:2]
        http = HttpConfig(listen=address or _ANY_ADDRESS, hosts=config.http.hosts)
        live = _FileOnly(setup)
        settle_in()

        async def serve() -> None:
            stop = asyncio.Event()
            for number in (signal.SIGTERM, signal.SIGINT):
                asyncio.get_running_loop().add_signal_handler(number, stop.set)
            risks = RiskWatch(live)
            server = serving(listener, _routes(live, risks), lambda: http)
            async with server, asyncio.TaskGroup() as group:
                ranking = group.create_task(risks.run())
                opened(setup, http_url(host, port))
                await stop.wait()
                ranking.cancel()

        asyncio.run(serve())


def _listen(address: str | None) -> socket.socket:
    try:
        return listen(HttpConfig(listen=address or _USUAL_ADDRESS))
    except InputError as error:
        if address:
            raise InputError(str(error).replace("http.listen", "--listen")) from None
    return listen(HttpConfig(listen=_ANY_ADDRESS))


def _routes(live: Live, risks: RiskWatch) -> list[web.RouteDef]:
    daemons = [*Reads(live, Scraper(live)).routes(), *analyses.routes(live, risks)]
    return [
        *live_map.routes(live, is_live=False),
        *(route for route in daemons if route.path in _ANSWERED),
        *(web.route("*", path, _refuse) for path in ("/api/{rest:.*}", "/readyz", "/metrics")),
    ]


async def _refuse(request: web.Request) -> web.Response:
    message = f"{NOT_LIVE}. Ask a daemon, which `cutwatch run` starts."
    return error_response("not_live", message, 503 if request.method == "GET" else 403)


class _NoJournal(Journal):
    """Nothing changes, so nothing is committed, and no file is opened."""

    def __init__(self) -> None:
        pass


class _FileOnly(Live):
    def __init__(self, setup: Setup) -> None:
        # A daemon's sources and its doubts of silence mean nothing where no report can come.
        config = Config(mqtt=MqttConfig(enabled=False))
        monitor = Monitor(setup.snapshot, config, time.time())
        sources = Sources(monitor.inventory, config.mqtt.prefix, [])
        super().__init__(config, monitor, sources, _NoJournal(), BrokerMemory({}), Clock())

    def warnings(self) -> list[str]:
        return [NOT_LIVE]

    def status_warnings(self) -> list[str]:
        return []  # The page has its own words for it.

    async def probe(
        self, document: Any, *, out_of_band: bool = False
    ) -> ProbeReply | Refused | None:
        reply = await super().probe(document)
        if reply is None or is_refused(reply):
            return reply
        if reply["safe"] and document.get("base") != "intact":
            # Not a gap, which `trust` and `allow_stale` would set aside.
            reason = f"{NOT_LIVE}; ask a daemon, or name the file in place of --url"
            reply.update({"safe": False, "verdict": "unsure", "reasons": [reason]})
        return ViewReply(**reply, live=False)
