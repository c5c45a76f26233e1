"""The routes of the analyses."""

import asyncio
from collections.abc import Mapping
from functools import partial
from typing import TypeVar

from aiohttp import web
from pydantic_core import to_json

from cutwatch._analysis import POSTED
from cutwatch._analysis.load import overloads_in
from cutwatch._analysis.paths import Services
from cutwatch._analysis.question import Question
from cutwatch._analysis.risks import DEFAULT_LIMIT, Risks, shortened
from cutwatch._analysis.watch import MOST_RUNNING, KeptAnswer, RiskWatch, Versioned
from cutwatch._base.errors import Refusal
from cutwatch._base.messages import parse_question
from cutwatch._live.live import Live
from cutwatch._monitor.picture import Picture
from cutwatch._wire.analyses import Heading
from cutwatch_core._internal import Effort

from .json_io import json_response, read_body

T = TypeVar("T")

MOST_ROWS = 10_000
MOST_IN_HAND = 16


def routes(live: Live, watch: RiskWatch) -> list[web.RouteDef]:
    analyses = _Analyses(live, watch)
    return [
        web.get(Risks.route, analyses.risks),
        web.get(Services.route, analyses.services),
        *(web.post(it.route, partial(analyses.posted, it)) for it in POSTED),
    ]


class _Analyses:
    """The server cancels a handler whose client has gone, and that stops its work."""

    def __init__(self, live: Live, watch: RiskWatch) -> None:
        self._live = live
        self._watch = watch
        self._running = asyncio.Semaphore(MOST_RUNNING)
        self._in_hand = 0

    async def risks(self, request: web.Request) -> web.Response:
        fields, allow_stale = _query(request)
        question = Risks.read(fields)
        limit = min(question.limit, MOST_ROWS)
        if question.depth == 1 and (allow_stale or not await self._knows_traffic()):
            kept = await self._kept(self._watch.singles, allow_stale)
            whole = kept.value.folded if question.fold else kept.value.answer
            if limit <= DEFAULT_LIMIT or not whole["truncated"]:
                answer = shortened(whole, limit)
                if (load := self._watch.load.latest) and load.value and allow_stale:
                    answer["load"] = overloads_in(load.value, limit)
                return json_response({**self._heading(kept.version.sequence), **answer})
        return await self._work_out(question.model_copy(update={"limit": limit}))

    async def services(self, request: web.Request) -> web.Response:
        fields, allow_stale = _query(request)
        Services.read(fields)
        kept = await self._kept(self._watch.services, allow_stale)
        return json_response({**self._heading(kept.version.sequence), **kept.value})

    async def posted(
        self, kind: type[Question[Mapping[str, object]]], request: web.Request
    ) -> web.Response:
        return await self._work_out(kind.read(parse_question(await read_body(request))))

    async def _knows_traffic(self) -> bool:
        """Traffic changes with no change of sequence, so no kept answer is known to be current."""
        return bool(await self._live.read(Picture.traffic))

    async def _kept(self, upkeep: KeptAnswer[T], allow_stale: bool) -> Versioned[T]:
        if not allow_stale:
            await self._live.hear_all()
            self._live.require_ready()
        return upkeep.latest if allow_stale and upkeep.latest else await upkeep.current()

    async def _work_out(self, question: Question[Mapping[str, object]]) -> web.Response:
        self._live.require_ready()
        if self._in_hand >= MOST_IN_HAND:
            limit = f"the limit of {MOST_IN_HAND} analyses at a time is reached."
            raise Refusal("busy", f"{limit} Try again shortly.")
        self._in_hand += 1
        try:
            async with self._running:
                await self._live.hear_all()
                self._live.require_ready()
                snapshot, sequence = await self._live.snapshot(question.trusting)
                heading = self._heading(sequence)
                body = await self._watch.background.run(
                    lambda effort: _encode({**heading, **question.answer(snapshot, effort)}, effort)
                )
        finally:
            self._in_hand -= 1
        return web.Response(body=body, content_type="application/json")

    def _heading(self, sequence: int) -> Heading:
        return {"sequence": sequence, "warnings": self._live.warnings()}


def _query(request: web.Request) -> tuple[dict[str, str], bool]:
    fields = dict(request.query)
    allow_stale = fields.pop("allow_stale", "false")
    if allow_stale not in ("true", "false"):
        raise Refusal("bad_request", 'allow_stale should be "true" or "false".')
    return fields, allow_stale == "true"


def _encode(answer: Mapping[str, object], effort: Effort) -> bytes:
    """Write JSON a row at a time, since the encoder holds the GIL."""

    def encoded(value: object) -> bytes:
        if isinstance(value, list):
            return b"[%s]" % b",".join(effort.each("Rows", to_json, value))
        return to_json(value)

    return b"{%s}" % b",".join(to_json(key) + b":" + encoded(answer[key]) for key in answer)
