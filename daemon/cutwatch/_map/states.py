"""The state of a scene, with the totals and the worst incidents. Its size is bounded."""

import asyncio
import time
from collections.abc import Hashable, Iterator
from functools import partial
from heapq import nlargest
from typing import NamedTuple
from weakref import WeakKeyDictionary

from pydantic_core import to_json

from cutwatch._analysis.background import Background
from cutwatch._config.loading import NO_VANTAGE
from cutwatch._live.live import Live
from cutwatch._monitor.incidents.tracking import Incident
from cutwatch._monitor.picture import Picture
from cutwatch._monitor.views import doubts as doubt_views
from cutwatch._monitor.views import network as views
from cutwatch._wire.map import FailureMarks, SceneState
from cutwatch_core._internal import Effort

from .bounds import MOST_LISTED, MOST_NAMED
from .cautions import Cautions
from .extent import Focus
from .recent import brief_incident, recent
from .scenes import Scene

_RESTS = 9  # After a round that took t, rest for this many t.
_LEAST_REST_SECONDS = 0.1
_MOST_REST_SECONDS = 2


class _Ranking(NamedTuple):
    version: Hashable
    worst: list[Incident]
    began: float


class SceneStates:
    """Any number of changes, and of pages that show one scene, make one round of work."""

    def __init__(self, live: Live, background: Background, *, is_live: bool) -> None:
        self._live = live
        self._is_live = is_live
        self._background = background
        self._ranking_turn = asyncio.Lock()
        self._reading = asyncio.Lock()
        self._rested = 0.0
        self._cautions = Cautions()
        self._ranked = _Ranking(None, [], 0)
        self._kept: WeakKeyDictionary[Scene, tuple[Hashable, bytes]] = WeakKeyDictionary()

    def version(self) -> Hashable:
        """Give something cheap that differs whenever a state may."""
        live = self._live
        daemon = live.generation, live.connected, *live.status_warnings()
        return live.monitor.version, daemon

    async def of(self, scene: Scene) -> tuple[Hashable, bytes] | None:
        """Give a state and its version, or None if a reload has outdated the scene."""
        version, worst, _ = await self._ranking()
        async with self._reading:
            if scene not in self._kept or self._kept[scene][0] != version:
                began = time.monotonic()
                if (state := await self._read(scene, worst)) is None:
                    return None
                self._rest_after(began)
                self._kept[scene] = version, to_json(state)
            return self._kept[scene]

    async def where_to_look(self) -> Focus:
        """Choose the focus of a page that names none: the worst incident, or a vantage node."""
        for incident in (await self._ranking()).worst[:1]:
            causes = incident.facts["causes"][:MOST_NAMED]
            return tuple((cause["kind"], cause["name"]) for cause in causes)
        monitor = self._live.monitor
        return (("node", monitor.inventory.name(min(monitor.vantage, default=0))),)

    async def _ranking(self) -> _Ranking:
        """Rank the incidents, without the monitor's lock. All who wait meanwhile share the work."""
        asked = time.monotonic()
        async with self._ranking_turn:
            if self._ranked.version != self.version() and self._ranked.began < asked:
                await asyncio.sleep(self._rested - time.monotonic())
                began, version = time.monotonic(), self.version()
                incidents = await self._live.read(lambda it: list(it.incidents.open.values()))
                worst = await self._background.run(partial(_rank, incidents))
                self._ranked = _Ranking(version, worst, began)
                self._rest_after(began)
            return self._ranked

    def _rest_after(self, began: float) -> None:
        ended = time.monotonic()
        rest = max(_LEAST_REST_SECONDS, min(_RESTS * (ended - began), _MOST_REST_SECONDS))
        self._rested = max(self._rested, ended + rest)

    async def _read(self, scene: Scene, worst: list[Incident]) -> SceneState | None:
        live = self._live

        def view(picture: Picture) -> SceneState | None:
            if picture.inventory is not scene.inventory:
                return None
            cautions, marks = self._cautions.read(picture, scene, time.time())
            warnings = live.status_warnings()[bool(live.not_ready) :]
            still_open = [it for it in worst if it.id in picture.incidents.open]
            return {
                **cautions,
                **recent(picture),
                **views.totals(picture),
                **views.failures(picture, 0, MOST_LISTED),
                "is_live": self._is_live,
                "not_ready": live.not_ready,
                "broker_lost": live.config.mqtt.enabled and not live.connected,
                "warnings": warnings if picture.vantage else [*warnings, NO_VANTAGE],
                "incidents": list(map(brief_incident, still_open)),
                "marks": {**_marks(picture, scene), **marks},
            }

        microseconds = doubt_views.estimated_microseconds(live.monitor.sizes)
        return await live.read(view, microseconds + len(scene.links) // 2)


def _rank(incidents: list[Incident], effort: Effort) -> list[Incident]:
    def ticking() -> Iterator[Incident]:
        for start in range(0, len(incidents), 500):
            effort.tick()
            yield from incidents[start : start + 500]

    return nlargest(MOST_LISTED, ticking(), key=Incident.lost_count)


def _marks(picture: Picture, scene: Scene) -> FailureMarks:
    """List the links that have failed, and each lost node with its status and its incident."""
    failed, lost = picture.failed_links, []
    if picture.lost.regions:
        for place, region in enumerate(map(picture.lost.region_of, scene.nodes)):
            if region:
                status = "down" if scene.nodes[place] in region.down else "unreachable"
                lost.append((place, status, region.incident))
    return {
        "lost": lost,
        "failed_links": [place for place, link in enumerate(scene.links) if link in failed],
    }
