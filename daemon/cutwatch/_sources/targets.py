"""Finding what a report is about, by the names that devices use for themselves."""

import ipaddress
import re
from functools import cached_property
from itertools import chain, count
from typing import Any

from cutwatch._names.hosts import LONGEST_DOMAIN_NAME, HostIndex, host_and_domain, host_key
from cutwatch._names.ports import link_and_end, other_port_key, port_at, port_key
from cutwatch._names.stacks import is_stack
from cutwatch_core import UnknownNameError
from cutwatch_core._internal import Inventory, quote

from .events import Kind

Target = tuple[Kind, Any]
"""The first two parts of an event."""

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
        if node is not None or len(name) > LONGEST_DOMAIN_NAME:
            return node
        return self._by_address(host_key(name)) if ":" in name else self._hosts.find(name)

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
        host = host_of(name)
        if self.inventory.find_node(host_key(host)) is not None:
            return ""
        return host_and_domain(host)[1]

    def node(self, name: str) -> int:
        node = self.find_node(name)
        if node is None:
            raise UnknownNameError("node", name, self.inventory.names.items)
        return node

    def find_port(self, node: int, name: str) -> list[Target]:
        """Give a port's end of its link: several, if the port is on a shared segment."""
        return self._ports_of(node).find(name) or self._in_stack(node, name)

    def _in_stack(self, node: int, name: str) -> list[Target]:
        """A stack logs under one name. A port such as `Gi2/0/1` is on just one of its members."""
        groups = self.inventory.node_groups.get(node, ()) if "/" in name else ()
        members = {
            it for group in filter(is_stack, groups) for it in self.inventory.groups[group].nodes
        }
        found = [ports for member in members if (ports := self._ports_of(member).find(name))]
        return found[0] if len(found) == 1 else []

    def is_loose(self, name: str, port: Target) -> bool:
        """Tell whether a name that found a port may stand for something else on its device.

        A unit has a state of its own, and a device spells each of its ports in one case.
        """
        ours = self._port_name(port)
        if name.endswith(".0") or ours.endswith(".0"):
            return not port_key(name).endswith(".0")
        return name != ours and name.lower() == ours.lower()

    def _port_name(self, port: Target) -> str:
        link, end = link_and_end(port[1])
        return self.inventory.ports.get(link, (None, None))[end] or ""

    def same_as(self, old: "Targets", target: Target) -> list[Target]:
        """Find a node or a named port of an older topology in this one."""
        kind, number = target
        if kind not in ("node", "port"):
            return []
        owner = number
        if kind == "port":
            link, end = link_and_end(number)
            owner = old.inventory.graph.ends_of(link)[end]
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

    @cached_property
    def _hosts(self) -> HostIndex[int]:
        inventory = self.inventory
        hosts = HostIndex(inventory.find_node)
        for name, node in chain(zip(inventory.names.items, count()), inventory.aliases.items()):
            if "." in str(name):
                hosts.add(str(name), node)
        return hosts


class _Ports:
    """The named ports of one node."""

    __slots__ = ("_spellings", "named")

    def __init__(self, inventory: Inventory, node: int) -> None:
        self.named: dict[str, list[Target]] = {}
        for link in dict.fromkeys(link for _, link in inventory.graph.arcs_of(node)):
            owners = inventory.graph.ends_of(link)
            for end, name in enumerate(inventory.ports.get(link, ())):
                if name and owners[end] == node:
                    self.named.setdefault(name, []).append(("port", port_at(link, end)))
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
