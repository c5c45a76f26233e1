"""`cutwatch availability`: the chance of being connected."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from typing import Annotated, Any

import typer

from cutwatch._cli import options
from cutwatch._cli.text.tables import (
    Cell,
    NameList,
    print_csv,
    print_table,
    say,
    say_doubts,
    warn_of_doubts,
)
from cutwatch._wire.analyses import AvailabilityReply, PairAvailability

_YEAR = 365.25 * 86400
_UNITS = [("days", 86400), ("h", 3600), ("min", 60), ("s", 1), ("ms", 0.001)]
_MOST_DECIMALS = 11


def _check_chance(chance: float | None) -> float | None:
    if chance is not None and not 0 <= chance <= 1:
        raise typer.BadParameter("it is a chance from 0 to 1: for 99.9%, write 0.999.")
    return chance


def _chance_option(kind: str) -> Any:
    text = f"For each {kind} that has none in the topology."
    return typer.Option(metavar="P", help=text, callback=_check_chance)


def command(
    *,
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
    flags: options.TopologyFlags,
    output: options.AnswerFlags,
) -> None:
    """Estimate the chance that two nodes, or each service's ends, are connected."""
    from cutwatch._analysis.availability import Availability
    from cutwatch._cli.asking import ask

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
    ask(question, topology, flags, output).show(output, as_text, as_csv)


def as_text(answer: AvailabilityReply) -> None:
    header = ["service", "between", "availability", "95% interval", "down a year"]
    print_table(header, [_row(found) for found in answer["pairs"]])
    if answer["truncated"]:
        trials = min(found["trials"] for found in answer["pairs"] if found["truncated"])
        say(f"The limit on work allowed only {trials:,} trials. The interval holds.", "yellow")
    say_doubts(answer)


def _row(found: PairAvailability) -> list[Cell]:
    down, worst = found["unavailability"], 1 - found["low"]
    # Show three figures of the downtime, however many nines come before them.
    decimals = min(_MOST_DECIMALS, max(1, -math.floor(math.log10(worst)))) if worst else 0

    def percent(chance: float, rounding: str) -> str:
        return f"{(Decimal(str(chance)) * 100).quantize(Decimal(10) ** -decimals, rounding):f}%"

    interval = f"{percent(found['low'], ROUND_FLOOR)} to {percent(found['high'], ROUND_CEILING)}"
    return [
        found["service"] or "",
        NameList(found["between"]).parts(),
        percent(found["availability"], ROUND_HALF_EVEN),
        interval if found["trials"] else "exact",
        _duration(down * _YEAR) if down or not worst else f"at most {_duration(worst * _YEAR)}",
    ]


def _duration(seconds: float) -> str:
    """Write a time to three figures.

    >>> _duration(316), _duration(0)
    ('5.27 min', '0 s')
    """
    unit, size = next((unit for unit in _UNITS if seconds >= unit[1]), ("s", 1))
    return f"{seconds / size:.3g} {unit}"


def as_csv(answer: AvailabilityReply) -> None:
    warn_of_doubts(answer)
    header = ["service", "from", "to", "availability", "low", "high", "unavailability", "trials"]
    print_csv(header, map(_csv_row, answer["pairs"]))


def _csv_row(found: PairAvailability) -> list[object]:
    chances = found["availability"], found["low"], found["high"], found["unavailability"]
    return [found["service"], *found["between"], *chances, found["trials"]]
