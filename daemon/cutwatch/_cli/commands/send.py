"""`cutwatch send`."""

from typing import Annotated, Any, Literal

import typer

from cutwatch._base.errors import InputError
from cutwatch._cli.durations import read_duration
from cutwatch._cli.options import AsJson, ConfigPath, OneDaemon, TokenFile, pairs, pairs_option


def command(
    state: Annotated[
        Literal["down", "up", "unknown"],
        typer.Argument(metavar="down|up|unknown", help="The new state, or that you cannot tell."),
    ],
    link: Annotated[
        list[str] | None, pairs_option("--link", "A B", "Every link between two nodes.")
    ] = None,
    link_id: Annotated[list[str] | None, typer.Option(metavar="ID", help="A link.")] = None,
    node: Annotated[list[str] | None, typer.Option(metavar="NAME", help="A node.")] = None,
    port: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this port of --node.")
    ] = None,
    group: Annotated[list[str] | None, typer.Option(metavar="NAME", help="A group.")] = None,
    reporter: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who says so, such as a script's name.")
    ] = None,
    valid_for: Annotated[
        str | None, typer.Option(metavar="TIME", help="How long an up holds, such as 90s or 5m.")
    ] = None,
    url: OneDaemon = None,
    token_file: TokenFile = None,
    config: ConfigPath = None,
    as_json: AsJson = False,
) -> None:
    """Report a failure or a recovery, and say so if a daemon rejects the report."""
    import asyncio

    from cutwatch._base.wording import printable
    from cutwatch._cli import remote
    from cutwatch._cli.text.output import print_json
    from cutwatch._config.settings import load_config

    # The flags are lists only so that a second is refused, and does not replace the first.
    flags = [("link", pairs(link)), ("link", link_id), ("node", node), ("group", group)]
    subjects = [(kind, name) for kind, names in flags for name in names or ()]
    if len(subjects) != 1 or len(port or ()) > 1:
        raise InputError("name one thing, with --link, --link-id, --node or --group.")
    event: dict[str, Any] = dict(subjects)
    if port:
        if not node:
            raise InputError("--port needs --node.")
        event["port"] = port[0]
    whole = {**event, "state": state}
    if reporter is not None:
        whole["reporter"] = reporter
    if valid_for is not None:
        whole["valid_seconds"] = read_duration(valid_for, "--valid-for")
    if url is None and token_file is None and (mqtt := load_config(config).mqtt).enabled:
        from cutwatch._mqtt.sender import send

        asyncio.run(send(mqtt, whole))
        receiver = mqtt.address
    else:
        receiver = remote.local_url(config) if url is None else url
        token = remote.write_token(token_file, config)
        remote.ask(receiver, "/api/v1/events", whole, expect="applied", token=token)
    if as_json:
        print_json(whole)
    else:
        what = " ".join(
            f"{k} {v if isinstance(v, str) else ' - '.join(v)}" for k, v in event.items()
        )
        print(f"Sent to {receiver}: {printable(what)} is {state}.")
