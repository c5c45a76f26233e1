"""Telling which node of the topology a device or a neighbour is."""

from cutwatch._names.hosts import host_key
from cutwatch._sources.targets import Targets
from cutwatch.topology._load import Topology

from .collectors.links import Device
from .snmp.interfaces import unique
from .snmp.neighbours import Neighbour
from .snmp.values import address, identifier


def addresses_of(topology: Topology) -> dict[int, list[str]]:
    """Give the IP addresses among each node's aliases. A name may be a neighbour's own word."""
    inventory = topology.inventory
    found: dict[int, list[str]] = {}
    for name, node in inventory.aliases.items():
        # A chassis id of eight octets has the form of an IPv6 address.
        if name != topology.chassis_ids.get(node) and (given := address(name)):
            found.setdefault(node, []).append(given)
    return found


class Recognition:
    """It knows what the topology says of each node, and what the node has said of itself."""

    def __init__(self, topology: Topology) -> None:
        self.addresses = addresses_of(topology)
        self.listed_ids = {node: identifier(id) for node, id in topology.chassis_ids.items()}
        self._targets = Targets(topology.inventory)
        self._by_address = unique((it, n) for n, found in self.addresses.items() for it in found)
        self._by_listed_id = unique((id, node) for node, id in self.listed_ids.items())
        self._own_ids: dict[int, str] = {}
        # `discover` writes "name~mark" where the name alone would not do.
        names = enumerate(map(str, topology.inventory.names.items))
        self._own_names = {n: {host_key(it.partition("~")[0])} for n, it in names if "~" in it}

    def impostor(self, node: int, device: Device) -> int | None:
        """Give the other node that has answered at this one's address, if one has."""
        other = self._by_listed_id.get(device.chassis_id, node)
        return None if other == node else other

    def learn(self, node: int, device: Device) -> None:
        if device.chassis_id:
            self._own_ids[node] = device.chassis_id
        self._own_names[node] = set(map(host_key, device.names))

    def has_chassis_id(self, node: int) -> bool:
        return node in self.listed_ids or node in self._own_ids

    def is_node(self, neighbour: Neighbour, node: int) -> bool:
        chassis = neighbour.chassis_id
        if chassis in self._by_listed_id:
            return self._by_listed_id[chassis] == node
        if chassis and chassis == self._own_ids.get(node):
            return True
        name = neighbour.name
        by_name = host_key(name) in self._own_names.get(node, ()) or self._by_name(name) == node
        by_address = any(self._by_address.get(it) == node for it in neighbour.addresses)
        if chassis and self.has_chassis_id(node):
            # NX-OS announces another chassis id on each port, and hardware gets replaced.
            return by_name and by_address
        return by_name or by_address or self._by_name(chassis) == node

    def which_node(self, neighbour: Neighbour) -> int | None:
        candidates = (
            self._by_listed_id.get(neighbour.chassis_id),
            self._by_name(neighbour.name),
            *map(self._by_address.get, neighbour.addresses),
        )
        return next((n for n in candidates if n is not None and self.is_node(neighbour, n)), None)

    def _by_name(self, name: str) -> int | None:
        return self._targets.find_node(name) if name else None
