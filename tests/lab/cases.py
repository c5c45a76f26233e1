"""Ways to be told "safe" just before an outage. The first line of a docstring is its title."""

import json
import subprocess
import time
import tomllib
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple

import tomlkit

from tests.lab.lab import DETECTION_SECONDS, INTERVAL_SECONDS, RECOVERY_SECONDS, cable_of, within
from tests.lab.network import DEAD_SECONDS, NOC, Fault

MAIN, SPARE = "leaf1:eth1--spine1:eth1", "leaf1:eth2--spine2:eth1"
CUT_MAIN = Fault("cut", MAIN)
SPINE1, SPINE2 = Fault("off", "spine1"), Fault("off", "spine2")


class Case(NamedTuple):
    """With some faults standing, ask about some work, do it, and ping."""

    faults: list[Fault]
    work: Fault = CUT_MAIN
    answer: str = "unsafe"

    def __call__(self, lab):
        lab.mend()
        lab.settle(*self.faults)
        lab.expect(self.answer, self.work)


def title(case):
    if isinstance(case, Case):
        return f"With {', '.join(map(str, case.faults)) or 'all up'}."
    return case.__doc__.splitlines()[0]


def healthy(lab, vital):
    network = lab.network
    lab.mend()
    faults = [Fault("cut", cable) for cable in network.cables]
    faults += [Fault("off", node) for node in network.addresses if node != NOC]
    for fault in faults:
        right = "unsafe" if fault.name in vital else "safe"
        lab.check(within(5, lambda f=fault, r=right: lab.ask(f) == r), f"{fault} is not {right}")
    print(f"  {len(faults)} questions")


def random_trials(lab, chance, trials, mishaps):
    """Each question is put with one to three faults standing: a mishap, and earlier work."""
    network = lab.network
    nodes = sorted({node for pair in network.pairs() for node in pair} - {NOC})
    done = []
    for _ in range(trials):
        mishap = Fault(chance.choice(mishaps), chance.choice(network.cables))
        if mishap.how not in ("cut", "silent"):
            routed = [end for end in mishap.name.split("--") if end.split(":")[0] in nodes]
            mishap = mishap._replace(name=chance.choice(routed))
        standing = [mishap, *chance.sample(done[-2:], chance.randint(0, len(done[-2:])))]
        # A router that hangs cannot be configured.
        network.set_faults(*(it for it in network.faults if it.how != "hung"))
        network.set_faults(mishap)
        network.set_faults(*standing)
        # Until routing has gone round them, pings would show too little to lose.
        time.sleep(DEAD_SECONDS + 1)
        lab.settle(*standing)
        if chance.random() < 0.4:
            work = Fault(chance.choice(["off", "hung"]), chance.choice(nodes))
        else:
            work = Fault(chance.choice(["cut", "silent"]), chance.choice(network.cables))
        print(f"  with {', '.join(map(str, standing))}:", end="")
        reply = lab.daemon.probe(fail=lab.probe_of(work))
        if not lab.do(reply["verdict"], work) and not reply["safe"]:
            print("    It was refused because", "; ".join(reply["reasons"]))
        done.append(work)


def as_designed(lab):
    """`discover` has written the ASNs, areas and metrics that the routers were given."""
    design, found = lab.network.design, tomllib.loads(lab.topology.read_text())
    if design.protocol == "bgp":
        asns = {node["name"]: node.get("asn") for node in found["node"]}
        lab.check(asns == design.asns, f"the ASNs are {asns}")
        return
    for link in found["link"]:
        costs = list(map(lab.network.metric, link["ends"], link["ports"]))
        has_metric = link.get("metric") in (costs, *costs) or design.bridges & {*link["ends"]}
        has_area = link.get("area") == design.areas.get(cable_of(link), 0)
        lab.check(has_metric and has_area, f"discover wrote {link}")


def every_wave(lab):
    """Every link is in a plan, and each wave is claimed and carried out."""
    lab.mend()
    waves = lab.command("plan", "--live", "--link-id", "*")["waves"]
    lab.check(waves, "the plan is empty")
    for wave in waves:
        cuts = [Fault("cut", cable) for cable in wave["links"]]
        verdict = lab.claim(*cuts)
        lab.check(verdict == "safe", f"the wave {wave['links']} is {verdict}")
        lab.do(verdict, *cuts)
        lab.release_all()
        lab.mend()


