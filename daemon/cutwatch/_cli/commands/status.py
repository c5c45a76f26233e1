"""`cutwatch status`."""

from typing import Annotated

import typer

from ..options import AsJson, ConfigPath


def command(
    url: Annotated[
        str | None,
        typer.Option("--url", metavar="URL", help="The daemon. The default is its http.listen."),
    ] = None,
    limit: Annotated[
        int, typer.Option(min=1, max=10_000, help="The most failures and incidents to list.")
    ] = 20,
    config: ConfigPath = None,
    as_json: AsJson = False,
) -> None:
    """Show the totals, the open incidents and what has failed."""
    from ..output import print_json
    from ..remote import ask, local_url
    from ..status_text import show_status

    url = local_url(config) if url is None else url
    status = ask(url, "/api/v1/status", expect="ready")
    for name in ("incidents", "failures", "flapping", "unknown"):
        page = ask(url, f"/api/v1/{name}?limit={limit}", expect=name)
        status[name] = page[name]
        status[f"{name}_count"] = page.get("total", len(page[name]))
    if as_json:
        print_json(status)
    else:
        show_status(status)
    raise typer.Exit(0 if status["ready"] else 2)
