"""`cutwatch explain`: what the daemon would make of a message."""

import os
import sys
import time
from pathlib import Path
from typing import Annotated

import typer

from .. import options


def command(
    topic: Annotated[
        str,
        typer.Argument(
            metavar="TOPIC", help="An MQTT topic, or a route such as /api/v1/sources/alertmanager."
        ),
    ],
    payload: Annotated[
        str, typer.Argument(metavar="PAYLOAD", help="The message, or - for standard input.")
    ],
    config: options.ConfigPath = None,
    topology: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="A topology, in place of the configuration's."),
    ] = None,
    format: options.Format = None,
    vantage: options.Vantage = None,
    exclude_node: options.ExcludeNodes = None,
    exclude_port: options.ExcludePorts = None,
    as_json: options.AsJson = False,
) -> None:
    """Show which source matches a message, and the events that it gives or why it gives none."""
    from ..._errors import InputError
    from ..._setup import Arguments
    from ..._sources import Sources
    from ..._sources.explanation import as_text, explain
    from ..output import console, print_json

    if not (config or topology or os.environ.get("CUTWATCH_TOPOLOGY__PATH")):
        raise InputError("no topology. Give the daemon's --config FILE, or --topology PATH.")
    setup = Arguments(topology, config, format, vantage, exclude_node, exclude_port).load()
    inventory = setup.topology.inventory
    sources = Sources(inventory, setup.config.mqtt.prefix, setup.config.source)
    message = sys.stdin.buffer.read() if payload == "-" else os.fsencode(payload)
    explanation = explain(sources, inventory, topic, message, time.time())
    if as_json:
        print_json(explanation)
    else:
        console().print(as_text(explanation))