def two_at_once(lab):
    """Two scripts each claim a spine at the same moment."""
    lab.mend()
    with ThreadPoolExecutor() as pool:
        granted = dict(zip(pool.map(lab.claim, [SPINE1, SPINE2]), [SPINE1, SPINE2], strict=True))
    lab.check(granted.keys() == {"safe", "unsure"}, f"the claims were {list(granted)}")
    lab.do("safe", granted["safe"])
    lab.release_all()


def dead_poller(lab):
    """The poller dies, and then an uplink is cut."""
    lab.mend()
    lab.poller.kill()
    lab.network.set_faults(Fault("cut", "leaf3:eth1--spine1:eth3"))
    time.sleep(3 * INTERVAL_SECONDS)
    lab.expect("unsure", SPINE2)
    lab.network.set_faults()
    lab.start_poller()


def new_poller(lab):
    """The spare drops all traffic with its carrier up, and the poller restarts meanwhile."""
    lab.mend()
    lab.settle(Fault("silent", SPARE))
    lab.restart_poller()
    lab.check(SPARE in lab.daemon.failures(), "the new poller takes the link to be up")
    lab.expect("unsafe", CUT_MAIN)


def new_agent(lab):
    """A spine's agent restarts, which is no failure."""
    lab.mend()
    lab.network.restart_agent("spine2")
    lab.check(not within(DETECTION_SECONDS, lab.daemon.failures), "it is reported down")
    lab.expect("safe", SPINE1)


def discovery_in_an_outage(lab):
    """The topology is discovered again, and reloaded, while a router is dead."""
    lab.mend()
    lab.settle(SPINE1)
    missing = lab.discover()["missing"]
    lab.daemon.reload()
    lab.check(missing["nodes"] == ["spine1"], f"discover says that it misses {missing}")
    lab.check(lab.daemon.get("/api/v1/incidents")["incidents"], "the incident has recovered")
    lab.expect("unsafe", SPINE2)


def swapped_cables(lab):
    """Two cables are swapped for good, so that a leaf has both uplinks on one spine."""
    lab.mend()
    lab.network.unplug(MAIN, "leaf3:eth2--spine2:eth3")
    lab.network.plug("leaf3:eth2--spine1:eth1", "leaf1:eth1--spine2:eth3")

    def is_down_with_drift():
        # The old neighbour may be missed a round before the new one is seen.
        drift = json.dumps(lab.daemon.get("/api/v1/doubts")["drift"])
        return MAIN in lab.daemon.failures() and MAIN in drift

    lab.check(within(DETECTION_SECONDS, is_down_with_drift), "the link is not down with drift")
    lab.await_routes()
    lab.expect("unsafe", SPINE1)

    print("  Then the topology is discovered again.")
    lab.network.set_faults()
    lab.await_routes()
    lab.discover_all()
    lab.daemon.reload()
    lab.daemon.confirm()
    lab.mend()
    lab.expect("unsafe", SPINE1)


def silent_spare(lab):
    """The spare falls silent. Within routing's dead time and a round, it is no longer relied on."""
    lab.mend()
    lab.network.set_faults(Fault("silent", SPARE))
    began, seconds, last_safe = time.monotonic(), 0, 0
    # It may be unsure for a moment first, while the poller's own packets are lost.
    while (verdict := lab.ask(CUT_MAIN)) != "unsafe" and seconds < DETECTION_SECONDS:
        seconds = time.monotonic() - began
        last_safe = seconds if verdict == "safe" else last_safe
        time.sleep(0.1)
    print(f"  It was last safe after {last_safe:.1f} s, and unsafe after {seconds:.1f} s.")
    # The second round is slack, for reading and reporting on a busy machine.
    lab.check(last_safe <= DEAD_SECONDS + 2 * INTERVAL_SECONDS, "it was safe for too long")
    lab.expect("unsafe", CUT_MAIN)


def claim_between_rounds(lab):
    """With rounds of 30 s, the spare loses its carrier 3 s before `cutwatch claim`."""
    lab.mend()
    with lab.default_rounds():
        lab.network.set_faults(Fault("cut", SPARE))
        time.sleep(3)
        lab.check(SPARE not in lab.troubles(), "the cut should have come between two rounds")
        verdict = lab.command("claim", "--link-id", MAIN)["verdict"]
        lab.check(lab.do(verdict, CUT_MAIN), "the work should have ended in an outage")
    lab.release_all()


