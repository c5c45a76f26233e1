"""The life of `cutwatch poll`: signals, systemd, and files that change while it runs."""

import asyncio
import resource
import signal
from contextlib import suppress
from pathlib import Path

from cutwatch._base.errors import InputError
from cutwatch._base.log import log
from cutwatch._config.loading import Arguments, Setup
from cutwatch._service import systemd

from .memory import Memory
from .poller import Poller

_TICK_SECONDS = 1

Stamps = dict[Path, tuple[int, int]]


async def poll(arguments: Arguments) -> None:
    """Poll until SIGTERM or SIGINT."""
    _allow_a_socket_for_each_device()
    signals: asyncio.Queue[int] = asyncio.Queue()
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(number, signals.put_nowait, number)

    memory = Memory()
    setup = arguments.load()
    poller, stamps = Poller(setup, memory), _stamps(arguments, setup)
    async with asyncio.TaskGroup() as tasks:
        running = tasks.create_task(poller.run())
        systemd.notify(READY=1)
        while (received := await _next(signals)) in (None, signal.SIGHUP):
            systemd.notify(WATCHDOG=1)
            before, stamps = stamps, _stamps(arguments, setup)
            if received is None and before == stamps:
                continue
            try:
                setup = await asyncio.to_thread(arguments.load)
                poller = Poller(setup, memory)
            except InputError as error:
                log.error("the reload is refused, and polling goes on as before", why=str(error))
            else:
                running.cancel()
                running = tasks.create_task(poller.run())
                log.info("reloaded")
        systemd.notify(STOPPING=1)
        running.cancel()


async def _next(signals: asyncio.Queue[int]) -> int | None:
    with suppress(TimeoutError):
        async with asyncio.timeout(_TICK_SECONDS):
            return await signals.get()
    return None


def _stamps(arguments: Arguments, setup: Setup) -> Stamps:
    topology = [arguments.topology] if arguments.topology else setup.config.topology.path or []
    stamps = {}
    for named in filter(None, [arguments.config, *topology]):
        with suppress(OSError):
            for path in named.iterdir() if named.is_dir() else [named]:
                status = path.stat()
                stamps[path] = status.st_mtime_ns, status.st_size
    return stamps


def _allow_a_socket_for_each_device() -> None:
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
