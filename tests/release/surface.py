"""Lists all that a program can depend on, a line each, by looking at the product as it runs."""

import inspect
import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import get_args

import typer.main
from pydantic import BaseModel

import cutwatch.topology
import cutwatch_core
import cutwatch_core.labels
from cutwatch import _cli
from cutwatch._config.settings import Config
from tests.support.command import cutwatch_json
from tests.support.servers import TOKEN, eventually

STORED = Path(__file__).parent / "stored"
PAIR = ["noc", "library"]
PROBE = {
    "id": "p1",
    "base": "live",
    "limit": 10,
    "allow_stale": True,
    "fail": {"links": [["dist1", "library"]], "nodes": ["core1"], "groups": ["power-a"]},
    "restore": {"links": [], "nodes": [], "groups": []},
    "pairs": [PAIR],
}
REQUESTS = {
    "/healthz": None,
    "/readyz": None,
    "/api/v1/status": None,
    "/api/v1/nodes/branch7": None,
    "/api/v1/failures?offset=0&limit=9": None,
    "/api/v1/incidents?state=all": None,
    "/api/v1/flapping?limit=9": None,
    "/api/v1/unknown?limit=9": None,
    "/api/v1/risks?depth=2&limit=9": None,
    "/api/v1/services?allow_stale=true": None,
    "/api/v1/probe": PROBE,
    "/api/v1/paths": {"between": PAIR},
    "/api/v1/plan": {"nodes": ["dist1", "dc1"], "links": [], "groups": [], "most_per_wave": 2},
    "/api/v1/availability": {"pairs": [PAIR], "link_availability": 0.9, "trials": 99, "seed": 1},
    "/api/v1/events": [{"node": "branch7", "state": "down"}, {"node": "nobody", "state": "up"}],
    "/api/v1/sources/tasmota": b"",
}
COMMANDS = [
    "check",
    "what-if --node dist2 --between noc dc1",
    "risks --depth 2",
    "paths noc dc1",
    "paths",
    "plan --node core1 --node dist1",
    "availability --link-availability 0.9",
    "explain cutwatch/node/core1 down",
    "status",
    "send down --node branch7",
]
CLAIM = {
    "id": "c1",
    "fail": {"links": ["c1-d1"], "nodes": ["dc1"], "groups": ["cabinet"]},
    "seconds": 600,
    "owner": "ops",
    "why": "CHG-1",
    "keep": 0.5,
    "trust": True,
    "force": True,
    "until_back": False,
}
EVENTS_THAT_RAISE_DOUBTS = [
    {"node": "dc1", "state": "unknown", "reporter": "one"},
    {"node": "library", "state": "down", "reporter": "one"},
    {"node": "library", "state": "up", "reporter": "two", "valid_seconds": 600},
    {"node": "till2", "state": "up"},
]
# These run in order, with failures, doubts and a gap standing.
REQUESTS_IN_DOUBT = [
    ("POST", "/api/v1/claims", CLAIM),
    ("POST", "/api/v1/claims", {"fail": {"nodes": ["core1"]}, "seconds": 600}),
    ("POST", "/api/v1/claims", {**CLAIM, "fail": {"nodes": ["core1"]}, "force": False}),
    ("GET", "/api/v1/claims", None),
    ("GET", "/api/v1/doubts?offset=0&limit=9", None),
    ("GET", "/api/v1/nodes/library", None),
    ("GET", "/api/v1/history?from=2020-01-01T00:00:00Z&node=branch7&limit=9", None),
    ("GET", "/api/v1/history?to=2100-01-01T00:00:00Z", None),
    ("GET", "/api/v1/history/1", None),
    ("GET", "/api/v1/risks?fold=true", None),
    ("POST", "/api/v1/names", {"nodes": ["core*"], "links": ["c1-*"], "groups": ["power-?"]}),
    ("POST", "/api/v1/names", {"ports": ["core1:Ethernet1"], "lists": {"@a": ["noc"]}}),
    ("POST", "/api/v1/probe", {"pairs": [PAIR], "keep": 0.5, "trust": True}),
    ("POST", "/api/v1/plan", {"nodes": ["core1"], "pairs": [PAIR], "keep": 0, "trust": True}),
]
COMMANDS_IN_DOUBT = [
    "claim --id c2 --node till2 --for 10m --why CHG-2 --owner ops --force",
    "status",
    "history",
    "history 1",
    "release c2",
]


def python_names():
    for module in (cutwatch_core, cutwatch_core.labels, cutwatch.topology):
        for name in module.__all__:
            yield from _callable(f"python {module.__name__}.{name}", getattr(module, name))


