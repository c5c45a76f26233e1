"""Hold what `discover` writes and `poll` reports against FRR: `python -m tests.lab.collectors`."""

import argparse
import json
import sys
import threading
import time
import tomllib
from http.server import BaseHTTPRequestHandler, HTTPServer

from tests.lab import namespaces
from tests.lab.lab import within
from tests.lab.network import COMMUNITY, NOC, WITHIN
from tests.lab.routed import FABRIC, PROGRAMS, Design, RoutedNetwork
from tests.support.command import CUTWATCH, cutwatch_json
from tests.support.servers import Server

SPARE, UNNUMBERED = "leaf1:eth2--spine2:eth1", "leaf2:eth2--spine2:eth2"
IN_AN_AREA = "far:eth1--leaf3:eth3"
LAN = " ".join(f"leaf{n}:eth4--lan:eth{n}" for n in (1, 2, 3)) + " far:eth4--lan:eth4"
PATIENCE_SECONDS = 60
MISTAKES = {
    "ospf": [("key", "down"), ("area", "down"), ("passive", "down")],
    "isis": [("key", "down"), ("passive", "down")],
    "bgp": [("shut", "down"), ("key", "down"), ("no prefixes", "unknown")],
}


def design_for(protocol):
    design = Design(protocol, f"{FABRIC} {IN_AN_AREA}", costs={"leaf1:eth2": 7})
    design.unnumbered = {UNNUMBERED}
    design.areas = {IN_AN_AREA: 5}
    design.asns["far"] = 4_200_000_000
    if protocol != "bgp":
        design.cables += f" {LAN}"
        design.bridges = {"lan"}
    return design


class Trial:
    """A poller whose reports are kept here, in place of a daemon."""

    def __init__(self, network):
        self.network, self.folder = network, network.folder
        self.states, self.loads, self.problems = {}, {}, []
        self.poller = Server()
        self.poller.log_path = self.folder / "poll.log"
        trial = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                for event in json.loads(self.rfile.read(int(self.headers["Content-Length"]))):
                    trial.note(event)
                self.send_response(200)
                self.send_header("Content-Type", "application/json")
                self.end_headers()
                self.wfile.write(b'{"rejected": 0}')

            def log_message(self, *_):
                pass

        server = HTTPServer(("127.0.0.1", 9743), Handler)
        threading.Thread(target=server.serve_forever, daemon=True).start()

    def note(self, event):
        if "bps" in event:
            self.loads[event["link"], event["from"]] = event["bps"]
        elif event.get("layer") == "routing":
            self.states[event.get("link") or event["node"]] = event["state"]

    def discover(self):
        (self.folder / "community").write_text(COMMUNITY)
        line = [self.network.addresses[NOC], "--within", WITHIN, "--timeout", 3]
        line += ["--community-file", self.folder / "community", "--out", self.folder / "net.toml"]
        cutwatch_json("discover", *line, "--config-out", self.folder / "config.toml")
        with (self.folder / "config.toml").open("a") as config:
            config.write("interval_seconds = 1\n")
        return tomllib.loads((self.folder / "net.toml").read_text())

    def start_poller(self):
        self.states.clear()
        self.poller.launch([*CUTWATCH, "poll", "--config", self.folder / "config.toml"])

    def check(self, title, holds, found):
        print(f"{'right' if holds else 'WRONG'}: {title}", "" if holds else found, flush=True)
        if not holds:
            self.problems.append(title)

    def trouble(self):
        return {name: state for name, state in dict(self.states).items() if state != "up"}

    def expect(self, title, trouble):
        holds = within(PATIENCE_SECONDS, lambda: SPARE in self.states and self.trouble() == trouble)
        self.check(title, holds, self.trouble())


def check_discovery(trial, protocol):
    found = trial.discover()
    nodes = {node["name"]: node for node in found["node"]}
    links = {
        "--".join(sorted(map(":".join, zip(it["ends"], it["ports"], strict=True)))): it
        for it in found["link"]
    }
    unrouted = {name for name, link in links.items() if link.get("routing") != protocol}
    trial.check("routing", unrouted == ({UNNUMBERED} if protocol == "bgp" else set()), unrouted)
    if protocol == "bgp":
        asns = {name: node.get("asn") for name, node in nodes.items()}
        return trial.check("ASNs", asns == trial.network.design.asns, asns)
    metrics = dict(zip(links[SPARE]["ends"], links[SPARE]["metric"], strict=True))
    trial.check("metrics", metrics == {"leaf1": 7, "spine2": 10}, metrics)
    trial.check("an unnumbered link", links[UNNUMBERED].get("metric") == 10, links[UNNUMBERED])
    areas = {name: link.get("area") for name, link in links.items() if link.get("area") != 0}
    trial.check("areas", areas == ({IN_AN_AREA: 5} if protocol == "ospf" else {}), areas)
    return trial.check("a bridge with no route", nodes["lan"].get("snmp") is False, nodes["lan"])


def check_polling(trial, protocol):
    network = trial.network
    trial.start_poller()
    trial.expect("a healthy network", {})
    for mistake, state in MISTAKES[protocol]:
        with network.misconfigured(mistake, "leaf1", "eth2"):
            trial.expect(mistake, {SPARE: state})
            trial.poller.kill()
            trial.start_poller()
            trial.expect("and after the poller restarts", {SPARE: state})
        trial.expect("and mended", {})
    if protocol != "bgp":
        with network.small_mtu("leaf1", "eth2"):
            time.sleep(8)
            trial.expect("a wrong MTU", {SPARE: "down"})
        with network.misconfigured("passive", "leaf2", "eth2"):
            trial.expect("an unnumbered link", {UNNUMBERED: "down"})
        trial.expect("and mended", {})

    network.add_management_link("spine2")
    if protocol == "isis":
        with network.misconfigured("overload", "spine2"):
            trial.expect("overload", {"spine2": "down"})
        trial.expect("and mended", {})
    network.restart_agent("spine2")
    seen = set()
    within(20, lambda: seen.update(trial.trouble().values()))
    trial.check("an agent that restarts is never down", "down" not in seen, seen)
    trial.expect("and is soon up", {})
    with network.without_routing("spine2"):
        lost = [it for it in trial.states if "spine2" in it]
        trial.expect("a dead routing daemon", dict.fromkeys(lost, "down"))
    trial.expect("and restarted", {})
    trial.check("loads", len(trial.loads) == 2 * len(network.cables), trial.loads)
    trial.check("the log", "Traceback" not in trial.poller.log, trial.poller.log)


def run(folder, protocol):
    network = RoutedNetwork(folder, design_for(protocol))
    network.start()
    routers = network.addresses.keys() - network.design.bridges
    assert within(2 * PATIENCE_SECONDS, lambda: network.ping() == routers), network.ping()
    time.sleep(10)  # for the last adjacencies, and for the agents to hear from the daemons
    trial = Trial(network)
    check_discovery(trial, protocol)
    check_polling(trial, protocol)
    return int(bool(trial.problems))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("protocol", choices=MISTAKES)
    options = parser.parse_args()
    sys.exit(run(namespaces.enter("tests.lab.collectors", PROGRAMS), options.protocol))
