"""Faults at random while events flow. CUTWATCH_FAULTS and CUTWATCH_SEED set the run."""

import os
import random
import signal
import threading
import time

import networkx as nx
import pytest

from tests.support.reference import Reference
from tests.support.servers import eventually

FAULTS = int(os.environ.get("CUTWATCH_FAULTS", "8"))
SEED = int(os.environ.get("CUTWATCH_SEED", "1"))


class Publisher(threading.Thread):
    """Publishes events, and applies to the reference each one that the broker has accepted."""

    def __init__(self, truth, rng):
        super().__init__(daemon=True)
        self.truth, self.rng = truth, rng
        self.client = None
        self.turn = threading.Lock()
        self.changes = 0
        self.done = False

    def run(self):
        while not self.done:
            with self.turn:
                if self.client:
                    self.publish()
            time.sleep(0.002)

    def publish(self):
        kind = self.rng.choice(["link", "link", "node"])
        down = getattr(self.truth, f"{kind}s")
        recover = len(down) > self.rng.randrange(30)
        name = self.rng.choice(
            sorted(down if recover else self.truth.ends if kind == "link" else self.truth.graph)
        )
        state = "up" if recover else "down"
        if self.rng.random() < 0.3:
            self.client.publish(f"cutwatch/{kind}/{name}", state, retain=self.rng.random() < 0.7)
        else:
            self.client.event(state, **{kind: name})
        self.changes += recover or name not in down
        self.truth.report(kind, name, state)


def write(path, graph, rng):
    rows = [f"{key},{','.join(rng.sample([a, b], 2))}" for a, b, key in graph.edges(keys=True)]
    draft = path.with_suffix(".new")
    draft.write_text("\n".join(["id,a,b", *rng.sample(rows, len(rows))]))
    draft.rename(path)


@pytest.mark.timeout(120 + 20 * FAULTS)
@pytest.mark.parametrize("protocol", ["5", "3.1.1"])
def test_after_any_fault_the_answers_are_those_of_networkx(
    tmp_path, broker, start_daemon, connect, protocol
):
    rng = random.Random(f"{SEED} {protocol}")
    graph = nx.MultiGraph()
    for number, (a, b) in enumerate(
        nx.connected_watts_strogatz_graph(200, 4, 0.1, seed=SEED).edges
    ):
        graph.add_edge(f"n{a}", f"n{b}", f"L{number}")
    path = tmp_path / "net.csv"
    write(path, graph, rng)
    truth = Reference(graph, ["n0", "n100"])
    daemon = start_daemon(
        path,
        broker,
        topology={"vantage": ["n0", "n100"]},
        mqtt={"protocol": protocol},
        epoch={"max_changes": 8},
    )
    publisher = Publisher(truth, random.Random(rng.random()))
    publisher.client = connect(broker)
    publisher.start()

    def kill():
        daemon.kill()
        daemon.start(ready=False)

    def kill_while_starting():
        kill()
        time.sleep(rng.random() / 20)
        kill()

    def stop():
        assert daemon.stop() == 0
        daemon.start(ready=False)

    def restart_the_broker():
        with publisher.turn:
            publisher.client.close()
            broker.stop()
            publisher.client = connect(broker.start())

    def reload():
        write(path, graph, rng)
        daemon.process.send_signal(signal.SIGHUP)

    def kill_while_reloading():
        reload()
        time.sleep(rng.random() / 50)
        kill()

    kinds = [kill, kill_while_starting, stop, restart_the_broker, reload, kill_while_reloading]
    faults = (kinds * FAULTS)[:FAULTS]
    try:
        for number, fault in enumerate(rng.sample(faults, FAULTS)):
            time.sleep(rng.random() / 4)
            fault()
            time.sleep(rng.random() / 10)
            with publisher.turn:
                compare(daemon, publisher, rng, f"fault {number}: {fault.__name__}")
    finally:
        publisher.done = True
        publisher.join()
    assert publisher.changes > 10 * FAULTS
    print(f"{FAULTS} faults and {publisher.changes:,} changes on MQTT {protocol}: no difference")


def compare(daemon, publisher, rng, when):
    truth = publisher.truth
    links = rng.sample(sorted(truth.ends), 3)

    def answer():
        reply = publisher.client.probe(fail={"links": links})
        return "error" not in reply and reply

    reply = eventually(answer, 60)
    assert daemon.failures() == truth.links | truth.nodes, when
    assert daemon.get("/api/v1/status")["nodes"] == truth.totals(), when
    expected = {**truth.probe(links), "sequence": publisher.changes, "warnings": []}
    assert {key: reply[key] for key in expected} == expected, when
