"""Claims across replicas, crashes and reloads."""

import http.client
import itertools
import random
import signal
import threading
import time

import networkx as nx
import pytest

from tests.support.servers import TOKEN, eventually

NOC = {"vantage": ["noc"]}


def claim(daemon, claim_id, node, **more):
    body = {"id": claim_id, "fail": {"nodes": [node]}, "seconds": 3600, **more}
    return daemon.request("/api/v1/claims", body, TOKEN)[0]


def release(daemon, claim_id):
    return daemon.request(f"/api/v1/claims/{claim_id}", token=TOKEN, method="DELETE")[0]


def held(daemon):
    return {it["id"] for it in daemon.get("/api/v1/claims")["claims"]}


def test_a_replica_counts_the_granting_daemons_claims(campus, broker, start_daemon):
    granter = start_daemon(campus, broker, topology=NOC)
    assert claim(granter, "CHG 1/2.a+#", "core1", owner="night shift") == 201
    replica = start_daemon(
        campus, broker, topology=NOC, mqtt={"client_id": "replica"}, claims={"grant": False}
    )
    reply = replica.probe(fail={"nodes": ["core2"]})
    assert (reply["verdict"], reply["doubts"][0]["why"]) == ("unsure", "claimed")
    assert "night shift" in " ".join(reply["reasons"])
    assert claim(replica, "mine", "till1") == 403

    assert release(granter, "CHG%201%2F2.a%2B%23") == 200
    eventually(lambda: replica.probe(fail={"nodes": ["core2"]})["safe"])
    assert claim(granter, "second", "core2") == 201
    eventually(lambda: held(replica) == {"second"})

    # It ends while neither has the broker.
    replica.kill()
    granter.stop()
    granter.configure(mqtt={"enabled": False})
    assert release(granter.start(), "second") == 200
    granter.stop()
    assert held(replica.start()) == {"second"}
    granter.configure(mqtt={"enabled": True})
    granter.start()
    eventually(lambda: not held(replica))


def test_a_journal_from_a_backup_takes_its_claims_back(campus, broker, start_daemon, connect):
    daemon = start_daemon(campus, broker, topology=NOC)
    restore, client = daemon.back_up(), connect(broker)
    client.subscribe("cutwatch/claim/#")
    assert claim(daemon, "work", "core1") == 201
    client.wait_for("cutwatch/claim/test/work")
    daemon.stop()
    restore()
    assert held(daemon.start()) == {"work"}

    daemon.confirm()
    client.publish("cutwatch/claim/other/x", {"fail": 5}, retain=True)
    assert "unreadable" in eventually(daemon.gaps)[0]
    daemon.confirm()
    assert "unreadable" in eventually(daemon.gaps)[0]


def test_a_daemon_with_a_new_client_id_keeps_its_claims(campus, broker, start_daemon, connect):
    daemon = start_daemon(campus, broker, topology=NOC)
    client = connect(broker)
    client.subscribe("cutwatch/claim/#")
    assert claim(daemon, "work", "core1") == 201
    client.wait_for("cutwatch/claim/test/work")
    daemon.stop()
    daemon.configure(mqtt={"client_id": "renamed"})
    daemon.start()
    client.wait_for("cutwatch/claim/test/work", lambda message: not message.payload)
    client.wait_for("cutwatch/claim/renamed/work")
    assert (release(daemon, "work"), held(daemon)) == (200, set())


def test_a_replica_that_may_not_read_claims_is_not_ready(
    tmp_path, campus, start_broker, start_daemon
):
    levels = ["event", "node", "link", "probe", "reply", "status", "sync"]
    (tmp_path / "acl").write_text("".join(f"topic cutwatch/{level}/#\n" for level in levels))
    broker = start_broker(f"acl_file {tmp_path}/acl")
    replica = start_daemon(
        campus, broker, ready=False, mqtt={"client_id": "replica"}, claims={"grant": False}
    )
    assert start_daemon(campus, broker).probe()["safe"]
    eventually(lambda: "cutwatch/claim/#" in replica.request("/readyz")[1]["error"]["message"])


class Racer(threading.Thread):
    """Claims a node, does its work, and releases it, asking again whenever it gets no answer."""

    def __init__(self, number, race):
        super().__init__(daemon=True)
        self.number, self.race, self.rng = number, race, random.Random(number)

    def ask(self, request, *arguments):
        while True:
            try:
                if (status := request(self.race.daemon, *arguments)) != 503:
                    return status
            except (OSError, http.client.HTTPException):
                pass
            time.sleep(0.02)

    def run(self):
        race = self.race
        for turn in itertools.takewhile(lambda _: not race.over, itertools.count()):
            name, node = f"r{self.number}-{turn}", self.rng.choice(race.nodes)
            if (status := self.ask(claim, name, node)) == 201:
                with race.lock:
                    race.at_work[name] = node
                    race.together.add(frozenset(race.at_work.values()))
                time.sleep(self.rng.random() / 10)
                with race.lock:
                    del race.at_work[name]
                self.ask(release, name)
            race.statuses.append(status)
            time.sleep(0.01)


class Race:
    def __init__(self, daemon, nodes):
        self.daemon, self.nodes = daemon, nodes
        self.lock = threading.Lock()
        self.at_work, self.together, self.statuses, self.over = {}, set(), [], False


@pytest.mark.usefixtures("prompt_redelivery")
def test_racing_claims_are_never_harmful_together_and_none_is_forgotten(
    tmp_path, broker, start_daemon
):
    graph = nx.Graph(itertools.product(["spine1", "spine2", "spine3"], ["noc", "leaf1", "leaf2"]))
    nx.add_path(graph, ["leaf1", "ring1", "ring2", "ring3", "leaf2"])
    path = tmp_path / "net.csv"
    path.write_text("a,b\n" + "".join(f"{a},{b}\n" for a, b in graph.edges))
    daemon = start_daemon(path, broker, topology=NOC)
    race = Race(daemon, sorted(set(graph) - {"noc"}))
    racers = [Racer(number, race) for number in range(12)]
    for racer in racers:
        racer.start()
    checked = 0
    try:
        for fault in (signal.SIGKILL, signal.SIGHUP, signal.SIGKILL, signal.SIGHUP):
            goal = race.statuses.count(201) + 8
            eventually(lambda goal=goal: race.statuses.count(201) >= goal and race.at_work)
            with race.lock:  # No work ends meanwhile.
                if fault == signal.SIGKILL:
                    daemon.kill()
                    daemon.start(ready=False)
                else:
                    daemon.reload()
                assert race.at_work.keys() <= held(daemon)
                checked += len(race.at_work)
    finally:
        race.over = True
        for racer in racers:
            racer.join(60)
    assert (set(race.statuses), held(daemon)) == ({201, 409}, set())
    assert checked
    assert max(map(len, race.together)) > 1
    for nodes in race.together:
        for size in range(len(nodes)):
            for down in itertools.combinations(nodes, size + 1):
                assert nx.is_connected(graph.subgraph(set(graph) - set(down))), down
