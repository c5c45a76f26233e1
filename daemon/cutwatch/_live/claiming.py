"""Granting and releasing claims. A change is on disk before it is answered, or it is undone."""

import time

from cutwatch._base.log import log
from cutwatch._monitor.doubt.claims import Claim
from cutwatch._monitor.granting.decision import ClaimRequest, Decision
from cutwatch._monitor.monitor import Monitor
from cutwatch._wire.claims import CheckedClaim, ReleasedClaim

from .live import Live


async def grant(live: Live, wanted: ClaimRequest) -> CheckedClaim:
    """Give the reply, which has the claim's `state` if it stands."""
    reply, claim, replaced = await _decide(live, wanted)
    reply["confirmed"] = live.monitor.confirmed
    reply["warnings"] = live.warnings()
    if claim is replaced and claim:
        await live.commit_or_refuse()
    elif claim:
        await _commit_or_put_back(live, claim.id, replaced)
        log.info("claimed", id=claim.id, owner=claim.owner, why=claim.why, force=claim.force)
    return reply


async def release(live: Live, claim_id: str) -> ReleasedClaim:
    claim = await live.change(lambda monitor: monitor.release(claim_id))
    await _commit_or_put_back(live, claim_id, claim)
    log.info("released", id=claim_id)
    return {**claim.describe(time.time()), "released": True}


async def _decide(live: Live, wanted: ClaimRequest) -> Decision:
    def once_ready(monitor: Monitor) -> Decision | None:
        live.require_ready()
        return monitor.grant(wanted, time.time()) if live.readiness.reread.is_set() else None

    while True:
        await live.hear_all()
        microseconds = 20 * wanted.fail.count() + live.monitor.sizes.doubts
        if decision := await live.change(once_ready, microseconds):
            return decision


async def _commit_or_put_back(live: Live, claim_id: str, before: Claim | None) -> None:
    try:
        await live.commit_or_refuse()
    except Exception:
        await live.change(lambda monitor: monitor.put_back(claim_id, before, time.time()))
        raise
