"""`cutwatch status`."""

from typing import Annotated, Any

import typer

from cutwatch._cli.options import AsJson, ConfigPath, DaemonUrl

_WITH_THE_DOUBTS = ("doubts", "gaps", "drift", "heard_from_behind")


def command(
    url: DaemonUrl = None,
    limit: Annotated[
        int, typer.Option(min=1, max=10_000, metavar="N", help="The most to list of each kind.")
    ] = 20,
    config: ConfigPath = None,
    as_json: AsJson = False,
) -> None:
    """Show the totals, the open incidents, what has failed, and what is doubted or claimed."""
    from cutwatch._cli.remote import ask, local_url
    from cutwatch._cli.text.output import print_json
    from cutwatch._cli.text.status import show_status

    url = local_url(config) if url is None else url
    status = ask(url, "/api/v1/status", expect="ready")
    for name in ("incidents", "failures", "flapping", "unknown"):
        page = ask(url, f"/api/v1/{name}?limit={limit}", expect=name)
        status[name] = page[name]
        status[f"{name}_count"] = page.get("total", len(page[name]))
    doubts: dict[str, Any] = {}
    claims = []
    if "doubts_count" in status:  # An older daemon has neither route.
        doubts = ask(url, f"/api/v1/doubts?limit={limit}", expect="doubts")
        claims = ask(url, "/api/v1/claims", expect="claims")["claims"]
    status |= {name: doubts.get(name, []) for name in _WITH_THE_DOUBTS}
    claims.sort(key=lambda claim: not (claim["at_risk"] or claim["state"] == "overdue"))
    status |= {"claims": claims[:limit], "claims_count": len(claims)}
    if as_json:
        print_json(status)
    else:
        show_status(status)
    raise typer.Exit(0 if status["ready"] else 2)
