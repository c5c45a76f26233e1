"""From a command's arguments to all that it needs: settings, topology, vantage and services."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from hashlib import blake2b, file_digest
from pathlib import Path

from cutwatch._base.errors import InputError
from cutwatch.topology._load import Topology, read
from cutwatch.topology._readers.demands import read_demands
from cutwatch_core import UnknownNameError
from cutwatch_core._internal import Snapshot, Traffic, quote

from .settings import Config, load_config

NO_VANTAGE = (
    "no vantage node is set, so the largest component is taken to be the reachable one. "
    "Name the nodes that you look from with topology.vantage or --vantage."
)


@dataclass(frozen=True)
class Setup:
    config: Config
    topology: Topology
    snapshot: Snapshot
    paths: Sequence[Path] = ()

    def edition(self) -> str:
        """Give a mark that differs whenever the topology's files do."""
        digest, state = blake2b(digest_size=8), self.config.state.folder.absolute()
        for path in self.paths:
            for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
                with suppress(OSError):
                    if file.is_file() and file.absolute().parent != state:
                        with file.open("rb") as content:
                            digest.update(file_digest(content, "sha1").digest())
        return digest.hexdigest()


@dataclass(frozen=True)
class Arguments:
    """What the command line says about the topology. It goes on top of the configuration."""

    topology: Path | None = None
    config: Path | None = None
    format: str | None = None
    vantage: Sequence[str] | None = None
    exclude_nodes: Sequence[str] | None = None
    exclude_ports: Sequence[str] | None = None
    endpoints: Sequence[str] | None = None
    transit: Sequence[str] | None = None
    demands: Path | None = None
    load_limit: float | None = None

    def load(self, config: Config | None = None) -> Setup:
        """Read the files as they are now."""
        config = config or load_config(self.config)
        settings = config.topology
        paths = [self.topology] if self.topology else settings.path
        if not paths:
            place = f"{self.config}: topology.path is missing." if self.config else "no topology."
            raise InputError(f"{place} Name a file, or a --config that sets topology.path.")
        exclude_nodes = [*(settings.exclude_nodes or ()), *(self.exclude_nodes or ())]
        topology = read(
            paths,
            format=self.format or (None if self.topology else settings.format),
            exclude_nodes=exclude_nodes,
            exclude_ports=[*(settings.exclude_ports or ()), *(self.exclude_ports or ())],
            endpoints=[*(settings.endpoints or ()), *(self.endpoints or ())],
            transit=[*(settings.transit or ()), *(self.transit or ())],
        )
        inventory = topology.inventory

        def node(name: str, place: str) -> int:
            try:
                return inventory.node(name)
            except UnknownNameError as error:
                hint = " Check that the exclusions do not remove it." if exclude_nodes else ""
                raise InputError(f"{place}: {error}{hint}") from None

        place = "--vantage" if self.vantage else self._place("topology.vantage")
        vantage = [node(name, place) for name in self.vantage or settings.vantage or ()]
        services = {}
        for service in config.service:
            place = self._place(f"service {quote(service.name)}")
            one, other = (node(name, place) for name in service.between)
            if one == other:
                raise InputError(f"{place}: both ends are {quote(inventory.name(one))}.")
            services[service.name] = one, other
        demands_file = self.demands or config.load.demands
        demands = read_demands(demands_file, inventory) if demands_file else topology.demands
        snapshot = Snapshot(
            inventory,
            frozenset(vantage) or topology.vantage,
            services,
            doubts=inventory.doubts,
            traffic=Traffic(demands),
            load_limit=self.load_limit or config.load.limit,
        )
        return Setup(config, topology, snapshot, paths)

    def _place(self, setting: str) -> str:
        return f"{self.config}, {setting}" if self.config else setting
