"""GML, as the Topology Zoo, networkx, igraph and yEd write it."""

import re
from typing import Any

from cutwatch.topology._draft.draft import Draft
from cutwatch.topology._readers.labels import LabelledLink, LabelledNodes, add_labelled
from cutwatch.topology._syntax.file import File
from cutwatch.topology._syntax.gml import Block, parse
from cutwatch.topology._syntax.values import Record, point, text
from cutwatch_core._internal import quote

from . import attributes as _attributes

_START = re.compile(r'(?i)(?:\s++|#.*+|(?!graph\b)\w++[ \t]++(?:"[^"]*+"|[\d.]++))*+graph\s*\[')


def recognises(file: File) -> bool:
    return bool(_START.match(file.head))


def read(file: File, draft: Draft) -> None:
    graphs = _blocks(file, parse(file), "graph")
    if len(graphs) != 1:
        raise file.error(f'it should hold one "graph [ … ]", not {len(graphs)}.')
    links: list[LabelledLink] = []
    for block in _blocks(file, graphs[0], "edge"):
        source, target = (_required(file, block, "edge", key) for key in ("source", "target"))
        links.append((source, target, _attributes.link_facts(draft, _record(block))))
    _attributes.drop_editors_ids(links)
    linked = {end for link in links for end in link[:2]}
    nodes: LabelledNodes = {}
    for block in _blocks(file, graphs[0], "node"):
        key, attributes = _required(file, block, "node", "id"), _record(block)
        if key in nodes:
            raise file.error(f"two nodes have the id {quote(key)}.", file.line_at(block.offset))
        label = _attributes.label(attributes)
        if attributes.get("isgroup") == "1" and key not in linked:
            draft.skip("frame", "drawn round other nodes", label or key)
            continue
        facts = _attributes.node_facts(draft, attributes)
        graphics = _record(attributes.get("graphics"))
        if drawn := point(graphics.get("x"), graphics.get("y")):
            facts.drawing = drawn[0], -drawn[1]
        nodes[key] = label, facts
    add_labelled(draft, nodes, links)


def _blocks(file: File, parent: Block, key: str) -> list[Block]:
    blocks = parent.get(key, [])
    if not all(isinstance(block, Block) for block in blocks):
        raise file.error(f'"{key}" should be followed by a list in brackets.')
    return blocks


def _record(block: Any) -> Record:
    if not isinstance(block, Block):
        return {}
    # networkx writes a list as a repeated key, and marks one that has a single item.
    return {
        key: values[0] if len(values) == 1 else [v for v in values if v != "_networkx_list_start"]
        for key, values in block.items()
    }


def _required(file: File, block: Block, kind: str, key: str) -> str:
    values = block.get(key, [])
    if len(values) != 1 or not (value := text(values[0])):
        raise file.error(f'this {kind} should have one "{key}".', file.line_at(block.offset))
    return value
