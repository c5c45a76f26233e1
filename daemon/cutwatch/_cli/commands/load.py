"""`cutwatch load`: what each link carries, now and after the worst single failure."""

from functools import partial
from typing import Annotated

import typer

from cutwatch._base.wording import bit_rate, percent
from cutwatch._cli import options
from cutwatch._cli.text.overloads import say_overloads
from cutwatch._cli.text.tables import Cell, print_csv, print_table, say, say_prose
from cutwatch._wire.analyses import LinkAtWorst, LoadReply

_ROUTES = {
    "metric": "Traffic takes the lowest metric.",
    "as_hops": "Traffic takes the fewest AS hops.",
    "hops": "The topology has no metrics, so traffic takes the fewest hops.",
    "any_path": "Routes are not known, so any link nearby may take all that a failure displaces.",
}
_BASES = {"demands": "From demands.", "counters": "From counters, so the worst is an upper bound."}


def command(
    *,
    topology: options.TopologyPath = None,
    limit: Annotated[
        int, typer.Option(min=0, metavar="N", help="Rows in each table. JSON and CSV have all.")
    ] = 20,
    flags: options.TopologyFlags,
    output: options.AnswerFlags,
) -> None:
    """Show what each link carries, and what the worst single failure would put on it."""
    from cutwatch._analysis.load import Load
    from cutwatch._cli.asking import ask

    answer = ask(Load(load_limit=flags.load_limit), topology, flags, output)
    answer.show(output, partial(as_text, most=limit), as_csv)


def as_text(answer: LoadReply, most: int) -> None:
    say_prose(f"{_BASES[answer['basis']]} {_ROUTES[answer['routed_by']]}")
    links = answer["links"]
    header = ["link", "from", "load", "at worst", "if this fails"]
    print_table(header, [_row(found) for found in links[:most]])
    if len(links) > most:
        say(f"  and {len(links) - most:,} more. Raise --limit, or use --csv.", "yellow")
    say()
    say_overloads(answer, most)


def _row(found: LinkAtWorst) -> list[Cell]:
    failure = found["worst_failure"]
    return [
        found["link"],
        found["from"],
        _amount(found["share"], found["bps"]),
        _amount(found["worst_share"], found["worst_bps"]),
        f"{failure['kind']} {failure['name']}" if failure else "",
    ]


def _amount(share: float | None, bps: float | None) -> str:
    return bit_rate(bps) if share is None and bps is not None else percent(share)


def as_csv(answer: LoadReply) -> None:
    header = ["link", "from", "bps", "share", "worst_bps", "worst_share"]
    print_csv([*header, "worst_failure_kind", "worst_failure"], map(_csv_row, answer["links"]))


def _csv_row(found: LinkAtWorst) -> list[object]:
    failure = found["worst_failure"]
    figures = found["bps"], found["share"], found["worst_bps"], found["worst_share"]
    named = (failure["kind"], failure["name"]) if failure else ("", "")
    return [found["link"], found["from"], *figures, *named]
