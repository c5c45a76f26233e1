"""`cutwatch discover`."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cutwatch._base.errors import InputError
from cutwatch._cli.options import AsJson, ConfigPath

if TYPE_CHECKING:
    from cutwatch._config.poll import PollConfig
    from cutwatch._wire.discovery import DiscoverReply


def _snmp_option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="SNMP", show_default=False)


def _flag(key: str) -> str:
    return "--" + key.replace("_", "-")


@dataclass(frozen=True)
class SnmpFlags:
    """Each replaces the key of its name in `[poll]`."""

    port: Annotated[int | None, _snmp_option("NUMBER", "The agents' port, if not 161.")] = None
    community_file: Annotated[
        Path | None, _snmp_option("FILE", 'Holds the v2c community, if it is not "public".')
    ] = None
    user: Annotated[str | None, _snmp_option("NAME", "The v3 user.")] = None
    auth_protocol: Annotated[
        str | None, _snmp_option("NAME", "sha (the default), md5, sha224, sha256, sha384, sha512.")
    ] = None
    auth_password_file: Annotated[
        Path | None, _snmp_option("FILE", "Holds the v3 authentication password.")
    ] = None
    privacy_protocol: Annotated[
        str | None,
        _snmp_option("NAME", "aes (the default), des, aes192, aes256, aes192c, aes256c."),
    ] = None
    privacy_password_file: Annotated[
        Path | None, _snmp_option("FILE", "Holds the v3 privacy password.")
    ] = None

    def on_top_of(self, settings: "PollConfig") -> "PollConfig":
        from pydantic import ValidationError

        from cutwatch._base.validation import explain

        given = {key: value for key, value in vars(self).items() if value is not None}
        try:
            return settings.model_validate(settings.model_dump() | given)
        except ValidationError as error:
            problem = explain(error, type(settings))
            for key in given:
                problem = problem.replace(f"{key}:", f"{_flag(key)}:")
            raise InputError(problem) from None

    def label(self, key: str) -> str:
        return _flag(key) if getattr(self, key) else f"poll.{key}"


def command(
    *,
    addresses: Annotated[
        list[str], typer.Argument(metavar="ADDRESS...", help="The devices to start from.")
    ],
    within: Annotated[
        list[str], typer.Option(metavar="CIDR", help="The only addresses to contact. It repeats.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The topology to write or update.")],
    config_out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Also write a configuration and a token, if they are new."
        ),
    ] = None,
    prune: Annotated[
        bool, typer.Option("--prune", help="Remove the links and nodes that are no longer seen.")
    ] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Write nothing.")] = False,
    timeout: Annotated[
        float,
        typer.Option(
            metavar="SECONDS",
            min=0.1,
            max=3600,
            help="The time for one kind of table on one device.",
        ),
    ] = 60,
    config: ConfigPath = None,
    as_json: AsJson = False,
    snmp: SnmpFlags,
) -> None:
    """Find the network over SNMP, from neighbour to neighbour, and write its topology."""
    import asyncio

    from cutwatch._cli.text import output
    from cutwatch._cli.text.counting import counting_bar
    from cutwatch._config.settings import load_config
    from cutwatch._poller.discovery.crawl import Scope, crawl
    from cutwatch._poller.discovery.outcome import TopologyFile
    from cutwatch._poller.discovery.starter import StarterConfig
    from cutwatch._poller.snmp.credentials import Credentials

    settings = load_config(config)
    poll = snmp.on_top_of(settings.poll)
    credentials = Credentials(poll, snmp.label)
    scope = Scope(within)
    starts = list(map(scope.start, addresses))
    file = TopologyFile(out, settings.topology.vantage or [])
    starter = StarterConfig(config_out, out, poll) if config_out else None

    with counting_bar("Devices", len(starts)) as advance:
        found = asyncio.run(crawl(starts, scope, credentials, timeout, partial(advance, "Devices")))
    result = file.update(found, scope, prune=prune, write=not dry_run)
    if starter and not dry_run:
        result["config_written"] = starter.write(
            settings.topology.vantage or result["started_from"][:1]
        )
    if as_json:
        output.print_json(result)
    else:
        _show(result, dry_run, config_out)
        output.print_warnings(result["warnings"])


def _show(result: "DiscoverReply", dry_run: bool, config_out: Path | None) -> None:
    from cutwatch._base.wording import counted, printable
    from cutwatch._cli.text import output
    from cutwatch._cli.text.changes import each_named, show_changes, show_section, show_size

    console = output.console()
    console.print(f"{counted(result['answered'], 'device')} answered.")
    show_size(result, dry_run=dry_run)
    if unread := result["unread_routing_links"]:
        links = counted(unread, "link")
        console.print(f"The routing of {links} cannot be read: only the cable is checked there.")
    if "config_written" in result:
        config = printable(str(config_out))
        done = "Wrote" if result["config_written"] else "No change to"
        console.print(f"{done} {config}. Next: cutwatch run --poll --config {config}")
    if result["existed"]:
        show_changes(result)
        kept = "Not seen, and kept in case it is only down (--prune removes it)"
        show_section(kept, each_named(result["missing"]))
        weak = result["single_points_of_failure"]["without_missing"]
        show_section("Single points of failure without what was not seen", weak)
    silent = [
        f"{' at '.join(filter(None, (row['name'], row['address'])))}: {row['why']}"
        for row in result["unanswered"]
    ]
    show_section("No answer, so what lies behind these may be missing", silent)
