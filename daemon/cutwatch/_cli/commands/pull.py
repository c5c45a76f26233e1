"""`cutwatch pull`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from cutwatch._base.errors import InputError
from cutwatch._cli.options import AsJson, ConfigPath


def command(
    *,
    product: Annotated[
        Literal["netbox", "nautobot"],
        typer.Argument(metavar="netbox|nautobot", help="Which it is."),
    ],
    url: Annotated[str, typer.Argument(metavar="URL", help="Its address.")],
    token_file: Annotated[
        Path, typer.Option("--token-file", metavar="FILE", help="A file that holds an API token.")
    ],
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder to write.")],
    site: Annotated[
        list[str] | None,
        typer.Option("--site", metavar="SITE", help="A site's slug, or in Nautobot a location."),
    ] = None,
    filters: Annotated[
        list[str] | None,
        typer.Option(
            "--filter", metavar="KEY=VALUE", help="Any filter that the API has for cables."
        ),
    ] = None,
    ca_file: Annotated[
        Path | None, typer.Option("--ca-file", metavar="FILE", help="The certificates to trust.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Write nothing.")] = False,
    config: ConfigPath = None,
    as_json: AsJson = False,
) -> None:
    """Fetch the topology from NetBox or Nautobot, and say what has changed."""
    from cutwatch._cli.remote import read_token
    from cutwatch._cli.text import output
    from cutwatch._cli.text.changes import show_changes, show_size
    from cutwatch._cli.text.counting import counting_bar
    from cutwatch._config.settings import load_config
    from cutwatch._pull.folder import Folder
    from cutwatch._pull.lists import SITE_FILTER, caveats, fetch
    from cutwatch._pull.server import Server

    query = [*((SITE_FILTER[product], it) for it in site or ()), *map(_filter, filters or ())]
    token = read_token(token_file, "--token-file")
    folder = Folder(out, load_config(config).topology.vantage or [])

    with counting_bar("Connecting") as advance:
        server = Server(url, token, ca_file, advance, output.print_warnings)
        lists = fetch(server, product, query)
    result = folder.update(lists, caveats(lists, product, query), write=not dry_run)
    if as_json:
        output.print_json(result)
        return
    show_size(result, dry_run=dry_run)
    if result["existed"]:
        show_changes(result)
    output.print_warnings(result["warnings"])


def _filter(text: str) -> tuple[str, str]:
    key, _, value = text.partition("=")
    if not (key and value):
        raise InputError(f"--filter takes KEY=VALUE, such as tenant=retail, and not {text!r}.")
    return key, value
