"""GML: keys, each followed by a number, a string or a list in brackets.

networkx has a parser, but only behind rules that refuse most of the Topology Zoo.
"""

import html
import re
from typing import Any

from cutwatch.topology._limits import DEEPEST, TOO_DEEP
from cutwatch_core._internal import quote

from .file import File

_GAP = r"(?:\s++|\#.*+)*+"
_STEP = re.compile(
    rf"""{_GAP} (?:
        (?P<key>[^\W\d][\w.-]*+) {_GAP}
        (?: (?P<open>\[) | "(?P<string>[^"]*+)" | (?P<bare>[^\s\[\]"]++) )
      | (?P<close>\]) | (?P<end>\Z) | (?P<wrong>\S{{1,40}})
    )""",
    re.VERBOSE,
)
_ENTITY = re.compile(r"&#?\w{1,10};")
_NUMBER = re.compile(r"(?i)[-+]?([\d.]+(e[-+]?\d+)?|inf|nan)")


class Block(dict[str, list[Any]]):
    """The values of each key, which is in lower case. A value is text or a block."""

    __slots__ = ("offset",)
    offset: int


def parse(file: File) -> Block:
    block = Block()
    outer: list[Block] = []
    for step in _STEP.finditer(file.text):
        kind = step.lastgroup
        if kind == "end":
            break
        if kind == "close" and outer:
            block = outer.pop()
        elif kind == "open":
            if len(outer) == DEEPEST:
                raise file.error(TOO_DEEP, file.line_at(step.end()))
            outer.append(block)
            block = Block()
            block.offset = step.end()
            outer[-1].setdefault(step["key"].lower(), []).append(block)
        elif kind == "string":
            text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), step["string"])
            block.setdefault(step["key"].lower(), []).append(text)
        elif kind == "bare" and (_NUMBER.fullmatch(step["bare"]) or "\n" not in _between(step)):
            block.setdefault(step["key"].lower(), []).append(step["bare"])
        else:
            start = step.start("key" if kind == "bare" else kind or 0)
            word = quote(file.text[start : start + 40].split()[0])
            ending = "]" not in file.text[start:]
            message = f"this is not valid GML: expected a key and its value at {word}."
            raise file.error("the GML is cut short." if ending else message, file.line_at(start))
    if outer:
        message = 'the GML is cut short: this "[" is not closed.'
        raise file.error(message, file.line_at(block.offset))
    return block


def _between(step: re.Match[str]) -> str:
    return step.string[step.end("key") : step.start("bare")]
