"""Faults at random while events flow. CUTWATCH_FAULTS and CUTWATCH_SEED set the run.

After a fault that loses nothing, the answers must be those of networkx. After one that loses some,
no reply may be "safe" while the daemon's picture is wrong, unless the docs list it as unnoticed.
"""

import os
import random
import signal
import threading
import time
from collections import Counter
from contextlib import contextmanager

import networkx as nx
import pytest

from tests.support.client import Client
from tests.support.reference import Reference
from tests.support.servers import eventually

FAULTS = int(os.environ.get("CUTWATCH_FAULTS", "8"))
SEED = int(os.environ.get("CUTWATCH_SEED", "1"))
VANTAGE = ["n0", "n100"]
QUEUE = 500
EVENTS_A_FAULT = 300

HARMLESS = ["kill", "kill_while_starting", "stop", "restart_broker", "reload", "kill_in_a_reload"]
NOTICED = [
    *("lose_session", "overflow", "overflow_and_restart_broker", "crash_broker", "wipe_broker"),
    *("restore_backup", "lose_journal", "refuse_batch"),
]
UNNOTICED = {
    "qos_0_while_away": "QoS 0 events while the daemon is away",
    "crash_broker_while_away": "A broker that crashes while the daemon is away",
}


class Publisher(threading.Thread):
    """Publishes events, and applies each one to the true network."""

    def __init__(self, truth, rng, port):
        super().__init__(daemon=True)
        self.truth, self.rng = truth, rng
        self.client = Client(port)
        self.turn = threading.RLock()
        self.changes = self.allowance = 0
        self.done = False

    def run(self):
        while not self.done:
            with self.turn:
                if self.allowance > 0:
                    self.allowance -= 1
                    self.publish()
            time.sleep(0.002)

    def change(self):
        kind = self.rng.choice(["link", "link", "node"])
        down = getattr(self.truth, f"{kind}s")
        recover = len(down) > self.rng.randrange(30)
        name = self.rng.choice(
            sorted(down if recover else self.truth.ends if kind == "link" else self.truth.graph)
        )
        state = "up" if recover else "down"
        self.changes += recover or name not in down
        self.truth.report(kind, name, state)
        return kind, name, state

    def publish(self):
        kind, name, state = self.change()
        if self.rng.random() < 0.3:
            self.client.publish(f"cutwatch/{kind}/{name}", state, retain=self.rng.random() < 0.7)
        else:
            self.client.event(state, **{kind: name})

    def events(self, count):
        changes = [self.change() for _ in range(count)]
        return [{kind: name, "state": state} for kind, name, state in changes]

    def probe(self, **probe):
        """Ask, behind the events, until the daemon is ready."""
        return eventually(lambda: "error" not in (it := self.client.probe(**probe)) and it, 60)


class Faults:
    def __init__(self, daemon, broker, publisher, write_topology, rng):
        self.daemon, self.broker, self.publisher = daemon, broker, publisher
        self.write_topology, self.rng = write_topology, rng

    def kill(self):
        self.daemon.kill()
        self.daemon.start(ready=False)

    def kill_while_starting(self):
        self.kill()
        time.sleep(self.rng.random() / 10)
        self.kill()

    def stop(self):
        assert self.daemon.stop() == 0
        self.daemon.start(ready=False)

    def restart_broker(self, how=signal.SIGTERM, meanwhile=lambda: None):
        with self.publisher.turn:
            self.publisher.client.close()
            self.broker.stop(how)
            meanwhile()
            self.publisher.client = Client(self.broker.start().port)

    def reload(self):
        self.write_topology()
        self.daemon.process.send_signal(signal.SIGHUP)

    def kill_in_a_reload(self):
        self.reload()
        time.sleep(self.rng.random() / 50)
        self.kill()

    @contextmanager
    def away(self):
        self.daemon.stop(self.rng.choice([signal.SIGTERM, signal.SIGKILL]))
        with self.publisher.turn:
            yield
        self.daemon.start()

    def some_events(self):
        with self.publisher.turn:
            for _ in range(20):
                self.publisher.publish()

    def heard_events(self):
        """Publish some, and wait until the daemon has acknowledged them."""
        self.some_events()
        with self.publisher.turn:
            self.publisher.probe()
            self.daemon.probe()

    def lose_session(self):
        with self.away():
            self.some_events()
            Client(self.broker.port, name="test").close()

    def overflow(self, then=lambda: None):
        with self.away():
            for _ in range(QUEUE + 300):
                self.publisher.client.publish("cutwatch/event", [], wait=False)
            self.some_events()
            then()

    def overflow_and_restart_broker(self):
        self.overflow(then=self.restart_broker)

    def crash_broker(self, meanwhile=lambda: None):
        self.broker.save()
        self.heard_events()
        self.restart_broker(signal.SIGKILL, meanwhile)
        self.some_events()
        self.daemon.wait_until_ready()

    def wipe_broker(self):
        self.crash_broker(meanwhile=(self.broker.folder / "mosquitto.db").unlink)

    def restore_backup(self):
        restore = self.daemon.back_up()
        self.heard_events()
        with self.away():
            restore()

    def lose_journal(self):
        with self.away():
            self.daemon.lose_journal()

    def refuse_batch(self):
        with self.publisher.turn:
            self.publisher.client.publish("cutwatch/event", self.publisher.events(5) * 2001)

    def qos_0_while_away(self):
        with self.away():
            self.publisher.client.publish("cutwatch/event", self.publisher.events(5), qos=0)

    def crash_broker_while_away(self):
        with self.away():
            self.broker.save()
            self.some_events()
            self.restart_broker(signal.SIGKILL)


