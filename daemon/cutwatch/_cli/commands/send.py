"""`cutwatch send`."""

from collections.abc import Sequence
from typing import Annotated, Literal, cast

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
    from cutwatch._wire.events import NativeEvent

    # The flags are lists only so that a second is refused, and does not replace the first.
    flags = [("link", pairs(link)), ("link", link_id), ("node", node), ("group", group)]
    subjects = [(kind, name) for kind, names in flags for name in names or ()]
    if len(subjects) != 1 or len(port or ()) > 1:
        raise InputError("name one thing, with --link, --link-id, --node or --group.")
    subject = dict(subjects)
    if port:
        if not node:
            raise InputError("--port needs --node.")
        subject["port"] = port[0]
    event = cast(NativeEvent, {**subject, "state": state})
    if reporter is not None:
        event["reporter"] = reporter
    if valid_for is not None:
        event["valid_seconds"] = read_duration(valid_for, "--valid-for")
    if url is None and token_file is None and (mqtt := load_config(config).mqtt).enabled:
        from cutwatch._mqtt.sender import send

        asyncio.run(send(mqtt, event))
        receiver = mqtt.address
    else:
        receiver = remote.local_url(config) if url is None else url
        remote.daemon_to_change(receiver, config, token_file).send(event)
    if as_json:
        print_json(event)
    else:
        what = " ".join(f"{kind} {_in_words(name)}" for kind, name in subject.items())
        print(f"Sent to {receiver}: {printable(what)} is {state}.")


def _in_words(name: Sequence[str]) -> str:
    return name if isinstance(name, str) else " - ".join(name)
