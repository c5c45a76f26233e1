"""Claims in a real daemon: rivals, tokens, fresh reports, the clock, the disk, and the recipes."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.end_to_end.test_shared_claims import NOC, claim, held, release
from tests.support.command import CUTWATCH, cutwatch
from tests.support.relay import Relay
from tests.support.servers import TOKEN, eventually
from tests.test_docs import blocks, doc

TOKENS = """
[[token]]
name = "ansible"
token = "first"
rights = ["claims"]

[[token]]
name = "poller"
token = "second"
rights = ["events"]

[[token]]
name = "night-shift"
token = "third"
rights = ["claims"]

[[token]]
name = "boss"
token = "fourth"
rights = ["admin"]
"""

RUN_WITH_A_CLOCK_TO_SET = """
import pathlib, runpy, time
real_time = time.time
time.time = lambda: real_time() + float(pathlib.Path({path!r}).read_text())
runpy.run_module("cutwatch", run_name="__main__")
"""


def a_round(daemon, valid_seconds=60):
    links = daemon.request("/api/v1/names", {"links": ["*"]})[1]["links"]
    terms = {"state": "up", "reporter": "poller", "valid_seconds": valid_seconds}
    return [{"link": link, **terms} for link in links]


def test_two_daemons_that_both_grant_grant_nothing(campus, broker, start_daemon):
    first = start_daemon(campus, broker, topology=NOC)
    second = start_daemon(campus, broker, topology=NOC, mqtt={"client_id": "other"})
    assert (claim(first, "a", "core1"), claim(second, "b", "core2")) == (503, 503)
    assert "another daemon grants claims too (other)" in first.get("/api/v1/status")["warnings"][0]
    assert second.metric("cutwatch_other_granters") == 1
    second.stop()
    eventually(lambda: claim(first, "a", "core1") == 201)


def test_a_grant_waits_until_the_broker_has_the_claim(campus, broker, start_daemon, connect):
    client = connect(broker)
    client.subscribe("cutwatch/claim/#")
    with Relay(broker.port) as relay:
        daemon = start_daemon(campus, relay.port, topology=NOC, mqtt={"keepalive_seconds": 60})
        relay.flowing.clear()
        asking = subprocess.Popen([*CUTWATCH, "claim", "-c", daemon.config, "--node", "core1"])
        time.sleep(1.5)
        assert asking.poll() is None
        relay.flowing.set()
        assert asking.wait(30) == 0
    assert [it for it in client.messages if it.payload]


def test_a_claim_that_the_broker_refuses_is_not_granted(
    tmp_path, campus, start_broker, start_daemon
):
    levels = ["event", "node", "link", "probe", "reply", "status", "sync"]
    (tmp_path / "acl").write_text("".join(f"topic cutwatch/{level}/#\n" for level in levels))
    daemon = start_daemon(campus, start_broker(f"acl_file {tmp_path}/acl"), topology=NOC)
    refusal = cutwatch("claim", "-c", daemon.config, "--node", "core1", status=2).stderr
    assert ("Let the daemon write cutwatch/claim/#" in refusal, held(daemon)) == (True, set())


def test_named_tokens(tmp_path, campus, broker, start_daemon):
    (tokens := tmp_path / "tokens.toml").write_text(TOKENS)
    daemon = start_daemon(campus, broker, topology=NOC, http={"tokens_file": str(tokens)})

    def status(token, route, body=None, method=None):
        return daemon.request(f"/api/v1/{route}", body, token, method)[0]

    wanted = {"id": "c", "fail": {"nodes": ["core1"]}, "seconds": 60, "owner": "somebody else"}
    assert [status(it, "claims", wanted) for it in ("second", "first", "third")] == [403, 201, 403]
    assert [status(it, "events", []) for it in ("first", "second", "wrong")] == [403, 200, 401]
    assert [status(it, "confirm", {}) for it in ("second", "fourth", TOKEN)] == [403, 200, 200]
    assert [status(it, "claims/c", None, "DELETE") for it in ("third", "fourth")] == [403, 200]
    listed = cutwatch("claims", "--ended", "-c", daemon.config).stdout
    assert "ansible" in listed
    assert "released by boss" in listed
    assert '"by": "boss"' in daemon.log

    tokens.write_text(TOKENS.replace('token = "third"', "secret-word = 3"))
    daemon.reload()
    assert "token 3 is wrong" in daemon.log
    assert "secret-word" not in daemon.log
    assert status("third", "claims", wanted) == 201


def test_a_claim_waits_for_the_next_round_and_heeds_it(campus, broker, start_daemon):
    daemon = start_daemon(campus, broker, topology=NOC, poll={"interval_seconds": 30})
    command = ["claim", "-c", daemon.config, "--node", "core1", "--id", "c"]
    assert "no poller has reported" in cutwatch(*command, status=1).stdout
    daemon.post_events(a_round(daemon))
    cutwatch(*command, "--no-fresh")
    release(daemon, "c")
    for news, status in (([{"node": "core2", "state": "down"}], 1), ([], 0)):
        with subprocess.Popen([*CUTWATCH, *command], stderr=subprocess.PIPE, text=True) as asking:
            assert "next round" in asking.stderr.readline()
            daemon.post_events([*a_round(daemon), *news])
            assert asking.wait(30) == status
        daemon.post_events({"node": "core2", "state": "up"})


def test_a_claim_outlives_a_fall_while_its_command_runs(campus, broker, start_daemon):
    daemon = start_daemon(campus, broker, topology=NOC, claims={"settle_seconds": 0})
    command = [*CUTWATCH, "claim", "-c", daemon.config, "--node", "core1", "--", "cat"]
    with subprocess.Popen(command, stdin=subprocess.PIPE):
        eventually(lambda: held(daemon))
        for state in ("down", "up"):
            daemon.post_events({"node": "core1", "state": state})
        assert held(daemon)
    assert not held(daemon)
    assert "Claim      " in cutwatch("history", "1", "-c", daemon.config).stdout
    eventually(lambda: '"because": "back"' in daemon.log and '"claims": ' in daemon.log)


def test_the_clock_is_set_on_and_back(tmp_path, campus, broker, start_daemon):
    def set_clock(offset):
        (tmp_path / "next").write_text(str(offset))
        (tmp_path / "next").rename(tmp_path / "offset")

    def start():
        script = RUN_WITH_A_CLOCK_TO_SET.format(path=str(tmp_path / "offset"))
        daemon.launch([sys.executable, "-c", script, "run", "-c", daemon.config])
        daemon.wait_until_ready()

    daemon = start_daemon(campus, broker, topology=NOC)
    assert claim(daemon, "c", "till1", force=True, seconds=600) == 201
    daemon.post_events(a_round(daemon, 300))
    daemon.stop()
    set_clock(7200)
    start()
    for offset in (7200, 14_400, 0, -3600):
        set_clock(offset)
        assert [it["state"] for it in daemon.get("/api/v1/claims")["claims"]] == ["active"]
        assert daemon.probe(fail={"nodes": ["core1"]})["safe"]


@pytest.mark.usefixtures("mosquitto")
def test_a_round_that_changes_nothing_spares_the_disk(tmp_path, broker, start_daemon, connect):
    (path := tmp_path / "ring.csv").write_text(
        "".join(f"n{k},n{(k + 1) % 500}\n" for k in range(500))
    )
    daemon, client = start_daemon(path, broker), connect(broker)
    events = a_round(daemon)

    def commits_after_a_round():
        for start in range(0, len(events), 25):
            client.publish("cutwatch/event/poller", events[start : start + 25])
        client.probe()
        time.sleep(2.5)  # for the daemon to tie up its loose ends
        return int.from_bytes((daemon.folder / "state/journal.sqlite-commits").read_bytes())

    assert commits_after_a_round() == commits_after_a_round()
    daemon.kill()
    assert daemon.start().probe(fail={"nodes": ["n1"]})["evidence_seconds"] > 5


@pytest.mark.usefixtures("mosquitto")
def test_a_dead_subscriber_does_not_hold_up_a_polled_network(
    campus, start_broker, start_daemon, connect
):
    broker = start_broker("max_queued_messages 20")
    daemon = start_daemon(campus, broker, topology=NOC)
    connect(broker, prepare=lambda paho: paho.manual_ack_set(True), mqtt5=False).subscribe("#")
    client, events = connect(broker), a_round(daemon)
    for _ in range(60):
        client.publish("cutwatch/event", events)
    eventually(lambda: "the broker dropped" in daemon.log)
    assert daemon.probe(fail={"nodes": ["core1"]})["safe"]


def test_a_reload_that_is_asked_for_during_the_start_does_no_harm(campus, broker, start_daemon):
    daemon = start_daemon(campus, broker)
    daemon.stop()
    daemon.launch([*CUTWATCH, "run", "-c", daemon.config])
    status = Path(f"/proc/{daemon.process.pid}/status")

    def is_prepared():
        masks = re.findall(r"Sig(?:Ign|Cgt):\s(\w+)", status.read_text())
        return any(int(mask, 16) & 1 << signal.SIGHUP - 1 for mask in masks)

    while not is_prepared():
        time.sleep(0.001)
    assert "_pydantic_core" not in status.with_name("maps").read_text()
    for _ in range(20):
        daemon.process.send_signal(signal.SIGHUP)
        time.sleep(0.02)
    daemon.wait_until_ready()


@pytest.mark.slow
def test_the_ansible_recipe(tmp_path, campus, broker, start_daemon):
    daemon = start_daemon(campus, broker, topology=NOC, claims={"settle_seconds": 0.5})
    # The stand-in returns while the router still looks down, as a real reboot does between polls.
    (tmp_path / "reboot").write_text(
        f"send() {{ cutwatch send $1 --node $host --url {daemon.url} -c cutwatch.toml; }}\n"
        "host=$1; echo down $host >>log; send down\n"
        "(sleep 2; echo up $host >>log; send up) </dev/null >/dev/null 2>&1 &\n"
    )
    [recipe] = blocks(doc("claims.md"), "yaml")
    stand_in = "ansible.builtin.command: sh reboot {{ inventory_hostname }}"
    assert "ansible.builtin.reboot:" in recipe
    (tmp_path / "upgrade.yml").write_text(recipe.replace("ansible.builtin.reboot:", stand_in))
    (tmp_path / "hosts").write_text("[spines]\ncore1\ncore2\n")
    (tmp_path / "cutwatch.toml").write_text(
        f'[http]\nlisten = "127.0.0.1:{daemon.port}"\ntoken_file = "{daemon.folder}/token"\n'
    )
    variables = {"ansible_connection": "local", "ansible_python_interpreter": sys.executable}
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    done = subprocess.run(
        ["ansible-playbook", "-i", "hosts", "-e", json.dumps(variables), "upgrade.yml"],
        cwd=tmp_path,
        env=os.environ | {"PATH": path, "HOME": str(tmp_path), "LC_ALL": "C.UTF-8"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    eventually(lambda: not held(daemon))
    assert (tmp_path / "log").read_text().split()[::2] == ["down", "up", "down", "up"]
    assert [it["planned"] for it in daemon.get("/api/v1/history")["incidents"]] == [True, True]
