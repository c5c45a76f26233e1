"""Freifunk's meshviewer.json."""

from cutwatch.topology._draft.draft import Draft, LinkFacts, NodeFacts
from cutwatch.topology._syntax.file import File
from cutwatch.topology._syntax.values import dig, first_record, on_globe, records, text, texts

from .labels import LabelledLink, LabelledNodes, add_labelled, once_each


def recognises(file: File) -> bool:
    node = first_record(dig(file.json, "nodes"))
    return "node_id" in node and "id" not in node and "edges" not in file.json


def read(file: File, draft: Draft) -> None:
    # One radio reaches many neighbours.
    draft.shares_ports = True
    nodes: LabelledNodes = {}
    for place, node in enumerate(records(file, dig(file.json, "nodes"), "node"), start=1):
        if not (key := text(node.get("node_id"))):
            raise file.error(f'node {place} has no "node_id".')
        aliases = (key, *texts(node.get("mac")), *texts(node.get("addresses")))
        facts = NodeFacts(
            aliases=aliases,
            globe=on_globe(node.get("location")),
            # Every node of a mesh forwards, whatever its owner has called it.
            transit=True,
            vantage=node.get("is_gateway") is True,
        )
        nodes[key] = text(node.get("hostname")), facts
    links: list[LabelledLink] = []
    for place, link in enumerate(records(file, dig(file.json, "links"), "link"), start=1):
        ends = texts([link.get("source"), link.get("target")])
        if len(ends) < 2:
            draft.lose("link", "without both a source and a target", f"link {place}")
            continue
        near, far = (text(link.get(f"{end}_addr")) for end in ("source", "target"))
        links.append(
            (ends[0], ends[1], LinkFacts(ports=(near and near.lower(), far and far.lower())))
        )
    add_labelled(draft, nodes, once_each(draft, links))
