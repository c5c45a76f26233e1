"""`claim`, `release`, `confirm`, `status` and `history`, against a running daemon."""

import csv
import json
import signal
import subprocess
import sys

import pytest

from tests.support.command import CUTWATCH
from tests.support.servers import TOKEN, eventually, free_port


def test_the_second_of_a_pair_is_refused_until_the_first_is_back(daemon, tmp_path):
    first = ["--node", "spine1", "--id", "a/1", "--owner", "ops\x1b[2J", "--why", "[red]CHG-1"]
    assert daemon.run("claim", *first, "--", "echo", "ran").stdout == "ran\n"
    second = ["--node", "spine2", "--", "touch", tmp_path / "ran"]
    refusal = daemon.run("claim", *second, status=1).stdout
    assert "ops\\x1b[2J holds the claim a/1 ([red]CHG-1)" in refusal
    assert not (tmp_path / "ran").exists()

    waiting = subprocess.Popen([*CUTWATCH, "claim", "-c", daemon.config, "--wait", "2m", *second])
    daemon.post_events({"node": "spine1", "state": "down", "reporter": "ping"})
    status = daemon.run("status").stdout
    assert "1 node lost (planned)" in status
    assert "Claim a/1: active" in status
    assert daemon.metric("cutwatch_incident_planned", incident="1") == 1
    assert waiting.poll() is None
    daemon.post_events({"node": "spine1", "state": "up", "reporter": "ping"})
    assert (waiting.wait(60), (tmp_path / "ran").exists()) == (0, True)

    [claim_id] = daemon.claims()
    assert "Released" in daemon.run("release", claim_id).stdout
    assert "no claim" in daemon.run("release", claim_id, status=2).stderr
    assert "recovered, planned" in daemon.run("history", "--from", "1h").stdout


def test_only_a_command_that_succeeds_releases_on_exit(daemon):
    claim = ["claim", "--node", "spine1", "--id", "c", "--release-on-exit", "--"]
    daemon.run(*claim, "sh", "-c", "exit 7", status=7)
    assert list(daemon.claims()) == ["c"]
    daemon.run(*claim, "true")
    assert daemon.claims() == {}


@pytest.mark.parametrize("flags", [[], ["--release-on-exit"]])
def test_ctrl_c_reaches_the_command_and_leaves_the_claim(daemon, flags):
    work = "import time\ntry: print(flush=True); time.sleep(60)\n"
    work += "except KeyboardInterrupt: print('hit')"
    claim = [*CUTWATCH, "claim", "-c", daemon.config, "--node", "spine1", *flags]
    with subprocess.Popen(
        [*claim, "--", sys.executable, "-c", work],
        stdout=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as running:
        running.stdout.readline()
        running.send_signal(signal.SIGINT)
        assert running.stdout.read() == b"hit\n"
    assert len(daemon.claims()) == 1


def test_where_anything_is_wrong_nothing_is_granted_and_nothing_runs(daemon, tmp_path):
    (wrong := tmp_path / "wrong-token").write_text("guess")
    for flags, words in [
        (["--token-file", wrong], 'needs "Authorization'),
        (["--url", f"127.0.0.1:{free_port()}"], "no daemon answers"),
        (["--for", "soon"], "--for should be"),
        (["--at", "2020-01-01T00:00Z"], "that time is over"),
        (["--at", "2999-01-01T00:00Z"], "a command runs now"),
    ]:
        done = daemon.run("claim", "--node", "spine1", *flags, "--", "echo", "ran", status=2)
        assert (done.stdout, words in done.stderr) == ("", True), done.stderr
    assert daemon.claims() == {}


def test_a_claim_that_cannot_reach_the_disk_is_not_granted(daemon):
    resource = pytest.importorskip("resource")
    limits = resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (1, limits[1]))
    request = {"fail": {"nodes": ["spine1"]}, "seconds": 60}
    assert daemon.request("/api/v1/claims", request, TOKEN)[0] == 503
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, limits)
    daemon.wait_until_ready().kill()
    assert daemon.start().claims() == {}


def test_a_doubt_shows_with_what_would_clear_it(daemon):
    assert "nothing confirms the network" in daemon.run("status").stdout
    daemon.post_events({"link": "CKT-1", "state": "up", "reporter": "p1", "valid_seconds": 0.1})
    eventually(lambda: daemon.metric("cutwatch_doubts", why="expired") == 1)
    shown = daemon.run("what-if", "--live", "--node", "spine2", status=1).stdout
    assert shown.startswith("UNSURE")
    assert "link CKT-1, but p1 has not renewed its report; get p1 running again" in shown
    assert "Expired: link CKT-1" in daemon.run("status").stdout
    daemon.run("confirm")
    assert daemon.probe(fail={"nodes": ["spine2"]})["safe"]


def test_the_history_as_a_spreadsheet_and_as_a_timeline(daemon):
    daemon.post_events({"node": "leaf", "state": "down", "reporter": "=ping"})
    [row] = csv.DictReader(daemon.run("history", "--csv", "--node", "leaf").stdout.splitlines())
    assert (row["cause"], row["lost"], row["state"]) == ("node leaf", "'=cmd|[red], leaf", "open")
    assert "node leaf down, from =ping\n      cut off: =cmd|[red], leaf" in (
        daemon.run("history", "1").stdout
    )
    assert json.loads(daemon.run("history", "--to", "2020-01-01", "--json").stdout)["total"] == 0
    assert daemon.request("/api/v1/history/9")[0] == 404
    assert daemon.request("/api/v1/history?from=soon")[0] == 400


def test_a_claim_takes_ports_and_globs(daemon):
    flags = ["--node", "spine*", "--port", "Et1", "--json"]
    refusal = json.loads(daemon.run("claim", *flags, status=1).stdout)
    assert refusal["cut_off"] == ["=cmd|[red]", "leaf", "spine1", "spine2"]
