"""Finding what a report is about, by the names that devices use for themselves."""

import ipaddress
import re
from collections.abc import Iterator
from functools import cached_property
from itertools import chain, count
from typing import Any

from cutwatch._names.ports import other_port_key, port_key
from cutwatch_core import UnknownNameError
from cutwatch_core._internal import Inventory, quote

from .events import Kind

Target = tuple[Kind, Any]
"""The first two parts of an event."""

_AMBIGUOUS = -1
_LONGEST_DOMAIN_NAME = 253
# A last label that starts with a digit marks an address or a numbered name, not a domain.
_DOMAIN_NAME = re.compile(r"(?:[\w-]+\.)+[a-z][\w-]*")
_ENDPOINT = re.compile(
    r"(?:[a-z][a-z0-9+]*://(?:[^/@]*@)?(?P<url>\[[^]]+\]|[^/:?#]+)(?::\d+)?(?:[/?#].*)?)"
    r"|(?P<socket>\[[^]]+\]|[^/:]+)(?::\d+)?",
    re.IGNORECASE,
)


def host_of(endpoint: str) -> str:
    """Take the scheme, credentials, port and path off an address.

    >>> host_of("https://sw1:8443/health"), host_of("[2001:db8::1]:161"), host_of("2001:db8::1")
    ('sw1', '2001:db8::1', '2001:db8::1')
    """
    parts = _ENDPOINT.fullmatch(endpoint)
    return (parts["url"] or parts["socket"]).strip("[]") if parts else endpoint


