"""Showing the paths between two nodes, or of each service."""

from ..._analysis.question import Json
from ..._wording import counted, listing
from .tables import print_csv, print_table, say, say_sequence

_PATHS = 10
_HOPS = 30
_CUT_SHORT = "a limit on the paths, the hops or the groups was reached"


def as_text(answer: Json) -> None:
    say_sequence(answer)
    if "services" in answer:
        _services(answer["services"])
    elif not answer["connected"]:
        say("{} and {} are not connected.".format(*answer["between"]), "red")
    else:
        _pair(answer)


def _pair(found: Json) -> None:
    u, v = found["between"]
    at_least = "at least " if found["link_cut"] is None else ""
    links = counted(found["link_disjoint"], "link-disjoint path")
    say(f"{u} to {v}: {at_least}{links}, {found['node_disjoint']:,} node-disjoint.")
    shown = found["paths"][:_PATHS]
    for path in shown:
        nodes = path["nodes"]
        parallel = sum(other["nodes"] == nodes for other in shown) > 1
        if len(nodes) > _HOPS:
            nodes = [*nodes[:5], f"({len(nodes) - 10:,} more)", *nodes[-5:]]
        say("  " + " > ".join(nodes) + (f", by {listing(path['links'])}" if parallel else ""))
    if left_out := found["link_disjoint"] - len(shown):
        say(f"  and {left_out:,} not shown")
    if found["link_cut"] is not None:
        say(f"Smallest link cut: {listing(found['link_cut'])}")
        say(f"Smallest node cut: {listing(found['node_cut'] or ['none, since they are adjacent'])}")
    _warn(found, "")


def _services(services: list[Json]) -> None:
    print_table(
        ["service", "between", "link-disjoint", "node-disjoint", "link cut", "node cut"],
        [
            [
                found["name"],
                listing(found["between"]),
                found["link_disjoint"],
                found["node_disjoint"],
                listing(found["link_cut"] or [], most=3) if found["connected"] else "not connected",
                listing(found["node_cut"] or [], most=3),
            ]
            for found in services
        ],
    )
    for found in services:
        _warn(found, f"{found['name']}: ")


def _warn(found: Json, prefix: str) -> None:
    for group in found["shared_groups"]:
        left = group["paths_left"] or "none"
        loss = f"its loss leaves {left} of the {found['link_disjoint']:,}"
        say(f"Warning: {prefix}paths share the group {group['name']}: {loss}.", "yellow")
    if found["truncated"]:
        say(f"Incomplete: {prefix}{_CUT_SHORT}.", "yellow")


def as_csv(answer: Json) -> None:
    rows = answer.get("services", [answer])
    fields = ["link_disjoint", "node_disjoint", "link_cut", "node_cut"]
    print_csv(
        ["service", "from", "to", *fields, "shared_groups"],
        (
            [
                found.get("name"),
                *found["between"],
                *(found[field] for field in fields),
                [group["name"] for group in found["shared_groups"]],
            ]
            for found in rows
        ),
        _CUT_SHORT if any(found["truncated"] for found in rows) else "",
    )
