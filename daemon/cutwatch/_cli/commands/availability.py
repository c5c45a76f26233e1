"""`cutwatch availability`: the chance of being connected."""

from typing import Annotated, Any

import typer

from .. import options
from ..analysis import flags


def _check_chance(chance: float | None) -> float | None:
    if chance is not None and not 0 <= chance <= 1:
        raise typer.BadParameter("it is a chance from 0 to 1: for 99.9%, write 0.999.")
    return chance


def _chance_option(kind: str) -> Any:
    text = f"For each {kind} that has none in the topology."
    return typer.Option(metavar="P", help=text, callback=_check_chance)


def command(
    topology: options.TopologyPath = None,
    between: Annotated[
        list[str] | None,
        options.pairs_option("--between", "U V", "Two nodes. Without any: each service."),
    ] = None,
    link_availability: Annotated[float | None, _chance_option("link")] = None,
    node_availability: Annotated[float | None, _chance_option("node")] = None,
    group_availability: Annotated[float | None, _chance_option("group")] = None,
    trials: Annotated[
        int, typer.Option(min=1, metavar="N", help="Four times as many halve the interval.")
    ] = 100_000,
    seed: Annotated[
        int, typer.Option(min=0, metavar="N", help="The same seed gives the same answer.")
    ] = 0,
    config: options.ConfigPath = None,
    format: options.Format = None,
    vantage: options.Vantage = None,
    exclude_node: options.ExcludeNodes = None,
    exclude_port: options.ExcludePorts = None,
    url: options.Url = None,
    as_json: options.AsJson = False,
    as_csv: flags.AsCsv = False,
) -> None:
    """Estimate the chance that two nodes, or each service's ends, are connected."""
    from ..._analysis.availability import Availability
    from ..._setup import Arguments
    from ..analysis import availability as view
    from ..analysis.asking import ask
    from ..output import print_json

    style = flags.style(as_json, as_csv)
    question = Availability.read(
        {
            "pairs": options.pairs(between),
            "link_availability": link_availability,
            "node_availability": node_availability,
            "group_availability": group_availability,
            "trials": trials,
            "seed": seed,
        }
    )
    arguments = Arguments(topology, config, format, vantage, exclude_node, exclude_port)
    show = {"text": view.as_text, "csv": view.as_csv, "json": print_json}[style]
    show(ask(question, arguments, url))
