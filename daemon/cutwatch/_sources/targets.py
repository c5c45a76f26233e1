"""Finding what a report is about, by the names that devices use for themselves."""

import ipaddress
import re
from collections.abc import Iterator
from functools import cached_property
from itertools import chain, count
from typing import Any

from cutwatch_core import UnknownNameError
from cutwatch_core._internal import Inventory, quote

from .._base.ports import port_key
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

    def node(self, name: str) -> int:
        node = self.find_node(name)
        if node is None:
            raise UnknownNameError("node", name, self.inventory.names.items)
        return node

    def find_port(self, node: int, name: str) -> list[Target]:
        """Give a port's end of its link: several, if the port is on a shared segment."""
        return self._ports_of(node).find(name)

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

    def find(self, name: str) -> list[Target]:
        if name in self.named:
            return self.named[name]
        spellings = self._spellings.get(port_key(name), ())
        return self.named[spellings[0]] if len(spellings) == 1 else []
