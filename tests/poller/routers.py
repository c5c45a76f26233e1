"""The tables of routing protocols, for the switches of `agents`."""

import socket
import struct

from tests.poller.agents import IF, IF_X

MIB = "1.3.6.1.2.1"
OSPF, ISIS, BGP = f"{MIB}.14", f"{MIB}.138.1", f"{MIB}.15"
TREES = {"ospf": OSPF, "isis": ISIS, "bgp": BGP}
NEIGHBOURS = {"ospf": f"{OSPF}.10", "isis": f"{ISIS}.6", "bgp": f"{BGP}.3"}


def route(network, protocol, *cables, metrics=(10, 10), area=0):
    """Give each cable a subnet, and an adjacency at both ends."""
    for cable in cables:
        ends = [(network[name], port) for name, port in (it.split(":") for it in cable.split())]
        first, its_port = ends[0]
        subnet = f"{10 + first.mac[-2]}.{first.mac[-1]}.{first.index(its_port)}"
        for side, (switch, port) in enumerate(ends):
            own, far, index = f"{subnet}.{side}", f"{subnet}.{1 - side}", switch.index(port)
            switch.extra[f"{MIB}.4.20.1.2.{own}"] = index
            switch.extra[f"{MIB}.4.20.1.3.{own}"] = socket.inet_aton("255.255.255.254")
            if protocol == "ospf":
                switch.extra |= {
                    f"{OSPF}.1.1.0": socket.inet_aton(switch.address),
                    f"{OSPF}.7.1.3.{own}.0": area.to_bytes(4),
                    f"{OSPF}.8.1.4.{own}.0.0": metrics[side],
                    f"{OSPF}.10.1.6.{far}.0": 8,
                }
            elif protocol == "isis":
                level = 1 if area else 2
                switch.extra |= {
                    f"{ISIS}.1.2.1.2.3.73.0.{area}": 1,
                    f"{ISIS}.2.1.1.4.2": 2,
                    f"{ISIS}.3.2.1.2.{index + 50}": index,
                    f"{ISIS}.4.1.1.3.{index + 50}.{level}": metrics[side],
                    f"{ISIS}.6.1.1.2.{index + 50}.1": 3,
                    f"{ISIS}.6.1.1.8.{index + 50}.1": level,
                }
            else:
                switch.extra |= {
                    f"{BGP}.2.0": 65000 + switch.mac[-1],
                    f"{BGP}.3.1.2.{far}": 6,
                    f"{BGP}.3.1.9.{far}": 65000 + ends[1 - side][0].mac[-1],
                    f"{BGP}.6.1.1.192.0.2.0.24.{far}": socket.inet_aton(far),
                }
    network.refresh()


def withdraw(switch, tree, only_the_first=False):
    """Stop showing a part of a table, and give that part."""
    oids = [oid for oid in switch.extra if oid.startswith(f"{tree}.")]
    gone = {oid: switch.extra.pop(oid) for oid in (oids[:1] if only_the_first else oids)}
    switch.serve(switch.values())
    return gone


def show(switch, values):
    switch.extra |= values
    switch.serve(switch.values())


def unnumbered_ospf(switch, far, ports):
    """As FRR has it: one row for the neighbour, and the ports only in the router's own LSA."""
    far_id = socket.inet_aton(far.address)
    links = [struct.pack("!4sIBBH", far_id, switch.index(port), 1, 0, 77) for port in ports]
    own_lsa = f"{OSPF}.4.1.8.0.0.0.0.1.{switch.address}.{switch.address}"
    values = {f"{OSPF}.1.1.0": socket.inet_aton(switch.address), f"{OSPF}.2.1.1.0.0.0.0": bytes(4)}
    if ports:
        values |= {f"{OSPF}.10.1.3.{far.address}.0": far_id, f"{OSPF}.10.1.6.{far.address}.0": 8}
    withdraw(switch, OSPF)
    show(switch, values | {own_lsa: bytes(24) + b"".join(links)})


def add_interface(switch, name, kind, over=()):
    """Add one that is up and has no neighbour, such as a bundle."""
    switch.states[name] = 1
    index = switch.index(name)
    layers = {f"{MIB}.31.1.2.1.3.{index}.{switch.index(port)}": 1 for port in over}
    show(switch, {f"{IF}.3.{index}": kind, f"{IF_X}.1.{index}": name, **layers})
