"""Taking a payload apart into items, each of which may give an event."""

import re
from itertools import islice
from typing import Any, Literal

from cutwatch._base.errors import Refusal
from cutwatch._base.messages import MOST_ITEMS, PAST_A_LIMIT, check_count, check_size, parse_json

from .line_protocol import read_lines

Format = Literal["auto", "json", "text", "influx", "lines", "none"]
Item = tuple[Any, ...] | Refusal
"""An item and the message that it is part of, or why it cannot be read."""

# Within one JSON value, a comma would stand here.
_BETWEEN_VALUES = re.compile(rb"(?<=[}\]])[ \t\r]*+\n\s*+(?=[{\[])")
_MODULE = re.compile(r"(?<![^/])[\w.-]++:")
_STARTS_AS_JSON = re.compile(rb"\{|\[\s*+\{")


def split(payload: bytes, form: Format, each: str | None, empty: str | None = None) -> list[Item]:
    """Raise a Refusal if nothing can be read.

    >>> split(b"Offline", "auto", None)
    [({'payload': 'Offline'},)]
    """
    if form == "none":
        return [()]
    check_size(len(payload))
    payload = payload.removeprefix(b"\xef\xbb\xbf").strip()
    if not payload:
        return [({"payload": empty},)] if empty else []
    if _is_json(payload, form):
        return _from_json_lines(payload, each)
    text = payload.decode(errors="replace")
    if form not in ("influx", "lines"):
        return [({"payload": text.strip('"')},)]
    lines = list(islice(read_lines(text, or_text=form == "lines"), MOST_ITEMS + 1))
    if len(lines) > MOST_ITEMS:
        raise Refusal("too_large", f"there are more lines than the limit of {MOST_ITEMS:,}.")
    return [line if isinstance(line, Refusal) else (line,) for line in lines]


def add_keys_without_modules(metric: Any) -> None:
    """Let a gNMI path be found whichever YANG modules a device puts before its parts.

    >>> metric = {"fields": {"oc-if:state/oc-if:oper-status": "UP"}}
    >>> add_keys_without_modules(metric)
    >>> metric["fields"]["state/oper-status"]
    'UP'
    """
    for part in ("tags", "fields") if type(metric) is dict else ():
        values = metric.get(part)
        if type(values) is dict and ":" in "".join(values):
            metric[part] = {_MODULE.sub("", key): value for key, value in values.items()} | values


def _is_json(payload: bytes, form: Format) -> bool:
    if form == "lines":  # A line of a log may start with "[".
        return bool(_STARTS_AS_JSON.match(payload))
    return form == "json" or (form != "text" and payload[0] in b"{[")


def _from_json_lines(payload: bytes, each: str | None) -> list[Item]:
    """Read one JSON value, or several that each start a line."""
    parts = _BETWEEN_VALUES.split(payload) if b"\n" in payload else [payload]
    check_count(len(parts), "lines")
    items: list[Item] = []
    for part in parts:
        try:
            items += _from_json(parse_json(part), each)
        except Refusal as refusal:
            if len(parts) == 1 or refusal.code in PAST_A_LIMIT:
                raise
            items.append(refusal)
    check_count(len(items), "items")
    return items


def _from_json(message: Any, each: str | None) -> list[Item]:
    inner = message
    for key in each.split(".") if each else ():
        inner = inner.get(key) if type(inner) is dict else None
    items = next((value for value in (inner, message) if type(value) is list), [message])
    check_count(len(items), "items")
    outer = () if items is message or items is not inner else (message,)
    return [(item if type(item) in (dict, list) else {"payload": item}, *outer) for item in items]
