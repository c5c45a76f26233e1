"""`cutwatch status`."""

from typing import TYPE_CHECKING, Annotated

import typer

from cutwatch._cli.options import AsJson, ConfigPath, DaemonUrl
from cutwatch._wire.claims import ListedClaim
from cutwatch._wire.doubts import DoubtsPage
from cutwatch._wire.status import Overview

if TYPE_CHECKING:
    from cutwatch.client._routes import Routes


def command(
    url: DaemonUrl = None,
    limit: Annotated[
        int, typer.Option(min=1, max=10_000, metavar="N", help="The most to list of each kind.")
    ] = 20,
    config: ConfigPath = None,
    as_json: AsJson = False,
) -> None:
    """Show the totals, the open incidents, what has failed, and what is doubted or claimed."""
    from cutwatch._cli import remote
    from cutwatch._cli.text.output import print_json
    from cutwatch._cli.text.status import show_status

    status = _gather(remote.daemon(url, config), limit)
    if as_json:
        print_json(status)
    else:
        show_status(status)
    raise typer.Exit(0 if status["ready"] else 2)


def _gather(daemon: "Routes", limit: int) -> Overview:
    status, incidents, failures = daemon.status(), daemon.incidents(limit), daemon.failures(limit)
    flapping, unknown = daemon.flapping(limit), daemon.unknown(limit)
    doubts: DoubtsPage = DoubtsPage(
        doubts=[],
        gaps=[],
        drift=[],
        heard_from_behind=[],
        silent=[],
        routing_unreported=0,
        total=0,
        next_offset=None,
    )
    claims: list[ListedClaim] = []
    if "doubts_count" in status:  # An older daemon has neither route.
        doubts = daemon.doubts(limit)
        claims = daemon.claims()["claims"]
    claims.sort(key=lambda claim: not (claim["at_risk"] or claim["state"] == "overdue"))
    return {
        **status,
        "incidents": incidents["incidents"],
        "incidents_count": incidents["total"],
        "failures": failures["failures"],
        "failures_count": failures["total"],
        "flapping": flapping["flapping"],
        "flapping_count": flapping["total"],
        "unknown": unknown["unknown"],
        "unknown_count": len(unknown["unknown"]),
        "doubts": doubts["doubts"],
        "gaps": doubts["gaps"],
        "drift": doubts["drift"],
        "heard_from_behind": doubts["heard_from_behind"],
        "silent": doubts.get("silent", []),
        "routing_unreported": doubts.get("routing_unreported", 0),
        "claims": claims[:limit],
        "claims_count": len(claims),
    }
