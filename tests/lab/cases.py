"""Ways to be told "safe" just before an outage. Each docstring is printed as a title."""

import json
import time
from concurrent.futures import ThreadPoolExecutor

from tests.lab.lab import DETECTION_SECONDS, INTERVAL_SECONDS, probe_of, within
from tests.lab.network import NOC, Fault
from tests.support.servers import TOKEN

UPLINKS = "leaf3:eth1--spine1:eth3", "leaf3:eth2--spine2:eth3"


def healthy(lab):
    """On a healthy network, all that is harmless is safe."""
    network = lab.network
    lab.check(lab.settle(), "the healthy network does not read as healthy")
    faults = [Fault("cut", cable) for cable in network.cables]
    faults += [Fault("off", node) for node in network.addresses if node != NOC]
    for fault in faults:
        harmless = network.expected(fault) >= network.addresses.keys() - {fault.name}
        right = "safe" if harmless else "unsafe"
        lab.check(within(5, lambda f=fault, r=right: lab.ask(f) == r), f"{fault} is not {right}")
    print(f"  {len(faults)} questions")


def two_at_once(lab):
    """Two scripts each claim a spine at the same moment."""

    def claim(fault):
        body = {"fail": probe_of(fault), "seconds": 600, "id": fault.name}
        return lab.daemon.request("/api/v1/claims", body, TOKEN)[0]

    lab.settle()
    faults = [Fault("off", "spine1"), Fault("off", "spine2")]
    with ThreadPoolExecutor() as pool:
        answers = list(pool.map(claim, faults))
    lab.check(sorted(answers) == [201, 409], f"the claims were answered with {answers}")
    for fault, answer in zip(faults, answers, strict=True):
        if answer == 201:
            lab.do(fault, "safe")
            lab.release(fault.name)


def dead_poller(lab):
    """The poller stops, and then an uplink is cut."""
    lab.settle()
    lab.poller.kill()
    lab.network.set_faults(Fault("cut", UPLINKS[0]))
    time.sleep(3 * INTERVAL_SECONDS)
    lab.expect_refusal("spine2")
    lab.network.set_faults()
    lab.start_poller()


def discovery_in_an_outage(lab):
    """The topology is discovered again, and reloaded, while a router is dead."""
    lab.settle(Fault("off", "spine1"))
    missing = lab.discover()["missing"]
    lab.daemon.reload()
    lab.check(missing["nodes"] == ["spine1"], f"discover says that it misses {missing}")
    lab.check(lab.daemon.get("/api/v1/incidents")["incidents"], "the incident has recovered")
    lab.expect_refusal("spine2")


def silent_link(lab):
    """An uplink drops all traffic with its carrier up, and the poller restarts meanwhile."""
    lab.settle(Fault("silent", UPLINKS[0]))
    lab.poller.stop()
    lab.start_poller()
    time.sleep(2 * INTERVAL_SECONDS)
    lab.check(UPLINKS[0] in lab.daemon.failures(), "the new poller takes the link to be up")
    lab.expect_refusal("spine2")


def server_as_a_path(lab):
    """Both uplinks of a leaf are cut, and a dual-homed server is its only other neighbour."""
    lab.settle(*(Fault("cut", cable) for cable in UPLINKS))
    lab.check(lab.daemon.get("/api/v1/nodes/leaf3")["status"] != "up", "the server is a path")
    lab.expect_refusal("leaf2")


def hung_router(lab):
    """A router hangs with its carriers up."""
    lab.settle(Fault("hung", "spine1"))
    is_down = within(DETECTION_SECONDS, lambda: "spine1" in lab.daemon.failures())
    lab.check(is_down, "the router is not reported down")
    lab.expect_refusal("spine2")


def swapped_cables(lab):
    """Two cables are swapped, so that a leaf has both uplinks on one spine."""
    lab.settle()
    lab.network.unplug(UPLINKS[1], "leaf1:eth1--spine1:eth1")
    lab.network.plug("leaf3:eth2--spine1:eth1", "leaf1:eth1--spine2:eth3")

    def is_down_with_drift():
        # The old neighbour may be missed a round before the new one is seen.
        drift = json.dumps(lab.daemon.get("/api/v1/doubts")["drift"])
        return UPLINKS[1] in lab.daemon.failures() and UPLINKS[1] in drift

    lab.check(within(DETECTION_SECONDS, is_down_with_drift), "the link is not down with drift")
    lab.expect_refusal("spine1")

    print("  Then the topology is discovered again.")
    lab.network.set_faults()
    lab.await_routes()
    lab.discover_all()
    lab.daemon.reload()
    lab.daemon.request("/api/v1/confirm", {}, TOKEN)
    lab.check(lab.settle(), "the new cabling does not read as healthy")
    lab.expect_refusal("spine1")


# The last leaves the cables swapped.
CASES = [
    two_at_once,
    dead_poller,
    discovery_in_an_outage,
    silent_link,
    server_as_a_path,
    hung_router,
    swapped_cables,
]


def random_failures(lab, chance, trials):
    """Each question is put with up to three earlier failures still standing."""
    network = lab.network
    for _ in range(trials):
        standing = sorted(network.faults)
        lab.settle(*chance.sample(standing, min(len(standing), chance.randint(0, 3))))
        if chance.random() < 0.4:
            nodes = sorted(network.addresses.keys() - {NOC})
            fault = Fault(chance.choice(["off", "hung"]), chance.choice(nodes))
        else:
            fault = Fault(chance.choice(["cut", "silent"]), chance.choice(network.cables))
        print(f"  with {', '.join(map(str, sorted(network.faults))) or 'all up'}:", end="")
        lab.do(fault, lab.ask(fault))
