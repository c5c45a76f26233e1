"""Setting the demo up: its network, its daemon's settings, and the commands to try on it."""

import json
import os
import secrets
import shlex
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cutwatch._base.errors import InputError
from cutwatch._config.loading import Arguments
from cutwatch._config.settings import Config, load_config
from cutwatch._service.service import Service
from cutwatch_core._internal import Snapshot

from . import backbone
from .broker import HOST

_MQTT_PORT = 1883
_USUAL_ADDRESS = f"{HOST}:9743"
_INVENTED_SERVICES = 3


class Ports(NamedTuple):
    """What the flags ask for. The demo chooses what they leave out."""

    listen: str | None
    mqtt: int | None


def leave_environment() -> list[str]:
    """Unset the CUTWATCH_ settings, which may name a real broker. Give their names."""
    sections = {f"cutwatch_{section}" for section in Config.model_fields}
    names = [name for name in os.environ if name.lower().partition("__")[0] in sections]
    for name in names:
        del os.environ[name]
    return sorted(names)


@dataclass(frozen=True)
class DemoSetup:
    folder: Path
    title: str
    credit: str
    arguments: Arguments
    config: Config
    """Only its topology and its services are used."""
    usual_mqtt_port: int
    token: str = field(default_factory=secrets.token_hex)

    @classmethod
    def set(cls, arguments: Arguments, folder: Path) -> "DemoSetup":
        config = load_config(arguments.config)
        given = arguments.topology or next(iter(config.topology.path or ()), None)
        if not given:
            arguments = replace(arguments, topology=backbone.write(folder), format=None)
        snapshot = arguments.load(config).snapshot
        if not snapshot.inventory.graph.link_count:
            raise InputError(f"{given or backbone.TITLE}: there is no link to fail.")
        vantage, services = _invent(snapshot, is_backbone=not given)
        if not snapshot.vantage:
            arguments = replace(arguments, vantage=[vantage])
        listed = [{"name": name, "between": ends} for name, ends in services.items()]
        config = Config.model_validate(
            {"topology": config.topology, "service": config.service or listed}
        )
        if not given:
            return cls(folder, backbone.TITLE, backbone.CREDIT, arguments, config, _MQTT_PORT)
        # A real daemon that waits for its broker on the usual port must never hear invented
        # events about the network that it watches.
        credit = "The failures are invented, and reach no broker but the demo's own."
        return cls(folder, given.name, credit, arguments, config, 0)

    def daemon(self, mqtt_port: int, listen: str | None) -> Service:
        (self.folder / "token").write_text(self.token)
        try:
            service = Service(self.arguments, self._settings(mqtt_port, listen or _USUAL_ADDRESS))
        except InputError as error:
            if listen:
                raise InputError(str(error).replace("http.listen", "--listen")) from None
            # If the port was not the trouble, this raises the same error again.
            service = Service(self.arguments, self._settings(mqtt_port, f"{HOST}:0"))
        self._settings(mqtt_port, service.url.removeprefix("http://"))
        return service

    def commands(self, url: str, node: str, unset: list[str]) -> list[str]:
        """Give commands that work in any terminal, whatever its folder and its PATH."""
        script = Path(sys.executable).with_name("cutwatch")
        program = [str(script)] if script.exists() else [sys.executable, "-m", "cutwatch"]
        if unset:
            program = ["env", *(word for name in unset for word in ("-u", name)), *program]
        config = ["--config", str(self._file)]
        tails = [
            ["what-if", "--node", node, "--url", url],
            ["send", "down", "--node", node, *config],
            ["status", *config],
            ["send", "up", "--node", node, *config],
        ]
        return [shlex.join([*program, *tail]) for tail in tails]

    @property
    def _file(self) -> Path:
        return self.folder / "demo.toml"

    def _settings(self, mqtt_port: int, listen: str) -> Config:
        """Write the file that the pasted commands read too, and add the network to it."""
        self._file.write_text(
            f'[mqtt]\nhost = "{HOST}"\nport = {mqtt_port}\nprotocol = "3.1.1"\nclient_id = "demo"\n'
            f'[http]\nlisten = {json.dumps(listen)}\ntoken_file = "token"\n'
            '[state]\ndirectory = "state"\n'
            "[incidents]\nhold_seconds = 5\n"
        )
        network = {"topology": self.config.topology, "service": self.config.service}
        return load_config(self._file).model_copy(update=network)


def busiest_nodes(snapshot: Snapshot) -> list[int]:
    """Rank the nodes by their number of links, most first."""
    degrees = np.diff(snapshot.inventory.graph.offsets)
    ranked: list[int] = np.argsort(-degrees, kind="stable").tolist()
    return ranked


def _invent(snapshot: Snapshot, is_backbone: bool) -> tuple[str, dict[str, list[str]]]:
    """Choose a vantage node and some services."""
    inventory, ranked = snapshot.inventory, busiest_nodes(snapshot)
    hub = inventory.name(min(snapshot.vantage, default=ranked[0]))
    if is_backbone:
        known = set(inventory.names.items)  # --exclude-node may have left some out
        services = {name: ends for name, ends in backbone.SERVICES.items() if known >= set(ends)}
        return backbone.VANTAGE if backbone.VANTAGE in known else hub, services
    linked = [node for node in ranked if inventory.graph.degree(node)]
    spread = linked[:: -max(1, len(linked) // (2 * _INVENTED_SERVICES))]
    ends = [name for name in map(inventory.name, spread) if name != hub][:_INVENTED_SERVICES]
    return hub, {f"to-{name}": [hub, name] for name in ends}
