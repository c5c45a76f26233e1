"""The distinct devices among all that answered, and all that were seen as neighbours."""

import ipaddress
from dataclasses import dataclass, field

from cutwatch._names.hosts import host_part
from cutwatch._poller.snmp.interfaces import unique
from cutwatch._poller.snmp.neighbours import Neighbour
from cutwatch_core._internal import fold

from .crawl import Crawl, Visit


@dataclass(eq=False)
class Host:
    name: str
    """What it calls itself, which need not be unique."""
    chassis_id: str
    transit: bool | None
    visit: Visit | None = None
    addresses: list[str] = field(default_factory=list)
    """Those at which it answered, or else those that it announces."""

    @property
    def label(self) -> str:
        return self.name or self.chassis_id or self.addresses[0]

    @property
    def short_names(self) -> set[str]:
        return set(map(_short, self.visit.device.names if self.visit else [self.name])) - {""}


class Hosts:
    def __init__(self, crawl: Crawl) -> None:
        by_identity: dict[object, Host] = {}
        self._by_address: dict[str, Host] = {}
        for given in sorted(crawl.answers, key=lambda it: _order(it, crawl.starts)):
            visit = crawl.answers[given]
            device = visit.device
            # Clones share a chassis id, and are still two devices.
            identity = device.chassis_id or frozenset(visit.by_mac) or given, device.names
            name = device.names[0] if device.names else ""
            new = Host(name, device.chassis_id, device.transit, visit)
            host = self._by_address[given] = by_identity.setdefault(identity, new)
            host.addresses.append(given)
        self.all = list(by_identity.values())
        self._by_chassis_id = unique((host.chassis_id, host) for host in self.all)
        self._by_mac = unique((mac, h) for h in self.all if h.visit for mac in h.visit.by_mac)
        self._by_name = unique((name, host) for host in self.all for name in host.short_names)
        for host in self.all:
            if host.chassis_id not in self._by_chassis_id:
                host.chassis_id = ""
        self._unvisited: dict[object, Host] = {}

    def of(self, neighbour: Neighbour) -> Host:
        """Give the host that a neighbour is, which is new if none fits. Ask for LLDP's first."""
        host = self._visited(neighbour)
        if host is None:
            return self._seen_only(neighbour)
        if neighbour.chassis_id and host.visit and not host.visit.device.chassis_id:
            host.chassis_id = host.chassis_id or neighbour.chassis_id
        if host.transit is None:
            host.transit = neighbour.transit
        return host

    def _visited(self, neighbour: Neighbour) -> Host | None:
        chassis, name = neighbour.chassis_id, _short(neighbour.name)
        # NX-OS announces the MAC address of each port as its chassis id.
        if host := self._by_chassis_id.get(chassis) or self._by_mac.get(chassis):
            return host
        for host in filter(None, map(self._by_address.get, neighbour.addresses)):
            if not (chassis and host.chassis_id) and (not name or name in host.short_names):
                return host
        return None if chassis else self._by_name.get(name)

    def _seen_only(self, neighbour: Neighbour) -> Host:
        by_cdp = _short(neighbour.name), neighbour.addresses[:1]
        host = self._unvisited.get(neighbour.chassis_id or by_cdp)
        if host is None:
            addresses = [it for it in neighbour.addresses if it not in self._by_address]
            host = Host(neighbour.name, neighbour.chassis_id, neighbour.transit, None, addresses)
            self._unvisited[neighbour.chassis_id or by_cdp] = host
            self._unvisited.setdefault(by_cdp, host)
            self.all.append(host)
        return host


def _short(name: str) -> str:
    return host_part(fold(name)) or fold(name)


def _order(given: str, starts: list[str]) -> tuple[bool, int, int]:
    """Keep the result the same, in whatever order the answers came."""
    found = ipaddress.ip_address(given)
    return given not in starts, found.version, int(found)
