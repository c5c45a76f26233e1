"""The quick way to read cutwatch's own format: each shape of table is validated only once."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutwatch.topology._draft.draft import LinkDetails, Values
from cutwatch.topology._syntax import toml_shapes
from cutwatch.topology._syntax.toml_shapes import Irregular, Shape, Tables, place
from cutwatch_core._internal import Attribute

from .entries import LINK_MODEL, NODE_MODEL, Contents, GroupTable, checked

_PREAMBLE = re.compile(r"(?:[ \t\n]|#.*+)*+(?:version *= *1)?(?:[ \t\n]|#.*+)*+")
# A shape holds stand-ins for its strings. These are the keys whose strings are put back below.
_NODE_TEXTS = {"name", "aliases", "groups", "chassis_id"}
_LINK_TEXTS = {"ends", "id", "ports", "groups"}


def read_by_shapes(text: str) -> Contents:
    """Raise `Irregular` or `ValidationError` unless the result is sure to be right."""
    if not _PREAMBLE.fullmatch(toml_shapes.preamble(text)):
        raise Irregular
    contents = Contents()
    for tables in toml_shapes.tables(text):
        strings = [*map(str.strip, tables.strings), ""]
        # Of all strings only a port may be empty, and none may be all spaces.
        blanks = strings.count("") - 1
        if blanks and blanks != tables.strings.count(""):
            raise Irregular
        if {shape.kind for shape in tables.shapes} - {"node", "link", "group"}:
            raise Irregular
        tables = tables._replace(strings=strings)
        _add_nodes(contents, tables)
        if _add_links(contents, tables) != blanks:
            raise Irregular
        for shape, start in zip(*_of_kind(tables, "group"), strict=True):
            table = toml_shapes.filled(tables.shapes[shape].table, strings, start)
            contents.groups.append(GroupTable.model_validate(table))
    ids = [facts.id for facts in contents.link_facts.values() if facts.id]
    if len(set(ids)) < len(ids):
        raise Irregular
    return contents


def _of_kind(tables: Tables, kind: str) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
    """Give the shape of each table of a kind, and where its strings start."""
    chosen = np.array([shape.kind == kind for shape in tables.shapes], dtype=bool)[tables.shape_of]
    return tables.shape_of[chosen], tables.starts[chosen]


def _by_shape(
    tables: Tables, shape_of: NDArray[np.int32]
) -> Iterator[tuple[Shape, NDArray[np.intp]]]:
    if not len(shape_of):
        return
    order = np.argsort(shape_of, kind="stable")
    starts = np.flatnonzero(np.diff(shape_of[order])) + 1
    for rows in np.split(order, starts):
        yield tables.shapes[shape_of[rows[0]]], rows


def _has_text(value: Any) -> bool:
    return any(map(_has_text, value)) if isinstance(value, list) else isinstance(value, str | dict)


def _split(
    shape: Shape, texts: set[str], attributes: Mapping[str, Attribute]
) -> tuple[dict[str, Any], dict[Attribute, Any]]:
    """Set apart the attributes that hold text, which can be checked only table by table."""
    table = dict(shape.table)
    worded = {
        each: table.pop(each.key) for each in attributes.values() if _has_text(table.get(each.key))
    }
    if any(_has_text(table[key]) for key in table.keys() - texts):
        raise Irregular
    return table, worded


def _values(worded: dict[Attribute, Any], strings: list[str], start: int) -> Values:
    try:
        return tuple(
            (attribute, checked(attribute, toml_shapes.filled(value, strings, start)))
            for attribute, value in worded.items()
        )
    except ValueError:
        raise Irregular from None


def _add_nodes(contents: Contents, tables: Tables) -> None:
    shape_of, starts = _of_kind(tables, "node")
    names, strings = starts.copy(), tables.strings
    for shape, rows in _by_shape(tables, shape_of):
        table, worded = _split(shape, _NODE_TEXTS, NODE_MODEL.attributes)
        node = NODE_MODEL.model_validate(table)
        names[rows] += place(node.name)
        if shape.table.keys() == {"name"}:
            continue
        facts = node.facts()
        aliases, groups = [*map(place, node.aliases)], [*map(place, node.groups)]
        for row, start in zip(rows.tolist(), starts[rows].tolist(), strict=True):
            contents.node_facts[len(contents.nodes) + row] = replace(
                facts,
                aliases=tuple([strings[start + n] for n in aliases]),
                groups=tuple([strings[start + n] for n in groups]),
                values=facts.values + _values(worded, strings, start) if worded else facts.values,
                chassis_id=node.chassis_id and strings[start + place(node.chassis_id)],
            )
    contents.nodes += map(strings.__getitem__, names.tolist())


def _add_links(contents: Contents, tables: Tables) -> int:
    """Add the links, and give how many ports are written as empty strings."""
    shape_of, starts = _of_kind(tables, "link")
    strings, first = tables.strings, len(contents.ends) // 2
    # The last string is an empty one, for links without ports.
    ends, ports = np.empty((len(starts), 2), dtype=np.int64), np.full((len(starts), 2), -1)
    for shape, rows in _by_shape(tables, shape_of):
        table, worded = _split(shape, _LINK_TEXTS, LINK_MODEL.attributes)
        link = LINK_MODEL.model_validate(table)
        ends[rows] = starts[rows, None] + [*map(place, link.ends)]
        if any(link.ports):
            ports[rows] = starts[rows, None] + [place(port or "") for port in link.ports]
        details = link.details()
        if details.is_empty() and not worded:
            continue
        id_place = place(link.id) if link.id else None
        groups = [*map(place, link.groups)]
        for row, start in zip(rows.tolist(), starts[rows].tolist(), strict=True):
            its_id = None if id_place is None else strings[start + id_place]
            its_groups = tuple([strings[start + n] for n in groups]) if groups else ()
            values = details.values + _values(worded, strings, start) if worded else details.values
            contents.link_facts[first + row] = LinkDetails(its_id, its_groups, values)
    contents.ends += map(strings.__getitem__, ends.ravel().tolist())
    port_names = [*map(strings.__getitem__, ports.ravel().tolist())]
    contents.ports += port_names
    return port_names.count("") - int(np.count_nonzero(ports < 0))
