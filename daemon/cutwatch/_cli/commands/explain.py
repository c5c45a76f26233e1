"""`cutwatch explain`: what the daemon would make of a message."""

import os
import sys
import time
from pathlib import Path
from typing import Annotated

import typer

from cutwatch._cli import options


def command(
    *,
    topic: Annotated[
        str,
        typer.Argument(
            metavar="TOPIC", help="An MQTT topic, or a route such as /api/v1/sources/alertmanager."
        ),
    ],
    payload: Annotated[
        str, typer.Argument(metavar="PAYLOAD", help="The message, or - for standard input.")
    ],
    topology: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="A topology, in place of the configuration's."),
    ] = None,
    flags: options.TopologyFlags,
    as_json: options.AsJson = False,
) -> None:
    """Show which source matches a message, and the events that it gives or why it gives none."""
    from cutwatch._base.errors import InputError
    from cutwatch._cli.text.output import console, print_json
    from cutwatch._sources import Sources
    from cutwatch._sources.explanation import as_text, explain

    if not (flags.config or topology or os.environ.get("CUTWATCH_TOPOLOGY__PATH")):
        raise InputError("no topology. Give the daemon's --config FILE, or --topology PATH.")
    setup = flags.arguments(topology).load()
    inventory = setup.topology.inventory
    sources = Sources(inventory, setup.config.mqtt.prefix, setup.config.source)
    message = sys.stdin.buffer.read() if payload == "-" else os.fsencode(payload)
    explanation = explain(sources, inventory, topic, message, time.time())
    if as_json:
        print_json(explanation)
    else:
        console().print(as_text(explanation))
