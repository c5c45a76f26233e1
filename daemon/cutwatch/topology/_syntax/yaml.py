"""YAML, with every scalar as text and with bounded aliases.

The document is built here from the parser's events. PyYAML's own loaders recurse, in C without
a limit, and would read a node called `no` or `007` as something else.
"""

from collections.abc import Iterator
from typing import Any

import yaml

from cutwatch.topology._limits import DEEPEST, TOO_DEEP
from cutwatch_core._internal import quote

from .file import File

MOST_ALIASED = 1_000_000

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


class PlacedMapping(dict[str, Any]):
    line: int


def parse(file: File) -> Any:
    try:
        return _Builder(file, yaml.parse(file.text, _LOADER)).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        if "nesting depth" in (error.problem or ""):
            raise file.error(TOO_DEEP, line) from None
        raise file.error(f"this is not valid YAML: {error.problem}.", line) from None
    except yaml.YAMLError:
        raise file.error("this is not valid YAML: it holds a control character.") from None


class _Builder:
    def __init__(self, file: File, events: Iterator[Any]) -> None:
        self._file = file
        self._events = events
        self._anchors: dict[str, tuple[Any, int]] = {}
        """Each anchor's value, and how many values that holds with its aliases spelt out."""
        self._written = 0
        self._aliased = 0

    def document(self) -> Any:
        found = None
        for event in self._events:
            if isinstance(event, yaml.NodeEvent) and (value := self._value(event, 0)):
                if found:
                    raise self._error("a second YAML document starts here.", event)
                found = value
        return found

    def _value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        if depth > DEEPEST:
            raise self._error(TOO_DEEP, event)
        before = self._written + self._aliased
        self._written += 1
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = event.value
            if not event.style and value in ("~", "null"):
                value = ""
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, depth + 1) for item in self._members()]
        else:
            value = self._mapping(event, depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = value, self._written + self._aliased - before
        return value

    def _members(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _mapping(self, start: Any, depth: int) -> PlacedMapping:
        mapping, inherited = PlacedMapping(), []
        mapping.line = start.start_mark.line + 1
        for event in self._members():
            key, value = self._value(event, depth), self._value(next(self._events), depth)
            if not isinstance(key, str):
                raise self._error("a key is not a name. If this is a template, render it.", event)
            if key in mapping:
                raise self._error(f"the key {quote(key)} is here twice.", event)
            if key == "<<":
                inherited += value if isinstance(value, list) else [value]
            else:
                mapping[key] = value
        for parent in inherited:
            if not isinstance(parent, dict):
                raise self._error('"<<" should name a mapping.', start)
            mapping.update({key: value for key, value in parent.items() if key not in mapping})
        return mapping

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self._anchors:
            raise self._error(f"the alias {quote(event.anchor)} has no anchor before it.", event)
        value, size = self._anchors[event.anchor]
        self._aliased += size
        if self._aliased > MOST_ALIASED:
            message = f"its YAML aliases expand past the limit of {MOST_ALIASED:,} values."
            raise self._error(message, event)
        return value

    def _error(self, message: str, event: Any) -> Exception:
        return self._file.error(message, event.start_mark.line + 1)
