"""cutwatch's own format: TOML with [[node]], [[link]] and [[group]]."""

import re
import tomllib
from collections.abc import Iterator
from typing import Annotated, Any, Self, TypeVar

from pydantic import BeforeValidator, Field, ValidationError, model_validator

from cutwatch_core._internal import quote, suggest

from ..._base.validation import Strict, explain
from .._draft import Draft, GroupEntry, LinkFacts, NodeFacts
from .._file import File
from .._syntax.limits import DEEPEST, TOO_DEEP

_KEYS = ("version", "node", "link", "group")
_START = re.compile(r"(?m)^[ \t]*(\[\[ *\w+ *\]\] *(#|$)|(node|link|group)s? *= *\[)")
_LONG_KEY = re.compile(rf"""(?m)(?:^|[{{,])[ \t\[]*+(?:[\w"'-]++[ \t]*+\.[ \t]*+){{{DEEPEST}}}""")


def _name(value: Any) -> str:
    if type(value) not in (str, int):
        raise ValueError("should be a name in quotes")
    if not (name := str(value).strip()):
        raise ValueError("should not be empty")
    return name


def _list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _two(value: Any) -> Any:
    if not isinstance(value, list) or len(value) != 2:
        raise ValueError('should be a list of two, such as ["a", "b"]')
    return value


def _link_reference(value: Any) -> Any:
    return tuple(map(_name, _two(value))) if isinstance(value, list) else _name(value)


Name = Annotated[str, BeforeValidator(_name)]
NameList = Annotated[tuple[Name, ...], BeforeValidator(_list)]
Port = Annotated[str | None, BeforeValidator(lambda port: None if port == "" else _name(port))]
Chance = Annotated[float, Field(ge=0, le=1, strict=True)]


class _Node(Strict):
    name: Name
    aliases: NameList = ()
    groups: NameList = ()
    lat: Annotated[float, Field(ge=-90, le=90)] | None = None
    lon: Annotated[float, Field(ge=-180, le=180)] | None = None
    availability: Chance | None = None
    transit: Annotated[bool, Field(strict=True)] | None = None
    chassis_id: Name | None = None

    @model_validator(mode="after")
    def _both_or_neither(self) -> Self:
        if (self.lat is None) != (self.lon is None):
            raise ValueError("lat and lon go together")
        return self


class _Link(Strict):
    ends: Annotated[tuple[Name, Name], BeforeValidator(_two)]
    id: Name | None = None
    ports: Annotated[tuple[Port, Port], BeforeValidator(_two)] = (None, None)
    groups: NameList = ()
    availability: Chance | None = None


class _Group(Strict):
    name: Name
    nodes: NameList = ()
    links: Annotated[
        tuple[Annotated[str | tuple[str, str], BeforeValidator(_link_reference)], ...],
        BeforeValidator(_list),
    ] = ()
    availability: Chance | None = None


Entry = TypeVar("Entry", bound=Strict)


def read(file: File, draft: Draft) -> None:
    document = _parse(file)
    for _, node in _entries(file, document, "node", _Node):
        if draft.names.find(node.name) >= 0:
            draft.tally("merged", "node", "listed before", node.name)
        globe = None if node.lon is None or node.lat is None else (node.lon, node.lat)
        facts = NodeFacts(node.aliases, None, node.groups, globe, None, node.availability)
        facts.chassis_id = node.chassis_id
        if node.transit is not None:
            facts.transit, facts.why, facts.by_hand = node.transit, "transit = false", True
        draft.add_node(node.name, facts)
    # A link may name a node by one of its aliases.
    aliases: dict[str, set[int]] = {}
    for number, facts in draft.node_facts.items():
        for alias in facts.aliases:
            aliases.setdefault(alias, set()).add(number)

    def end(name: str) -> int:
        owners = aliases.get(name, ())
        return (
            min(owners) if len(owners) == 1 and draft.names.find(name) < 0 else draft.add_node(name)
        )

    ids: set[str | None] = set()
    for line, link in _entries(file, document, "link", _Link):
        if link.id and link.id in ids:
            raise file.error(f"two links have the id {quote(link.id)}.", line)
        ids.add(link.id)
        one, other = map(end, link.ends)
        draft.add_link(one, other, LinkFacts(link.id, link.ports, link.groups, link.availability))
    for line, group in _entries(file, document, "group", _Group):
        place = f"{file.name}, line {line}" if line else file.name
        entry = GroupEntry(place, group.name, group.nodes, group.links, group.availability)
        draft.group_entries.append(entry)


def recognises(file: File) -> bool:
    return bool(_START.search(file.head))


def _parse(file: File) -> dict[str, Any]:
    if long_key := _LONG_KEY.search(file.text):
        raise file.error(TOO_DEEP, file.line_at(long_key.start()))
    try:
        document = tomllib.loads(file.text)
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
    heading = re.compile(rf"\s*\[\[\s*{key}\s*\]\]")
    lines = [n for n, text in enumerate(file.text.split("\n"), start=1) if heading.match(text)]
    for place, table in enumerate(tables):
        line = lines[place] if len(lines) == len(tables) else None
        try:
            yield line, model.model_validate(table)
        except ValidationError as error:
            raise file.error(f"{key} {place + 1}: {explain(error, model)}", line) from None
