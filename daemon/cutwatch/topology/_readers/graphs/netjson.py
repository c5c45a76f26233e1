"""NetJSON's NetworkGraph, alone or in a NetworkCollection."""

from cutwatch.topology._draft.draft import Draft, NodeFacts
from cutwatch.topology._readers.labels import LabelledLink, LabelledNodes, add_labelled, once_each
from cutwatch.topology._syntax.file import File
from cutwatch.topology._syntax.values import as_list, dig, first, on_globe, records, text, texts


def recognises(file: File) -> bool:
    return dig(file.json, "type") in ("NetworkGraph", "NetworkCollection")


def read(file: File, draft: Draft) -> None:
    nodes: LabelledNodes = {}
    listed = []
    for graph in as_list(dig(file.json, "collection")) or [file.json]:
        if dig(graph, "type") not in ("NetworkGraph", None):
            draft.skip("object", "other than a NetworkGraph", text(dig(graph, "type")) or "")
            continue
        for place, node in enumerate(records(file, dig(graph, "nodes"), "node"), start=1):
            if not (key := text(node.get("id"))):
                raise file.error(f'node {place} has no "id".')
            properties = node.get("properties")
            names = [first(node, "label", "name"), first(properties, "hostname", "name")]
            facts = NodeFacts(
                aliases=(key, *texts(node.get("local_addresses")), *texts(names[1])),
                globe=on_globe(node.get("location") or dig(properties, "location")),
            )
            nodes.setdefault(key, (text(names[0]), NodeFacts()))[1].absorb(facts)
        listed += records(file, dig(graph, "links"), "link")
    owners: dict[str, str | None] = {}
    for key, (_, facts) in nodes.items():
        for address in facts.aliases:
            # An address that two nodes claim is neither's.
            owners[address] = key if owners.get(address, key) == key else None
    links: list[LabelledLink] = []
    for place, link in enumerate(listed, start=1):
        ends = texts([link.get("source"), link.get("target")])
        if len(ends) < 2:
            draft.lose("link", "without both a source and a target", f"link {place}")
        elif any(end not in nodes and owners.get(end, end) is None for end in ends):
            draft.lose("link", "to an address that several nodes have", "--".join(ends))
        else:
            one, other = (end if end in nodes else owners.get(end) or end for end in ends)
            links.append((one, other, None))
    add_labelled(draft, nodes, once_each(draft, links))
