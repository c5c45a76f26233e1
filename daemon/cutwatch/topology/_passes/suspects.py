"""Nodes that look like endpoints, by their names or ports, where nothing says what they are.

Taken for a path, a management switch or a server with two uplinks makes the loss of a spine look
safe. This runs at every load, so it works on whole arrays.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cutwatch._names import words
from cutwatch.topology._draft.draft import Draft
from cutwatch.topology._draft.name_search import NamePattern

Mask = NDArray[np.bool_]

# Only what stands before the domain counts: every switch may be in mgmt.example.net.
_MANAGEMENT_NAME = NamePattern(rf"^[^.]*?({words.MANAGEMENT})", words.MANAGEMENT_CLUES)
_SERVER_NAME = NamePattern(words.NAMES_AN_END_DEVICE, ["server", *words.END_DEVICES])
_MANAGEMENT_PORT = NamePattern(
    rf"{words.MANAGEMENT}|^m-g|^((ma|mge?|fxp|me|meth) ?\d[\w/.]*|vme(\.0)?)$",
    [*words.MANAGEMENT_CLUES, "\nm", "\nfxp", "\nvme"],
)
# A first port is for management on a device whose other ports are named in another way.
_FIRST_PORTS = [
    (NamePattern(first, clues), NamePattern(others, [""]))
    for first, clues, others in (
        (r"^em[01](\.0)?$", ["\nem"], r"^(ge|xe|et)-\d"),
        (r"^eth0$", ["\neth0"], r"^swp\d"),
        (r"^gi[a-z]* ?0/0$", ["0/0"], r"^[a-z]+ ?[1-9]/\d+/\d"),
        (r"^(gi|fa)[a-z]* ?0$", ["\ngi", "\nfa"], r"/"),
    )
]
_LINUX_PORT = NamePattern(r"^(eth|em|en[ospx]|vmnic|bond|wlan|nic)\d", [""])
_SERVER_PORT = NamePattern(r"^(en[osp]|vmnic)\d", ["\nen", "\nvmnic"])


def find_suspects(draft: Draft, odd_ports: set[str]) -> tuple[dict[int, str], dict[int, str]]:
    """Give why each node looks like an endpoint, and the port of each other management link."""
    search = _SuspectSearch(draft)
    return search.nodes, search.management_links(odd_ports)


class _SuspectSearch:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._count = len(draft.names)
        roles = {node: facts.transit for node, facts in draft.node_facts.items()}
        self._stated = self._nodes([node for node, role in roles.items() if role is not None])
        self._endpoints = self._nodes([node for node, role in roles.items() if role is False])
        self.nodes: dict[int, str] = {}
        """Only those that lie between two others are here."""
        for why, found in self._signs():
            if found.any() and not self._make_up_the_network(found):
                nodes = np.flatnonzero(found & ~self._stated & self._between_others)
                self.nodes = dict.fromkeys(nodes.tolist(), why) | self.nodes

    def management_links(self, odd_ports: set[str]) -> dict[int, str]:
        """Give the other links that would be a path by way of a management port, with the port."""
        if not self._draft.has_ports or not (odd_ports or self._on_management_port.any()):
            return {}
        has_several = np.bincount(self._ends.ravel(), minlength=self._count) > 1
        open_nodes = has_several & ~self._endpoints & ~self._nodes(list(self.nodes))
        by_hand = self._nodes([n for n, f in self._draft.node_facts.items() if f.by_hand])
        is_odd = self._draft.on_ports([name in odd_ports for name in self._draft.port_names.items])
        # Where most ports are named so, it means nothing.
        is_odd &= 2 * np.count_nonzero(is_odd) <= np.count_nonzero(self._ports)
        found = self._on_management_port | (is_odd & ~by_hand[self._ends])
        found &= ~by_hand[self._ends[:, ::-1]]
        found[~(open_nodes[self._ends[:, 0]] & open_nodes[self._ends[:, 1]])] = False
        ports = map(self._draft.port_names.items.__getitem__, self._ports[found].tolist())
        return dict(zip(np.nonzero(found)[0].tolist(), ports, strict=True))

    def _signs(self) -> Iterator[tuple[str, Mask]]:
        hinted: dict[str, list[int]] = {}
        for node, facts in self._draft.node_facts.items():
            if facts.why and facts.transit is None:
                hinted.setdefault(facts.why, []).append(node)
        for why, nodes in hinted.items():
            yield why, self._nodes(nodes)
        names = self._draft.name_text()
        management = _MANAGEMENT_NAME.among(names)
        yield "named like part of a management network", management
        yield "named like a server or another end device", _SERVER_NAME.among(names)
        if self._draft.has_ports:
            managing = self._managing()
            yield "cabled to the management ports of others", managing
            yield "cabled by the ports of a server", self._on_server_ports(management | managing)

    def _make_up_the_network(self, nodes: Mask) -> bool:
        """If most links join two of them, as in a mesh of hosts, the sign means nothing."""
        among = nodes[self._ends[:, 0]] & nodes[self._ends[:, 1]]
        return 2 * int(np.count_nonzero(among)) > len(among)

    def _managing(self) -> Mask:
        """Find the nodes that reach more switches on a management port than on any other."""
        first_ports = [self._draft.port_names.find(name) for name in ("eth0", "em0")]
        on_first = (self._ports == first_ports[0]) | (self._ports == first_ports[1])
        if not on_first.any() and not self._on_management_port.any():
            return self._nodes([])
        # eth0 is a server's first port, but on a switch it is for management.
        named = self._ports > 0
        is_switch = self._nodes(self._ends[named & ~self._on(_LINUX_PORT)])[self._ends]
        managed = self._on_management_port | (on_first & is_switch)
        managed_counts = self._neighbour_counts(managed)
        several = (managed_counts > 1)[self._ends[:, ::-1]]
        carried_counts = self._neighbour_counts(named & is_switch & ~managed & several)
        return managed_counts > np.maximum(1, carried_counts)

    def _neighbour_counts(self, chosen: Mask) -> NDArray[np.intp]:
        """Count for each node its neighbours whose end of a link to it is chosen."""
        pairs = self._ends[:, ::-1][chosen].astype(np.int64) << 32 | self._ends[chosen]
        pairs.sort()
        return np.bincount(pairs[np.diff(pairs, prepend=-1) > 0] >> 32, minlength=self._count)

    def _on_server_ports(self, management: Mask) -> Mask:
        on_server_port = self._on(_SERVER_PORT)
        if not on_server_port.any():
            return self._nodes([])
        uplinks = (self._ports > 0) & ~management[self._ends[:, ::-1]] & ~self._on_management_port
        with_others = self._nodes(self._ends[uplinks & ~on_server_port])
        return self._nodes(self._ends[uplinks & on_server_port]) & ~with_others

    @cached_property
    def _ends(self) -> NDArray[np.int32]:
        return self._draft.ends()

    @cached_property
    def _ports(self) -> NDArray[np.int32]:
        return self._draft.port_numbers()

    @cached_property
    def _on_management_port(self) -> Mask:
        found = self._on(_MANAGEMENT_PORT)
        for first, others in _FIRST_PORTS:
            if (on_first := self._on(first)).any():
                found |= on_first & self._nodes(self._ends[self._on(others)])[self._ends]
        for link, facts in self._draft.link_facts.items():
            for end in facts.management_ends:
                found[link, end] = True
        return found

    @cached_property
    def _between_others(self) -> Mask:
        ends = self._ends[self._ends[:, 0] != self._ends[:, 1]]
        some_neighbour = np.zeros(self._count, dtype=np.int32)
        some_neighbour[ends] = ends[:, ::-1]
        return self._nodes(ends[some_neighbour[ends] != ends[:, ::-1]])

    def _on(self, pattern: NamePattern) -> Mask:
        return self._draft.on_ports(pattern.among(self._draft.port_text()))

    def _nodes(self, numbers: list[int] | NDArray[np.int32]) -> Mask:
        mask = np.zeros(self._count, dtype=bool)
        mask[numbers] = True
        return mask
