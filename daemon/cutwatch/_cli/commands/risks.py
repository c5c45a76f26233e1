"""`cutwatch risks`: what would hurt most."""

import sys
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Annotated

import typer

from cutwatch._base.wording import counted
from cutwatch._cli import options
from cutwatch._cli.text.overloads import say_overloads
from cutwatch._cli.text.tables import (
    Cell,
    NameList,
    counts_by_kind,
    print_csv,
    print_table,
    say,
    say_doubts,
    say_prose,
    warn_of_doubts,
)
from cutwatch._wire.analyses import (
    CountsByKind,
    DoubleFailures,
    DoubleRisk,
    Effects,
    Element,
    Overload,
    RisksReply,
    SingleRisk,
)

_MORE = "Raise --limit, or use --csv."


def command(
    *,
    topology: options.TopologyPath = None,
    depth: Annotated[
        int, typer.Option(min=1, max=2, metavar="1|2", help="With 2, pairs of failures too.")
    ] = 1,
    limit: Annotated[
        int | None,
        typer.Option(
            min=0, metavar="N", help="Rows in each list: 20, in JSON 10,000, and in CSV all."
        ),
    ] = None,
    unfold: Annotated[
        bool, typer.Option("--all", help="Show the rows that only repeat another, too.")
    ] = False,
    flags: options.TopologyFlags,
    output: options.AnswerFlags,
) -> None:
    """List the links, nodes and groups whose loss would do harm, worst first."""
    from cutwatch._analysis.risks import Risks
    from cutwatch._cli.asking import ask

    usual = 10_000 if output.as_json else sys.maxsize if output.as_csv else 20
    fold = not (unfold or output.as_json or output.as_csv)
    rows = usual if limit is None else limit
    question = Risks(depth=depth, limit=rows, fold=fold, load_limit=flags.load_limit)
    ask(question, topology, flags, output).show(output, as_text, as_csv)


def as_text(answer: RisksReply) -> None:
    found = counts_by_kind(answer["single_count"])
    say_prose(f"Single points of failure: {found or 'none'}.")
    _single_table(answer["single"], answer["single_count"], answer["folded_count"])
    if found := counts_by_kind(answer["split_only_count"]):
        say()
        say_prose(f"These would split a component, but cut nothing off: {found}.")
        _single_table(answer["split_only"], answer["split_only_count"])
    if answer.get("routes_undecided"):
        say_prose(f"Unsure: {_undecided(answer)}. what-if says why.", "yellow")
    if "load" in answer:
        say()
        say_overloads(answer["load"])
    if "double" in answer:
        _rings(answer)
        _mixed_pairs(answer)
    say_doubts(answer)


def _single_table(rows: list[SingleRisk], counts: CountsByKind, folded: int = 0) -> None:
    print_table(
        ["kind", "name", "cuts off", "nodes", "services lost", "routes lost"],
        [[row["kind"], row["name"], *_effects(row), _routes_lost(row)] for row in rows],
    )
    _say_left_out(_total(counts), rows, folded)


def _routes_lost(row: SingleRisk) -> NameList:
    return NameList([f"{u} to {v}" for u, v in row.get("unrouted", ())], row.get("unrouted_count"))


def _undecided(answer: RisksReply) -> str:
    return (
        f"whether it costs a route is not known of {counted(answer['routes_undecided'], 'failure')}"
    )


def _rings(answer: DoubleFailures) -> None:
    rows = [row for row in answer["double"] if row["kind"] == "ring"]
    pairs, rings = answer["link_pairs_count"], answer["double_count"]["rings"]
    found = f"{pairs:,}, in {counted(rings, 'ring')}" if pairs else "none"
    say()
    say(f"Pairs of links that split the network: {found}.")
    print_table(
        ["any two of", "pairs", "worst", "cuts off", "services lost"],
        [
            [
                _some(row["links"], row),
                row["pairs_count"],
                _worst_links(row) if row["pairs_count"] > 1 else "",
                row["cut_off_count"],
                NameList(row["services_lost"]),
            ]
            for row in rows
        ],
    )
    _say_left_out(rings, rows, answer["folded_rings_count"])


