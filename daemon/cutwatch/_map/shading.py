"""Where a what-if falls on a scene.

A probe's reply cannot say: it lists only so many names, and not the members of a group.
"""

import asyncio

from aiohttp import web

from cutwatch._base.errors import Refusal
from cutwatch._base.messages import parse_json
from cutwatch._http.json_io import json_response, read_body
from cutwatch._live.live import Live
from cutwatch._monitor.picture import Picture
from cutwatch._monitor.probes import read_probe
from cutwatch._wire.map import Shade
from cutwatch_core._internal import Reachability

from .scenes import Scenes, focus_of

_MOST_IN_HAND = 16


class Shading:
    def __init__(self, live: Live, scenes: Scenes) -> None:
        self._live = live
        self._scenes = scenes
        self._in_hand = 0

    async def serve(self, request: web.Request) -> web.Response:
        if self._in_hand >= _MOST_IN_HAND:
            raise Refusal("busy", f"the limit of {_MOST_IN_HAND} what-ifs at a time is reached.")
        self._in_hand += 1
        try:
            return json_response(await self._shade(request))
        finally:
            self._in_hand -= 1

    async def _shade(self, request: web.Request) -> Shade:
        probe = read_probe(parse_json(await read_body(request)))
        scene = await asyncio.shield(self._scenes.wanted(focus_of(request)))
        fail = scene.inventory.select(probe.fail.links, probe.fail.nodes, probe.fail.groups)

        def outcome(picture: Picture) -> tuple[Reachability, Reachability]:
            if picture.inventory is not scene.inventory:
                raise Refusal("busy", "the topology has just been reloaded.")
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
