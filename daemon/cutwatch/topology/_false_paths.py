"""Nodes and links that look like a second path and carry no traffic between others.

Every node of a network forwards. So a management switch or a server with two uplinks makes the
loss of a spine look safe, until it is excluded.
"""

import glob
import json
import re
import shlex
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

import numpy as np

from cutwatch_core._internal import Forest, Inventory, fold

from .._base.wording import listing, printable
from ._exclusions import matcher
from ._load import Topology

_MANAGEMENT_NAME = re.compile(r"(?i)(?<![a-z])(oob|mgt|ipmi)|mgmt|management")
_MANAGEMENT_PORT = re.compile(
    r"(?i)(mgmt|mgt|management|oob|ipmi|idrac|bmc|ilo).*|(ma|fxp|me|meth)\d[\d/.]*|vme(\.0)?"
)
_LINUX_PORT = re.compile(r"(?i)(eth|em|en[ospx]|vmnic|bond|wlan|nic)\d.*")
_SERVER_PORT = re.compile(r"(?i)(en[osp]|vmnic)\d.*")
_SERVER_NAME = re.compile(r"(?i)server|(?<![a-z])(srv|host|client|compute|worker|esxi?)(?![a-z])")
_SMALLEST_HUB = 6
_MOST_GLOBS_TRIED = 20
_MOST_SHOWN = 50


@dataclass
class Advice:
    warnings: list[str] = field(default_factory=list)
    exclude_nodes: list[str] = field(default_factory=list)
    exclude_ports: list[str] = field(default_factory=list)


def false_paths(topology: Topology, needed: Collection[int]) -> Advice:
    """Say what to exclude, sparing the `needed` nodes: vantage nodes and the ends of services."""
    inventory = topology.inventory
    advice = Advice()
    management = _management_nodes(topology)
    servers = _servers(topology, management)
    for nodes, what in (
        (management, "a management network"),
        (servers, "dual-homed servers or other end devices"),
    ):
        if spared := sorted(node for node in nodes & set(needed) if _joins(inventory, [node])):
            advice.warnings.append(
                f"{what} would pass for a second path: {_names(inventory, spared)}. A vantage node "
                "or the end of a service cannot be excluded, so use a switch next to it instead."
            )
        if excluded := sorted(nodes - set(needed)):
            globs = _globs(inventory, excluded)
            advice.exclude_nodes += globs
            advice.warnings.append(
                f"{what} would pass for a second path: {_names(inventory, excluded)}. If no "
                f"traffic passes through, {_how('node', globs)}"
            )
    if ports := _management_ports(inventory, management | servers):
        advice.exclude_ports = ports
        advice.warnings.append(
            "links on management ports would pass for a second path. If no traffic passes "
            f"through, {_how('port', ports)}"
        )
    return advice


def _names(inventory: Inventory, nodes: list[int]) -> str:
    return listing([inventory.name(node) for node in nodes[:5]], len(nodes))


def _how(kind: str, globs: list[str]) -> str:
    shown = globs[:_MOST_SHOWN]
    flags = " ".join(f"--exclude-{kind} {shlex.quote(each)}" for each in shown)
    setting = f"exclude_{kind}s = {json.dumps(shown, ensure_ascii=False)}"
    more = len(globs) - len(shown)
    rest = f" ({more:,} more are under advice in --json)" if more else ""
    return printable(f"add {flags} or, under [topology], {setting}{rest}")


def _neighbours(inventory: Inventory, node: int) -> set[int]:
    return {neighbour for neighbour, _ in inventory.graph.arcs_of(node)} - {node}


def _joins(inventory: Inventory, nodes: Collection[int]) -> bool:
    """Tell whether some nodes lie between two others."""
    return len({other for node in nodes for other in _neighbours(inventory, node)} - {*nodes}) > 1


def _ports(inventory: Inventory) -> dict[int, list[tuple[str, int]]]:
    """Give the named ports of each node, with the node that each leads to."""
    ports = defaultdict(list)
    for link, (near, far) in inventory.ports.items():
        one, other = inventory.graph.ends_of(link)
        for node, port, neighbour in ((one, near, other), (other, far, one)):
            if port and one != other:
                ports[node].append((port, neighbour))
    return ports


def _management_nodes(topology: Topology) -> set[int]:
    inventory = topology.inventory
    found = {node for node, role in topology.roles.items() if role == "management"}
    found |= {n for n, name in enumerate(inventory.names.items) if _MANAGEMENT_NAME.search(name)}
    managed: dict[int, set[int]] = defaultdict(set)
    carried: dict[int, set[int]] = defaultdict(set)
    for node, ports in _ports(inventory).items():
        # eth0 is a server's first port, but on a switch it is for management.
        is_switch = not all(_LINUX_PORT.fullmatch(port) for port, _ in ports)
        for port, neighbour in ports:
            if _MANAGEMENT_PORT.fullmatch(port) or (is_switch and port in ("eth0", "em0")):
                managed[neighbour].add(node)
            elif is_switch:
                carried[neighbour].add(node)
    found |= {n for n, nodes in managed.items() if len(nodes) > max(1, len(carried[n]))}
    if not found:
        found = _hub(inventory)
    return found if _joins(inventory, found) else set()


def _hub(inventory: Inventory) -> set[int]:
    """Find the one node that is cabled to every other, if they hold together without it."""
    graph = inventory.graph
    others = graph.node_count - 1
    busy = (
        np.flatnonzero(np.diff(graph.offsets) >= others).tolist() if others >= _SMALLEST_HUB else []
    )
    hubs = [node for node in busy if len(_neighbours(inventory, node)) == others]
    return set(hubs) if len(hubs) == 1 and Forest(graph, (), hubs).component_count == 1 else set()


def _servers(topology: Topology, management: set[int]) -> set[int]:
    inventory = topology.inventory
    likely = {n for n, name in enumerate(inventory.names.items) if _SERVER_NAME.search(name)}
    for node, ports in _ports(inventory).items():
        uplinks = [port for port, other in ports if other not in management]
        if uplinks and all(map(_SERVER_PORT.fullmatch, uplinks)):
            likely.add(node)
    likely -= management
    # Nodes called host-1 and host-2 that are linked to one another are a mesh, not servers.
    found = {node for node in likely if not _neighbours(inventory, node) & likely}
    found |= {node for node, role in topology.roles.items() if role == "host"}
    return {n for n in found - management if len(_neighbours(inventory, n) - management) > 1}


def _management_ports(inventory: Inventory, excluded: set[int]) -> list[str]:
    """Give the management ports between nodes that both have other links."""
    found = set()
    for node, ports in _ports(inventory).items():
        for port, other in ports:
            on_a_path = min(map(inventory.graph.degree, (node, other))) > 1
            if on_a_path and _MANAGEMENT_PORT.fullmatch(port) and not {node, other} & excluded:
                found.add(glob.escape(port))
    return sorted(found)


def _globs(inventory: Inventory, nodes: Iterable[int]) -> list[str]:
    """Give a few globs that match these nodes and no others."""
    families: dict[str, list[str]] = defaultdict(list)
    names = [inventory.name(node) for node in nodes]
    for name in names:
        families[re.sub(r"\d+", "*", glob.escape(name))].append(name)
    wanted = set(names)
    others = [fold(name) for name in inventory.names.items if name not in wanted]
    largest = sorted(families, key=lambda each: -len(families[each]))[:_MOST_GLOBS_TRIED]
    globs: list[str] = []
    for family, members in families.items():
        fits = len(members) > 1 and family in largest and not any(map(matcher(family), others))
        globs += [family] if fits else map(glob.escape, members)
    return globs
