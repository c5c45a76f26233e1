"""`cutwatch paths`: the redundancy between two nodes."""

from pathlib import Path
from typing import Annotated

import typer

from cutwatch._base.errors import InputError
from cutwatch._base.wording import counted
from cutwatch._cli import options
from cutwatch._cli.text.tables import (
    NameList,
    print_csv,
    print_table,
    say,
    say_doubts,
    say_parts,
    say_prose,
    warn_of_doubts,
)
from cutwatch._wire.analyses import PathCounts, PathsReply, ServicePaths, ServicesReply

_PATHS = 10
_HOPS = 30
_NAMES = 20
_CUT_SHORT = "a limit on the paths, the hops or the groups was reached"


def command(
    *,
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[TOPOLOGY] [U V]",
            help="A topology file or folder, and two nodes. Without nodes: each service.",
            show_default=False,
        ),
    ] = None,
    flags: options.TopologyFlags,
    output: options.AnswerFlags,
) -> None:
    """Count the paths that share no link, or no node, and show a smallest cut."""
    from cutwatch._analysis.paths import Paths, Services
    from cutwatch._cli.asking import ask

    names = list(words or ())
    topology = Path(names.pop(0)) if len(names) % 2 else None
    # Two words with nowhere else to find a network are a file and one node.
    if len(names) > 2 or (
        names
        and not (topology or flags.config or output.url or output.live)
        and Path(names[0]).exists()
    ):
        raise InputError("name two nodes: cutwatch paths TOPOLOGY U V.")
    if names:
        question = Paths(between=(names[0], names[1]))
        ask(question, topology, flags, output).show(output, as_text, as_csv)
        return
    answer = ask(Services(), topology, flags, output)
    if not answer.reply["services"]:
        raise InputError("no service is configured. Name two nodes: cutwatch paths TOPOLOGY U V.")
    answer.show(output, as_text, as_csv)


def as_text(answer: PathsReply | ServicesReply) -> None:
    if "services" in answer:
        _services(answer["services"])
    elif not answer["connected"]:
        say("{} and {} are not connected.".format(*answer["between"]), "red")
    else:
        _pair(answer)
    say_doubts(answer)


def _pair(found: PathsReply) -> None:
    u, v = found["between"]
    at_least = "at least " if found["link_cut"] is None else ""
    links = counted(found["link_disjoint"], "link-disjoint path")
    apart = f"{found['node_disjoint']:,} node-disjoint."
    say_parts([u, f"to {v}:", f"{at_least}{links},", apart])
    shown = found["paths"][:_PATHS]
    for path in shown:
        nodes = path["nodes"]
        parallel = sum(other["nodes"] == nodes for other in shown) > 1
        if len(nodes) > _HOPS:
            nodes = [*nodes[:5], f"({len(nodes) - 10:,} more)", *nodes[-5:]]
        parts = [nodes[0], *(f"> {node}" for node in nodes[1:])]
        if parallel:
            parts[-1:] = f"{parts[-1]},", "by", *NameList(path["links"]).parts(_NAMES)
        say_parts(parts, indent=2)
    if left_out := found["link_disjoint"] - len(shown):
        say(f"  and {left_out:,} not shown")
    if found["link_cut"] is not None:
        node_cut = found["node_cut"] or ["none, since they are adjacent"]
        say_parts(["Smallest link cut:", *NameList(found["link_cut"]).parts(_NAMES)])
        say_parts(["Smallest node cut:", *NameList(node_cut).parts(_NAMES)])
    _warn(found, "")


def _services(services: list[ServicePaths]) -> None:
    print_table(
        ["service", "between", "link-disjoint", "node-disjoint", "link cut", "node cut"],
        [
            [
                found["name"],
                NameList(found["between"]).parts(),
                found["link_disjoint"],
                found["node_disjoint"],
                NameList(found["link_cut"] or []) if found["connected"] else "not connected",
                NameList(found["node_cut"] or []),
            ]
            for found in services
        ],
    )
    for found in services:
        _warn(found, f"{found['name']}: ")


def _warn(found: PathCounts, prefix: str) -> None:
    if found["connected"] and found.get("routed") is False:
        say_prose(f"Warning: {prefix}routing uses none of these paths.", "red")
    for group in found["shared_groups"]:
        left = group["paths_left"] or "none"
        loss = f"its loss leaves {left} of the {found['link_disjoint']:,}"
        say_prose(f"Warning: {prefix}paths share the group {group['name']}: {loss}.", "yellow")
    if found["truncated"]:
        say_prose(f"Incomplete: {prefix}{_CUT_SHORT}.", "yellow")


def as_csv(answer: PathsReply | ServicesReply) -> None:
    warn_of_doubts(answer)
    rows: list[tuple[str | None, PathCounts]]
    if "services" in answer:
        rows = [(found["name"], found) for found in answer["services"]]
    else:
        rows = [(None, answer)]
    figures = ["link_disjoint", "node_disjoint", "link_cut", "node_cut", "shared_groups"]
    print_csv(
        ["service", "from", "to", *figures],
        (
            [
                service,
                *found["between"],
                found["link_disjoint"],
                found["node_disjoint"],
                found["link_cut"],
                found["node_cut"],
                [group["name"] for group in found["shared_groups"]],
            ]
            for service, found in rows
        ),
        _CUT_SHORT if any(found["truncated"] for _, found in rows) else "",
    )
