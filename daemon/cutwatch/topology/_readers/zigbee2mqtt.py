"""Zigbee2MQTT's raw network map."""

from typing import Any

from cutwatch._names.doubts import doubt
from cutwatch.topology._draft.draft import Draft, LinkFacts, NodeFacts
from cutwatch.topology._syntax.file import File
from cutwatch.topology._syntax.values import dig, first, first_record, records, text
from cutwatch_core._internal import quote

from .labels import LabelledLink, LabelledNodes, add_labelled, once_each

# A router gives one of these for a neighbour whose address it does not know. It is no device.
_NO_ADDRESS = ("0x0000000000000000", "0xffffffffffffffff")
_ROUTES = {"coordinator": True, "router": True, "enddevice": False, "greenpower": False}
_MAY_NOT_ROUTE = doubt(
    "the Zigbee map does not say whether it is a router",
    "name it in topology.transit or topology.endpoints",
)
_BY_SHORT_ADDRESS = doubt(
    "the Zigbee map gives only a short address for one end, and those are reused",
    "take the map again",
)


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
    nodes: LabelledNodes = {}
    by_short_address: dict[str | None, str] = {}
    for place, node in enumerate(records(file, network["nodes"], "node"), start=1):
        if not (address := _address(node.get("ieeeAddr"))):
            raise file.error(f'node {place} has no "ieeeAddr".')
        if address in _NO_ADDRESS:
            draft.skip("node", "with a placeholder for an address", f"node {place}")
            continue
        name = text(node.get("friendlyName"))
        nodes[address] = name, _facts(address, (text(node.get("type")) or "").lower())
        by_short_address[text(node.get("networkAddress"))] = address
        if node.get("failed"):
            why = "that did not answer the scan, so links may be missing"
            draft.tally("kept", "router", why, quote(name or address))
    links: list[LabelledLink] = []
    guessed: list[LabelledLink] = []
    for place, link in enumerate(records(file, network.get("links"), "link"), start=1):
        neighbour, router = (
            _address(dig(link, end, "ieeeAddr") or link.get(f"{end}IeeeAddr"))
            for end in ("source", "target")
        )
        if not neighbour or not router:
            draft.lose("link", "without both a source and a target", f"link {place}")
            continue
        short = text(dig(link, "source", "networkAddress"))
        if neighbour not in _NO_ADDRESS and router not in _NO_ADDRESS:
            links.append((neighbour, router, None))
        elif router not in _NO_ADDRESS and short and short in by_short_address:
            guessed.append((by_short_address[short], router, LinkFacts(doubt=_BY_SHORT_ADDRESS)))
        else:
            draft.skip("link", "to a placeholder address", f"link {place}")
    add_labelled(draft, nodes, once_each(draft, [*links, *guessed]))
    for address in {end for link in links for end in link[:2]} - nodes.keys():
        draft.add_node(address, NodeFacts(path_doubt=_MAY_NOT_ROUTE))


def _facts(address: str, kind: str) -> NodeFacts:
    routes = _ROUTES.get(kind)
    return NodeFacts(
        aliases=(address,),
        transit=routes,
        why="Zigbee end device" if routes is False else "",
        path_doubt=_MAY_NOT_ROUTE if kind and routes is None else None,
        vantage=kind == "coordinator",
    )


def _map(document: Any) -> Any:
    """Unwrap the map from the response, and that from the front end's message."""
    for key in ("payload", "data", "value"):
        document = first(document, key) or document
    return document


def _address(value: Any) -> str:
    return (text(value) or "").lower()
