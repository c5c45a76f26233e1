"""`cutwatch claims`."""

from typing import Annotated

import typer

from cutwatch._cli import options


def command(
    ended: Annotated[bool, typer.Option("--ended", help="List past claims, latest first.")] = False,
    limit: Annotated[
        int, typer.Option(min=1, max=10_000, metavar="N", help="The most past claims to list.")
    ] = 100,
    config: options.ConfigPath = None,
    *,
    output: options.AnswerFlags,
) -> None:
    """List the claims that stand, or past ones with how each ended."""
    from cutwatch._cli.remote import ask, local_url
    from cutwatch._cli.text.claim_lists import as_csv, as_text

    url = local_url(config) if output.url is None else output.url
    if ended:
        answer = ask(url, f"/api/v1/claims?state=ended&limit={limit}", expect="total")
    else:
        answer = ask(url, "/api/v1/claims", expect="claims")
    output.show(answer, as_text, as_csv)
