"""The distinct devices among all that answered, and all that were seen as neighbours."""

import ipaddress
from collections import defaultdict
from dataclasses import dataclass, field

from cutwatch._names.hosts import HostIndex, host_and_domain, host_key, may_be_one_host
from cutwatch._poller.snmp.interfaces import unique
from cutwatch._poller.snmp.neighbours import HYPERVISOR_PORT, Neighbour
from cutwatch._poller.snmp.values import address, is_mac

from .crawl import Crawl
from .visit import Visit


@dataclass(eq=False)
class Host:
    name: str
    """What it calls itself, which need not be unique."""
    chassis_id: str
    transit: bool | None
    visit: Visit | None = None
    addresses: list[str] = field(default_factory=list)
    """Those at which it answered, or else those that it announces."""
    is_segment: bool = False
    is_doubtful: bool = False
    """Whether a segment may be one of the silent devices on it."""
    sightings: list[Neighbour] = field(default_factory=list)
    """How others hear it, if it was not visited."""

    @property
    def label(self) -> str:
        label = self.name or self.chassis_id or self.addresses[0]
        # What a device calls itself must never pass for an address at which it may be asked.
        return f"{label}~name" if address(label) else label

    @property
    def mark(self) -> str:
        """What tells it from others of its name, if anything does."""
        return self.chassis_id or next(iter(self.addresses), "")

    @property
    def shows_neighbours(self) -> bool:
        return bool(self.visit and self.visit.device.protocols and not self.visit.device.unread)

    @property
    def is_known_only_by_name(self) -> bool:
        """Whether its sightings could as well be of several devices."""
        if len(self.sightings) < 2 or is_mac(self.chassis_id):
            return False
        has_serial = all(it.serial for it in self.sightings)
        return not has_serial and not set.intersection(
            *(set(it.addresses) for it in self.sightings)
        )

    @property
    def names(self) -> tuple[str, ...]:
        return self.visit.device.names if self.visit else (self.name,)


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
        by_key = unique((host_key(name), host) for host in self.all for name in host.names)
        self._by_name = HostIndex(by_key.get)
        for host in self.all:
            for name in host.names:
                self._by_name.add(name, host)
            if host.chassis_id not in self._by_chassis_id:
                host.chassis_id = ""
        self._unvisited_by_id: dict[str, list[Host]] = defaultdict(list)
        self._unvisited: dict[str, list[Host]] = defaultdict(list)
        """By their names without a domain."""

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
        chassis, name = neighbour.chassis_id, neighbour.name
        # NX-OS announces the MAC address of each port as its chassis id.
        host = self._by_chassis_id.get(chassis) or self._by_mac.get(chassis)
        if host and (is_mac(chassis) or _may_be_called(host, name)):
            return host
        for host in filter(None, map(self._by_address.get, neighbour.addresses)):
            if _may_be_called(host, name) and not (chassis and host.chassis_id):
                return host
        return None if chassis else self._by_name.find(name)

    def _seen_only(self, neighbour: Neighbour) -> Host:
        name, chassis = neighbour.name, neighbour.chassis_id
        if chassis:
            alike = self._unvisited_by_id[chassis]
            host = next((it for it in alike if _may_be_called(it, name)), None)
        else:
            alike = self._unvisited[_without_domain(name)]
            host = next((it for it in alike if _fits_by_name(it, neighbour)), None)
        if host is None:
            host = Host(name, chassis, neighbour.transit)
            self.all.append(host)
            self._unvisited[_without_domain(name)].append(host)
            if chassis:
                alike.append(host)
            if chassis and (len(alike) > 1 or chassis in self._by_chassis_id):
                for sharing in alike:
                    sharing.chassis_id = ""
        announced = [it for it in neighbour.addresses if it not in self._by_address]
        host.addresses = list(dict.fromkeys([*host.addresses, *announced]))
        host.sightings.append(neighbour)
        if HYPERVISOR_PORT.fullmatch(neighbour.port_name):
            host.transit = False
        return host


def _may_be_called(host: Host, name: str) -> bool:
    """At one address or with one chassis id, another domain is no sign of another device."""
    return not name or not host.name or _without_domain(name) in map(_without_domain, host.names)


def _fits_by_name(host: Host, neighbour: Neighbour) -> bool:
    """Tell whether a sighting with no chassis id may be of a host that has such a name."""
    if {it.serial for it in host.sightings if it.serial and neighbour.serial} - {neighbour.serial}:
        return False
    if not set(host.addresses).isdisjoint(neighbour.addresses):
        return True
    if not may_be_one_host(host.name, neighbour.name):
        return False
    if not (host.addresses and neighbour.addresses):
        return True
    # CDP gives the address of the port, so a router has another on each. But it has no port twice.
    has_that_port = any(it.port_id == neighbour.port_id for it in host.sightings)
    return neighbour.protocol == "cdp" and host.transit is not False and not has_that_port


def _without_domain(name: str) -> str:
    return host_and_domain(name)[0]


def _order(given: str, starts: list[str]) -> tuple[bool, int, int]:
    """Keep the result the same, in whatever order the answers came."""
    found = ipaddress.ip_address(given)
    return given not in starts, found.version, int(found)
