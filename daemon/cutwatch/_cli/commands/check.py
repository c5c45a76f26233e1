"""cutwatch check: validate a topology and its configuration, and summarise them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from cutwatch._cli import options

if TYPE_CHECKING:
    from pathlib import Path

    from cutwatch._config.loading import Setup
    from cutwatch._config.settings import Config
    from cutwatch._wire.topology import CheckReply, TopologyDoubt
    from cutwatch_core._internal import Doubt


def command(
    *,
    topology: options.TopologyPath = None,
    flags: options.TopologyFlags,
    as_json: options.AsJson = False,
) -> None:
    """Validate a topology and its configuration, and warn of likely mistakes."""
    from cutwatch._cli.text import output

    setup = flags.arguments(topology).load()
    result = _summary(setup, _source_warnings(setup, flags.config))
    if as_json:
        output.print_json(result)
    else:
        _show(result)


def _source_warnings(setup: Setup, path: Path | None) -> list[str]:
    from cutwatch._base.errors import InputError
    from cutwatch._sources import Sources

    if path is None:
        return []
    config = setup.config
    try:
        sources = Sources(setup.topology.inventory, config.mqtt.prefix, config.source)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if sources.polled or "poll" in config.model_fields_set or config.doubt.require_reports:
        return []
    return [
        "nothing confirms the network, so silence counts as health: add [poll], a source with "
        "max_age_seconds, or doubt.require_reports."
    ]


def _summary(setup: Setup, source_warnings: list[str]) -> CheckReply:
    from cutwatch._config.loading import NO_VANTAGE
    from cutwatch.topology._check.advice import advise
    from cutwatch.topology._check.lints import lint
    from cutwatch_core._internal import Forest, risk

    topology, snapshot = setup.topology, setup.snapshot
    inventory = topology.inventory
    bridges, cut_nodes = risk.counts.weak_points(inventory.graph)
    advice = advise(topology)
    warnings = [
        *advice.warnings,
        *topology.warnings,
        *lint(topology, snapshot.vantage, snapshot.services),
        *_missing_files(setup.config),
        *source_warnings,
        *([] if snapshot.vantage else [NO_VANTAGE]),
    ]
    return {
        "format": topology.format,
        "nodes": inventory.graph.node_count,
        "links": inventory.graph.link_count,
        "groups": len(inventory.groups),
        "components": Forest(inventory.graph).component_count,
        "bridges": bridges,
        "cut_nodes": cut_nodes,
        "vantage": [inventory.name(node) for node in sorted(snapshot.vantage)],
        "services": len(snapshot.services),
        "sources": len(setup.config.source),
        "endpoints": [
            {"name": inventory.name(node), "why": topology.roles[node]}
            for node in sorted(inventory.endpoints)
        ],
        "doubts": _doubts(setup),
        "warnings": [*topology.notes, *warnings],
        "notes": topology.notes,
        "advice": {
            "endpoints": advice.endpoints,
            # Scripts may read this key. A node that was once to be excluded is now an endpoint.
            "exclude_nodes": [],
            "exclude_ports": advice.exclude_ports,
        },
    }


def _doubts(setup: Setup) -> list[TopologyDoubt]:
    def row(kind: Literal["node", "link"], name: str, doubt: Doubt) -> TopologyDoubt:
        why, detail, remedy = doubt
        return {"kind": kind, "name": name, "why": why, "detail": detail, "remedy": remedy}

    inventory = setup.topology.inventory
    doubts = inventory.doubts
    nodes = sorted({**doubts.paths, **doubts.nodes}.items())
    links = sorted(doubts.links.items())
    return [
        *(row("node", inventory.name(node), doubt) for node, doubt in nodes),
        *(row("link", inventory.link_id(link), doubt) for link, doubt in links),
    ]


def _missing_files(config: Config) -> list[str]:
    """These are only warnings: systemd may hand the daemon credentials that we cannot see."""
    import os
    from pathlib import Path

    from cutwatch._base.wording import printable

    return [
        f"{section}.{key}: cannot read {printable(str(path))}."
        for section in ("mqtt", "http")
        for key, path in getattr(config, section)
        if isinstance(path, Path) and not os.access(path, os.R_OK)
    ]


def _show(result: CheckReply) -> None:
    from rich.text import Text

    from cutwatch._base.wording import listing, printable
    from cutwatch._cli.text import output

    console = output.console()
    width = len(f"{max(result['nodes'], result['links']):,}")

    def row(label: str, value: object, meaning: str = "") -> None:
        shown = f"{value:>{width},}" if isinstance(value, int) else str(value)
        console.print(Text.assemble(f"{label:<12}", (shown, "bold"), (meaning, "dim")))

    row("format", result["format"])
    row("nodes", result["nodes"])
    row("links", result["links"])
    if result["groups"]:
        row("groups", result["groups"])
    row("components", result["components"])
    row("bridges", result["bridges"], "  links whose loss alone splits the network")
    row("cut nodes", result["cut_nodes"], "  nodes whose loss alone splits it")
    if result["services"]:
        row("services", result["services"])
    if result["sources"]:
        row("sources", result["sources"])
    if result["vantage"]:
        row("vantage", listing(result["vantage"]))
    reasons: dict[str, list[str]] = {}
    for endpoint in result["endpoints"]:
        reasons.setdefault(endpoint["why"], []).append(endpoint["name"])
    if reasons:
        row("endpoints", len(result["endpoints"]), "  nodes that are watched, but are never a path")
    for why, names in reasons.items():
        row("", listing(names), f"  ({printable(why)})" if why else "")
    if result["warnings"]:
        console.print()
    for place, text in enumerate(result["warnings"]):
        label = ("note: ", "cyan") if place < len(result["notes"]) else ("warning: ", "bold yellow")
        console.print(Text.assemble(label, text))
