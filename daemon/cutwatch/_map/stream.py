"""Server-sent events: a scene, then its states. A slow page misses states and queues none."""

import asyncio
import time
from collections.abc import AsyncGenerator, AsyncIterator, Hashable
from contextlib import aclosing, suppress

from aiohttp import web
from pydantic_core import to_json

from cutwatch._base.errors import Refusal
from cutwatch._live.live import Live

from .extent import Focus, fits
from .loads import Loads
from .scenes import Scene, Scenes, focus_of
from .states import SceneStates

MOST_PAGES = 64

_BEAT_SECONDS = 1.5  # The page takes a few missed beats to mean that the daemon is lost.
_GATHER_SECONDS = 0.1
_PATIENCE_SECONDS = 30
# The second keeps nginx from holding events back.
_HEADERS = {"Content-Type": "text/event-stream", "X-Accel-Buffering": "no"}

Events = AsyncGenerator[bytes, None]


class Streams:
    def __init__(self, live: Live, scenes: Scenes, states: SceneStates, loads: Loads) -> None:
        self._live = live
        self._scenes = scenes
        self._states = states
        self._loads = loads
        self._pages = 0

    async def serve(self, request: web.Request) -> web.StreamResponse:
        response = web.StreamResponse(headers=_HEADERS)
        seen = request.query.get("seen", "")
        self._pages += 1
        try:
            with suppress(ConnectionError, TimeoutError):
                await response.prepare(request)
                async with aclosing(self._events(focus_of(request), seen)) as events:
                    async for event in events:
                        async with asyncio.timeout(_PATIENCE_SECONDS):
                            await response.write(event)
        finally:
            self._pages -= 1
        return response

    async def _events(self, focus: Focus, seen: str) -> Events:
        """A page that comes back gives the last stamp it has `seen`, and is sent only the news."""
        try:
            if self._pages > MOST_PAGES:
                raise Refusal("busy", f"the limit of {MOST_PAGES} open maps is reached.")
            yield _beat()
            while True:
                if not focus and not fits(self._live.monitor.inventory.graph):
                    focus = await self._states.where_to_look()
                layout = self._scenes.wanted(focus)
                while (await asyncio.wait([layout], timeout=_BEAT_SECONDS))[1]:
                    yield _beat()
                scene = layout.result()
                if not seen.startswith(scene.id):
                    yield _event("scene", scene.document)
                async for event in self._follow(scene, seen):
                    yield event
                yield _event("reloaded", b"null")
        except Refusal as error:
            # In the stream, since a browser hides the body of a refused one from the page.
            yield _event("refused", to_json(str(error)))

    async def _follow(self, scene: Scene, seen: str) -> AsyncIterator[bytes]:
        """Give a scene's states until a reload. A stamp says that the last state still holds."""
        version = self._states.version()
        sent = version if seen == _stamp(scene, version) else None
        while True:
            change = self._live.next_change()
            if sent != (version := self._states.version()):
                # A state may take a while, and a "safe" on the page must not wait for it.
                yield _event("changed", b"null")
                if not (state := await self._states.of(scene)):
                    return
                sent = state[0]
                if sent != version:
                    yield _event("changed", b"null")
                yield _event("state", state[1])
            yield _beat()
            yield _event("load", to_json(await self._loads.revision()))
            yield _event("stamp", to_json(_stamp(scene, sent)))
            await asyncio.sleep(_GATHER_SECONDS)
            if sent == self._states.version():
                with suppress(TimeoutError):
                    async with asyncio.timeout(_BEAT_SECONDS):
                        await change.wait()


def _stamp(scene: Scene, version: Hashable) -> str:
    """Windows on different scenes compare its last word."""
    return f"{scene.id} {hash(version)}"


def _beat() -> bytes:
    """Carry the daemon's time, so that ages are right on a screen whose clock is not."""
    return _event("beat", b"%.3f" % time.time())


def _event(name: str, data: bytes) -> bytes:
    return b"event: %s\ndata: %s\n\n" % (name.encode(), data)
