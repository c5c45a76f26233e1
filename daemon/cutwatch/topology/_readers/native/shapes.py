"""The quick way to read cutwatch's own format: each shape of table is validated only once."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from cutwatch.topology._draft.draft import LinkDetails
from cutwatch.topology._syntax import toml_shapes
from cutwatch.topology._syntax.toml_shapes import Irregular, Shape, Tables, place

from .entries import Contents, Group, Link, Node

_PREAMBLE = re.compile(r"(?:[ \t\n]|#.*+)*+(?:version *= *1)?(?:[ \t\n]|#.*+)*+")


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
            contents.groups.append(Group.model_validate(table))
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
    order = np.argsort(shape_of, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(shape_of[order])) + 1) if len(order) else ():
        yield tables.shapes[shape_of[rows[0]]], rows


def _add_nodes(contents: Contents, tables: Tables) -> None:
    shape_of, starts = _of_kind(tables, "node")
    names, strings = starts.copy(), tables.strings
    for shape, rows in _by_shape(tables, shape_of):
        node = Node.model_validate(shape.table)
        names[rows] += place(node.name)
        if node.model_fields_set == {"name"}:
            continue
        facts = node.facts()
        aliases, groups = [*map(place, node.aliases)], [*map(place, node.groups)]
        for row, start in zip(rows.tolist(), starts[rows].tolist(), strict=True):
            contents.node_facts[len(contents.nodes) + row] = replace(
                facts,
                aliases=tuple([strings[start + n] for n in aliases]),
                groups=tuple([strings[start + n] for n in groups]),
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
        link = Link.model_validate(shape.table)
        ends[rows] = starts[rows, None] + [*map(place, link.ends)]
        if any(link.ports):
            ports[rows] = starts[rows, None] + [place(port or "") for port in link.ports]
        if link.details() == LinkDetails():
            continue
        its_id, groups = link.id and place(link.id), [*map(place, link.groups)]
        for row, start in zip(rows.tolist(), starts[rows].tolist(), strict=True):
            contents.link_facts[first + row] = LinkDetails(
                strings[start + its_id] if isinstance(its_id, int) else None,
                tuple([strings[start + n] for n in groups]) if groups else (),
                link.availability,
            )
    contents.ends += map(strings.__getitem__, ends.ravel().tolist())
    port_names = [*map(strings.__getitem__, ports.ravel().tolist())]
    contents.ports += port_names
    return port_names.count("") - int(np.count_nonzero(ports < 0))
