"""How full the links of a scene are, as things stand or after a what-if."""

import asyncio
import time

import numpy as np
from numpy.typing import NDArray

from cutwatch._base.errors import Refusal
from cutwatch._live.live import Live
from cutwatch._monitor.picture import Picture
from cutwatch._wire.map import SceneLoad
from cutwatch_core._internal import NO_TRAFFIC, LoadGate, Selection, TooLargeError, known

from .scenes import Scene

_LOOK_SECONDS = 1


class Loads:
    def __init__(self, live: Live) -> None:
        self._live = live
        self._turn = asyncio.Lock()
        self._traffic = NO_TRAFFIC
        self._revision = 0
        self._looked = -np.inf

    async def revision(self) -> int:
        """Give a number that changes with the traffic, or 0 if nothing is known of that.

        Reports of load change no version of the monitor, so this has to look.
        """
        if time.monotonic() - self._looked >= _LOOK_SECONDS:
            self._looked = time.monotonic()
            microseconds = self._live.monitor.sizes.gate_microseconds
            traffic = await self._live.read(Picture.traffic, microseconds)
            if traffic is not self._traffic:
                self._traffic = traffic
                self._revision += 1
        return self._revision if self._traffic else 0

    async def on(self, scene: Scene, fail: Selection) -> SceneLoad:
        def gate_and_limit(picture: Picture) -> tuple[LoadGate, float | None]:
            scene.check_is_of(picture)
            if not (traffic := picture.traffic()):
                raise Refusal("not_found", "there are no demands or reports of load.")
            return picture.assessor.load_gate(traffic), picture.load_limit

        async with self._turn:
            microseconds = self._live.monitor.sizes.gate_microseconds
            gate, limit = await self._live.read(gate_and_limit, microseconds)
            try:
                return await asyncio.to_thread(_shares, gate, limit, scene, fail)
            except TooLargeError:
                raise Refusal("too_large", "the network is past the limit on size.") from None


def _shares(gate: LoadGate, limit: float | None, scene: Scene, fail: Selection) -> SceneLoad:
    def in_busier_direction(rates: NDArray[np.float64]) -> list[float | None]:
        """If one direction is not known, nor is the busier."""
        shares = (rates / gate.speeds).reshape(-1, 2)[scene.links].max(axis=1)
        return list(map(known, shares.round(4).tolist()))

    rising: list[int] = []
    if any(fail):
        outcome = gate.outcome(fail)
        before, at_least, at_most = outcome.before, outcome.at_least, outcome.at_most
        rising = np.flatnonzero(outcome.rises.reshape(-1, 2)[scene.links].any(axis=1)).tolist()
    else:
        before = at_least = at_most = gate.loads()
    return {
        "basis": gate.basis,
        "routed_by": gate.routed_by,
        "limit": limit,
        "before": in_busier_direction(before),
        "at_least": in_busier_direction(at_least),
        "at_most": in_busier_direction(at_most),
        "rising": rising,
    }
