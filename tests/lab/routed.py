"""Networks of FRR routers, and the faults that break routing while the cables stay whole.

network = RoutedNetwork(folder, Design("ospf"))
network.start()
with network.misconfigured("key", "leaf1", "eth2"):
    ...
"""

import os
import shutil
import signal
import subprocess
import time
from contextlib import contextmanager
from dataclasses import dataclass, field

from tests.lab.network import NOC, Network, ends_of
from tests.support.servers import eventually

PROGRAMS = ["ip", "zebra", "ospfd", "isisd", "bgpd", "vtysh", "snmpd", "lldpd", "nft", "fping"]
FABRIC = """
    noc:eth1--spine1:eth9    noc:eth2--spine2:eth9
    leaf1:eth1--spine1:eth1  leaf2:eth1--spine1:eth2  leaf3:eth1--spine1:eth3
    leaf1:eth2--spine2:eth1  leaf2:eth2--spine2:eth2  leaf3:eth2--spine2:eth3
"""
FABRIC_ASNS = {"noc": 65100, "spine1": 65000, "spine2": 65000}
FABRIC_ASNS |= {f"leaf{number}": 65000 + number for number in (1, 2, 3)}
DEAD_SECONDS = 4
"""How long each protocol takes to give up on a neighbour that has fallen silent."""

# For each fault, the lines that cause it and those that mend it.
_MISTAKES = {
    "ospf": {
        "key": (
            "interface {port}; ip ospf authentication; ip ospf authentication-key wrong",
            "interface {port}; no ip ospf authentication; no ip ospf authentication-key",
        ),
        "area": (
            "interface {port}; no ip ospf area; ip ospf area 99",
            "interface {port}; no ip ospf area; ip ospf area {area}",
        ),
        "passive": ("interface {port}; ip ospf passive", "interface {port}; no ip ospf passive"),
        "stub": (
            "router ospf; max-metric router-lsa administrative",
            "router ospf; no max-metric router-lsa administrative",
        ),
    },
    "isis": {
        "key": (
            "interface {port}; isis password md5 wrong",
            "interface {port}; no isis password",
        ),
        "passive": ("interface {port}; isis passive", "interface {port}; no isis passive"),
        "overload": ("router isis lab; set-overload-bit", "router isis lab; no set-overload-bit"),
    },
    "bgp": {
        "shut": (
            "router bgp; neighbor {peer} shutdown",
            "router bgp; no neighbor {peer} shutdown",
        ),
        "key": (
            "router bgp; neighbor {peer} password wrong",
            "router bgp; no neighbor {peer} password",
        ),
        "no prefixes": (
            "router bgp; address-family ipv4; neighbor {peer} route-map nothing out",
            "router bgp; address-family ipv4; no neighbor {peer} route-map nothing out",
        ),
    },
}


@dataclass
class Design:
    protocol: str
    """One of "ospf", "isis" and "bgp"."""
    cables: str = FABRIC
    areas: dict[str, int] = field(default_factory=dict)
    """The OSPF area of each cable, and of each node's own address, if it is not 0."""
    asns: dict[str, int] = field(default_factory=FABRIC_ASNS.copy)
    costs: dict[str, int] = field(default_factory=dict)
    """The metric of each port, such as "leaf1:eth1", if it is not 10."""
    unnumbered: set[str] = field(default_factory=set)
    """The cables that have no subnet of their own."""
    bridges: set[str] = field(default_factory=set)
    """The nodes that run no routing, and join their cables into one LAN."""