def reboot_between_rounds(lab):
    """With rounds of 30 s, a claimed spine reboots in 10 s. Its claim ends."""
    lab.mend()
    with lab.default_rounds():
        lab.command("claim", "--node", "spine1", "--no-fresh", "--", "true")
        lab.network.reboot("spine1", 10)
        lab.check(lab.claims(), "the claim ended before the next round")
        lab.check(within(60, lambda: not lab.claims()), "the claim does not end")
    lab.release_all()
    lab.expect("safe", SPINE2)


def rolling_upgrade(lab):
    """Both recipes for a rolling upgrade, with a spine that boots overloaded."""
    network = lab.network
    network.boots_overloaded = {"spine1"}
    for with_command in (True, False):
        lab.mend()
        command = ["--", "true"] if with_command else []
        first = lab.command("claim", "--id", "first", "--node", "spine1", "--keep", "0.5", *command)
        lab.check(first["verdict"] == "safe", f"the first spine is refused: {first}")
        network.reboot("spine1", 3)
        if not with_command:
            lab.command("release", "--when-back", "first")
        # Its adjacencies are back and it answers, so only the overload bit tells.
        within(RECOVERY_SECONDS, lambda: lab.troubles() == {"spine1"})
        within(DETECTION_SECONDS, lambda: (NOC, "spine1") in network.ping())
        lab.check(not within(5, lambda: not lab.claims()), "the claim ends during the overload")
        second = lab.command("claim", "--node", "spine2", "--keep", "0.5")
        lab.check(lab.do(second["verdict"], SPINE2), "the second should have ended in an outage")

        network.set_faults()
        network.vtysh("spine1", "configure", "router isis lab", "no set-overload-bit")
        second = lab.command("claim", "--node", "spine2", "--keep", "0.5", "--wait", "90s")
        lab.check(second["verdict"] == "safe", f"the second spine is still refused: {second}")
        lab.do(second["verdict"], SPINE2)
        lab.release_all()
    network.boots_overloaded = set()


def restarted_routing(lab):
    """A spine's routing starts again. The other is taken out as soon as that is called safe."""
    lab.mend()
    managed = Fault("managed out of band", "spine2")
    lab.settle(managed, Fault("without routing", "spine2"))
    lab.network.set_faults(managed)
    within(RECOVERY_SECONDS, lambda: lab.ask(SPINE1) == "safe")
    lab.expect("safe", SPINE1)


def small_spare(lab):
    """The spare carries 2 Mbit/s. The main link has 20, and then 0.5."""
    lab.mend()
    lab.network.shape(SPARE, 2_000_000)
    topology = tomlkit.parse(lab.topology.read_text())
    next(link for link in topology["link"] if cable_of(link) == SPARE)["speed"] = "2M"
    lab.topology.write_text(tomlkit.dumps(topology))
    lab.daemon.reload()
    for rate, right in (("20M", "unsafe"), ("500K", "safe")):
        lab.mend()
        with _traffic(lab.network, rate):
            within(RECOVERY_SECONDS, lambda r=right: lab.ask(CUT_MAIN, load_limit=0.9) == r)
            verdict = lab.claim(CUT_MAIN, load_limit=0.9)
        lab.check(verdict == right, f"with {rate}bit/s, the change is {verdict}")
        lab.network.set_faults(CUT_MAIN)
        lab.await_routes()
        lost = _percent_lost(lab.network, rate)
        lab.record(verdict, f"{CUT_MAIN} under {rate}bit/s", lost and f"{lost:.0f}% of the traffic")
        lab.check(lost > 50 or right == "safe", f"the spare should not carry {rate}bit/s")
        lab.release_all()


@contextmanager
def _receiver(network, rate):
    """Give the command with which leaf1 sends UDP to leaf2."""
    source, target = network.addresses["leaf1"], network.addresses["leaf2"]
    server = network.launch("leaf2", f"iperf3 --server --bind {target}")
    listening = ["ss", "--net", "leaf2", "--listening", "--tcp", "--no-header", "sport", "5201"]
    assert within(DETECTION_SECONDS, lambda: subprocess.check_output(listening))
    yield f"iperf3 --client {target} --bind {source} --udp --bitrate {rate}"
    network.stop("leaf2", server)


@contextmanager
def _traffic(network, rate):
    with _receiver(network, rate) as send:
        sender = network.launch("leaf1", f"{send} --time 600")
        yield
        network.stop("leaf1", sender)


def _percent_lost(network, rate):
    with _receiver(network, rate) as send:
        line = ["ip", "netns", "exec", "leaf1", *send.split(), "--time", "2", "--json"]
        return json.loads(subprocess.check_output(line, timeout=60))["end"]["sum"]["lost_percent"]
