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
    from cutwatch._cli import remote
    from cutwatch._cli.text.claim_lists import as_csv, as_text

    daemon = remote.daemon(output.url, config)
    answer = daemon.ended_claims(limit) if ended else daemon.claims()
    output.show(answer, as_text, as_csv)
