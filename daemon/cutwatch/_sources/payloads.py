"""Taking a payload apart into items, each of which may give an event."""

from itertools import islice
from typing import Any, Literal

from .._base.errors import Refusal
from .._base.messages import MOST_ITEMS, check_count, check_size, parse_json
from .line_protocol import read_lines

Format = Literal["auto", "json", "text", "influx", "none"]
Item = tuple[Any, ...] | Refusal
"""An item and the message that it is part of, or why it cannot be read."""


def split(payload: bytes, form: Format, each: str | None) -> list[Item]:
    """Raise a Refusal if nothing can be read.

    >>> split(b"Offline", "auto", None)
    [({'payload': 'Offline'},)]
    """
    if form == "none":
        return [()]
    check_size(len(payload))
    payload = payload.removeprefix(b"\xef\xbb\xbf").strip()
    if not payload:
        return []
    if form == "json" or (form != "text" and payload[0] in b"{["):
        if form == "influx" and b"}\n{" in payload:  # a metric a line
            payload = b"[%b]" % payload.replace(b"}\n{", b"},{")
        return _from_json(parse_json(payload), each)
    text = payload.decode(errors="replace")
    if form != "influx":
        return [({"payload": text.strip('"')},)]
    lines = list(islice(read_lines(text), MOST_ITEMS + 1))
    if len(lines) > MOST_ITEMS:
        raise Refusal("too_large", f"there are more lines than the limit of {MOST_ITEMS:,}.")
    return [line if isinstance(line, Refusal) else (line,) for line in lines]


def _from_json(message: Any, each: str | None) -> list[Item]:
    inner = message
    for key in each.split(".") if each else ():
        inner = inner.get(key) if type(inner) is dict else None
    items = next((value for value in (inner, message) if type(value) is list), [message])
    check_count(len(items), "items")
    outer = () if items is message or items is not inner else (message,)
    return [(item if type(item) in (dict, list) else {"payload": item}, *outer) for item in items]