class Targets:
    """Its indexes are built when first needed, and never outgrow the topology."""

    def __init__(self, inventory: Inventory) -> None:
        self.inventory = inventory
        self._ports: dict[int, _Ports] = {}

    def find_node(self, name: str) -> int | None:
        """Match as the inventory does, then as an address, or with or without a domain."""
        node = self.inventory.find_node(name)
        if node is not None or len(name) > _LONGEST_DOMAIN_NAME:
            return node
        name = name.strip().lower().removesuffix(".")
        return self._by_address(name) if ":" in name else self._by_domain_name(name)

    def is_in_another_case(self, name: str) -> bool:
        """Tell whether a name finds a node only once its case, or Unicode form, is ignored."""
        inventory = self.inventory
        if inventory.names.find(name) >= 0 or name in inventory.aliases or ":" in name:
            return False
        return inventory.find_node(name) is not None

    def domain_of(self, name: str) -> str:
        """Give the domain of a node's name, if the topology knows the node only without it."""
        if "." not in name or self.inventory.find_node(name) is not None:
            return ""
        host = host_of(name).lower().removesuffix(".")
        if not _DOMAIN_NAME.fullmatch(host) or self.inventory.find_node(host) is not None:
            return ""
        return host.partition(".")[2]

    def node(self, name: str) -> int:
        node = self.find_node(name)
        if node is None:
            raise UnknownNameError("node", name, self.inventory.names.items)
        return node

    def find_port(self, node: int, name: str) -> list[Target]:
        """Give a port's end of its link: several, if the port is on a shared segment."""
        return self._ports_of(node).find(name)

    def is_loose(self, name: str, port: Target) -> bool:
        """Tell whether a name that found a port may stand for something else on its device.

        A unit has a state of its own, and a device spells each of its ports in one case.
        """
        ours = self._port_name(port)
        if name.endswith(".0") or ours.endswith(".0"):
            return not port_key(name).endswith(".0")
        return name != ours and name.lower() == ours.lower()

    def _port_name(self, port: Target) -> str:
        link, end = divmod(port[1], 2)
        return self.inventory.ports.get(link, (None, None))[end] or ""

    def same_as(self, old: "Targets", target: Target) -> list[Target]:
        """Find a node or a named port of an older topology in this one."""
        kind, number = target
        if kind not in ("node", "port"):
            return []
        owner = number if kind == "node" else old.inventory.graph.ends_of(number >> 1)[number & 1]
        node = self.inventory.find_node(old.inventory.name(owner))
        if node is None:
            return []
        return [("node", node)] if kind == "node" else self.find_port(node, old._port_name(target))

    def named_port(self, node: str, port: str) -> list[Target]:
        """Find a port whose names are spelt exactly, quickly, or raise LookupError."""
        return self._ports[self.inventory.names.find(node)].named[port]

    def port(self, node: int, name: str) -> list[Target]:
        if found := self.find_port(node, name):
            return found
        names = self._ports_of(node).named
        owner = quote(self.inventory.name(node))
        message = f"{owner} has no port {quote(name)}."
        if not names:
            message = f"the topology names no port of {owner}. Name the link instead."
        raise UnknownNameError("port", name, names, message)

    def find_pair(self, one: int, other: int) -> Target | None:
        links = self.inventory.graph.links_between(one, other)
        if not links:
            return None
        return ("link", links[0]) if len(links) == 1 else ("pair", tuple(links))

    def pair(self, one: str, other: str) -> Target:
        if found := self.find_pair(self.node(one), self.node(other)):
            return found
        message = f"no link between {quote(one)} and {quote(other)}."
        raise UnknownNameError("link", (one, other), message=message)

    def _ports_of(self, node: int) -> "_Ports":
        if node not in self._ports:
            self._ports[node] = _Ports(self.inventory, node)
        return self._ports[node]

    def _by_address(self, name: str) -> int | None:
        try:
            address = ipaddress.IPv6Address(name)
        except ValueError:
            return None
        spellings = [address.ipv4_mapped, address.compressed, address.exploded]
        nodes = (self.inventory.find_node(str(spelling)) for spelling in spellings if spelling)
        return next((node for node in nodes if node is not None), None)

    def _by_domain_name(self, name: str) -> int | None:
        node = self.inventory.find_node(name)
        if node is not None:
            return node
        if name in self._without_domain:
            node = self._without_domain[name]
            return None if node == _AMBIGUOUS else node
        for short in _shortened(name):
            node = self.inventory.find_node(short)
            # If the topology has this host under another domain, domains tell its hosts apart.
            if self._without_domain.get(short, node) != node:
                return None
            if node is not None:
                return node
        return None

    @cached_property
    def _without_domain(self) -> dict[str, int]:
        """The node for each way to shorten a domain name in the topology."""
        inventory = self.inventory
        nodes: dict[str, int] = {}
        for name, node in chain(zip(inventory.names.items, count()), inventory.aliases.items()):
            if "." in str(name):
                for short in _shortened(str(name).lower().removesuffix(".")):
                    nodes[short] = node if nodes.get(short, node) == node else _AMBIGUOUS
        return nodes


def _shortened(name: str) -> Iterator[str]:
    """Drop the labels of a domain one by one."""
    if len(name) <= _LONGEST_DOMAIN_NAME and _DOMAIN_NAME.fullmatch(name):
        while name := name.rpartition(".")[0]:
            yield name


class _Ports:
    """The named ports of one node."""

    __slots__ = ("_spellings", "named")

    def __init__(self, inventory: Inventory, node: int) -> None:
        self.named: dict[str, list[Target]] = {}
        for link in dict.fromkeys(link for _, link in inventory.graph.arcs_of(node)):
            owners = inventory.graph.ends_of(link)
            for end, name in enumerate(inventory.ports.get(link, ())):
                if name and owners[end] == node:
                    self.named.setdefault(name, []).append(("port", 2 * link + end))
        self._spellings: dict[str, list[str]] = {}
        for name in self.named:
            self._spellings.setdefault(port_key(name), []).append(name)
        for name in self.named:
            if key := other_port_key(name):
                self._spellings.setdefault(key, [name])

    def find(self, name: str) -> list[Target]:
        if name in self.named:
            return self.named[name]
        spellings = self._spellings.get(port_key(name), ())
        spellings = spellings or self._spellings.get(other_port_key(name) or "", ())
        return self.named[spellings[0]] if len(spellings) == 1 else []
