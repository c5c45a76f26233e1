"""`cutwatch release`."""

from typing import Annotated

import typer

from cutwatch._base.errors import InputError
from cutwatch._cli.options import AsJson, ConfigPath, DaemonUrl, TokenFile


def command(
    claim_id: Annotated[str, typer.Argument(metavar="ID", help="As `cutwatch status` shows it.")],
    when_back: Annotated[
        bool, typer.Option("--when-back", help="End it once its things are up and have settled.")
    ] = False,
    url: DaemonUrl = None,
    token_file: TokenFile = None,
    config: ConfigPath = None,
    as_json: AsJson = False,
) -> None:
    """End a claim, so that others can rely on its things again."""
    from cutwatch._base.wording import printable
    from cutwatch._cli import remote
    from cutwatch._cli.text.output import print_json
    from cutwatch._cli.text.replies import things_in_words

    if not claim_id.strip(". "):
        raise InputError("name the claim by its id. `cutwatch status` lists them.")
    daemon = remote.daemon_to_change(url, config, token_file)
    claim = daemon.release(claim_id, when_back=when_back)
    if as_json:
        print_json(claim)
    elif not claim["released"]:
        things = things_in_words(claim["fail"])
        print(f"{printable(claim['id'])} will end once this is back and has settled: {things}.")
    else:
        print(f"Released {printable(claim['id'])}: {things_in_words(claim['fail'])}.")
