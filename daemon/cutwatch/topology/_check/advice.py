"""What `check` says of the doubts, with the settings that would clear them."""

import glob
import json
import re
import shlex
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from cutwatch._base.wording import counted, listing, printable
from cutwatch._names.globs import matcher
from cutwatch.topology._load import Topology
from cutwatch_core._internal import Doubt, Forest, Inventory

_SMALLEST_HUB = 6
_MOST_GLOBS_TRIED = 20
_MOST_GLOBS_SHOWN = 50
_MOST_DOUBTS_SHOWN = 10


@dataclass
class Advice:
    warnings: list[str] = field(default_factory=list)
    endpoints: list[str] = field(default_factory=list)
    exclude_ports: list[str] = field(default_factory=list)


def advise(topology: Topology) -> Advice:
    inventory, doubts = topology.inventory, topology.inventory.doubts
    advice = Advice()
    suspects = {**_hub(topology), **topology.suspects}
    if suspects:
        by_why = defaultdict(list)
        for node, why in sorted(suspects.items()):
            by_why[why].append(inventory.name(node))
        found = "; ".join(f"{listing(names, most=5)} ({why})" for why, names in by_why.items())
        advice.endpoints = _globs(inventory, sorted(suspects))
        advice.warnings.append(
            f"{counted(len(suspects), 'node')} may pass for a second path: {printable(found)}. "
            "If traffic passes through, say so with --transit or topology.transit. If none does, "
            + _how("--endpoint", "endpoints", advice.endpoints)
        )
    if topology.management_links:
        advice.exclude_ports = sorted(map(glob.escape, set(topology.management_links.values())))
        advice.warnings.append(
            "links on management ports, or on ports that are named like no socket, may pass for a "
            "second path. If no traffic passes through, "
            + _how("--exclude-port", "exclude_ports", advice.exclude_ports)
        )
    paths = {node: each for node, each in doubts.paths.items() if node not in suspects}
    # The links of a doubtful node are settled with it.
    settled = {each.remedy for each in paths.values()}
    links = {
        link: each
        for link, each in doubts.links.items()
        if link not in topology.management_links and each.remedy not in settled
    }
    advice.warnings += [
        *_described("node", doubts.nodes, inventory.name),
        *_described("path", paths, lambda node: f"through {inventory.name(node)}"),
        *_described("link", links, inventory.link_id),
    ]
    return advice


def _described(noun: str, doubts: Mapping[int, Doubt], name: Callable[[int], str]) -> Iterator[str]:
    alike = defaultdict(list)
    for number, doubt in sorted(doubts.items()):
        alike[doubt].append(number)
    for doubt, numbers in list(alike.items())[:_MOST_DOUBTS_SHOWN]:
        names = listing([*map(name, numbers[:5])], len(numbers))
        what = counted(len(numbers), f"doubtful {noun}")
        yield f"{what} ({names}): {doubt.detail}. To settle that, {doubt.remedy}."
    if left_out := sum(map(len, list(alike.values())[_MOST_DOUBTS_SHOWN:])):
        yield f"--json lists {counted(left_out, f'more doubtful {noun}')}."


def _how(flag: str, key: str, globs: list[str]) -> str:
    shown = globs[:_MOST_GLOBS_SHOWN]
    flags = " ".join(f"{flag} {shlex.quote(each)}" for each in shown)
    setting = f"{key} = {json.dumps(shown, ensure_ascii=False)}"
    more = len(globs) - len(shown)
    rest = f" ({more:,} more are under advice in --json)" if more else ""
    return printable(f"add {flags} or, under [topology], {setting}{rest}")


def _hub(topology: Topology) -> dict[int, str]:
    """Find the one node that is cabled to every other, if they hold together without it.

    The hub of a wheel looks the same, so this is advice and no doubt.
    """
    graph = topology.inventory.graph
    others = graph.node_count - 1
    if others < _SMALLEST_HUB:
        return {}
    hubs = [
        node
        for node in np.flatnonzero(np.diff(graph.offsets) >= others).tolist()
        if len({neighbour for neighbour, _ in graph.arcs_of(node)} - {node}) == others
    ]
    if len(hubs) != 1 or hubs[0] in topology.roles or Forest(graph, (), hubs).component_count > 1:
        return {}
    return {hubs[0]: "cabled to every other node"}


def _globs(inventory: Inventory, nodes: Iterable[int]) -> list[str]:
    """Give a few globs that match these nodes and no others."""
    families: dict[str, list[str]] = defaultdict(list)
    names = [inventory.name(node) for node in nodes]
    for name in names:
        families[re.sub(r"\d+", "*", glob.escape(name))].append(name)
    wanted = set(names)
    others = [name for name in inventory.names.items if name not in wanted]
    largest = sorted(families, key=lambda each: -len(families[each]))[:_MOST_GLOBS_TRIED]
    globs: list[str] = []
    for family, members in families.items():
        fits = len(members) > 1 and family in largest and not any(map(matcher(family), others))
        globs += [family] if fits else map(glob.escape, members)
    return globs
