"""A routed network in namespaces. The caller's own namespace is the noc."""

import os
import signal
import subprocess
from pathlib import Path
from typing import NamedTuple

import networkx as nx

from tests.support.servers import eventually

NOC = "noc"
ENDPOINTS = {NOC, "srv1"}
WITHIN = "10.255.0.0/24"
COMMUNITY = "lab-community"
PROGRAMS = ["ip", "bird", "snmpd", "lldpd", "nft", "fping", "mosquitto"]

_CABLES = """
    noc:eth1--spine1:eth9    noc:eth2--spine2:eth9
    leaf1:eth1--spine1:eth1  leaf2:eth1--spine1:eth2  leaf3:eth1--spine1:eth3
    leaf1:eth2--spine2:eth1  leaf2:eth2--spine2:eth2  leaf3:eth2--spine2:eth3
    acc1:eth1--leaf1:eth3    acc1:eth2--acc2:eth1     acc2:eth2--acc3:eth1   acc3:eth2--leaf2:eth3
    leaf2:eth4--srv1:eth1    leaf3:eth4--srv1:eth2
    edge1:eth1--leaf3:eth5   edge1:eth2--leaf3:eth6   branch1:eth1--edge1:eth3
"""
_BIRD = """
router id {address};
log stderr {{ warning, error, fatal }};
protocol device {{ scan time 1; }}
protocol kernel {{ ipv4 {{ export filter {{ krt_prefsrc = {address}; accept; }}; }}; }}
protocol ospf v2 {{
    stub router {stub};
    area 0 {{
        interface "eth*" {{ type ptp; hello 1; dead 4; retransmit 2; }};
        stubnet {address}/32;
    }};
}}
"""
_SNMPD = """
agentaddress udp:{address}:161
rocommunity {community}
master agentx
agentXSocket {folder}/agentx
agentXPerms 777 777
dontLogTCPWrappersConnects yes
"""
_LLDPD = """
configure system interface pattern eth*
configure lldp tx-interval 1
configure lldp tx-hold 5
"""


def ends_of(cable):
    return [tuple(end.split(":")) for end in cable.split("--")]


class Fault(NamedTuple):
    """A link is "cut", or "silent" with its carrier up. A node is "off", or "hung" likewise."""

    how: str
    name: str

    @property
    def is_node(self):
        return self.how in ("off", "hung")

    def __str__(self):
        return f"{self.name} {self.how}"


