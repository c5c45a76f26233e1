"""`cutwatch send`."""

from typing import Annotated, Any, Literal

import typer

from ..._errors import InputError
from ..options import AsJson, ConfigPath


def command(
    state: Annotated[
        Literal["down", "up"], typer.Argument(metavar="down|up", help="The new state.")
    ],
    link: Annotated[
        tuple[str, str] | None, typer.Option(metavar="A B", help="Every link between two nodes.")
    ] = None,
    link_id: Annotated[str | None, typer.Option(metavar="ID", help="A link.")] = None,
    node: Annotated[str | None, typer.Option(metavar="NAME", help="A node.")] = None,
    port: Annotated[str | None, typer.Option(metavar="NAME", help="A port of that node.")] = None,
    group: Annotated[str | None, typer.Option(metavar="NAME", help="A group.")] = None,
    config: ConfigPath = None,
    as_json: AsJson = False,
) -> None:
    """Publish an event to the broker, and say so if a daemon rejects it."""
    import asyncio

    from cutwatch_core._errors import printable

    from ..._config import load_config
    from ..._mqtt.sender import send
    from ..output import print_json

    subjects = [("link", link), ("link", link_id), ("node", node), ("group", group)]
    event: dict[str, Any] = {kind: name for kind, name in subjects if name is not None}
    if sum(name is not None for _, name in subjects) != 1:
        raise InputError("name one thing, with --link, --link-id, --node or --group.")
    if port is not None:
        if node is None:
            raise InputError("--port needs --node.")
        event["port"] = port
    settings = load_config(config).mqtt
    asyncio.run(send(settings, {**event, "state": state}))
    if as_json:
        print_json({**event, "state": state})
    else:
        what = " ".join(
            f"{k} {v if isinstance(v, str) else ' - '.join(v)}" for k, v in event.items()
        )
        print(f"Sent to {settings.address}: {printable(what)} is {state}.")
