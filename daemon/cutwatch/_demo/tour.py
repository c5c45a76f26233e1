"""The demo's first minute: an endpoint, a spare that is too small, an unsure answer and a clash.

It reports over MQTT and asks over HTTP, as anybody would, and tells what the daemon answers. The
doubt and the claim are left standing, so that the map goes on showing them.
"""

import asyncio
import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple
from urllib.parse import urlencode

from aiohttp import ClientSession

from cutwatch._wire.basics import Names
from cutwatch._wire.claims import ClaimMessage
from cutwatch._wire.demo import Remark
from cutwatch._wire.events import LoadEvent
from cutwatch._wire.probes import ProbeMessage, ProbeReply
from cutwatch_core._internal import Inventory, Snapshot

from . import outages
from .outages import Publish, Subject, event_about

_MOST_TRIED = 30
_MOST_LOADED = 500
_SPEED = 10e9
_BUSY, _QUIET, _LOAD_LIMIT = 0.6, 0.15, 0.9
_CLAIM_SECONDS = 8 * 3600


class _Site(NamedTuple):
    """A node with two ways in. It can spare either, but not both."""

    name: str
    one: Subject
    other: Subject
    nodes: set[int]
    """It and its two neighbours."""
    bypass: tuple[str, str] | None
    """An endpoint that looks like a third way in, and the node at its far side."""


