"""Taking values out of a parsed document, whose shape nothing has promised."""

import math
import re
from typing import Any

from .file import File, plain

Record = dict[str, Any]


def text(value: Any) -> str | None:
    """Give a name, if the value can be one.

    >>> text(" a "), text(7), text(7.0), text(""), text(True), text({})
    ('a', '7', '7', None, None, None)
    """
    if isinstance(value, str):
        # JSON can spell half of a character, which could never be printed or stored.
        whole = (
            value if value.isascii() else plain(value.encode(errors="backslashreplace").decode())
        )
        return whole.rstrip("\0").strip() or None
    return str(value).removesuffix(".0") if type(value) in (int, float) else None


def texts(value: Any) -> tuple[str, ...]:
    """Give the names in a list, or the one name."""
    return tuple(filter(None, map(text, as_list(value))))


def listed(value: Any) -> tuple[str, ...]:
    """Give the names in a list, or in one text with commas, semicolons or bars between."""
    return texts(re.split(r"[,;|\n]", value) if isinstance(value, str) else value)


def number(value: Any) -> float | None:
    try:
        found = float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    return found if math.isfinite(found) and not isinstance(value, bool) else None


def point(x: Any, y: Any) -> tuple[float, float] | None:
    x, y = number(x), number(y)
    return None if x is None or y is None else (x, y)


def on_globe(place: Any) -> tuple[float, float] | None:
    """Give the longitude and latitude that a record holds."""
    found = point(first(place, "longitude", "lon", "lng", "long"), first(place, "latitude", "lat"))
    return found if found and is_on_globe(found) else None


def is_on_globe(place: tuple[float, float]) -> bool:
    return abs(place[0]) <= 180 and abs(place[1]) <= 90


def as_list(value: Any) -> list[Any]:
    if isinstance(value, list):
        return value
    return [] if value is None else [value]


def dig(value: Any, *path: str) -> Any:
    """Follow keys down, and give nothing if one is missing."""
    for key in path:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def first(record: Any, *keys: str) -> Any:
    """Give the value of the first of some keys that is filled in."""
    if isinstance(record, dict):
        for key in keys:
            if (value := record.get(key)) is not None and value != "":
                return value
    return None


def first_record(value: Any) -> Record:
    """Give the first item of a list of records, to tell a format by."""
    return value[0] if isinstance(value, list) and value and isinstance(value[0], dict) else {}


def records(file: File, value: Any, noun: str) -> list[Record]:
    """Insist on a list of records."""
    if not isinstance(value, list):
        raise file.error(f"it has no list of {noun}s.")
    for place, record in enumerate(value, start=1):
        if not isinstance(record, dict):
            raise file.error(f"{noun} {place} is not a set of keys and values.")
    return value