def _mixed_pairs(answer: DoubleFailures) -> None:
    rows = [row for row in answer["double"] if row["kind"] != "ring"]
    pairs = answer["mixed_pairs_count"]
    found = f"at least {pairs:,}" if answer["unswept"] else f"{pairs:,}" if pairs else "none"
    say()
    say(f"Pairs with a node or a group: {found}.")
    if answer["ring_node_pairs_count"]:
        say(f"  {answer['ring_node_pairs_count']:,} of them lie along one of the rings.")
    print_table(
        ["this", "pairs", "worst with", "cuts off", "nodes", "services lost"],
        [
            [_named(row), row["pairs_count"], _named(row["worst"][1]), *_effects(row)]
            for row in rows
        ],
    )
    _say_left_out(answer["double_count"]["mixed"], rows)
    if answer["unswept"]:
        say(f"Incomplete: {_unswept(answer)}.", "yellow")


def _some(links: list[str], row: DoubleRisk) -> Cell:
    if row["truncated"]:
        return f"{links[0]} and over {len(links) - 1:,} more"
    return NameList(links if len(links) == 2 else links[:1], len(links))


def _worst_links(row: DoubleRisk) -> Cell:
    one, other = row["worst"]
    return [f"{one['name']} +", other["name"]]


def _named(element: Element | DoubleRisk) -> str:
    return f"{element['kind']} {element['name']}"


def _effects(row: Effects) -> list[Cell]:
    nodes = NameList(row["cut_off"], row["cut_off_count"])
    return [row["cut_off_count"], nodes, NameList(row["services_lost"])]


def _say_left_out(total: int, rows: Sequence[SingleRisk | DoubleRisk], folded: int = 0) -> None:
    count = total - len(rows)
    if count > folded - sum(row["folded"] for row in rows):
        say(f"  and {count:,} more. {_MORE}", "yellow")
    elif count:
        say(
            f"  and {count:,} folded: repeats along a spur, or an endpoint's own. See --all.", "dim"
        )


def _unswept(answer: DoubleFailures) -> str:
    return f"the limit on work left {answer['unswept']:,} nodes and groups unswept"


def _total(counts: CountsByKind) -> int:
    return counts["links"] + counts["nodes"] + counts["groups"]


def as_csv(answer: RisksReply) -> None:
    warn_of_doubts(answer)
    header = ["kind", "name", "cut_off_count", "cut_off_sample", "services_lost"]
    singles = [*answer["single"], *answer["split_only"]]
    rows = [[row["kind"], row["name"], *_csv_effects(row)] for row in singles]
    if "double" in answer:
        more = ["pairs_count", "worst_pair", "links", "nodes", "groups"]
        header += more
        rows = [row + [""] * len(more) for row in rows]
        rows += map(_csv_pairs, answer["double"])
    missing = ", ".join(_missing(answer, len(rows)))
    if "routes_undecided" in answer:
        header.append("unrouted_count")
        counts = [row.get("unrouted_count", "") for row in singles]
        rows = [[*row, count] for row, count in zip_longest(rows, counts, fillvalue="")]
    if "load" in answer:
        blanks = [""] * (len(header) - 2)
        header += "overloads", "at_least", "at_most"
        rows = [[*row, "", "", ""] for row in rows]
        rows += (_csv_overload(row, blanks) for row in answer["load"]["overloads"])
    print_csv(header, rows, missing)


def _csv_overload(row: Overload, blanks: list[str]) -> list[object]:
    fullest = row["fullest"]
    filled = fullest["link"], fullest["at_least"], fullest["at_most"]
    return [f"{row['kind']} overload", row["name"], *blanks, *filled]


def _csv_effects(row: Effects) -> list[object]:
    return [row["cut_off_count"], row["cut_off"], row["services_lost"]]


def _csv_pairs(row: DoubleRisk) -> list[object]:
    kind = "ring" if row["kind"] == "ring" else f"{row['kind']} pair"
    worst = [element["name"] for element in row["worst"]]
    members = row["links"], row["nodes"], row["groups"]
    return [kind, row["name"], *_csv_effects(row), row["pairs_count"], worst, *members]


def _missing(answer: RisksReply, listed: int) -> Iterator[str]:
    total = _total(answer["single_count"]) + _total(answer["split_only_count"])
    if "double" in answer:
        total += answer["double_count"]["rings"] + answer["double_count"]["mixed"]
    if total > listed:
        yield f"the limit on rows left out {total - listed:,}"
    if answer.get("routes_undecided"):
        yield _undecided(answer)
    if "load" in answer:
        load = answer["load"]
        if left := load["overloads_count"] - len(load["overloads"]) + load["load_undecided"]:
            yield f"{counted(left, 'more failure')} may overload a link"
    if "double" in answer:
        if long := sum(row["truncated"] for row in answer["double"]):
            yield f"the members of {counted(long, 'row')} are cut short"
        if answer["unswept"]:
            yield _unswept(answer)
