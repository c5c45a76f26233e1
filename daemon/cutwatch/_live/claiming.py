"""Granting and releasing claims.

A change is on disk before it is answered, and a new claim is on the broker too. Else it is undone.
"""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import NoReturn

from cutwatch._base.log import log
from cutwatch._monitor.granting.decision import Caller, ClaimRequest, Decision
from cutwatch._monitor.granting.risks import AT_ONCE, review_risks
from cutwatch._monitor.monitor import Amendment, Monitor
from cutwatch._monitor.picture import Picture
from cutwatch._wire.claims import CheckedClaim, ReleasedClaim, ShownClaim

from .live import Live

_REST_SECONDS = 0.01
_LOAD_SECONDS = 5


async def grant(live: Live, wanted: ClaimRequest, caller: Caller) -> CheckedClaim:
    """Give the reply, which has the claim's `state` if it stands."""
    reply, claim, replaced = await _decide(live, wanted, caller)
    reply["warnings"][:0] = live.warnings()
    if claim is None:
        return reply
    change = Amendment(None, None) if claim is replaced else Amendment(replaced, claim)
    async with _undone_on_error(live, change):
        await live.commit_or_refuse()
        await live.readiness.share_claim(claim.id)
        # A rival that has granted anything meanwhile said so first, and by now that was heard.
        live.rivals.require_none()
    if claim is not replaced:
        log.info("claimed", id=claim.id, owner=claim.owner, why=claim.why, force=claim.force)
    return reply


async def release(live: Live, claim_id: str, caller: Caller, *, when_back: bool) -> ReleasedClaim:
    change = await live.change(
        lambda monitor: monitor.release(claim_id, caller, live.clock.now(), when_back=when_back)
    )
    shown = await _committed(live, change)
    if not change.ended:
        log.info("to be released when back", id=claim_id, owner=shown["owner"])
    return {**shown, "released": bool(change.ended)}


async def finish_command(live: Live, claim_id: str, command: str, caller: Caller) -> ShownClaim:
    change = await live.change(
        lambda monitor: monitor.finish_command(claim_id, command, caller, live.clock.now())
    )
    return await _committed(live, change)


async def judge_every_claim(live: Live) -> None:
    """Wait until each has been judged against the network as it is now, or later."""
    generation, lap = live.generation, await live.read(lambda picture: picture.claim_risks.laps)

    def judge_some(picture: Picture) -> bool:
        is_current = review_risks(picture, picture.now)
        risks, first_lap = picture.claim_risks, lap if live.generation == generation else 0
        return is_current or (risks.laps > first_lap and not risks.waiting)

    while not await live.read(judge_some, _judging_microseconds(live)):
        await asyncio.sleep(0)


async def keep_judging_claims(live: Live) -> NoReturn:
    """Judge them a few at a time after each change, so that a scrape finds that done."""
    while True:
        change = live.next_change()
        if not live.monitor.sizes.claims or await live.read(
            lambda picture: review_risks(picture, picture.now), _judging_microseconds(live)
        ):
            with suppress(TimeoutError):  # Reports of load count as no change.
                async with asyncio.timeout(_LOAD_SECONDS):
                    await change.wait()
        await asyncio.sleep(_REST_SECONDS)


def _judging_microseconds(live: Live) -> int:
    sizes = live.monitor.sizes
    return min(sizes.claims, AT_ONCE) * sizes.gate_microseconds


async def _decide(live: Live, wanted: ClaimRequest, caller: Caller) -> Decision:
    def once_ready(monitor: Monitor) -> Decision | None:
        live.require_ready()
        live.rivals.require_none()
        if not live.readiness.reread.is_set():
            return None
        return monitor.grant(wanted, caller, live.clock.now())

    while True:
        await live.hear_all()
        sizes = live.monitor.sizes
        microseconds = 20 * wanted.fail.count() + sizes.doubts + sizes.gate_microseconds
        if wanted.reported_after is not None or live.monitor.gaps:
            microseconds += 10 * sizes.statements
        if decision := await live.change(once_ready, microseconds):
            return decision


async def _committed(live: Live, change: Amendment) -> ShownClaim:
    async with _undone_on_error(live, change):
        await live.commit_or_refuse()
    claim = change.after or change.before
    assert claim
    return claim.describe(live.clock.now())


@asynccontextmanager
async def _undone_on_error(live: Live, change: Amendment) -> AsyncIterator[None]:
    try:
        yield
    except Exception:
        await live.change(lambda monitor: monitor.put_back(change, live.clock.now()))
        live.announce()
        raise
