"""Reading a long TOML file quickly, by parsing each shape of table only once.

A generated file has many tables that differ only in their strings. With the strings taken out,
those tables are the same text: their shape. `tomllib` parses each shape with a number in place
of each string, which tells where every string of every such table belongs.
"""

import re
import tomllib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutwatch.topology._limits import LONG_TOML_KEY
from cutwatch_core._internal import Names

_CHUNK = 1 << 17
_MOST_SHAPES = 500
"""In a chunk. If each table has a number of its own, shapes save nothing."""
_NEXT_TABLE = "\n[["
_COMMENT = re.compile(r"\n[ \t]*+#.*+")
_CONTROLS = [*map(chr, (*range(9), *range(11, 32), 127))]
_PLACE = "\ue000"


class Irregular(Exception):
    """The file needs the whole of TOML's grammar, or has a mistake."""


class Shape(NamedTuple):
    kind: str
    """What stands between the brackets above the table."""
    table: dict[str, Any]
    """Each string in it is a stand-in, for `place` and `filled`."""
    size: int
    """How many strings it has."""


class Tables(NamedTuple):
    """A run of tables."""

    shapes: list[Shape]
    shape_of: NDArray[np.int32]
    starts: NDArray[np.int64]
    """Where each table's strings start."""
    strings: list[str]


def preamble(text: str) -> str:
    """Give what stands above the first table."""
    return "" if text.startswith("[[") else text.partition(_NEXT_TABLE)[0]


def tables(text: str) -> Iterator[Tables]:
    if any(mark in text for mark in ('"""', "'''", '\\"', _PLACE, *_CONTROLS)):
        raise Irregular
    start = len(preamble(text))
    while start < len(text):
        end = text.find(_NEXT_TABLE, start + _CHUNK)
        end = len(text) if end < 0 else end
        yield _tables(f"\n{text[start:end]}" if not start else text[start:end])
        start = end


def place(stand_in: str) -> int:
    if not stand_in.startswith(_PLACE) or not stand_in[1:].isdecimal():
        raise Irregular
    return int(stand_in[1:])


def filled(value: Any, strings: list[str], start: int) -> Any:
    """Put a table's own strings into its shape."""
    if isinstance(value, str):
        return strings[start + place(value)]
    if isinstance(value, list):
        return [filled(item, strings, start) for item in value]
    if isinstance(value, dict):
        return {key: filled(item, strings, start) for key, item in value.items()}
    return value


def _tables(chunk: str) -> Tables:
    parts = (_COMMENT.sub("", chunk) if "#" in chunk else chunk).split('"')
    strings = parts[1::2]
    if not len(parts) % 2 or "\n" in "".join(strings):
        raise Irregular
    if "\\" in chunk:
        strings = [_parse(f's = "{each}"')["s"] if "\\" in each else each for each in strings]
    texts = Names()
    shape_of = texts.add_all('"'.join(parts[::2]).split(_NEXT_TABLE)[1:])
    if len(texts) > _MOST_SHAPES:
        raise Irregular
    shapes = [_shape(text) for text in texts.items]
    sizes = np.array([shape.size for shape in shapes], dtype=np.int64)[shape_of]
    return Tables(shapes, shape_of, np.cumsum(sizes) - sizes, strings)


def _shape(text: str) -> Shape:
    *before, last = text.split('"')
    numbered = "".join(f'{part}"{_PLACE}{number}"' for number, part in enumerate(before))
    document = _parse(f"[[{numbered}{last}")
    kind, found = next(iter(document.items()))
    if len(document) > 1 or not isinstance(found, list) or len(found) > 1:
        raise Irregular
    return Shape(kind, found[0], len(before))


def _parse(text: str) -> dict[str, Any]:
    if "." in text and LONG_TOML_KEY.search(text):
        raise Irregular
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError):
        raise Irregular from None
