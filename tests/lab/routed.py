"""Networks of FRR routers, and the faults that break routing while the cables stay whole."""

import shutil
import subprocess
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from tests.lab.network import DEAD_SECONDS, NOC, Network, ends_of
from tests.support.servers import eventually

FABRIC = """
    noc:eth1--spine1:eth9    noc:eth2--spine2:eth9
    leaf1:eth1--spine1:eth1  leaf2:eth1--spine1:eth2  leaf3:eth1--spine1:eth3
    leaf1:eth2--spine2:eth1  leaf2:eth2--spine2:eth2  leaf3:eth2--spine2:eth3
"""
FABRIC_ASNS = {"noc": 65100, "spine1": 65000, "spine2": 65000}
FABRIC_ASNS |= {f"leaf{number}": 65000 + number for number in (1, 2, 3)}

_ZEBRA = """
! With the kernel's next-hop objects, FRR 8 can lose routes for good when a port goes down and up.
no zebra nexthop kernel enable
route-map source permit 1
 set src {address}
ip protocol {protocol} route-map source
"""
_BGP_RECIPE = Path(__file__).parents[2] / "deploy/frr/bgp-events.sh"

# For each fault, the lines that cause it and those that mend it.
_MISTAKES = {
    "ospf": {
        "wrong key": (
            "interface {port}; ip ospf authentication; ip ospf authentication-key wrong",
            "interface {port}; no ip ospf authentication; no ip ospf authentication-key",
        ),
        "wrong area": (
            "interface {port}; no ip ospf area; ip ospf area 99",
            "interface {port}; no ip ospf area; ip ospf area {area}",
        ),
        "passive": ("interface {port}; ip ospf passive", "interface {port}; no ip ospf passive"),
        "stub router": (
            "router ospf; max-metric router-lsa administrative",
            "router ospf; no max-metric router-lsa administrative",
        ),
    },
    "isis": {
        "wrong key": (
            "interface {port}; isis password md5 wrong",
            "interface {port}; no isis password",
        ),
        "passive": ("interface {port}; isis passive", "interface {port}; no isis passive"),
        "overloaded": ("router isis lab; set-overload-bit", "router isis lab; no set-overload-bit"),
    },
    "bgp": {
        "shut": (
            "router bgp; neighbor {peer} shutdown",
            "router bgp; no neighbor {peer} shutdown",
        ),
        "wrong key": (
            "router bgp; neighbor {peer} password wrong",
            "router bgp; no neighbor {peer} password",
        ),
        "graceful shutdown": (
            "router bgp; bgp graceful-shutdown",
            "router bgp; no bgp graceful-shutdown",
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
    reroute_seconds = 2
    lldp_hold_seconds = 100
    """Nearly the default, so that it is routing that must show a silent fault."""

    def __init__(self, folder, design):
        super().__init__(folder, design.cables, endpoints={NOC})
        self.design = design
        self._routing = {}
        self.boots_overloaded = set()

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

    def pairs(self):
        """Spines that share an AS rely on one link to each leaf, and never reach each other."""
        pairs = {it for it in super().pairs() if self.design.bridges.isdisjoint(it)}
        if self.design.protocol != "bgp":
            return pairs
        return {it for it in pairs if NOC in it or {"spine1", "spine2"}.isdisjoint(it)}

    def must_reach(self):
        """Here a cable promises no route."""
        return {NOC}

    def _peer(self, node, port):
        [cable] = self.cables_at(f"{node}:{port}")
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
        protocol = self.design.protocol
        zebra = _ZEBRA.format(address=self.addresses[node], protocol=protocol)
        (folder / "zebra.conf").write_text(zebra)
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
        return self.launch(
            node,
            f"{program} {flags} -P 0 {files} --vty_socket {folder}",
            before=f"{private}; export SNMPCONFPATH={folder}",
        )

    def _start_bridge(self, node):
        ports = list(self.ports(node))
        lines = ["ip link add name br0 up type bridge"]
        lines += [f"ip link set {port} master br0" for port, _, _ in ports]
        lines += [f"ip address add {self._on_lan(node, node)}/24 dev br0"]
        self._shell(node, *lines)

    def _cost(self, node, port):
        return self.design.costs.get(f"{node}:{port}", 10)

    def metric(self, node, port):
        """Give what a router advertises. In OSPF an endpoint is a stub router."""
        is_stub = self.design.protocol == "ospf" and node in self.endpoints
        return 0xFFFF if is_stub else self._cost(node, port)

    def _ospf(self, node):
        areas = self.design.areas
        yield from ["interface lo", f" ip ospf area {areas.get(node, 0)}"]
        for port, cable, far in self.ports(node):
            yield from [f"interface {port}", f" ip ospf area {areas.get(cable, 0)}"]
            yield f" ip ospf cost {self._cost(node, port)}"
            yield from [" ip ospf hello-interval 1", f" ip ospf dead-interval {DEAD_SECONDS}"]
            if far not in self.design.bridges:
                yield " ip ospf network point-to-point"
        yield from ["router ospf", f" ospf router-id {self.addresses[node]}"]
        yield from [" timers throttle spf 0 50 500", " timers throttle lsa all 0"]
        yield " timers lsa min-arrival 0"
        if node in self.endpoints:
            yield " max-metric router-lsa administrative"

    def _isis(self, node):
        number = int(self.addresses[node].rpartition(".")[2])
        yield from ["router isis lab", f" net 49.0001.0000.0000.{number:04}.00"]
        yield from [" is-type level-2-only", " lsp-gen-interval 1", " spf-interval 1"]
        if node in self.endpoints | self.boots_overloaded:
            yield " set-overload-bit"
        yield from ["interface lo", " ip router isis lab", " isis passive"]
        for port, _, far in self.ports(node):
            yield from [f"interface {port}", " ip router isis lab"]
            yield f" isis metric {self._cost(node, port)}"
            yield from [" isis hello-interval 1", f" isis hello-multiplier {DEAD_SECONDS}"]
            if far not in self.design.bridges:
                yield " isis network point-to-point"

    def _bgp(self, node):
        asns, address = self.design.asns, self.addresses[node]
        peers = {self._peer(node, port): (port, far) for port, _, far in self.ports(node)}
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

    def routing(self):
        in_no_mib = self.design.unnumbered if self.design.protocol == "bgp" else ()
        return {it: None if it in in_no_mib else self.design.protocol for it in self.cables}

    def start_feeds(self, broker_port):
        """Run the shipped recipe for unnumbered BGP."""
        publish = f"mosquitto_pub -h 127.0.0.1 -p {broker_port} -q 1 -t cutwatch/event -s"
        unshown = [cable for cable, protocol in self.routing().items() if not protocol]
        for node in {node for cable in unshown for node, _ in ends_of(cable)}:
            folder = self.folder / node / "frr"
            recipe = f"sh {_BGP_RECIPE} {node} --vty_socket {folder} --config_dir {folder}"
            self.launch(NOC, f"sh -c 'while sleep 1; do {recipe} | {publish}; done'")

    def _effects(self, fault):
        where = fault.name.split(":")
        if fault.how in _MISTAKES[self.design.protocol]:
            return [(self._misconfigured, fault.how, *where)]
        causes = {
            "wrong MTU": self._small_mtu,
            "without routing": self._without_routing,
            "managed out of band": self._managed_out_of_band,
        }
        return [(causes[fault.how], *where)] if fault.how in causes else super()._effects(fault)

    @contextmanager
    def _misconfigured(self, mistake, node, port=None):
        cause, cure = _MISTAKES[self.design.protocol][mistake]
        words = {"port": port}
        if port:
            [cable] = self.cables_at(f"{node}:{port}")
            words |= {"area": self.design.areas.get(cable, 0), "peer": self._peer(node, port)}
        self.vtysh(node, "configure", *cause.format(**words).split(";"))
        yield
        self.vtysh(node, "configure", *cure.format(**words).split(";"))

    @contextmanager
    def _small_mtu(self, node, port):
        """The port is bounced, since an adjacency that stands does not look at the MTU again."""
        with self._down(node, port):
            self._shell(node, f"ip link set {port} mtu 1300", "sleep 1")
        yield
        self._shell(node, f"ip link set {port} mtu 1500")

    @contextmanager
    def _without_routing(self, node):
        self.stop(node, self._routing.pop(node))
        yield
        self._start_protocol(node)

    @contextmanager
    def _managed_out_of_band(self, node):
        """The noc reaches the node's agent whatever its routing does."""
        address, port = self.addresses[node], f"oob-{node}"
        self._shell(NOC, f"ip link add name {port} type veth peer name oob netns {node}")
        for near, its_port, far in ((NOC, port, address), (node, "oob", self.addresses[NOC])):
            route = f"ip route add {far} dev {its_port} src {self.addresses[near]}"
            self._shell(near, f"ip link set {its_port} up", route)
        yield
        self._shell(NOC, f"ip link delete {port}")

    def shape(self, cable, bps):
        """Let a cable carry only so much. Its ports still claim 10 Gbit/s."""
        for node, port in ends_of(cable):
            self._shell(node, f"tc qdisc add dev {port} root tbf rate {bps} burst 32k limit 64k")
