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
        scrape = self.daemon.get("/metrics")
        yield from re.findall(r"^# (TYPE cutwatch_.*)", scrape, re.MULTILINE)
        for name, labels in re.findall(r"^(cutwatch_\w+)\{(.*)\}", scrape, re.MULTILINE):
            for label, value in re.findall(r'(\w+)="([^"]*)"', labels):
                fixed = label in ("result", "status", "kind", "metric")
                yield f"metric {name} {label}" + f"={value}" * fixed

    def _commands(self):
        for line in COMMANDS:
            status = int(line.startswith("what-if"))
            result = cutwatch_json(*line.split(), "--config", self.daemon.config, status=status)
            yield from fields(result, f"json cutwatch {line}")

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
            status, answer = self.daemon.request(route, body, TOKEN)
            yield from fields(answer, f"route {'GET' if body is None else 'POST'} {route} {status}")