def test_the_docs_list_the_faults_that_go_unnoticed(pytestconfig):
    page = (pytestconfig.rootpath / "docs/background/reliability.md").read_text()
    section = page.partition("## What cannot be noticed")[2].partition("\n## ")[0]
    assert [words for words in UNNOTICED.values() if words not in section] == []


@pytest.mark.slow
@pytest.mark.timeout(120 + 20 * FAULTS)
@pytest.mark.parametrize("protocol", ["5", "3.1.1"])
def test_no_fault_leaves_a_wrong_safe(
    tmp_path, start_broker, start_daemon, record_property, protocol
):
    rng = random.Random(f"{SEED} {protocol}")
    graph = nx.MultiGraph()
    for number, (a, b) in enumerate(
        nx.connected_watts_strogatz_graph(200, 4, 0.1, seed=SEED).edges
    ):
        graph.add_edge(f"n{a}", f"n{b}", f"L{number}")
    path = tmp_path / "net.csv"

    def write_topology():
        rows = [f"{key},{','.join(rng.sample([a, b], 2))}" for a, b, key in graph.edges(keys=True)]
        draft = path.with_suffix(".new")
        draft.write_text("\n".join(["id,a,b", *rng.sample(rows, len(rows))]))
        draft.rename(path)

    write_topology()
    broker = start_broker(f"max_queued_messages {QUEUE}")
    daemon = start_daemon(
        path,
        broker,
        topology={"vantage": VANTAGE},
        mqtt={"protocol": protocol},
        epoch={"max_changes": 8},
        incidents={"flap_threshold": 1e9},
    )
    publisher = Publisher(Reference(graph, VANTAGE), random.Random(rng.random()), broker.port)
    publisher.start()
    faults = Faults(daemon, broker, publisher, write_topology, rng)
    # A short run shares the kinds between the two protocols.
    kinds = [*HARMLESS, *NOTICED, *UNNOTICED]
    kinds = kinds[protocol == "5" :: 2] + kinds[protocol != "5" :: 2]
    tally = Counter()
    try:
        for number, kind in enumerate(rng.sample((kinds * FAULTS)[:FAULTS], FAULTS)):
            publisher.allowance = EVENTS_A_FAULT
            time.sleep(rng.random() / 4)
            getattr(faults, kind)()
            time.sleep(rng.random() / 10)
            with publisher.turn:
                publisher.allowance = 0
                when = f"fault {number}: {kind}"
                if kind not in HARMLESS:
                    tally[judge(daemon, publisher, kind, when)] += 1
                    mend(daemon, publisher)
                tally[compare(daemon, publisher, rng, when)] += 1
    finally:
        publisher.done = True
        publisher.join()
        publisher.client.close()
    assert tally["wrong picture, and unsure"]
    record_property("tally", dict(tally))


def judge(daemon, publisher, kind, when):
    """A probe that fails nothing is safe unless a gap stands, so it speaks for every other."""
    truth, safe = publisher.truth, publisher.probe()["safe"]
    if daemon.failures() == truth.links | truth.nodes:
        return "right picture after a loss"
    assert not safe or kind in UNNOTICED, when
    return f"WRONGLY SAFE, as the docs warn: {kind}" if safe else "wrong picture, and unsure"


def mend(daemon, publisher):
    """Do as an operator would: report the true state, and confirm."""
    truth = publisher.truth
    events = [
        {kind: name, "state": "down" if name in down else "up"}
        for kind, names, down in (
            ("link", truth.ends, truth.links),
            ("node", truth.graph, truth.nodes),
        )
        for name in names
    ]
    publisher.client.publish("cutwatch/event", events)
    # Mosquitto's count of what it dropped may be a second behind.
    updates = Client(daemon.sections["mqtt"]["port"])
    updates.subscribe("$SYS/broker/uptime")
    updates.wait_for("$SYS/broker/uptime", lambda message: not message.retain)
    updates.close()
    publisher.changes = publisher.probe()["sequence"]
    daemon.confirm()


def compare(daemon, publisher, rng, when):
    truth = publisher.truth
    links = rng.sample(sorted(truth.ends), 3)
    reply = publisher.probe(fail={"links": links})
    assert daemon.failures() == truth.links | truth.nodes, when
    assert daemon.get("/api/v1/status")["nodes"] == truth.totals(), when
    expected = {**truth.probe(links), "sequence": publisher.changes, "warnings": []}
    assert {key: reply[key] for key in expected} == expected, when
    return f"exact, and {reply['verdict']}"
