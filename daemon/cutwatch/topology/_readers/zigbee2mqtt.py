"""Zigbee2MQTT's raw network map."""

from typing import Any

from cutwatch_core._internal import quote

from .._draft import Draft, NodeFacts, Role
from .._file import File
from .._labels import LabelledLink, add_labelled, once_each
from .._values import dig, first, first_record, records, text

# A router gives one of these for a neighbour whose address it does not know. As one node it
# would be a path between all the routers that report it, so each gets its own.
_NO_ADDRESS = ("0x0000000000000000", "0xffffffffffffffff")


def recognises(file: File) -> bool:
    topic = text(dig(file.json, "topic")) or ""
    response = dig(file.json, "payload") or file.json
    return (
        "ieeeAddr" in first_record(dig(_map(file.json), "nodes"))
        or topic.endswith("networkmap")
        or dig(response, "data", "type") in ("raw", "graphviz", "plantuml")
    )


def read(file: File, draft: Draft) -> None:
    network = _map(file.json)
    if not isinstance(network, dict) or "nodes" not in network:
        raise file.error('it holds no raw network map. Ask Zigbee2MQTT for {"type": "raw"}.')
    nodes: dict[str, tuple[str | None, NodeFacts]] = {}
    by_short_address: dict[str | None, str] = {}
    for place, node in enumerate(records(file, network["nodes"], "node"), start=1):
        if not (address := _address(node.get("ieeeAddr"))):
            raise file.error(f'node {place} has no "ieeeAddr".')
        name = text(node.get("friendlyName"))
        role: Role | None = "host" if node.get("type") == "EndDevice" else None
        nodes[address] = name, NodeFacts(aliases=(address,), role=role)
        by_short_address[text(node.get("networkAddress"))] = address
        if node.get("failed"):
            why = "that did not answer the scan, so links may be missing"
            draft.tally("kept", "router", why, quote(name or address))
    links: list[LabelledLink] = []
    for place, link in enumerate(records(file, network.get("links"), "link"), start=1):
        neighbour, router = (
            _address(dig(link, end, "ieeeAddr") or link.get(f"{end}IeeeAddr"))
            for end in ("source", "target")
        )
        if not neighbour or not router:
            draft.skip("link", "without both a source and a target", f"link {place}")
            continue
        if neighbour in _NO_ADDRESS:
            short = text(dig(link, "source", "networkAddress"))
            neighbour = by_short_address.get(short or "") or f"{neighbour}~{router}"
        links.append((neighbour, router, None))
    add_labelled(draft, nodes, once_each(draft, links))


def _map(document: Any) -> Any:
    """Unwrap the map from the response, and that from the front end's message."""
    for key in ("payload", "data", "value"):
        document = first(document, key) or document
    return document


def _address(value: Any) -> str:
    return (text(value) or "").lower()