class RoutedNetwork(Network):
    """`expected` knows only cables. What the routing makes of them, `ping` tells."""

    def __init__(self, folder, design):
        super().__init__(folder, design.cables, endpoints={NOC})
        self.design = design
        self._routing = {}

    def _address_of(self, cable, side):
        ends = ends_of(cable)
        node, far = ends[side][0], ends[1 - side][0]
        if node in self.design.bridges:
            return None
        if far in self.design.bridges:
            return f"{self._on_lan(far, node)}/24"
        if cable in self.design.unnumbered:
            return None if self.design.protocol == "bgp" else f"{self.addresses[node]}/32"
        return super()._address_of(cable, side)

    def _on_lan(self, bridge, node):
        lan, host = (self.addresses[it].rpartition(".")[2] for it in (bridge, node))
        return f"10.1.{lan}.{host}"

    def _ports(self, node):
        """Give the cable on each of a node's ports, and the far node."""
        for cable in self.cables:
            for (near, port), (far, _) in (ends_of(cable), ends_of(cable)[::-1]):
                if near == node:
                    yield port, cable, far

    def _cable_at(self, node, port):
        return next(cable for it, cable, _ in self._ports(node) if it == port)

    def _peer(self, node, port):
        cable = self._cable_at(node, port)
        far_side = 1 - ends_of(cable).index((node, port))
        address = self._address_of(cable, far_side)
        return address.partition("/")[0] if address else port

    def _start_routing(self, node):
        if node in self.design.bridges:
            return self._start_bridge(node)
        folder = self.folder / node / "frr"
        folder.mkdir(exist_ok=True)
        # This one is Net-SNMP's, which FRR reads to find the agent.
        (folder / "frr.conf").write_text(f"agentXSocket {folder.parent}/agentx\n")
        (folder / "vtysh.conf").touch()
        source = f"route-map source permit 1\n set src {self.addresses[node]}\n"
        protocol = self.design.protocol
        (folder / "zebra.conf").write_text(f"{source}ip protocol {protocol} route-map source\n")
        lines = {"ospf": self._ospf, "isis": self._isis, "bgp": self._bgp}[protocol](node)
        (folder / f"{protocol}d.conf").write_text("\n".join(["agentx", *lines, ""]))
        shutil.chown(folder, "frr", "frr")
        (folder / "zserv").unlink(missing_ok=True)
        self._launch_frr(node, "zebra")
        eventually((folder / "zserv").exists, 60, f"zebra on {node}")
        return self._start_protocol(node)

    def _start_protocol(self, node):
        self._routing[node] = self._launch_frr(node, f"{self.design.protocol}d", "-M snmp")

    def _launch_frr(self, node, program, flags=""):
        folder = self.folder / node / "frr"
        files = f"-f {folder}/{program}.conf -i {folder}/{program}.pid -z {folder}/zserv"
        private = "mkdir -p /run/frr; mount -t tmpfs frr /run/frr; mount -t tmpfs frr /var/tmp"
        return self._launch(
            node,
            f"{program} {flags} -P 0 {files} --vty_socket {folder}",
            before=f"{private}; export SNMPCONFPATH={folder}",
        )

    def _start_bridge(self, node):
        ports = list(self._ports(node))
        lines = ["ip link add name br0 up type bridge"]
        lines += [f"ip link set {port} master br0" for port, _, _ in ports]
        lines += [f"ip address add {self._on_lan(node, node)}/24 dev br0"]
        self._shell(node, *lines)

    def _cost(self, node, port):
        return self.design.costs.get(f"{node}:{port}", 10)

    def _ospf(self, node):
        areas = self.design.areas
        yield from ["interface lo", f" ip ospf area {areas.get(node, 0)}"]
        for port, cable, far in self._ports(node):
            yield from [f"interface {port}", f" ip ospf area {areas.get(cable, 0)}"]
            yield f" ip ospf cost {self._cost(node, port)}"
            yield from [" ip ospf hello-interval 1", f" ip ospf dead-interval {DEAD_SECONDS}"]
            if far not in self.design.bridges:
                yield " ip ospf network point-to-point"
        yield from ["router ospf", f" ospf router-id {self.addresses[node]}"]
        if node in self.endpoints:
            yield " max-metric router-lsa administrative"

    def _isis(self, node):
        number = int(self.addresses[node].rpartition(".")[2])
        yield from ["router isis lab", f" net 49.0001.0000.0000.{number:04}.00"]
        yield from [" is-type level-2-only", " lsp-gen-interval 1", " spf-interval 1"]
        if node in self.endpoints:
            yield " set-overload-bit"
        yield from ["interface lo", " ip router isis lab", " isis passive"]
        for port, _, far in self._ports(node):
            yield from [f"interface {port}", " ip router isis lab"]
            yield f" isis metric {self._cost(node, port)}"
            yield from [" isis hello-interval 1", f" isis hello-multiplier {DEAD_SECONDS}"]
            if far not in self.design.bridges:
                yield " isis network point-to-point"

    def _bgp(self, node):
        asns, address = self.design.asns, self.addresses[node]
        peers = {self._peer(node, port): (port, far) for port, _, far in self._ports(node)}
        yield from ["route-map nothing deny 1", "route-map own permit 1", " match as-path own"]
        yield "bgp as-path access-list own permit ^$"
        yield from [f"router bgp {asns[node]}", f" bgp router-id {address}"]
        yield from [" no bgp ebgp-requires-policy", " bgp bestpath as-path multipath-relax"]
        yield f" timers bgp 1 {DEAD_SECONDS}"
        for peer, (port, far) in peers.items():
            by_port = " interface" if peer == port else ""
            yield f" neighbor {peer}{by_port} remote-as {asns[far]}"
            yield f" neighbor {peer} timers connect 1"
        yield from [" address-family ipv4 unicast", f"  network {address}/32"]
        if node in self.endpoints:
            yield from (f"  neighbor {peer} route-map own out" for peer in peers)

    def vtysh(self, node, *commands):
        folder = self.folder / node / "frr"
        line = ["vtysh", "--vty_socket", folder, "--config_dir", folder]
        for command in commands:
            line += ["-c", command.strip()]
        return subprocess.check_output(["ip", "netns", "exec", node, *line], text=True)

    @contextmanager
    def misconfigured(self, mistake, node, port=None):
        """Make one of `_MISTAKES` on a node, or on one of its ports."""
        cause, cure = _MISTAKES[self.design.protocol][mistake]
        words = {"port": port}
        if port:
            area = self.design.areas.get(self._cable_at(node, port), 0)
            words |= {"area": area, "peer": self._peer(node, port)}
        self.vtysh(node, "configure", *cause.format(**words).split(";"))
        yield
        self.vtysh(node, "configure", *cure.format(**words).split(";"))

    @contextmanager
    def small_mtu(self, node, port):
        """The port is bounced, since an adjacency that stands does not look at the MTU again."""
        link = f"ip link set {port}"
        self._shell(node, f"{link} down", f"{link} mtu 1300", "sleep 1", f"{link} up")
        yield
        self._shell(node, f"{link} mtu 1500")

    @contextmanager
    def without_routing(self, node):
        """The routing daemon dies. To reach the agent still, see `add_management_link`."""
        self._stop(node, self._routing.pop(node))
        yield
        self._start_protocol(node)

    @contextmanager
    def out_of_bridge(self, node, port):
        self._shell(node, f"ip link set {port} nomaster")
        yield
        self._shell(node, f"ip link set {port} master br0")

    @contextmanager
    def shaped(self, cable, rate):
        """Let a cable carry only so much, such as "2mbit". Its ports still claim 10 Gbit/s."""
        for node, port in ends_of(cable):
            self._shell(node, f"tc qdisc add dev {port} root tbf rate {rate} burst 32k limit 64k")
        yield
        for node, port in ends_of(cable):
            self._shell(node, f"tc qdisc delete dev {port} root")

    def add_management_link(self, node):
        """Reach a node's agent from the noc whatever its routing does. Pings then prove nothing."""
        address, port = self.addresses[node], f"oob-{node}"
        self._shell(NOC, f"ip link add name {port} type veth peer name oob netns {node}")
        for near, its_port, far in ((NOC, port, address), (node, "oob", self.addresses[NOC])):
            route = f"ip route add {far} dev {its_port} src {self.addresses[near]}"
            self._shell(near, f"ip link set {its_port} up", route)

    def restart_agent(self, node):
        self._stop(node, self._agents[node])
        self._start_agent(node)

    def reboot(self, node, seconds):
        """Every process dies and every carrier drops. Then all start again, with a new uptime."""
        ports = [port for port, _, _ in self._ports(node)]
        for process in list(self._processes[node]):
            self._stop(node, process)
        self._shell(node, *(f"ip link set {port} down" for port in ports))
        time.sleep(seconds)
        self._shell(node, *(f"ip link set {port} up" for port in ports))
        self._booted[node] = time.clock_gettime(time.CLOCK_BOOTTIME)
        self._start_daemons(node)

    def _stop(self, node, process):
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        self._processes[node].remove(process)
