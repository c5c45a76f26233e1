"""InfluxDB line protocol, read into the shape of Telegraf's JSON so that one mapping fits both."""

import re
from collections.abc import Iterator
from typing import Any

from cutwatch._base.errors import Refusal

# The quantifiers are possessive, so that a bad line fails in one pass.
_NAME = r"(?:[^\\,= \n]++|\\.)++"
_TAG_VALUE = r"(?:[^\\, \n]++|\\.)*+"
_STRING = r'"(?:[^"\\]++|\\[\s\S])*+"'
_NUMBER = r"[-+]?+(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?+\d++|[iu])?+"
_VALUE = rf"{_STRING}|{_NUMBER}|(?i:true|false|t|f)"
_FIELD = rf"{_NAME}=(?:{_VALUE})"
_LINE = re.compile(
    rf"[ \t]*+(?:(?P<blank>#.*+|\r?+)"
    rf"|(?P<name>(?:[^\\, \n]++|\\.)++)(?P<tags>(?:,{_NAME}={_TAG_VALUE})*+)"
    rf" ++(?P<fields>{_FIELD}(?:,{_FIELD})*+)(?: ++(?P<time>-?+\d++))?+[ \t\r]*+"
    rf"|(?P<bad>.*+))(?:\n|\Z)",
    re.ASCII,
)
_TAGS = re.compile(rf",({_NAME})=({_TAG_VALUE})")
_FIELDS = re.compile(rf"({_NAME})=({_VALUE})", re.ASCII)
_ESCAPE_IN_NAME = re.compile(r"\\([,= ])")
_ESCAPE_IN_STRING = re.compile(r'\\(["\\])')


def read_lines(text: str, *, or_text: bool = False) -> Iterator[dict[str, Any] | Refusal]:
    r"""Give a metric for each line, or a refusal. A bad line does not stop the rest.

    With `or_text`, a line that is no metric is given as `{"payload": line}`.

    >>> list(read_lines(r"ping,url=sw\ 1 lost=2i 1700000000"))
    [{'name': 'ping', 'tags': {'url': 'sw 1'}, 'fields': {'lost': '2'}, 'timestamp': '1700000000'}]
    """
    number = 1
    for line in _LINE.finditer(text.strip()):
        if line["bad"] and or_text:
            yield {"payload": line["bad"]}
        elif line["bad"]:
            yield Refusal("bad_line", f"line {number} is not InfluxDB line protocol.")
        elif line["name"]:
            yield _metric(line)
        number += line[0].count("\n")


def _metric(line: re.Match[str]) -> dict[str, Any]:
    name, tags, fields = line["name"], _TAGS.findall(line["tags"]), _FIELDS.findall(line["fields"])
    if "\\" in line[0]:
        name = _unescaped(name)
        tags = [(_unescaped(key), _unescaped(value)) for key, value in tags]
        fields = [(_unescaped(key), value) for key, value in fields]
    return {
        "name": name,
        "tags": dict(tags),
        "fields": {key: _value(value) for key, value in fields},
        "timestamp": line["time"],
    }


def _unescaped(name: str) -> str:
    return _ESCAPE_IN_NAME.sub(r"\1", name)


def _value(text: str) -> str | float | bool:
    """Read a field. An integer stays text, which is how it will be compared."""
    if text[-1] in "iu":
        return text[:-1]
    if text[0] == '"':
        return _ESCAPE_IN_STRING.sub(r"\1", text[1:-1])
    return text[0] in "tT" if text[0].isalpha() else float(text)
