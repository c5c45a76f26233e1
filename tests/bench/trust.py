"""What polling, history and claims add to the work that was there without them."""

import http.client
import json
import random
import re
import subprocess
import tempfile
import time
from contextlib import closing
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from cutwatch._live.journal import Journal
from tests.bench import networks
from tests.bench.daemon import churn, write
from tests.bench.peers import in_turns
from tests.bench.probes import NOW, Subject
from tests.bench.report import Row
from tests.support.command import CUTWATCH
from tests.support.servers import TOKEN, Daemon

_FORCED = {"seconds": 1800, "force": True}


def polled(links):
    plain, watched = Subject(links, "n0"), Subject(links, "n0")
    terms = {"state": "up", "reporter": "poller", "valid_seconds": 90}
    for start in range(0, 50_000, 5000):
        events = [{"link": link, **terms} for link in links[start : start + 5000]]
        watched.monitor.apply(watched.sources.read_events(json.dumps(events).encode(), NOW), NOW)
    watched.monitor.settle(NOW)
    for work, timer in (("a probe", Subject.probe_time), ("an event", Subject.event_time)):
        ours, theirs = in_turns(lambda t=timer: t(watched), lambda t=timer: t(plain))
        yield Row(f"{work} with 100,000 polled ports", ours, "with none", theirs, at_most=1.5)


class Intake:
    """Messages are read, applied and committed as the daemon does it, with no broker."""

    def __init__(self, links, folder, history):
        self.subject, self.events, self.now = Subject(links, "n0"), churn(links), NOW
        self.journal = Journal(folder)
        if not history:
            self.subject.monitor._outages._timeline.extend = lambda *_, **__: ()

    def time(self, size, messages, commits):
        monitor, read = self.subject.monitor, self.subject.sources.read_events
        spent = 0
        for _ in range(commits):
            payloads = [json.dumps([*islice(self.events, size)]).encode() for _ in range(messages)]
            self.now += 0.01
            began = time.process_time()
            for payload in payloads:
                monitor.apply(read(payload, self.now), self.now)
            self.journal.write(monitor.unsaved(self.now))
            spent += time.process_time() - began
        return spent / (size * messages * commits)


def storm(links, folder, history):
    """Give the time for a tenth of the links to fail and recover."""
    failed = random.Random(1).sample(links, len(links) // 10)
    intake = Intake(links, folder, history)
    intake.events = ({"link": link, "state": state} for state in ("down", "up") for link in failed)
    with closing(intake.journal):
        return intake.time(len(failed) // 5, 1, 10)


def history(links, folder):
    storms = [partial(storm, links, folder / "storm", kept) for kept in (True, False)]
    ours, theirs = in_turns(*storms, turns=9)
    yield Row("intake with history, a storm", ours, "without", theirs, at_most=1.1)
    both = [Intake(links, folder / str(kept), kept) for kept in (True, False)]
    for work, shape, target in [
        ("single events", (1, 20, 20), 1.2),
        ("lists of 1,000", (1000, 1, 10), 1.1),
    ]:
        ours, theirs = in_turns(*(partial(it.time, *shape) for it in both), turns=100)
        yield Row(f"intake with history, {work}", ours, "without", theirs, at_most=target)
    for intake in both:
        intake.journal.close()


def process_time(*arguments):
    began = time.perf_counter()
    subprocess.run([*CUTWATCH, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    return time.perf_counter() - began


def command(daemon):
    ours, theirs = in_turns(
        lambda: process_time("what-if", "--url", daemon.url, "--node", "n1"),
        lambda: process_time("--help"),
    )
    return Row("what-if --url, as a process", ours, "cutwatch --help", theirs, at_most=1.5)


def claims(links, daemon, folder):
    rng, now = random.Random(1), time.time()
    connection = http.client.HTTPConnection("127.0.0.1", daemon.port)

    def ask(method, route, body=None):
        data, began = json.dumps(body).encode(), time.perf_counter()
        connection.request(method, route, data, {"Authorization": f"Bearer {TOKEN}"})
        reply = connection.getresponse().read()
        return time.perf_counter() - began, json.loads(reply)

    def request(**more):
        start = now + 3600 * rng.randrange(1, 720)
        return {"fail": {"links": [rng.choice(links)]}, "start": start, "seconds": 14_400, **more}

    for _ in range(1000):
        assert "state" in ask("POST", "/api/v1/claims", request(force=True))[1]
    granted, probes, commits = [], [], []
    with closing(Journal(folder / "beside")) as journal:
        while len(granted) < 500:
            body = request()
            probes.append(ask("POST", "/api/v1/probe", {"fail": body["fail"]})[0])
            seconds, reply = ask("POST", "/api/v1/claims", body)
            if "state" in reply:
                granted.append(seconds)
                ask("DELETE", f"/api/v1/claims/{reply['id']}")
                began = time.perf_counter()
                journal.write({("claim", reply["id"]): body})
                commits.append(time.perf_counter() - began)
    work = "a claim over HTTP, less a commit, with 1,000 scheduled"
    ours = np.median(granted) - np.median(commits)
    return Row(work, ours, "a probe over HTTP", np.median(probes), at_most=3)


def scrapes(daemon):
    """Time a scrape that follows an event, with no claims and then with the most there can be."""

    def after_an_event():
        spent = []
        for state in ("down", "up") * 15:
            daemon.post_events({"node": "n777", "state": state})
            began = time.perf_counter()
            daemon.get("/metrics")
            spent.append(time.perf_counter() - began)
        return np.median(spent)

    bare, now = after_an_event(), time.time()
    for number in range(5000):
        body = {"fail": {"nodes": [f"n{number + 1}"]}, "start": now + 3600 * (number + 1)}
        assert daemon.request("/api/v1/claims", body | _FORCED, TOKEN)[0] == 201
    work = "a scrape after an event, with 5,000 claims scheduled"
    return Row(work, after_an_event(), "with none", bare, at_most=3)


def written_in_a_round(links, daemon):
    """Count the bytes that reach the journal, over a minute's worth of quiet rounds."""

    def written():
        io = Path(f"/proc/{daemon.process.pid}/io").read_text()
        return int(re.search(r"wchar: (\d+)", io)[1])

    def poll():
        terms = {"state": "up", "reporter": "poller", "valid_seconds": 75}
        for start in range(0, 5000, 25):
            daemon.post_events([{"link": link, **terms} for link in links[start : start + 25]])

    poll()
    before = written()
    for _ in range(2):
        time.sleep(30)
        poll()
    work = "written in a round that changes nothing, for each of 10,000 ports"
    return Row(work, (written() - before) / 20_000, "the limit", 50, at_most=1, unit="B")


def run():
    links = networks.access_rings(100_000)
    yield from polled(links)
    with tempfile.TemporaryDirectory() as name:
        yield from history(links, Path(name))
        path = write(Path(name) / "network.csv", links)
        settings = {"topology": {"vantage": ["n0"]}, "mqtt": {"enabled": False}}
        daemon = Daemon(Path(name) / "daemon", path, 1, **settings).start()
        try:
            yield command(daemon)
            yield claims(links, daemon, Path(name))
        finally:
            daemon.kill()
        daemon = Daemon(Path(name) / "quiet", path, 1, **settings).start()
        try:
            yield written_in_a_round(links, daemon)
            yield scrapes(daemon)
        finally:
            daemon.kill()
