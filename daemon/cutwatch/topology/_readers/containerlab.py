"""containerlab's topology definition."""

import re
from typing import Any

from cutwatch.topology._draft.draft import Draft, LinkFacts, NodeFacts
from cutwatch.topology._syntax.file import File
from cutwatch.topology._syntax.values import as_list, dig, first, point, text, texts
from cutwatch_core._internal import quote, suggest

_START = re.compile(r"""(?m)^["']?topology["']?[ \t]*:(\s|$)""")
_NOT_NODES = ("host", "macvlan", "mgmt-net")
_SECTIONS = ("nodes", "links", "kinds", "defaults", "groups")
_VARIABLE = re.compile(r"\$\{\w+:?[-=]([^{}]*)\}")
_HOST_IMAGE = re.compile(r"multitool|netshoot|alpine|ubuntu|debian|busybox|nginx")


def recognises(file: File) -> bool:
    # The plain search is much the quicker, and every large table comes by here.
    return "topology" in file.text and bool(_START.search(file.text))


def read(file: File, draft: Draft) -> None:
    from cutwatch.topology._syntax.yaml import parse

    if template := re.search(r"(?m)^[ \t]*\{[{%]", file.text):
        message = "this is a template. Render it first, and read the result."
        raise file.error(message, file.line_at(template.start()))
    lab = parse(file)
    topology = dig(lab, "topology")
    nodes = dig(topology, "nodes")
    if not isinstance(nodes, dict):
        raise file.error('it has no "topology" with "nodes", as a containerlab file does.')
    for key in topology:
        if key not in _SECTIONS and (hint := suggest(key, ["links"])):
            raise file.error(f"unknown key {quote(key)} in the topology.{hint}")
    if "links" in lab:
        raise file.error('"links" is outside "topology". Indent it as far as "nodes".')
    for key, node in nodes.items():
        if not (name := _expand(key)):
            raise file.error("a node has no name.")
        draft.add_node(name, _facts(lab, name, node))
    links = topology.get("links") or []
    if not isinstance(links, list):
        raise file.error('"links" is not a list.')
    for link in links:
        _add_link(file, draft, link)


def _expand(value: Any) -> str | None:
    """Give text with the defaults of its variables, since our environment is not the lab's."""
    found = text(value)
    return found and text(_VARIABLE.sub(lambda variable: variable[1].strip("\"'"), found))


def _facts(lab: Any, name: str, node: Any) -> NodeFacts:
    topology = lab["topology"]
    group = dig(topology, "groups", text(dig(node, "group")) or "")
    layers = [node, group, topology.get("defaults")]
    kind = next(filter(None, (text(dig(layer, "kind")) for layer in layers)), "")
    layers.insert(2, dig(topology, "kinds", kind))
    image = next(filter(None, (text(dig(layer, "image")) for layer in layers)), "")
    addresses = [first(node, f"mgmt-ipv{version}", f"mgmt_ipv{version}") for version in "46"]
    aliases = [*addresses, *as_list(dig(node, "aliases")), _container(lab, name)]
    labels = dig(node, "labels")
    drawn = point(dig(labels, "graph-posX"), dig(labels, "graph-posY"))
    return NodeFacts(
        aliases=texts([_expand(alias) for alias in aliases]),
        drawing=drawn and (drawn[0], -drawn[1]),
        why="a plain Linux container" if kind == "linux" and _HOST_IMAGE.search(image) else "",
    )


def _container(lab: Any, node: str) -> str | None:
    """Give the name of a node's container, by which pollers know it."""
    prefix, name = _expand(lab.get("prefix", "clab")), _expand(lab.get("name"))
    if not prefix or not name:
        return None
    return f"{name}-{node}" if prefix == "__lab-name" else f"{prefix}-{name}-{node}"


def _add_link(file: File, draft: Draft, link: Any) -> None:
    line = getattr(link, "line", None)
    ends = [_end(end) for end in as_list(first(link, "endpoints", "endpoint"))]
    single = dig(link, "endpoint") is not None
    if len(ends) != (1 if single else 2) or not all(node for node, _ in ends):
        example = 'endpoints: ["leaf1:e1-1", "spine1:e1-1"]'
        raise file.error(f"a link should have two ends, as in {example}.", line)
    if single or any(node in _NOT_NODES and draft.names.find(node) < 0 for node, _ in ends):
        inside = next((end for end in ends if end[0] not in _NOT_NODES), ends[0])
        draft.skip("link", "leading out of the lab", ":".join(filter(None, inside)))
        return
    for node, _ in ends:
        if draft.names.find(node) < 0:
            draft.tally("added", "node", "that only links mention", quote(node))
    (one, near), (other, far) = ends
    draft.add_link(draft.add_node(one), draft.add_node(other), LinkFacts(ports=(near, far)))


def _end(end: Any) -> tuple[str, str | None]:
    if isinstance(end, dict):
        return _expand(end.get("node")) or "", _expand(end.get("interface"))
    # An interface name may hold a colon, and a node's may not.
    node, _, port = (_expand(end) or "").partition(":")
    return node.strip(), text(port)
