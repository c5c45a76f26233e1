"""Graphviz, as Cumulus PTM and its topology converter write it."""

import re

from cutwatch.topology._draft.draft import Draft, NodeFacts
from cutwatch.topology._readers.labels import LabelledLink, LabelledNodes, add_labelled
from cutwatch.topology._readers.remarks import role_facts
from cutwatch.topology._syntax.dot import GAP, Attributes, DotGraph, EdgeEnd, parse, without_compass
from cutwatch.topology._syntax.file import File
from cutwatch.topology._syntax.values import point, text, texts

from . import attributes as _attributes

_START = re.compile(rf'(?i){GAP}(strict\s+)?(di)?graph\b{GAP}("[^"]*"|[^\s{{\[]+)?{GAP}\{{')
_ADDRESS = re.compile(r"(?i)[\da-f]{0,4}(:[\da-f]{0,4}){2,}")
_COUNTER = re.compile(r"(?i)(n|node)?\d+")
_FORWARDING = ("leaf", "spine", "superspine", "exit", "border", "tor", "internet")


def recognises(file: File) -> bool:
    return bool(_START.match(file.head))


def read(file: File, draft: Draft) -> None:
    graph = parse(file)
    links: list[LabelledLink] = []
    seen = set()
    for tail, head, attributes in graph.edges:
        tail = _end(graph, tail, attributes.get("tailport"))
        head = _end(graph, head, attributes.get("headport"))
        pair = (tail.node, head.node)
        if "invis" in attributes.get("style", ""):
            draft.skip("invisible edge", "", "--".join(pair))
        elif graph.strict and frozenset(pair) in seen:
            draft.tally("merged", "repeated edge", "of a strict graph", "--".join(pair))
        else:
            seen.add(frozenset(pair))
            facts = _attributes.link_facts(draft, attributes)
            facts.ports = tail.port or facts.ports[0], head.port or facts.ports[1]
            links.append((tail.node, head.node, facts))
    linked = {end for link in links for end in link[:2]}
    nodes: LabelledNodes = {}
    for name, attributes in graph.nodes.items():
        host = name if name in linked else _end(graph, EdgeEnd(name), None).node
        if "invis" in attributes.get("style", "") and host not in linked:
            draft.skip("invisible node", "", host)
        elif host == name or host not in nodes:
            nodes[host] = _node(draft, host, attributes)
    add_labelled(draft, nodes, links)


def _end(graph: DotGraph, end: EdgeEnd, port: str | None) -> EdgeEnd:
    """Split "host:port", unless the whole is an address or is declared as a node."""
    if end.port:
        return end
    host, _, rest = end.node.partition(":")
    if host.strip() and rest and end.node not in graph.declared:
        return end if _ADDRESS.fullmatch(end.node) else EdgeEnd(host.strip(), text(rest))
    return EdgeEnd(end.node, without_compass(port or ""))


def _node(draft: Draft, name: str, attributes: Attributes) -> tuple[str | None, NodeFacts]:
    facts = _attributes.node_facts(draft, attributes)
    facts.aliases += texts(attributes.get("mgmt_ip", "").partition("/")[0])
    function = attributes.get("function", "").strip().lower()
    if function in _FORWARDING:
        facts.absorb(NodeFacts(transit=True))
    elif function:
        facts.absorb(role_facts(function, f"function {function}", is_sure=True))
    x, _, y = attributes.get("pos", "").rstrip("!").partition(",")
    facts.drawing = point(x, y) or facts.drawing
    # A label is for the drawing. It names a node only if the id is a mere number.
    label = attributes.get("label") or attributes.get("name", "")
    is_name = _COUNTER.fullmatch(name) and not re.search(r"[\\<|{]", label)
    return text(label) if is_name else None, facts