def _callable(path, thing):
    yield path
    if inspect.isclass(thing):
        for name in dir(thing):
            if not name.startswith("_") and not hasattr(Exception, name):
                yield from _callable(f"{path}.{name}", getattr(thing, name))
        thing = thing.__init__
    if inspect.isfunction(thing) or inspect.ismethod(thing):
        for place, parameter in enumerate(inspect.signature(thing).parameters.values()):
            if parameter.name != "self" and not parameter.name.startswith("_"):
                where = "keyword" if parameter.kind == parameter.KEYWORD_ONLY else place
                optional = " optional" * (parameter.default is not parameter.empty)
                yield f"{path}({parameter.name}) {where}{optional}"


def flags(group=None, words="cutwatch"):
    group = group or typer.main.get_command(_cli.app)
    yield f"command {words}"
    yield from (f"flag {words} {f}" for p in group.params for f in p.opts if f.startswith("-"))
    for name, command in getattr(group, "commands", {}).items():
        yield from flags(command, f"{words} {name}")


def configuration_keys(model=Config, path="", above=()):
    for name, field in model.model_fields.items():
        key = path + (field.alias or name)
        yield f"key {key}"
        for inner in set(_models_in(field.annotation)) - {model, *above}:
            yield from configuration_keys(inner, f"{key}.", (model, *above))


def _models_in(annotation):
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def fields(document, path):
    yield path
    if isinstance(document, dict):
        for key, value in document.items():
            yield from fields(value, f"{path} .{key}")
    elif isinstance(document, list):
        for item in document:
            yield from fields(item, path)


@dataclass
class Running:
    """A daemon on the stored topology, and a client of its broker."""

    daemon: object
    client: object

    def surface(self):
        self.client.subscribe("cutwatch/#")
        yield from self._commands()
        yield from self._topics()
        yield from self._routes()
        yield from self._metrics()
        yield from self._doubts_and_claims()
        yield from self._metrics()
        yield from self._release_and_confirm()

    def _metrics(self):
        scrape = self.daemon.get("/metrics")
        yield from re.findall(r"^# (TYPE cutwatch_.*)", scrape, re.MULTILINE)
        for name, labels in re.findall(r"^(cutwatch_\w+)\{(.*)\}", scrape, re.MULTILINE):
            for label, value in re.findall(r'(\w+)="([^"]*)"', labels):
                fixed = label in ("result", "status", "kind", "metric", "state", "why")
                yield f"metric {name} {label}" + f"={value}" * fixed

    def _commands(self):
        for line in COMMANDS:
            yield from self._command(line, status=int(line.startswith("what-if")))

    def _command(self, line, status=0):
        result = cutwatch_json(*line.split(), "--config", self.daemon.config, status=status)
        return fields(result, f"json cutwatch {line}")

    def _request(self, method, route, body=None):
        status, answer = self.daemon.request(route, body, TOKEN, method)
        return fields(answer, f"route {method} {route} {status}")

    def _topic(self, topic):
        message = self.client.wait_for(topic)
        return fields(json.loads(message.payload), f"topic {message.topic}")

    def _topics(self):
        """Each topic that is heard shows in the failures, and so in the routes."""
        client = self.client
        client.publish("cutwatch/event/any", {"group": "power-b", "state": "down"})
        client.publish("cutwatch/node/till1", "offline")
        client.publish("cutwatch/link/c2-d3", "down")
        client.publish("tele/stranger/LWT", "Offline")
        client.publish("cutwatch/event", "{")
        for state in ["down", "up"] * 6:
            client.event(state, link=["core1", "core2"])
        client.probe(**PROBE)
        client.probe(id="p2", fail={"nodes": ["nobody"]})
        eventually(lambda: self.daemon.failures() == {"branch7", "power-b", "till1", "c2-d3"})
        for topic in ("incident/test/1", "status/test", "rejected"):
            client.wait_for(f"cutwatch/{topic}")
        for message in client.messages:
            if re.match("cutwatch/(reply|status|incident/test/1|rejected)", message.topic):
                document = json.loads(message.payload)
                document.pop("suppressed", None)
                yield from fields(document, f"topic {message.topic}")

    def _routes(self):
        assert "<html" in self.daemon.get("/")
        for route, body in REQUESTS.items():
            yield from self._request("GET" if body is None else "POST", route, body)

    def _doubts_and_claims(self):
        self.daemon.post_events(EVENTS_THAT_RAISE_DOUBTS)
        yield from self._request("POST", "/api/v1/probe", {"fail": {"links": [["core2", "dc1"]]}})
        batch_too_large_to_read = [{"node": "noc", "state": "up"}] * 10_001
        yield from self._request("POST", "/api/v1/events", batch_too_large_to_read)
        for request in REQUESTS_IN_DOUBT:
            yield from self._request(*request)
        for line in COMMANDS_IN_DOUBT:
            yield from self._command(line)
        yield from self._topic("cutwatch/claim/test/c1")

    def _release_and_confirm(self):
        yield from self._request("POST", "/api/v1/confirm", b"")
        yield from self._request("DELETE", "/api/v1/claims/c1")
        yield from self._command("confirm")
        self.client.publish("cutwatch/confirm", {"id": "confirmed"})
        yield from self._topic("cutwatch/reply/confirmed")
