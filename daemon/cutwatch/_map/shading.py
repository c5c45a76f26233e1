"""Where a what-if falls on a scene.

A probe's reply cannot say: it lists only so many names, and not the members of a group.
"""

import asyncio
from collections.abc import Awaitable, Callable

from aiohttp import web

from cutwatch._base.errors import Refusal
from cutwatch._base.messages import parse_json
from cutwatch._http.json_io import json_response, read_body
from cutwatch._live.live import Live
from cutwatch._monitor.picture import Picture
from cutwatch._monitor.probes import read_probe
from cutwatch._wire.map import SceneLoad, Shade
from cutwatch_core._internal import Reachability, Selection

from .loads import Loads
from .scenes import Scene, Scenes, focus_of

_MOST_IN_HAND = 16


class Shading:
    def __init__(self, live: Live, scenes: Scenes, loads: Loads) -> None:
        self._live = live
        self._scenes = scenes
        self._loads = loads
        self._in_hand = 0

    async def serve(self, request: web.Request) -> web.Response:
        return await self._answer(request, self._shade)

    async def serve_load(self, request: web.Request) -> web.Response:
        return await self._answer(request, self._loads.on)

    async def _answer(
        self,
        request: web.Request,
        work: Callable[[Scene, Selection], Awaitable[Shade | SceneLoad]],
    ) -> web.Response:
        if self._in_hand >= _MOST_IN_HAND:
            raise Refusal("busy", f"the limit of {_MOST_IN_HAND} what-ifs at a time is reached.")
        self._in_hand += 1
        try:
            named = read_probe(parse_json(await read_body(request))).fail
            scene = await asyncio.shield(self._scenes.wanted(focus_of(request)))
            fail = scene.inventory.select(named.links, named.nodes, named.groups)
            return json_response(await work(scene, fail))
        finally:
            self._in_hand -= 1

    async def _shade(self, scene: Scene, fail: Selection) -> Shade:
        def outcome(picture: Picture) -> tuple[Reachability, Reachability]:
            scene.check_is_of(picture)
            before = picture.assessor.current()
            return before, Reachability(before.epoch_reach, picture.assessor.engine.what_if(fail))

        size = len(fail.links) + sum(map(scene.inventory.graph.degree, fail.nodes))
        changes = self._live.monitor.sizes.epoch_changes
        before, after = await self._live.read(outcome, 2 * (size + changes))
        nodes = list(enumerate(scene.nodes))
        return {
            "nodes": [place for place, node in nodes if node in fail.nodes],
            "links": [place for place, link in enumerate(scene.links) if link in fail.links],
            "cut_off": [
                place
                for place, node in nodes
                if not after.has(node) and before.has(node) and node not in fail.nodes
            ],
        }
