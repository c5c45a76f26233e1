"""Running the demo, from its first line to a clean stop."""

import asyncio
import json
import signal
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from aiohttp import ClientSession
from rich.console import Console

from cutwatch._config.loading import Arguments
from cutwatch._live.live import Live
from cutwatch._mqtt.client.dialer import Dialer
from cutwatch._wire.demo import Change, Opening, Remark
from cutwatch._wire.events import LoadEvent, NativeEvent

from . import broker, changes, narration, outages
from .setup import DemoSetup, Ports, busiest_nodes, leave_environment
from .tour import Tour

_STEP_SECONDS = 3.0
_STEPS_IN_A_SHORT_RUN = 32
_STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class Audience(NamedTuple):
    opening: Callable[[Opening], None]
    change: Callable[[Change], None]
    remark: Callable[[Remark], None]


def run(arguments: Arguments, ports: Ports, seconds: float | None, out: Console | None) -> None:
    """Tell it on a console, or with none print JSON."""
    audience = Audience(_print_line, _print_line, lambda it: _print_line({**changes.NONE, **it}))
    if out:
        audience = Audience(
            partial(narration.show_opening, out),
            partial(narration.show_change, out),
            partial(narration.show_remark, out),
        )
    unset = leave_environment()
    # Until the loop takes over, any stop unwinds as Ctrl-C does, and the folder is removed.
    for number in _STOPS:
        signal.signal(number, signal.default_int_handler)
    with suppress(KeyboardInterrupt), TemporaryDirectory(prefix="cutwatch-") as folder:
        setup = DemoSetup.set(arguments, Path(folder))
        asyncio.run(_perform(setup, ports, unset, seconds, audience))


def _print_line(document: Mapping[str, object]) -> None:
    print(json.dumps(document), flush=True)


async def _perform(
    setup: DemoSetup, ports: Ports, unset: list[str], seconds: float | None, audience: Audience
) -> None:
    stop = asyncio.Event()
    for number in _STOPS:
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    async with broker.running(ports.mqtt, setup.usual_mqtt_port) as port:
        service = setup.daemon(port, ports.listen)
        async with service.running():
            show = asyncio.create_task(
                _show(setup, service.live, service.url, unset, seconds, audience)
            )
            show.add_done_callback(lambda _: stop.set())
            await stop.wait()
            show.cancel()
            await asyncio.wait([show])
    if not show.cancelled():
        show.result()


async def _show(
    setup: DemoSetup,
    live: Live,
    url: str,
    unset: list[str],
    seconds: float | None,
    audience: Audience,
) -> None:
    while live.not_ready:
        await live.next_change().wait()
    snapshot, _ = await live.snapshot()
    inventory, ranked = snapshot.inventory, busiest_nodes(snapshot)
    # The node in the commands to paste is the viewer's: the plot never fails or restores it.
    theirs = next((node for node in ranked if node not in snapshot.vantage), ranked[0])
    audience.opening(
        {
            "title": setup.title,
            "credit": setup.credit,
            "nodes": inventory.graph.node_count,
            "links": inventory.graph.link_count,
            "vantage": sorted(map(inventory.name, snapshot.vantage)),
            "url": f"{url}/",
            "broker": live.config.mqtt.address,
            "commands": setup.commands(url, inventory.name(theirs), unset),
        }
    )
    step = min(_STEP_SECONDS, seconds / _STEPS_IN_A_SHORT_RUN) if seconds else _STEP_SECONDS
    parts = [
        asyncio.create_task(_act(setup, live, url, theirs, step, audience)),
        asyncio.create_task(_tell(live, audience)),
    ]
    try:
        ended, _ = await asyncio.wait(parts, timeout=seconds, return_when=asyncio.FIRST_COMPLETED)
    finally:
        for part in parts:
            part.cancel()
        await asyncio.wait(parts)
    for part in ended:
        part.result()


async def _tell(live: Live, audience: Audience) -> None:
    async for change in changes.follow(live):
        audience.change(change)


async def _act(
    setup: DemoSetup, live: Live, url: str, theirs: int, step: float, audience: Audience
) -> None:
    """Give the tour, then make outages without end."""
    snapshot, _ = await live.snapshot()
    settings = live.config.mqtt
    http = ClientSession(url, headers={"Authorization": f"Bearer {setup.token}"})
    async with http, Dialer(settings).dial("demo-failures") as connection:

        async def publish(event: NativeEvent | LoadEvent) -> None:
            await connection.deliver(f"{settings.prefix}/event", json.dumps(event).encode())

        used = await Tour(url, http, publish, audience.remark, step).give(snapshot, theirs)
        for subjects in outages.invent(snapshot, {theirs, *used}):
            await outages.play(subjects, publish, step)
