"""`cutwatch view`."""

import json
from functools import partial
from typing import TYPE_CHECKING, Annotated

from cutwatch._cli import options
from cutwatch._cli.options import AsJson, TopologyPath

if TYPE_CHECKING:
    from cutwatch._config.loading import Setup


def command(
    *,
    topology: TopologyPath = None,
    listen: Annotated[str | None, options.listen_option(9744)] = None,
    as_json: AsJson = False,
    flags: options.TopologyFlags,
) -> None:
    """Show a topology as a map in your browser, with what-if and risks. It is not live."""
    from cutwatch._base.log import start_logging
    from cutwatch._service.view import run

    start_logging("error")
    run(flags.arguments(topology), listen, partial(_show_opening, as_json))


def _show_opening(as_json: bool, setup: "Setup", url: str) -> None:
    from rich.text import Text

    from cutwatch._base.wording import counted
    from cutwatch._cli.text.output import console, print_warnings
    from cutwatch._config.loading import NO_VANTAGE

    graph = setup.snapshot.inventory.graph
    warnings = list(setup.topology.warnings)
    if not setup.snapshot.vantage:
        warnings.append(NO_VANTAGE)
    if as_json:
        size = {"nodes": graph.node_count, "links": graph.link_count}
        print(
            json.dumps({"url": f"{url}/", "live": False, **size, "warnings": warnings}), flush=True
        )
        return
    print_warnings(warnings)
    out = console()
    size_text = f"{counted(graph.node_count, 'node')} and {counted(graph.link_count, 'link')}"
    out.print(Text.assemble(f"The map of {size_text} is at ", (f"{url}/", "bold underline")))
    out.print("It is not live: it shows the file, with everything up. Ctrl-C stops it.")