class Network:
    def __init__(self, folder, cables=_CABLES, endpoints=ENDPOINTS):
        self.folder = folder
        self.endpoints = endpoints
        self._first_cables = cables.split()
        self.cables = []
        self.faults = set()
        names = sorted({node for cable in cables.split() for node, _ in ends_of(cable)})
        self.addresses = {name: f"10.255.0.{number}" for number, name in enumerate(names, 1)}
        self._processes = {name: [] for name in names}
        self._agents = {}
        self._booted = {}
        """When each node that has rebooted did so, on the machine's clock."""
        self._subnets = {}
        self._applied = set()

    def start(self):
        for node, address in self.addresses.items():
            if node == NOC:
                subprocess.run(["ip", "netns", "attach", node, str(os.getpid())], check=True)
            else:
                subprocess.run(["ip", "netns", "add", node], check=True)
            settings = {"ip_forward": int(node not in self.endpoints), "icmp_ratelimit": 0}
            settings |= {"conf/all/rp_filter": 0, "conf/default/rp_filter": 0}
            lines = [f"echo {value} >/proc/sys/net/ipv4/{key}" for key, value in settings.items()]
            self._shell(node, *lines, "ip link set lo up", f"ip address add {address}/32 dev lo")
        self.plug(*self._first_cables)
        for node in self.addresses:
            self._start_daemons(node)

    def _start_daemons(self, node):
        folder = self.folder / node
        folder.mkdir(exist_ok=True)
        self._start_agent(node)
        self._start_routing(node)
        (folder / "lldpd.conf").write_text(_LLDPD)
        sockets = f"-u {folder}/lldpd.socket -x -X {folder}/agentx"
        self._launch(node, f"lldpd -d -O {folder}/lldpd.conf -m {self.addresses[node]} {sockets}")

    def _start_agent(self, node):
        folder, address = self.folder / node, self.addresses[node]
        agent = _SNMPD.format(address=address, community=COMMUNITY, folder=folder)
        (folder / "agent.conf").write_text(agent)
        (folder / "agentx").unlink(missing_ok=True)
        command = f"snmpd -f -Lo -C -c {folder}/agent.conf -I -smux"
        if node in self._booted:
            command = f"unshare --time --boottime -{int(self._booted[node])} {command}"
        self._agents[node] = self._launch(node, command)
        eventually((folder / "agentx").exists, 60, f"snmpd on {node}")

    def _start_routing(self, node):
        folder, address = self.folder / node, self.addresses[node]
        stub = "yes" if node in self.endpoints else "no"
        (folder / "bird.conf").write_text(_BIRD.format(address=address, stub=stub))
        self._launch(node, f"bird -f -c {folder}/bird.conf -s {folder}/bird.socket")

    def _launch(self, node, command, before="true"):
        folder = self.folder / node
        script = f"echo {node} >/proc/sys/kernel/hostname; {before}; exec {command}"
        with Path(folder, "log").open("ab") as log:
            process = subprocess.Popen(
                ["ip", "netns", "exec", node, "unshare", "--uts", "sh", "-c", script],
                env={**os.environ, "MIBS": "", "SNMP_PERSISTENT_DIR": str(folder / "snmp")},
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self._processes[node].append(process)
        return process

    def _shell(self, node, *lines):
        subprocess.run(["ip", "netns", "exec", node, "sh", "-ec", "\n".join(lines)], check=True)

    def plug(self, *cables):
        for cable in cables:
            (a, port_a), (b, port_b) = ends = ends_of(cable)
            self._shell(a, f"ip link add name {port_a} type veth peer name {port_b} netns {b}")
            for side, (node, port) in enumerate(ends):
                if address := self._address_of(cable, side):
                    self._shell(node, f"ip address add {address} dev {port}")
                self._shell(node, f"ip link set {port} up")
            self.cables.append(cable)

    def _address_of(self, cable, side):
        subnet = self._subnets.setdefault(cable, len(self._subnets))
        return f"10.0.{subnet}.{side}/31"

    def unplug(self, *cables):
        for cable in cables:
            node, port = ends_of(cable)[0]
            self._shell(node, f"ip link delete {port}")
            self.cables.remove(cable)

    def cables_of(self, fault):
        if not fault.is_node:
            return [fault.name]
        return [cable for cable in self.cables if fault.name in dict(ends_of(cable))]

    def set_faults(self, *faults):
        """Make these the only faults."""
        self.faults = set(faults)
        wanted = {("stopped", fault.name, None) for fault in faults if fault.how == "hung"}
        for fault in faults:
            effect = "down" if fault.how in ("cut", "off") else "mute"
            wanted |= {(effect, *end) for cable in self.cables_of(fault) for end in ends_of(cable)}
        for change in sorted(wanted - self._applied):
            self._apply(*change, on=True)
        for change in sorted(self._applied - wanted):
            self._apply(*change, on=False)
        self._applied = wanted

    def _apply(self, effect, node, port, on):
        if effect == "stopped":
            for process in self._processes[node]:
                os.killpg(process.pid, signal.SIGSTOP if on else signal.SIGCONT)
        elif effect == "down":
            self._shell(node, f"ip link set {port} {'down' if on else 'up'}")
        elif on:
            # On the way out, since lldpd hears a frame before a filter on the way in does.
            chain = f"chain c {{ type filter hook egress device {port} priority 0; policy drop; }}"
            self._shell(node, f"echo 'table netdev {port} {{ {chain}; }}' | nft -f -")
        else:
            self._shell(node, f"nft delete table netdev {port}")

    def ping(self):
        """Give the nodes that answer the noc."""
        line = ["fping", "-a", "-q", "-r1", "-t200", "-i1", *self.addresses.values()]
        alive = subprocess.run(line, capture_output=True, text=True).stdout.split()
        return {node for node, address in self.addresses.items() if address in alive}

    def expected(self, *more_faults):
        """Give the nodes that should answer once routing has settled."""
        broken = {it for fault in (*self.faults, *more_faults) for it in self.cables_of(fault)}
        graph = nx.DiGraph()
        graph.add_node(NOC)
        for cable in set(self.cables) - broken:
            a, b = dict(ends_of(cable))
            graph.add_edges_from(
                (u, v) for u, v in ((a, b), (b, a)) if u not in self.endpoints - {NOC}
            )
        return {NOC} | nx.descendants(graph, NOC)
