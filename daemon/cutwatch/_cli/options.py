"""The flags that several commands share. This is read for `--help`, so it imports nothing heavy."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand, TyperOption

from .._base.errors import InputError

if TYPE_CHECKING:
    from .._config.loading import Arguments

TopologyPath = Annotated[
    Path | None,
    typer.Argument(metavar="TOPOLOGY", help="A topology file or folder.", show_default=False),
]
ConfigPath = Annotated[
    Path | None, typer.Option("--config", "-c", metavar="FILE", help="The configuration file.")
]
Url = Annotated[
    str | None,
    typer.Option("--url", metavar="URL", help="Ask a running daemon about the live network."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def pairs_option(flag: str, metavar: str, text: str) -> Any:
    """Declare a flag that takes two names and may repeat. Annotate it `list[str] | None`.

    Its value is really a list of pairs, which typer cannot express: read it with `pairs`.
    """
    return typer.Option(flag, metavar=metavar, help=text, parser=tuple)


def pairs(values: list[str] | None) -> list[tuple[str, str]]:
    return [(pair[0], pair[1]) for pair in values or ()]


def _topology_option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel="Topology")


@dataclass(frozen=True)
class TopologyFlags:
    """The flags of every command that reads a topology."""

    config: ConfigPath = None
    format: Annotated[
        str | None,
        _topology_option("--format", "NAME", "The topology's format, if it is not detected."),
    ] = None
    vantage: Annotated[
        list[str] | None, _topology_option("--vantage", "NODE", "A node that you look from.")
    ] = None
    exclude_nodes: Annotated[
        list[str] | None, _topology_option("--exclude-node", "GLOB", "Nodes to leave out.")
    ] = None
    exclude_ports: Annotated[
        list[str] | None,
        _topology_option("--exclude-port", "GLOB", "Ports whose links to leave out."),
    ] = None
    endpoints: Annotated[
        list[str] | None,
        _topology_option("--endpoint", "GLOB", "Nodes that carry no traffic for others."),
    ] = None
    transit: Annotated[
        list[str] | None,
        _topology_option("--transit", "GLOB", "Nodes that do, whatever else says otherwise."),
    ] = None

    def arguments(self, topology: Path | None) -> "Arguments":
        from .._config.loading import Arguments

        return Arguments(topology, **vars(self))

    def refuse_beside_url(self, topology: Path | None) -> None:
        if topology or any(value for name, value in vars(self).items() if name != "config"):
            raise InputError("--url asks about the daemon's own topology, so it takes no other.")


@dataclass(frozen=True)
class AnswerFlags:
    """Whom an analysis asks, and how its answer is printed."""

    url: Url = None
    as_json: AsJson = False
    as_csv: Annotated[
        bool, typer.Option("--csv", help="Print CSV, safe to open in a spreadsheet.")
    ] = False

    def __post_init__(self) -> None:
        if self.as_json and self.as_csv:
            raise InputError("choose one of --json and --csv.")

    def show(self, answer: Any, text: Callable[[Any], None], csv: Callable[[Any], None]) -> None:
        from .output import print_json

        (print_json if self.as_json else csv if self.as_csv else text)(answer)


@dataclass(frozen=True)
class ThingFlags:
    """What a command is to take out of the network."""

    node: Annotated[list[str] | None, typer.Option("--node", metavar="NODE", help="A node.")] = None
    link: Annotated[
        list[str] | None, pairs_option("--link", "A B", "Every link between two nodes.")
    ] = None
    link_id: Annotated[list[str] | None, typer.Option(metavar="ID", help="A link.")] = None
    group: Annotated[
        list[str] | None, typer.Option("--group", metavar="GROUP", help="A group, whole.")
    ] = None

    def document(self) -> dict[str, list[Any]]:
        """Give them as a probe's `fail` has them."""
        links = [*pairs(self.link), *(self.link_id or ())]
        return {"links": links, "nodes": self.node or [], "groups": self.group or []}


def with_flag_sets(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of each parameter that is a dataclass, as flags of the command."""
    parameters: list[inspect.Parameter] = []
    sets = {}
    for name, parameter in inspect.signature(command, eval_str=True).parameters.items():
        if is_dataclass(kind := parameter.annotation) and isinstance(kind, type):
            fields = inspect.signature(kind).parameters
            sets[name] = kind, list(fields)
            parameters += fields.values()
        else:
            parameters.append(parameter)

    @wraps(command, assigned=("__name__", "__doc__"))
    def run(**values: Any) -> None:
        for name, (kind, fields) in sets.items():
            values[name] = kind(*map(values.pop, fields))
        command(**values)

    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    vars(run)["__signature__"] = inspect.Signature(keywords)
    return run


class Command(TyperCommand):
    """A command in which a flag with two words for a metavar, such as "A B", takes two values."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        for parameter in self.params:
            if isinstance(parameter, TyperOption) and " " in (parameter.metavar or ""):
                parameter.nargs = 2
