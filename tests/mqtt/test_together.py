import asyncio
from contextlib import suppress

import pytest

from cutwatch._mqtt import together


async def test_a_task_that_misses_its_cancellation_is_still_ended(monkeypatch):
    monkeypatch.setattr(together, "_INSIST_SECONDS", 0.01)

    async def deaf():
        with suppress(asyncio.CancelledError):
            await asyncio.Event().wait()
        await asyncio.Event().wait()

    async def failing():
        raise OSError("lost")

    with pytest.raises(OSError, match="lost"):
        await together.together(deaf(), failing())
    assert asyncio.all_tasks() == {asyncio.current_task()}


async def test_a_stop_is_not_lost_to_a_failure_at_the_same_moment():
    async def failing():
        running.cancel()
        raise OSError("lost")

    running = asyncio.create_task(together.together(failing()))
    with pytest.raises(asyncio.CancelledError):
        await running
