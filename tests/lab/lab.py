"""cutwatch beside the network: discovered, polled, asked, and then held against pings."""

import http.client
import time
import tomllib
from collections import Counter

from tests.lab.network import COMMUNITY, NOC, WITHIN, Fault, ends_of
from tests.support.command import CUTWATCH, cutwatch_json
from tests.support.servers import TOKEN, Daemon, Mosquitto, Server

INTERVAL_SECONDS = 1
CONVERGENCE_SECONDS = 40
"""An outage that lasts longer is no transient of OSPF's, even on a busy machine."""
DETECTION_SECONDS = 30
"""A question is put after this long, whether or not the daemon has noticed."""


def within(seconds, check):
    """Say whether `check()` came true in time."""
    deadline = time.monotonic() + seconds
    while not check():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.2)
    return True


def probe_of(fault):
    return {"nodes" if fault.is_node else "links": [fault.name]}


class Lab:
    def __init__(self, network):
        self.network = network
        self.topology = network.folder / "network.toml"
        self.community = network.folder / "community"
        self.poller = Server()
        self.poller.log_path = network.folder / "poll.log"
        self.tally = Counter()
        """How often each verdict was followed by an outage, and by none."""
        self.problems = []

    def check(self, holds, problem):
        if not holds:
            self.problems.append(problem)
            print(f"  WRONG: {problem}", flush=True)

    def start(self):
        network = self.network
        self.community.write_text(COMMUNITY)
        broker = Mosquitto(network.folder / "broker").start()
        self.await_routes()
        self.discover_all()
        self.daemon = Daemon(
            network.folder / "daemon",
            self.topology,
            broker.port,
            topology={"vantage": [NOC]},
            # Links fail here far more often than any real one could without being in doubt.
            incidents={"flap_threshold": 1000, "hold_seconds": 0},
            poll={"community_file": self.community, "interval_seconds": INTERVAL_SECONDS},
        ).start()
        self.start_poller()
        self.settle()

    def start_poller(self):
        log = self.poller.log_path
        before = log.read_text().count('"polling"') if log.exists() else 0
        self.poller.launch([*CUTWATCH, "poll", "--config", self.daemon.config])
        assert within(60, lambda: self.poller.log.count('"polling"') > before), self.poller.log

    def discover(self, *flags):
        start = self.network.addresses[NOC]
        line = ["--within", WITHIN, "--community-file", self.community, "--timeout", 5]
        return cutwatch_json("discover", start, *line, "--out", self.topology, *flags)

    def discover_all(self):
        """LLDP needs a few seconds to have been heard on every link."""

        def is_whole():
            self.discover("--prune")
            return sorted(self.listed_cables()) == sorted(self.network.cables)

        self.check(within(CONVERGENCE_SECONDS, is_whole), "discover did not find the real cables")

    def listed_cables(self):
        for link in tomllib.loads(self.topology.read_text()).get("link", []):
            ends = zip(link["ends"], link["ports"], strict=True)
            yield "--".join(sorted(map(":".join, ends)))

    def await_routes(self):
        network = self.network
        settled = within(2 * CONVERGENCE_SECONDS, lambda: network.ping() == network.expected())
        assert settled, f"the lab's routing is broken: {network.ping() ^ network.expected()}"

    def settle(self, *faults):
        """Make these the only faults, and give routing and the daemon time to notice."""
        self.network.set_faults(*faults)
        self.await_routes()
        return within(DETECTION_SECONDS, self._has_noticed)

    def _has_noticed(self):
        network = self.network
        reached = network.expected()
        broken = {cable for fault in network.faults for cable in network.cables_of(fault)}
        ends = {cable: dict(ends_of(cable)).keys() for cable in network.cables}
        sound = {cable for cable in network.cables if ends[cable] <= reached} - broken | reached
        failures = self.daemon.failures()
        doubted = {doubt["name"] for doubt in self.daemon.get("/api/v1/doubts")["doubts"]}
        in_sight = {cable for cable in broken if ends[cable] & reached}
        return in_sight <= failures and not sound & (failures | doubted)

    def ask(self, fault):
        return self.daemon.probe(fail=probe_of(fault))["verdict"]

    def release(self, claim):
        connection = http.client.HTTPConnection("127.0.0.1", self.daemon.port)
        headers = {"Authorization": f"Bearer {TOKEN}"}
        connection.request("DELETE", f"/api/v1/claims/{claim}", headers=headers)
        assert connection.getresponse().status < 300
        connection.close()

    def do(self, fault, verdict):
        """Carry out what was asked about, and give the nodes that it cuts off."""
        network = self.network
        self.await_routes()
        before = network.expected() - {fault.name}
        network.set_faults(*network.faults, fault)
        if verdict == "safe":
            within(CONVERGENCE_SECONDS, lambda: before <= network.ping())
            lost = before - network.ping() - network.ping()
        else:
            self.await_routes()
            lost = before - network.expected()
        self.tally[verdict, bool(lost)] += 1
        outcome = f"lost {', '.join(sorted(lost))}" if lost else "no outage"
        print(f"  {fault}: {verdict}, and {outcome}", flush=True)
        self.check(not (lost and verdict == "safe"), f"{fault} was safe, and {outcome}")
        return lost

    def expect_refusal(self, node):
        fault = Fault("off", node)
        self.check(self.do(fault, self.ask(fault)), f"the case should end in an outage at {node}")