@dataclass(frozen=True)
class Tour:
    url: str
    http: ClientSession
    publish: Publish
    tell: Callable[[Remark], None]
    step: float

    async def give(self, snapshot: Snapshot, spared: int) -> set[int]:
        """Show what the network allows of the four. Give the nodes that must be left alone."""
        sites = await self._sites(snapshot, spared)
        if not sites:
            return set()
        first, last = sites[0], sites[-1]
        if first.bypass:
            await self._endpoint(first, *first.bypass)
        if snapshot.inventory.graph.link_count <= _MOST_LOADED and not snapshot.traffic:
            await self._load(last, snapshot.inventory)
        await self._doubt(last)
        await self._claims(first)
        await asyncio.sleep(4 * self.step)  # Time to see the refusal, before outages change it.
        self.tell({"remark": "The doubt and the claim stay on the map. Now for more outages."})
        return first.nodes | last.nodes

    async def _endpoint(self, site: _Site, endpoint: str, far_side: str) -> None:
        self.tell(
            {
                "remark": f"{endpoint} is cabled to {site.name} and to {far_side}. But it is an "
                f"endpoint, which passes no traffic on, so it cannot save {site.name}."
            }
        )
        await outages.play([site.one, site.other], self.publish, self.step)

    async def _load(self, site: _Site, inventory: Inventory) -> None:
        self.tell(
            {
                "remark": f"The links report their load, and both ways into {site.name} are "
                f"{_BUSY:.0%} full. A team claims one, and wants no link over {_LOAD_LIMIT:.0%}."
            }
        )
        for link in range(inventory.graph.link_count):
            ends = inventory.graph.ends_of(link)
            speed = inventory.link_speed.get(link, _SPEED)
            for sender, receiver in (ends, ends[::-1]):
                is_busy = inventory.name(receiver) == site.name and sender in site.nodes
                where: LoadEvent = {"link": inventory.link_id(link), "from": inventory.name(sender)}
                bps = speed * (_BUSY if is_busy else _QUIET)
                await self.publish({**where, "bps": bps, "speed": speed})
        await asyncio.sleep(self.step)
        await self._claim("transport-team", site.one, _LOAD_LIMIT)
        await asyncio.sleep(2 * self.step)

    async def _doubt(self, site: _Site) -> None:
        self.tell(
            {
                "remark": f"{site.name} needs {_words(site.one)} or {_words(site.other)}. "
                "A poller vouches for the first, and then falls silent."
            }
        )
        report = event_about(site.one, "up") | {"reporter": "poller1"}
        await self.publish(report | {"valid_seconds": _CLAIM_SECONDS})
        await self._what_if(site.other)
        # Its last report, which runs out before the next question.
        await self.publish(report | {"valid_seconds": self.step, "time": time.time()})
        await asyncio.sleep(1.5 * self.step)
        await self._what_if(site.other)
        await asyncio.sleep(2 * self.step)

    async def _claims(self, site: _Site) -> None:
        self.tell(
            {
                "remark": f"{site.name} needs {_words(site.one)} or {_words(site.other)}. "
                "Two teams each want to work on one, and they claim it first."
            }
        )
        for owner, subject in (("optics-team", site.one), ("router-team", site.other)):
            await self._claim(owner, subject)

    async def _claim(self, owner: str, subject: Subject, load_limit: float | None = None) -> None:
        claim = ClaimMessage(
            fail=_fail(subject), seconds=_CLAIM_SECONDS, owner=owner, why="upgrade"
        )
        if load_limit:
            claim["load_limit"] = load_limit
        status, reply = await self._post("claims", claim)
        answer = self._answer(f"{owner} claims {_words(subject)}", subject, reply)
        self.tell(answer | {"granted": status == 201})
        await asyncio.sleep(self.step)

    async def _what_if(self, subject: Subject) -> None:
        _, reply = await self._post("probe", ProbeMessage(fail=_fail(subject)))
        self.tell(self._answer(f"what if {_words(subject)} goes down", subject, reply))

    def _answer(self, asked: str, subject: Subject, reply: ProbeReply) -> Remark:
        return {"asked": asked, "reply": reply, "url": f"{self.url}/#{urlencode(subject)}"}

    async def _sites(self, snapshot: Snapshot, spared: int) -> list[_Site]:
        """Find up to two sites that share no node, the first with an endpoint if there is one."""
        inventory, kept = snapshot.inventory, {*snapshot.vantage, spared}
        graph, endpoints = inventory.graph, inventory.endpoints
        beside_endpoints = {other for it in endpoints for other, _ in graph.arcs_of(it)}
        candidates = (
            (node, ways)
            for nodes in (sorted(beside_endpoints), range(graph.node_count))
            for node in nodes
            if node not in kept and node not in endpoints
            if len(ways := [arc for arc in graph.arcs_of(node) if arc[0] not in endpoints]) == 2
        )
        sites: list[_Site] = []
        for node, ways in islice(candidates, _MOST_TRIED):
            nodes = {node, *(other for other, _ in ways)}
            if sites and sites[0].nodes & nodes:
                continue
            routers = [{"node": inventory.name(other)} for other, _ in ways if other not in kept]
            for pair in (routers, [{"link": inventory.link_id(link)} for _, link in ways]):
                if len(pair) == 2 and await self._needs_either(*pair):
                    bypass = _bypass(inventory, node, nodes)
                    sites.append(_Site(inventory.name(node), pair[0], pair[1], nodes, bypass))
                    break
            if len(sites) == 2:
                break
        return sites

    async def _needs_either(self, one: Subject, other: Subject) -> bool:
        verdicts = []
        for fail in (_fail(one), _fail(other), _fail(one, other)):
            _, reply = await self._post("probe", ProbeMessage(base="intact", fail=fail, limit=0))
            verdicts.append(reply["verdict"])
        return verdicts == ["safe", "safe", "unsafe"]

    async def _post(self, route: str, body: ProbeMessage | ClaimMessage) -> tuple[int, ProbeReply]:
        while True:
            async with self.http.post(f"/api/v1/{route}", json=body) as response:
                if response.status != 503:  # Not ready, or busy.
                    return response.status, await response.json()
            await asyncio.sleep(self.step)


def _bypass(inventory: Inventory, node: int, site: set[int]) -> tuple[str, str] | None:
    graph, endpoints = inventory.graph, inventory.endpoints
    for endpoint, _ in graph.arcs_of(node):
        for far_side, _ in graph.arcs_of(endpoint) if endpoint in endpoints else ():
            if far_side not in site and far_side not in endpoints:
                return inventory.name(endpoint), inventory.name(far_side)
    return None


def _fail(*subjects: Subject) -> Names:
    return {
        "nodes": [it["node"] for it in subjects if "node" in it],
        "links": [it["link"] for it in subjects if "link" in it],
    }


def _words(subject: Subject) -> str:
    return subject.get("node") or f"link {subject['link']}"
