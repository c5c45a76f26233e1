"""What the daemon made of each event, whether the demo sent it or somebody else did."""

from collections.abc import AsyncIterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutwatch._live.live import Live
from cutwatch._monitor.picture import Picture
from cutwatch._monitor.reports.state import Thing, name_of
from cutwatch._wire.demo import Change
from cutwatch_core._internal import Inventory

NONE: Change = {
    "events": [],
    "cut_off_count": 0,
    "cut_off": [],
    "back_count": 0,
    "back": [],
    "services_lost": [],
    "services_back": [],
}
"""No change. Every line of JSON after the first has these fields."""

_MOST_NAMED = 100


class _Moment(NamedTuple):
    down: set[Thing]
    lost: NDArray[np.int32]
    failed: set[int]
    broken: set[str]

    @classmethod
    def of(cls, picture: Picture) -> "_Moment":
        down = {thing for thing, _ in picture.reports.each_down()}
        regions = [region.nodes for region in picture.lost.regions.values()]
        lost = np.concatenate([np.empty(0, np.int32), *regions])
        return cls(down, lost, set(picture.failed_nodes), set(picture.broken_services))


async def follow(live: Live) -> AsyncIterator[Change]:
    """Describe each change since the start, when all was up."""
    before = _Moment(set(), np.empty(0, np.int32), set(), set())
    while True:
        change = live.next_change()
        after = await live.read(_Moment.of)
        if after.down != before.down:
            yield _difference(live.monitor.inventory, before, after)
        before = after
        await change.wait()


def _difference(inventory: Inventory, before: _Moment, after: _Moment) -> Change:
    cut_off = np.setdiff1d(after.lost, np.append(before.lost, list(after.failed)))
    back = np.setdiff1d(before.lost, np.append(after.lost, list(before.failed - after.failed)))
    reports = [("down", after.down - before.down), ("up", before.down - after.down)]
    return {
        "events": [
            {thing[0]: name_of(inventory, thing), "state": state}
            for state, things in reports
            for thing in sorted(things)[:_MOST_NAMED]
        ],
        "cut_off_count": len(cut_off),
        "cut_off": sorted(map(inventory.name, cut_off[:_MOST_NAMED].tolist())),
        "back_count": len(back),
        "back": sorted(map(inventory.name, back[:_MOST_NAMED].tolist())),
        "services_lost": sorted(after.broken - before.broken),
        "services_back": sorted(before.broken - after.broken),
    }
