"""A device's IPv4 addresses. OSPF's and BGP's tables say only by address where a neighbour is."""

from contextlib import suppress
from ipaddress import IPv4Address, IPv4Interface

from cutwatch._poller.snmp.agent import Agent
from cutwatch._poller.snmp.interfaces import Interfaces
from cutwatch._poller.snmp.values import address, text

_IP_AD_ENT_IF_INDEX = "1.3.6.1.2.1.4.20.1.2"
_IP_AD_ENT_NET_MASK = "1.3.6.1.2.1.4.20.1.3"
_IP_ADDRESS_IF_INDEX = "1.3.6.1.2.1.4.34.1.3.1"
_IP_ADDRESS_PREFIX = "1.3.6.1.2.1.4.34.1.5.1"


class Addresses:
    def __init__(self, interfaces: Interfaces, rows: list[tuple[str, str, str]]) -> None:
        """Each row has an address, its mask or the length of that, and its ifIndex."""
        self._own: dict[str, str] = {}
        self._subnets: dict[int, dict[int, str]] = {}
        """For each mask, the interface of each subnet."""
        for given, mask, index in rows:
            if interfaces.is_loopback(index) or not (name := interfaces.name(index)):
                continue
            self._own[given] = name
            with suppress(ValueError):
                subnet = IPv4Interface(f"{given}/{mask}").network
                if 0 < subnet.prefixlen < 32:
                    of_this_size = self._subnets.setdefault(int(subnet.netmask), {})
                    of_this_size[int(subnet.network_address)] = name
        self.numbered = {name for it in self._subnets.values() for name in it.values()}
        """The interfaces that have a subnet."""

    def owner(self, given: str) -> str:
        """Name the interface that has an address."""
        return self._own.get(given, "")

    def towards(self, given: str) -> str:
        """Name the interface whose subnet holds an address."""
        with suppress(ValueError):
            number = int(IPv4Address(given))
            for mask in sorted(self._subnets, reverse=True):
                if name := self._subnets[mask].get(number & mask):
                    return name
        return ""


async def read_addresses(agent: Agent, interfaces: Interfaces) -> Addresses:
    if indexes := await agent.walk(_IP_AD_ENT_IF_INDEX):
        masks = await agent.walk(_IP_AD_ENT_NET_MASK)
        sizes = {row: address(mask) or "" for row, mask in masks.items()}
    else:
        indexes = await agent.walk(_IP_ADDRESS_IF_INDEX)
        prefixes = await agent.walk(_IP_ADDRESS_PREFIX)
        sizes = {row: text(prefix).rpartition(".")[2] for row, prefix in prefixes.items()}
    # The newer table puts the length of the address before it.
    rows = [
        (".".join(row.split(".")[-4:]), sizes.get(row, ""), text(index))
        for row, index in indexes.items()
    ]
    return Addresses(interfaces, rows)
