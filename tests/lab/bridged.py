"""A ring of Linux bridges that run spanning tree, and no routing."""

import sys
from contextlib import contextmanager
from pathlib import Path

from tests.lab.network import WITHIN, Network

_RING = """
    noc:eth1--spine1:eth9    noc:eth2--spine2:eth9
    leaf1:eth1--spine1:eth1  leaf1:eth2--spine2:eth1
"""
_BRIDGE_MIB = Path(__file__).with_name("bridge_mib.py")


class BridgedNetwork(Network):
    agent_extension = f"pass_persist .1.3.6.1.2.1.17.1.4.1.2 {sys.executable} -I {_BRIDGE_MIB}"

    def __init__(self, folder):
        super().__init__(folder, _RING, endpoints=set())

    def _address_of(self, cable, side):
        return None

    def _start_routing(self, node):
        timers = "forward_delay 200 hello_time 100 max_age 600"  # in hundredths of a second
        lines = [f"ip link add name br0 type bridge {timers} stp_state 1"]
        lines += [f"ip link set {port} master br0" for port, _, _ in self.ports(node)]
        lines += ["ip link set br0 up", f"ip route add {WITHIN} dev br0 src {self.addresses[node]}"]
        self._shell(node, *lines)

    def _effects(self, fault):
        if fault.how == "out of its bridge":
            return [(self._out_of_bridge, *fault.name.split(":"))]
        return super()._effects(fault)

    @contextmanager
    def _out_of_bridge(self, node, port):
        self._shell(node, f"ip link set {port} nomaster")
        yield
        self._shell(node, f"ip link set {port} master br0")
