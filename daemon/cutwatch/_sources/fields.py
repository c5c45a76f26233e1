"""Picking values out of a message: paths, templates, and words to compare them with."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from cutwatch._names.globs import star_matcher

Scopes = Sequence[Any]
"""Where a path is looked up, in order: the topic's named levels, an item, its whole message."""

# Every item may read its whole message, so what it can read there must be bounded: a value has a
# limit, and a `*`, which visits every key, stops at the item.
_LONGEST_VALUE = 1000
_SCOPES_OF_A_PATTERN = 2

_FIELD = re.compile(r"\{([^{}]+)\}")


def as_text(value: object, longest: int = _LONGEST_VALUE) -> str | None:
    """Write a plain value so that equal ones agree. Others, blank or huge, count as missing.

    >>> as_text(100.0), as_text(True), as_text(" up "), as_text(""), as_text([1])
    ('100', 'true', 'up', None, None)
    """
    if type(value) is str:
        return (value.strip() or None) if len(value) <= longest else None
    if type(value) is float:
        return repr(value).removesuffix(".0")
    return str(value).lower() if isinstance(value, int) else None


class FieldPath:
    """Keys joined by dots. A key may hold dots itself, or a `*`; in a list it is a number.

    >>> FieldPath("fields.ifDescr.*").find([{"fields": {"ifDescr.7": "Gi0/7"}}])
    'Gi0/7'
    """

    def __init__(self, text: str, longest: int = _LONGEST_VALUE) -> None:
        self.text, self._longest = text, longest
        self._key, dot, rest = text.partition(".")
        self._rest = FieldPath(rest, longest) if dot else None
        self._whole_glob = star_matcher(text) if "*" in text else None
        self._key_glob = star_matcher(self._key) if "*" in self._key else None

    def find(self, scopes: Scopes) -> str | None:
        return self._within_any(scopes[:_SCOPES_OF_A_PATTERN] if self._whole_glob else scopes)

    def _within_any(self, values: Iterable[Any]) -> str | None:
        for value in values:
            if (found := self._within(value)) is not None:
                return found
        return None

    def _within(self, value: Any) -> str | None:
        if type(value) is list and self._key.isdecimal() and int(self._key) < len(value):
            value = {self._key: value[int(self._key)]}
        elif type(value) is not dict:
            return None
        if self.text in value:
            return as_text(value[self.text], self._longest)
        if self._rest:
            if self._key in value:
                return self._rest._within(value[self._key])
            if self._key_glob:
                inner = [value[key] for key in value if self._key_glob(key)]
                if found := self._rest._within_any(inner):
                    return found
        if self._whole_glob:
            return next((as_text(value[key]) for key in value if self._whole_glob(key)), None)
        return None


class Template:
    """Text in which `{path}` stands for a value.

    >>> Template("{site}-{id}").fill([{"site": "ams", "id": 7}])
    'ams-7'
    """

    def __init__(self, text: str, longest: int = _LONGEST_VALUE) -> None:
        self.text = text
        self._start, *pieces = _FIELD.split(text)
        if not text or set("".join([self._start, *pieces[1::2]])) & set("{}"):
            raise ValueError('should be text with fields in braces, such as "{device}"')
        paths = [FieldPath(path, longest) for path in pieces[::2]]
        self._pieces = list(zip(paths, pieces[1::2], strict=True))

    def fill(self, scopes: Scopes) -> str | None:
        """Give None if a value is missing."""
        text = self._start
        for path, after in self._pieces:
            value = path.find(scopes)
            if value is None:
                return None
            text += value + after
        return text


class Choices:
    """Templates to try in turn, for a feed that says one thing in several ways."""

    def __init__(self, texts: Iterable[str] | None, longest: int = _LONGEST_VALUE) -> None:
        self._templates = [Template(text, longest) for text in texts or ()]

    def __str__(self) -> str:
        return " or ".join(template.text for template in self._templates)

    def first(self, scopes: Scopes) -> str | None:
        for template in self._templates:
            if text := template.fill(scopes):
                return text
        return None

    def all(self, scopes: Scopes) -> list[str]:
        return [text for template in self._templates if (text := template.fill(scopes))]


class Words:
    """Values to compare with, in any case. A `*` stands for any text."""

    def __init__(self, words: Sequence[str]) -> None:
        self._words = words
        self._exact = {word.lower() for word in words}
        self._globs = [star_matcher(word) for word in self._exact if "*" in word]

    def __str__(self) -> str:
        return " or ".join(self._words)

    def lists(self, value: str) -> bool:
        return value.lower() in self._exact

    def matches(self, value: str | None) -> bool:
        if value is None:
            return False
        value = value.lower()
        return value in self._exact or any(glob(value) for glob in self._globs)
