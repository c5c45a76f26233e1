import asyncio

import pytest

from cutwatch._mqtt import together


async def test_a_stop_is_not_lost_to_a_failure_at_the_same_moment():
    async def failing():
        running.cancel()
        raise OSError("lost")

    running = asyncio.create_task(together.together(failing()))
    with pytest.raises(asyncio.CancelledError):
        await running
