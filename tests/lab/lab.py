"""cutwatch beside a network: discovered, polled, asked, and then held against pings."""

import json
import subprocess
import time
import tomllib
from collections import Counter
from contextlib import contextmanager

from tests.lab.network import COMMUNITY, DEAD_SECONDS, NOC, WITHIN, ends_of
from tests.support.command import CUTWATCH, cutwatch_json
from tests.support.servers import TOKEN, Daemon, Mosquitto, Server

INTERVAL_SECONDS = 1
CONVERGENCE_SECONDS = 20
"""After a "safe", a loss that lasts longer is an outage, even on a busy machine."""
DETECTION_SECONDS = 20
"""A question is put after this long, whether or not the daemon has noticed."""
RECOVERY_SECONDS = 90

_HARMLESS = {"stub router", "graceful shutdown", "managed out of band"}


def within(seconds, check):
    """Say whether `check()` came true in time."""
    deadline = time.monotonic() + seconds
    while not check():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.3)
    return True


def cable_of(link):
    """Name a link of the topology file as the network does."""
    return "--".join(sorted(map(":".join, zip(link["ends"], link["ports"], strict=True))))


class Lab:
    def __init__(self, network):
        self.network = network
        self.topology = network.folder / "network.toml"
        self.community = network.folder / "community"
        self.poller = Server()
        self.poller.log_path = network.folder / "poll.log"
        self.problems = []
        self._tally = Counter()

    def check(self, holds, problem):
        if not holds:
            self.problems.append(problem)
            print(f"  WRONG: {problem}", flush=True)

    def take_tally(self):
        tally, self._tally = self._tally, Counter()
        return ", ".join(f"{count} {outcome}" for outcome, count in sorted(tally.items())) or "none"

    def start(self):
        network = self.network
        network.start()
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
            claims={"settle_seconds": 2},
            load={"window_seconds": 3},
            poll={"community_file": self.community, "interval_seconds": INTERVAL_SECONDS},
        ).start()
        self.start_poller()
        network.start_feeds(broker.port)

    def start_poller(self):
        log = self.poller.log_path
        before = log.read_text().count('"polling"') if log.exists() else 0
        self.poller.launch([*CUTWATCH, "poll", "--config", self.daemon.config])
        assert within(60, lambda: self.poller.log.count('"polling"') > before), self.poller.log

    def restart_poller(self, interval_seconds=INTERVAL_SECONDS):
        """Return when it has read every device once."""
        self.poller.stop()
        self.daemon.configure(poll={"interval_seconds": interval_seconds})
        self.start_poller()
        time.sleep(2)

    @contextmanager
    def default_rounds(self):
        """It begins just after a round, and the next is 30 seconds away."""
        self.restart_poller(None)
        yield
        self.restart_poller()

    def discover(self, *flags):
        start = self.network.addresses[NOC]
        line = ["--within", WITHIN, "--community-file", self.community, "--timeout", 2]
        return cutwatch_json("discover", start, *line, "--out", self.topology, *flags)

    def discover_all(self):
        """LLDP and the routing protocols need a few seconds on every link."""

        def is_whole():
            self.topology.unlink(missing_ok=True)
            self.discover()
            links = tomllib.loads(self.topology.read_text()).get("link", [])
            return {cable_of(it): it.get("routing") for it in links} == self.network.routing()

        assert within(RECOVERY_SECONDS, is_whole), self.topology.read_text()

    def await_routes(self):
        network = self.network
        if not within(RECOVERY_SECONDS, lambda: network.ping() == network.pairs()):
            subprocess.run(["ip", "-all", "netns", "exec", "ip", "route"])
            raise AssertionError(f"the lab's routing is broken: {network.pairs() - network.ping()}")

    def mend(self):
        self.network.set_faults()
        self.await_routes()
        is_healthy = within(RECOVERY_SECONDS, lambda: not self.troubles())
        self.check(is_healthy, f"the healthy network has trouble with {self.troubles()}")

    def troubles(self):
        """Give the names of what the daemon has down or in doubt."""
        doubts = self.daemon.get("/api/v1/doubts")["doubts"]
        return self.daemon.failures() | {doubt["name"] for doubt in doubts}

    def settle(self, *faults):
        """Make these the only faults, and give routing and the daemon time to notice."""
        self.network.set_faults(*faults)
        within(DETECTION_SECONDS, self._has_noticed)

    def _has_noticed(self):
        network = self.network
        reached, troubles = _reached(network.ping()), self.troubles()
        if not network.must_reach() <= reached:
            return False
        touched = set()
        for fault in (it for it in network.faults if it.how not in _HARMLESS):
            cables = network.cables_at(fault.name)
            touched.update([fault.name, *cables])
            in_sight = {it for it in cables if reached & dict(ends_of(it)).keys()}
            if fault.name not in troubles and not in_sight <= troubles:
                return False
        sound = {it for it in network.cables if dict(ends_of(it)).keys() <= reached} | reached
        return not (sound - touched) & troubles

    def probe_of(self, *faults):
        names = [fault.name for fault in faults]
        nodes = [name for name in names if name in self.network.addresses]
        return {"nodes": nodes, "links": [name for name in names if name not in nodes]}

    def ask(self, fault, **more):
        return self.daemon.probe(fail=self.probe_of(fault), **more)["verdict"]

    def command(self, name, *arguments):
        """Run a command against the daemon, and give its reply."""
        line = [*CUTWATCH, name, "--config", self.daemon.config, "--json", *arguments]
        done = subprocess.run(line, capture_output=True, text=True, timeout=120)
        assert done.returncode in (0, 1) and "Traceback" not in done.stderr, done.stderr
        return json.loads(done.stdout)

    def claim(self, *faults, **more):
        """Give the verdict. It is granted if that is "safe"."""
        body = {"fail": self.probe_of(*faults), "seconds": 600, **more}
        status, reply = self.daemon.request("/api/v1/claims", body, TOKEN)
        assert status == (201 if reply["verdict"] == "safe" else 409), reply
        return reply["verdict"]

    def claims(self):
        return [claim["id"] for claim in self.daemon.get("/api/v1/claims")["claims"]]

    def release_all(self):
        for claim in self.claims():
            self.daemon.request(f"/api/v1/claims/{claim}", None, TOKEN, "DELETE")

    def do(self, verdict, *faults):
        """Carry out what was asked about, and give the pairs of nodes that it parts."""
        network = self.network
        pairs = network.ping()
        others = _reached(pairs) - {fault.name for fault in faults}
        before = {pair for pair in pairs if others.issuperset(pair)}
        network.set_faults(*network.faults, *faults)
        if verdict == "safe":
            seconds = CONVERGENCE_SECONDS
        elif any(fault.how in ("silent", "hung") for fault in faults):
            seconds = DEAD_SECONDS + network.reroute_seconds
        else:
            seconds = network.reroute_seconds
        # A route that the change does not break may be withdrawn a moment later.
        time.sleep(1)
        is_whole = within(seconds, lambda: before <= network.ping())
        lost = set() if is_whole else before - network.ping() - network.ping()
        self.record(verdict, ", ".join(map(str, faults)), _describe(lost))
        return lost

    def record(self, verdict, work, loss):
        self._tally[f"{verdict} and {'an' if loss else 'no'} outage"] += 1
        outcome = f"lost {loss}" if loss else "no outage"
        print(f"  {work}: {verdict}, and {outcome}", flush=True)
        self.check(not (loss and verdict == "safe"), f"{work} was safe, and {outcome}")

    def expect(self, right, fault):
        """Ask, do and ping. Work that is refused must turn out to do harm."""
        within(DETECTION_SECONDS, lambda: self.ask(fault) == right)
        reply = self.daemon.probe(fail=self.probe_of(fault))
        verdict = reply["verdict"]
        self.check(verdict == right, f"{fault} should be {right}: {reply}")
        lost = self.do(verdict, fault)
        self.check(lost or right == "safe", f"{fault} should have ended in an outage")


def _reached(pairs):
    """Give the nodes that the noc reaches."""
    return {NOC, *(node for pair in pairs if NOC in pair for node in pair)}


def _describe(lost):
    nodes = sorted(_reached(lost) - {NOC})
    return ", ".join(nodes or sorted(map(" to ".join, lost)))
