"""cutwatch's own format: TOML with [[node]], [[link]] and [[group]]."""

import re
import tomllib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
from pydantic import ValidationError

from cutwatch._base.validation import Strict, explain
from cutwatch.topology._draft.draft import Draft, GroupEntry
from cutwatch.topology._limits import LONG_TOML_KEY, TOO_DEEP
from cutwatch.topology._syntax.file import File
from cutwatch.topology._syntax.toml_shapes import Irregular
from cutwatch_core._internal import quote, suggest

from .entries import LINK_MODEL, NODE_MODEL, Contents, GroupTable
from .shapes import read_by_shapes

_KEYS = ("version", "node", "link", "group")
_START = re.compile(r"(?m)^[ \t]*(\[\[ *\w+ *\]\] *(#|$)|(node|link|group)s? *= *\[)")


Entry = TypeVar("Entry", bound=Strict)


def recognises(file: File) -> bool:
    return bool(_START.search(file.head))


def read(file: File, draft: Draft) -> None:
    try:
        contents = read_by_shapes(file.text)
    except (Irregular, ValidationError):
        # This way is slow, but it reads any TOML, and can say where a mistake is.
        contents = _read_table_by_table(file)
    nodes = draft.names.add_all(contents.nodes)
    # A new name gets the next number, so at a repeat the highest number so far stays as it is.
    is_repeat = np.diff(np.maximum.accumulate(nodes), prepend=-1) == 0
    for again in np.flatnonzero(is_repeat).tolist():
        draft.tally("merged", "node", "listed before", contents.nodes[again])
    for number, facts in sorted(contents.node_facts.items()):
        draft.add_node(contents.nodes[number], facts)
    ends = draft.names.add_all(_without_aliases(draft, contents.ends))
    draft.add_plain_links(ends, contents.ports if any(contents.ports) else None)
    draft.link_facts |= sorted(contents.link_facts.items())
    group_lines = _lines(file, "group", len(contents.groups))
    for line, group in zip(group_lines, contents.groups, strict=True):
        where = f"{file.name}, line {line}" if line else file.name
        entry = GroupEntry(where, group.name, group.nodes, group.links, group.availability)
        draft.group_entries.append(entry)


def _without_aliases(draft: Draft, ends: list[str]) -> list[str]:
    """A link may name a node by one of its aliases."""
    owners = defaultdict(set)
    for node, facts in draft.node_facts.items():
        for alias in facts.aliases:
            owners[alias].add(draft.names.items[node])
    names = {
        alias: min(its)
        for alias, its in owners.items()
        if len(its) == 1 and draft.names.find(alias) < 0
    }
    return list(map(names.get, ends, ends)) if names else ends


def _read_table_by_table(file: File) -> Contents:
    document = _parse(file, file.text)
    contents = Contents()
    for _, node in _entries(file, document, "node", NODE_MODEL):
        contents.node_facts[len(contents.nodes)] = node.facts()
        contents.nodes.append(node.name)
    ids: set[str | None] = set()
    for number, (line, link) in enumerate(_entries(file, document, "link", LINK_MODEL)):
        if link.id and link.id in ids:
            raise file.error(f"two links have the id {quote(link.id)}.", line)
        ids.add(link.id)
        contents.ends += link.ends
        contents.ports += [port or "" for port in link.ports]
        details = link.details()
        if not details.is_empty():
            contents.link_facts[number] = details
    contents.groups = [group for _, group in _entries(file, document, "group", GroupTable)]
    return contents


def _parse(file: File, text: str) -> dict[str, Any]:
    if long_key := LONG_TOML_KEY.search(text):
        raise file.error(TOO_DEEP, file.line_at(long_key.start()))
    try:
        document = tomllib.loads(text)
    except ValueError as error:
        raise file.error(f"this is not valid TOML: {error}.") from None
    except RecursionError:
        raise file.error(TOO_DEEP) from None
    version = document.get("version", 1)
    if type(version) is not int or version < 1:
        raise file.error("version should be 1.")
    if version > 1:
        raise file.error(
            f"it is version {version}, for a newer cutwatch. This one reads version 1."
        )
    if "topology" in document:
        raise file.error("this is a configuration, not a topology. Name it with --config.")
    for key in document:
        if key not in _KEYS:
            hint = suggest(key, _KEYS) or f" There are: {', '.join(_KEYS)}."
            raise file.error(f"unknown key {quote(key)}.{hint}")
    return document


def _entries(
    file: File, document: dict[str, Any], key: str, model: type[Entry]
) -> Iterator[tuple[int | None, Entry]]:
    """Give each table of a kind, with the line that it starts on."""
    tables = document.get(key, [])
    if not isinstance(tables, list):
        raise file.error(f"write [[{key}]], with two brackets, above each {key}.")
    lines = _lines(file, key, len(tables))
    for number, (line, table) in enumerate(zip(lines, tables, strict=True)):
        try:
            yield line, model.model_validate(table)
        except ValidationError as error:
            raise file.error(f"{key} {number + 1}: {explain(error, model)}", line) from None


def _lines(file: File, key: str, count: int) -> Sequence[int | None]:
    """Give the line of each table of a kind, if each has a heading."""
    heading = re.compile(rf"\s*\[\[\s*{key}\s*\]\]")
    text = file.text.split("\n") if count else []
    lines = [n for n, line in enumerate(text, start=1) if heading.match(line)]
    return lines if len(lines) == count else [None] * count
