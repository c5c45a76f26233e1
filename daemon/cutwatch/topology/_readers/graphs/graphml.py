"""GraphML, as the Topology Zoo, networkx, Gephi and yEd write it."""

from collections.abc import Iterator

from cutwatch.topology._draft.draft import Draft, NodeFacts
from cutwatch.topology._readers.labels import LabelledLink, LabelledNodes, add_labelled
from cutwatch.topology._syntax.file import File
from cutwatch.topology._syntax.values import Record, point, text
from cutwatch.topology._syntax.xml import XmlElement, parse, root_tag
from cutwatch_core._internal import quote

from . import attributes as _attributes


def recognises(file: File) -> bool:
    return root_tag(file) == "graphml"


def read(file: File, draft: Draft) -> None:
    root = parse(file)
    keys = _Keys(root)
    members = list(_members(root))
    links: list[LabelledLink] = []
    for element in members:
        if element.tag == "edge":
            source, target = (_required(file, element, key) for key in ("source", "target"))
            attributes = element.attributes | keys.data(element)
            links.append((source, target, _attributes.link_facts(draft, attributes)))
        elif element.tag == "hyperedge":
            draft.lose("hyperedge", "", f"line {element.line}")
    _attributes.drop_editors_ids(links)
    linked = {end for link in links for end in link[:2]}
    nodes: LabelledNodes = {}
    for element in members:
        if element.tag != "node":
            continue
        key = _required(file, element, "id")
        if key in nodes:
            raise file.error(f"two nodes have the id {quote(key)}.", element.line)
        label, facts = _node(draft, element, keys.data(element))
        if element.all("graph"):
            if key not in linked:
                draft.skip("frame", "drawn round other nodes", label or key)
                continue
            draft.caution(
                f"a link ends on the frame {quote(label or key)}, so it is taken as a node, which "
                "is not joined to the nodes inside it."
            )
        nodes[key] = label, facts
    add_labelled(draft, nodes, links)


class _Keys:
    """The names and default values of the attributes that `<data>` elements refer to."""

    def __init__(self, root: XmlElement) -> None:
        self._names: dict[str | None, str] = {}
        self._defaults: dict[str, Record] = {"node": {}, "edge": {}}
        for key in root.all("key"):
            name = (key.attributes.get("attr.name") or key.attributes.get("id", "")).lower()
            self._names[key.attributes.get("id")] = name
            for tag, defaults in self._defaults.items():
                if key.attributes.get("for", "all") in (tag, "all") and key.text_at("default"):
                    defaults[name] = key.text_at("default")

    def data(self, element: XmlElement) -> Record:
        found = dict(self._defaults[element.tag])
        for data in element.children:
            if data.tag == "data" and data.text:
                key = data.attributes.get("key", "")
                found[self._names.get(key) or key.lower()] = data.text
        return found


def _members(parent: XmlElement) -> Iterator[XmlElement]:
    """Give the nodes and edges, with those of nested graphs."""
    for graph in parent.all("graph"):
        for element in graph.children:
            yield element
            yield from _members(element)


def _node(draft: Draft, element: XmlElement, attributes: Record) -> tuple[str | None, NodeFacts]:
    label, facts = _attributes.label(attributes), _attributes.node_facts(draft, attributes)
    # yEd draws a node inside its <data>. The first label is the one that names it.
    for part in (part for data in element.all("data") for part in data.descendants()):
        if part.tag in ("NodeLabel", "Label.Text"):
            label = label or text(part.text)
        elif part.tag == "Label":
            label = label or text(part.attributes.get("Text"))
        elif part.tag == "Geometry":
            corner = point(part.attributes.get("x"), part.attributes.get("y"))
            size = point(part.attributes.get("width"), part.attributes.get("height")) or (0, 0)
            if corner:
                facts.drawing = corner[0] + size[0] / 2, -corner[1] - size[1] / 2
    return label, facts


def _required(file: File, element: XmlElement, name: str) -> str:
    if not (value := text(element.attributes.get(name))):
        raise file.error(f'this {element.tag} has no "{name}".', element.line)
    return value
