"""Scenes: what the page draws. Each is laid out once, off the event loop, when first wanted."""

import asyncio
import secrets
from dataclasses import dataclass
from functools import partial
from heapq import nsmallest

import numpy as np
from aiohttp import web
from pydantic_core import to_json

from cutwatch._analysis.background import Background
from cutwatch._base.errors import Refusal
from cutwatch._live.live import Live
from cutwatch._monitor.monitor import Monitor
from cutwatch._monitor.picture import Picture
from cutwatch._wire.map import SceneDocument
from cutwatch_core._internal import Effort, Inventory

from .bounds import MOST_LISTED
from .extent import Focus, extent_of, fits, things_in
from .layout import lay_out

_KINDS = ("node", "link", "group")
_MOST_IN_FOCUS = 20
_MOST_KEPT = 64
_MOST_WAITING = 8
_MOST_GROUPS = 500
_MOST_BEHIND = 100_000


@dataclass(frozen=True, eq=False)
class Scene:
    """The page knows a node or a link by its place in these lists."""

    id: str
    inventory: Inventory
    nodes: list[int]
    links: list[int]
    document: bytes

    def check_is_of(self, picture: Picture) -> None:
        if picture.inventory is not self.inventory:
            raise Refusal("busy", "the topology has just been reloaded.")


def focus_of(request: web.Request) -> Focus:
    named = [(kind, name) for kind, name in request.query.items() if kind in _KINDS]
    return tuple(named[:_MOST_IN_FOCUS])


class Scenes:
    def __init__(self, live: Live, background: Background) -> None:
        self._live = live
        self._background = background
        self._generation = live.generation
        self._kept: dict[Focus, asyncio.Task[Scene]] = {}
        self._turn = asyncio.Lock()

    def wanted(self, focus: Focus) -> asyncio.Task[Scene]:
        """Give the work on a scene. Others may wait for it too, so never cancel it."""
        monitor = self._live.monitor
        if self._generation != self._live.generation:
            self._generation, self._kept = self._live.generation, {}
        if fits(monitor.inventory.graph):
            focus = ()
        if focus not in self._kept:
            if sum(not task.done() for task in self._kept.values()) >= _MOST_WAITING:
                raise Refusal("busy", f"the limit of {_MOST_WAITING} waiting layouts is reached.")
            if len(self._kept) == _MOST_KEPT:
                del self._kept[next(iter(self._kept))]
            self._kept[focus] = asyncio.create_task(self._in_turn(monitor, focus))
        return self._kept[focus]

    async def _in_turn(self, monitor: Monitor, focus: Focus) -> Scene:
        async with self._turn:
            behind: list[int] = []
            if focus:
                look = partial(_behind, monitor.inventory, focus)
                behind = await self._live.read(look, monitor.inventory.graph.node_count)
            return await self._background.run(partial(_compose, monitor, focus, behind))


def _behind(inventory: Inventory, focus: Focus, picture: Picture) -> list[int]:
    """Give the nodes that the things in focus would cut off: as things stand, or with all up."""
    if picture.inventory is not inventory:
        return []
    fail = things_in(inventory, focus)
    verdicts = [picture.assessor.assess(fail, intact=intact) for intact in (False, True)]
    return [node for it in verdicts for node in it.cut_off(_MOST_BEHIND)]


def _compose(monitor: Monitor, focus: Focus, behind: list[int], effort: Effort) -> Scene:
    """It reads only what no event changes, so it needs no lock."""
    inventory, vantage, unwatched = monitor.inventory, monitor.vantage, monitor.unwatched
    graph = inventory.graph
    nodes, links = extent_of(inventory, things_in(inventory, focus), behind, effort)
    nodes.sort()
    ends = np.searchsorted(nodes, graph.ends[links]).reshape(-1, 2)
    names = effort.each("Names", inventory.name, nodes)
    known = {
        place: at for place, node in enumerate(nodes) if (at := inventory.coordinates.get(node))
    }
    endpoints = [place for place, node in enumerate(nodes) if node in inventory.endpoints]
    drawing = lay_out(names, ends, known, inventory.geographic, effort, endpoints)
    drawn = np.bincount(ends.ravel(), minlength=len(nodes))
    scene_id = secrets.token_hex(8)
    document: SceneDocument = {
        "id": scene_id,
        "whole": fits(graph),
        "focus": [{"kind": kind, "name": name} for kind, name in focus],
        "node_count": graph.node_count,
        "style": drawing.style,
        "names": names,
        "x": drawing.points.real.round(6).tolist(),
        "y": drawing.points.imag.round(6).tolist(),
        "guessed": drawing.guessed,
        "vantage": [place for place, node in enumerate(nodes) if node in vantage],
        "endpoints": endpoints,
        "unwatched": np.flatnonzero(np.isin(nodes, unwatched)).tolist(),
        "unwatched_names": list(map(inventory.name, unwatched[:MOST_LISTED].tolist())),
        "unwatched_count": len(unwatched),
        "beyond": (np.diff(graph.offsets)[nodes] - drawn).tolist(),
        "link_ids": effort.each("Links", inventory.link_id, links),
        "ends": ends.ravel().tolist(),
        "ports": [inventory.ports.get(link) for link in links],
        "groups": nsmallest(_MOST_GROUPS, inventory.groups),
        "group_count": len(inventory.groups),
    }
    return Scene(scene_id, inventory, nodes, links, to_json(document))
