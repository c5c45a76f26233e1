"""Who answers a command: a running daemon, or the topology's files with everything up.

Imports wait until they are needed, so that a question to a daemon starts quickly.
"""

import time
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, TypeVar
from urllib.parse import urlencode

from cutwatch._wire.analyses import Heading
from cutwatch._wire.basics import Names, Naming
from cutwatch._wire.claims import ListedClaim
from cutwatch._wire.probes import ProbeMessage, ProbeReply
from cutwatch.client._routes import Routes

from .options import TopologyFlags

if TYPE_CHECKING:
    from cutwatch._analysis.question import Question
    from cutwatch._config.loading import Setup
    from cutwatch._monitor.monitor import Monitor
    from cutwatch_core._internal import Effort

Reply = TypeVar("Reply", bound=Mapping[str, object])


class Respondent(Protocol):
    def plain_names(self, naming: Naming) -> Names:
        """Turn ports, globs and lists of names into plain names."""

    def probe(self, probe: ProbeMessage) -> ProbeReply: ...

    def analyse(self, question: "Question[Reply]", effort: "Effort") -> tuple[Reply, Heading]: ...

    def claims(self) -> list[ListedClaim]: ...


def choose(flags: TopologyFlags, topology: Path | None, url: str | None, live: bool) -> Respondent:
    url = flags.daemon_url(topology, url, live)
    return Files(flags, topology) if url is None else RunningDaemon(url)


def is_live(respondent: Respondent, reply: ProbeReply) -> bool:
    """`cutwatch view` answers at an address too, but about files. Only its replies have `live`."""
    return isinstance(respondent, RunningDaemon) and "live" not in reply


class RunningDaemon:
    def __init__(self, url: str) -> None:
        self._url = url
        self._routes = Routes(url)

    def plain_names(self, naming: Naming) -> Names:
        return self._routes.plain_names(naming)

    def probe(self, probe: ProbeMessage) -> ProbeReply:
        return self._routes.probe(probe)

    def analyse(self, question: "Question[Reply]", effort: "Effort") -> tuple[Reply, Heading]:
        effort.begin("Waiting for the daemon", 0)
        fields = question.model_dump(mode="json", exclude_defaults=True)
        if question.method == "GET":
            route, body = f"{question.route}?{urlencode(fields)}", None
        else:
            route, body = question.route, fields
        patient = Routes(self._url, timeout=None)
        document = patient.request(question.method, route, body, expect="warnings")
        return document, document

    def claims(self) -> list[ListedClaim]:
        return self._routes.claims()["claims"]


class Files:
    def __init__(self, flags: TopologyFlags, topology: Path | None) -> None:
        self._flags = flags
        self._topology = topology

    @cached_property
    def _setup(self) -> "Setup":
        setup = self._flags.arguments(self._topology).load()
        self._flags.say_if_offline()
        return setup

    @cached_property
    def _monitor(self) -> "Monitor":
        """One that has heard no events."""
        from cutwatch._monitor.monitor import Monitor

        return Monitor(self._setup.snapshot, self._setup.config, time.time())

    def plain_names(self, naming: Naming) -> Names:
        from cutwatch._monitor.naming import plain_names

        return plain_names(self._setup.snapshot.inventory, naming)

    def probe(self, probe: ProbeMessage) -> ProbeReply:
        from cutwatch._monitor.probes import read_probe

        monitor, checked = self._monitor, read_probe(probe | {"base": "intact"})
        reply = monitor.probe(checked, monitor.question(checked), time.time())
        reply["warnings"] = list(
            dict.fromkeys([*self._setup.topology.warnings, *reply["warnings"]])
        )
        return reply

    def analyse(self, question: "Question[Reply]", effort: "Effort") -> tuple[Reply, Heading]:
        from cutwatch_core._internal import Doubts

        effort.begin("Reading the topology", 0)
        snapshot = self._setup.snapshot
        effort.begin("Indexing", 0)
        if question.trusting:
            snapshot = replace(snapshot, doubts=Doubts())
        return question.answer(snapshot, effort), {"warnings": list(self._setup.topology.warnings)}

    def claims(self) -> list[ListedClaim]:
        return []
