"""Running tasks that stand or fall together."""

import asyncio
from collections.abc import Coroutine
from typing import Any

_INSIST_SECONDS = 3


async def together(*work: Coroutine[Any, Any, Any]) -> None:
    """Run until all end or one fails, and raise that failure. They start in this order.

    A TaskGroup would not do. It cancels a task once, and on Python 3.11 that is lost if it meets
    the end of an `asyncio.wait_for`, as aiomqtt has in every request. A stop would then hang.
    """
    tasks = [asyncio.create_task(coroutine) for coroutine in work]
    try:
        await asyncio.wait(tasks, return_when=asyncio.FIRST_EXCEPTION)
    finally:
        failures = await _end(tasks)
    if failures:
        raise failures[0]


async def _end(tasks: list[asyncio.Task[Any]]) -> list[BaseException]:
    cancelled = None
    while running := [task for task in tasks if task.cancel()]:
        try:
            await asyncio.wait(running, timeout=_INSIST_SECONDS)
        except asyncio.CancelledError as error:
            cancelled = error
    failures = [it for task in tasks if not task.cancelled() and (it := task.exception())]
    if cancelled:
        raise cancelled
    return failures
