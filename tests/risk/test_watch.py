"""The upkeep of an answer, with a stand-in for the daemon's state."""

import asyncio
import threading
from types import SimpleNamespace

import pytest

from cutwatch._analysis.background import Background
from cutwatch._analysis.watch import KeptAnswer
from cutwatch._base.errors import Refusal


class Counter:
    """Its snapshot is its sequence."""

    def __init__(self):
        self.generation = 0
        self.lock = asyncio.Lock()
        self.monitor = SimpleNamespace(sequence=0, snapshot=lambda: self.monitor.sequence)
        self._change = asyncio.Event()

    def next_change(self):
        return self._change

    async def read(self, view):
        return view(self.monitor)

    async def change(self):
        self.monitor.sequence += 1
        self._change.set()
        self._change = asyncio.Event()
        await asyncio.sleep(0)


@pytest.fixture
async def keep():
    tasks = []

    def keep(work):
        live = Counter()
        upkeep = KeptAnswer(live, Background(1), lambda snapshot, effort: work(snapshot))
        tasks.append(asyncio.create_task(upkeep.run()))
        return live, upkeep

    yield keep
    for task in tasks:
        task.cancel()


async def test_changes_during_a_round_make_one_more_and_a_later_asker_waits_for_it(keep):
    rounds, began, go_on = [], threading.Event(), threading.Event()

    def work(snapshot):
        rounds.append(snapshot)
        began.set()
        go_on.wait(30)
        return snapshot

    live, upkeep = keep(work)
    await asyncio.to_thread(began.wait, 30)
    for _ in range(50):
        await live.change()
    asker = asyncio.create_task(upkeep.current())
    await asyncio.sleep(0)
    go_on.set()
    assert (await asker).value == 50
    assert (await upkeep.current()).version.sequence == 50
    assert rounds == [0, 50]


async def test_a_round_that_fails_leaves_no_old_answer_and_the_next_one_runs(keep):
    live, upkeep = keep(lambda snapshot: 1 / (1 - snapshot))
    assert (await upkeep.current()).value == 1
    await live.change()
    with pytest.raises(Refusal):
        await upkeep.current()
    assert upkeep.latest is None
    await live.change()
    assert (await upkeep.current()).value == -1
