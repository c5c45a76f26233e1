"""A network in namespaces, whose faults pings judge. The caller's own namespace is the noc.

This one runs BIRD, which serves no MIB, so the poller sees only its cables.
"""

import os
import signal
import subprocess
import time
from contextlib import ExitStack, contextmanager
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import networkx as nx

from tests.support.servers import eventually

NOC = "noc"
ENDPOINTS = {NOC, "srv1"}
WITHIN = "10.255.0.0/24"
COMMUNITY = "lab-community"
DEAD_SECONDS = 4
"""How long each protocol takes to give up on a neighbour that has fallen silent."""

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
        interface "eth*" {{ type ptp; hello 1; dead {dead}; retransmit 2; }};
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
{extension}
"""
_LLDPD = """
configure system interface pattern eth*
configure lldp tx-interval 1
configure lldp tx-hold {hold}
"""


def ends_of(cable):
    return [tuple(end.split(":")) for end in cable.split("--")]


class Fault(NamedTuple):
    """A cable is "cut", or "silent" with its carrier up. A node is "off", or "hung" likewise.

    Other networks have more, which are on a node or on a port such as "leaf1:eth2".
    """

    how: str
    name: str

    def __str__(self):
        return f"{self.name} {self.how}"


class Network:
    lldp_hold_seconds = 5
    agent_extension = ""
    reroute_seconds = 7
    """How long it may take to go round a failure that it knows of."""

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
        self._undo = {}
        """For each effect of the faults that stand, what undoes it."""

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
        (folder / "lldpd.conf").write_text(_LLDPD.format(hold=self.lldp_hold_seconds))
        sockets = f"-u {folder}/lldpd.socket -x -X {folder}/agentx"
        self.launch(node, f"lldpd -d -O {folder}/lldpd.conf -m {self.addresses[node]} {sockets}")

    def _start_agent(self, node):
        folder, address = self.folder / node, self.addresses[node]
        agent = _SNMPD.format(
            address=address, community=COMMUNITY, folder=folder, extension=self.agent_extension
        )
        (folder / "agent.conf").write_text(agent)
        (folder / "agentx").unlink(missing_ok=True)
        command = f"snmpd -f -Lo -C -c {folder}/agent.conf -I -smux"
        if node in self._booted:
            command = f"unshare --time --boottime -{int(self._booted[node])} {command}"
        self._agents[node] = self.launch(node, command)
        eventually((folder / "agentx").exists, 60, f"snmpd on {node}")

    def _start_routing(self, node):
        folder, address = self.folder / node, self.addresses[node]
        stub = "yes" if node in self.endpoints else "no"
        (folder / "bird.conf").write_text(
            _BIRD.format(address=address, stub=stub, dead=DEAD_SECONDS)
        )
        self.launch(node, f"bird -f -c {folder}/bird.conf -s {folder}/bird.socket")

    def launch(self, node, command, before="true"):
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

    def ports(self, node):
        """Give each of a node's ports, the cable on it, and the far node."""
        for cable in self.cables:
            for (near, port), (far, _) in (ends_of(cable), ends_of(cable)[::-1]):
                if near == node:
                    yield port, cable, far

    def cables_at(self, name):
        """Give the cables that a node, a port or a cable stands for."""
        return [
            cable
            for cable in self.cables
            if name in (cable, *cable.split("--"), *dict(ends_of(cable)))
        ]

    def set_faults(self, *faults):
        """Make these the only faults."""
        self.faults = set(faults)
        wanted = dict.fromkeys(effect for fault in faults for effect in self._effects(fault))
        for effect in [it for it in wanted if it not in self._undo]:
            cause, *where = effect
            self._undo[effect] = ExitStack()
            self._undo[effect].enter_context(cause(*where))
        for effect in [it for it in reversed(self._undo) if it not in wanted]:
            self._undo.pop(effect).close()

    def _effects(self, fault):
        """Give context managers with their arguments. Two faults may share one."""
        ends = [end for cable in self.cables_at(fault.name) for end in ends_of(cable)]
        cause = {"cut": self._down, "off": self._down, "silent": self._mute, "hung": self._mute}
        stopped = [(self._stopped, fault.name)] if fault.how == "hung" else []
        return [(cause[fault.how], *end) for end in ends] + stopped

    @contextmanager
    def _down(self, node, port):
        self._shell(node, f"ip link set {port} down")
        yield
        self._shell(node, f"ip link set {port} up")

    @contextmanager
    def _mute(self, node, port):
        # On the way out, since lldpd hears a frame before a filter on the way in does.
        chain = f"chain c {{ type filter hook egress device {port} priority 0; policy drop; }}"
        self._shell(node, f"echo 'table netdev {port} {{ {chain}; }}' | nft -f -")
        yield
        self._shell(node, f"nft delete table netdev {port}")

    @contextmanager
    def _stopped(self, node):
        for process in self._processes[node]:
            os.killpg(process.pid, signal.SIGSTOP)
        yield
        for process in self._processes[node]:
            os.killpg(process.pid, signal.SIGCONT)

    def restart_agent(self, node):
        self.stop(node, self._agents[node])
        self._start_agent(node)

    def reboot(self, node, seconds):
        """Every process dies and every carrier drops. Then all start again, with a new uptime."""
        for process in list(self._processes[node]):
            self.stop(node, process)
        with ExitStack() as carriers:
            for port, _, _ in self.ports(node):
                carriers.enter_context(self._down(node, port))
            time.sleep(seconds)
        self._booted[node] = time.clock_gettime(time.CLOCK_BOOTTIME)
        self._start_daemons(node)

    def stop(self, node, process):
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        self._processes[node].remove(process)

    def routing(self):
        """Give the protocol that the agents show on each cable."""
        return dict.fromkeys(self.cables)

    def start_feeds(self, broker_port):
        """Report what the agents do not show."""

    def pairs(self):
        """Give the pairs of nodes that should reach each other."""
        return set(combinations(self.addresses, 2))

    def must_reach(self):
        """Give the nodes that the noc is sure to reach, once routing has settled."""
        broken = {cable for fault in self.faults for cable in self.cables_at(fault.name)}
        graph = nx.DiGraph()
        graph.add_node(NOC)
        for cable in set(self.cables) - broken:
            a, b = dict(ends_of(cable))
            graph.add_edges_from(
                (u, v) for u, v in ((a, b), (b, a)) if u not in self.endpoints - {NOC}
            )
        return {NOC} | nx.descendants(graph, NOC)

    def ping(self):
        """Give those of the pairs that do."""
        pairs, pings = self.pairs(), {}
        for node in {node for node, _ in pairs}:
            line = ["fping", "-a", "-q", "-r1", "-t200", "-i1", "-S", self.addresses[node]]
            line += [self.addresses[far] for near, far in pairs if near == node]
            pings[node] = subprocess.Popen(
                ["nsenter", f"--net=/run/netns/{node}", *line],
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                text=True,
            )
        alive = {node: ping.communicate()[0].split() for node, ping in pings.items()}
        return {(near, far) for near, far in pairs if self.addresses[far] in alive[near]}
