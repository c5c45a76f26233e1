"""The flags that several commands share. This is read for `--help`, so it imports nothing heavy."""

import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cutwatch._base.errors import InputError
from cutwatch._wire.basics import Names, Naming
from cutwatch._wire.load import HIGHEST_LIMIT

if TYPE_CHECKING:
    from cutwatch._config.loading import Arguments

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
Live = Annotated[bool, typer.Option("--live", help="Ask the daemon that --config names.")]
DaemonUrl = Annotated[
    str | None,
    typer.Option("--url", metavar="URL", help="The daemon's address. Default: http.listen."),
]
OneDaemon = Annotated[
    str | None,
    typer.Option("--url", metavar="URL", help="Tell only this daemon, over HTTP."),
]
TokenFile = Annotated[
    Path | None,
    typer.Option(
        "--token-file", metavar="FILE", help="Holds the daemon's token. Default: http.token_file."
    ),
]
Trust = Annotated[
    bool,
    typer.Option(
        "--trust", help="Take the reports as they stand: ignore gaps and doubts, but not claims."
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]


_THINGS = "What to take out (each flag repeats, and takes a name, a glob or @FILE)"


def keep_option(text: str) -> Any:
    def check(share: float) -> float:
        if not 0 <= share <= 1:
            raise typer.BadParameter("it is a share from 0 to 1: for half, write 0.5.")
        return share

    return typer.Option("--keep", metavar="SHARE", help=text, callback=check)


def listen_option(usual_port: int) -> Any:
    def check(address: str | None) -> str | None:
        if address is None:
            return None
        from cutwatch._config.settings import HttpConfig

        try:
            return HttpConfig(
                listen=f"127.0.0.1:{address}" if address.isdecimal() else address
            ).listen
        except ValueError:
            raise typer.BadParameter("give a port, or a host and port: 127.0.0.1:8080.") from None

    text = f"Where to serve the map. Default: 127.0.0.1:{usual_port}, or a free port."
    return typer.Option("--listen", metavar="HOST:PORT", help=text, callback=check)


def pairs_option(flag: str, metavar: str, text: str, panel: str | None = None) -> Any:
    """Declare a flag that takes two names and may repeat. Annotate it `list[str] | None`.

    Its value is really a list of pairs, which typer cannot express: read it with `pairs`.
    Typer hands the parser each name or the whole pair, by its version, so that changes nothing.
    """
    return typer.Option(
        flag, metavar=metavar, help=text, parser=lambda value: value, rich_help_panel=panel
    )


def pairs(values: list[str] | None) -> list[tuple[str, str]]:
    return [(pair[0], pair[1]) for pair in values or ()]


def _topology_option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel="Topology")


def _check_load_limit(share: float | None) -> float | None:
    if share is not None and not 0 < share <= HIGHEST_LIMIT:
        raise typer.BadParameter("it is a share of a link's speed, above 0: for 90%, write 0.9.")
    return share


Report = Annotated[
    Path | None,
    typer.Option("--report", metavar="FILE", help="Write a record for the ticket, in Markdown."),
]
LoadLimit = Annotated[
    float | None,
    typer.Option(
        "--load-limit",
        metavar="SHARE",
        help="How full a link may get, such as 0.9.",
        callback=_check_load_limit,
    ),
]


@dataclass(frozen=True)
class TopologyFlags:
    """The flags of every command that reads a topology."""

    config: ConfigPath = None
    format: Annotated[
        str | None,
        _topology_option("--format", "NAME", "The topology's format, if it is not detected."),
    ] = None
    vantage: Annotated[
        list[str] | None,
        _topology_option("--vantage", "NODE", "A node that you look from. It repeats."),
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
        _topology_option(
            "--transit", "GLOB", "Nodes that do carry it, even if marked as endpoints."
        ),
    ] = None
    demands: Annotated[
        Path | None,
        _topology_option("--demands", "FILE", "The traffic: a table of source, target and bps."),
    ] = None
    load_limit: LoadLimit = None

    def arguments(self, topology: Path | None) -> "Arguments":
        from cutwatch._config.loading import Arguments

        return Arguments(topology, **vars(self))

    def refuse_beside_url(self, topology: Path | None) -> None:
        for_a_daemon_too = ("config", "load_limit")
        if topology or any(it for name, it in vars(self).items() if name not in for_a_daemon_too):
            raise InputError("a daemon answers about its own topology, so it takes no other.")

    def daemon_url(self, topology: Path | None, url: str | None, live: bool) -> str | None:
        """Give the daemon to ask, or None if the question is for the files."""
        if url is None and not live:
            return None
        from .remote import local_url

        self.refuse_beside_url(topology)
        return local_url(self.config) if url is None else url

    def say_if_offline(self) -> None:
        """With a daemon's configuration in hand, an answer is easily taken for a live one."""
        if self.config:
            advice = "this answer is offline, with everything up. Add --live to ask the daemon."
            print(f"note: {advice}", file=sys.stderr)


@dataclass(frozen=True)
class AnswerFlags:
    """Whom an analysis asks, and how its answer is printed."""

    url: Url = None
    live: Live = False
    as_json: AsJson = False
    as_csv: Annotated[
        bool, typer.Option("--csv", help="Print CSV, safe to open in a spreadsheet.")
    ] = False

    def __post_init__(self) -> None:
        if self.as_json and self.as_csv:
            raise InputError("choose one of --json and --csv.")

    def show(self, answer: Any, text: Callable[[Any], None], csv: Callable[[Any], None]) -> None:
        from .text.output import print_json

        (print_json if self.as_json else csv if self.as_csv else text)(answer)


def _thing_option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel=_THINGS)


@dataclass(frozen=True)
class ThingFlags:
    """What a command is to take out of the network."""

    node: Annotated[list[str] | None, _thing_option("--node", "NODE", "A node.")] = None
    port: Annotated[
        list[str] | None,
        _thing_option("--port", "PORT", "Only this port of each --node, or else NODE:PORT."),
    ] = None
    link: Annotated[
        list[str] | None,
        pairs_option("--link", "A B", "Every link between two nodes.", _THINGS),
    ] = None
    link_id: Annotated[list[str] | None, _thing_option("--link-id", "ID", "A link.")] = None
    group: Annotated[list[str] | None, _thing_option("--group", "GROUP", "A group, whole.")] = None

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def document(self, make_plain: Callable[[Naming], Names]) -> Names:
        """Give them as a probe's `fail` has them. Only a topology can tell a glob from a name."""
        links: list[str | list[str]] = [*map(list, pairs(self.link)), *(self.link_id or ())]
        things: Names = {
            "links": links,
            "nodes": self.node or [],
            "groups": self.group or [],
        }
        if self._are_plain():
            return things
        from .name_files import read_lists

        lists = read_lists(self._names())
        return make_plain({**things, "ports": self.port or [], "lists": lists})

    def expanded(self, fail: Names) -> Names | None:
        """Give what they came to, if that is worth telling."""
        return None if self._are_plain() else fail

    def _names(self) -> list[str]:
        return [*(self.node or ()), *(self.link_id or ()), *(self.group or ())]

    def _are_plain(self) -> bool:
        return not (self.port or any(it[:1] == "@" or {*it} & {*"*?["} for it in self._names()))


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
