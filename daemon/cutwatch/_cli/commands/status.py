"""`cutwatch status`."""

from typing import Annotated, Any

import typer

from cutwatch._cli.options import AsJson, ConfigPath, DaemonUrl
from cutwatch._wire.claims import ListedClaim
from cutwatch._wire.doubts import DoubtsPage
from cutwatch._wire.incidents import IncidentsPage
from cutwatch._wire.status import FailuresPage, FlappingReply, Overview, Status, UnknownReply


def command(
    url: DaemonUrl = None,
    limit: Annotated[
        int, typer.Option(min=1, max=10_000, metavar="N", help="The most to list of each kind.")
    ] = 20,
    config: ConfigPath = None,
    as_json: AsJson = False,
) -> None:
    """Show the totals, the open incidents, what has failed, and what is doubted or claimed."""
    from cutwatch._cli.remote import local_url
    from cutwatch._cli.text.output import print_json
    from cutwatch._cli.text.status import show_status

    url = local_url(config) if url is None else url
    status = _gather(url, limit)
    if as_json:
        print_json(status)
    else:
        show_status(status)
    raise typer.Exit(0 if status["ready"] else 2)


def _gather(url: str, limit: int) -> Overview:
    from cutwatch._cli.remote import ask

    def page(name: str) -> Any:
        return ask(url, f"/api/v1/{name}?limit={limit}", expect=name)

    status: Status = ask(url, "/api/v1/status", expect="ready")
    incidents: IncidentsPage = page("incidents")
    failures: FailuresPage = page("failures")
    flapping: FlappingReply = page("flapping")
    unknown: UnknownReply = page("unknown")
    doubts = DoubtsPage(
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
        doubts = page("doubts")
        claims = ask(url, "/api/v1/claims", expect="claims")["claims"]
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
