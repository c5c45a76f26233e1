"""Graphviz's DOT language, by recursive descent.

A bare word may hold "-" and "/" here. Graphviz would take `leaf-1` for two nodes, and say nothing.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from cutwatch.topology._limits import DEEPEST, MOST_LINKS, TOO_DEEP
from cutwatch_core._internal import quote

from .file import File

Attributes = dict[str, str]

GAP = r"(?:\s++|//.*+|\#.*+|/\*(?s:.*?)\*/)*+"

_TOKEN = re.compile(
    rf"""{GAP} (?:
        "(?P<quoted>(?:[^"\\]++|\\(?s:.))*+)"
      | (?P<mark>--|->|[{{}}\[\];,=:+<])
      | (?P<word>-?[\w.\x80-\U0010ffff]++(?:[-/][\w.]++)*+)
      | (?P<end>\Z) | (?P<wrong>.)
    )""",
    re.VERBOSE,
)
_ANGLE = re.compile("[<>]")
_KEYWORDS = {"strict", "graph", "digraph", "subgraph", "node", "edge"}
_COMPASS = {"n", "ne", "e", "se", "s", "sw", "w", "nw", "c", "_"}


class EdgeEnd(NamedTuple):
    node: str
    port: str | None = None


@dataclass
class DotGraph:
    strict: bool = False
    nodes: dict[str, Attributes] = field(default_factory=dict)
    """Every node, in order of first mention."""
    declared: set[str] = field(default_factory=set)
    """The nodes that have a statement of their own."""
    edges: list[tuple[EdgeEnd, EdgeEnd, Attributes]] = field(default_factory=list)


class _Token(NamedTuple):
    kind: str
    """A keyword or a mark as it stands, or else "name" or "end"."""
    text: str
    offset: int


def parse(file: File) -> DotGraph:
    return _Parser(file).graph()


def without_compass(port: str) -> str | None:
    """Drop the side of a shape that a line is drawn to.

    >>> without_compass("swp1:ne"), without_compass("n"), without_compass("et-0/0/0:1")
    ('swp1', None, 'et-0/0/0:1')
    """
    rest, _, last = port.rpartition(":")
    return (rest if last in _COMPASS else port).strip() or None


def _tokens(file: File) -> Iterator[_Token]:
    text, offset = file.text, 0
    while match := _TOKEN.match(text, offset):
        kind = match.lastgroup or ""
        value, start, offset = match[kind], match.start(kind), match.end()
        if kind == "quoted":
            yield _Token("name", value.replace("\\\n", "").replace('\\"', '"'), start)
        elif kind == "word":
            yield _Token(value.lower() if value.lower() in _KEYWORDS else "name", value, start)
        elif value == "<":
            offset = _end_of_html(file, start)
            yield _Token("name", text[start:offset], start)
        elif kind == "wrong":
            problem = "a quote is not closed" if value == '"' else f"unexpected {quote(value)}"
            raise file.error(f"this is not valid DOT: {problem}.", file.line_at(start))
        else:
            yield _Token(value or "end", value, start)


def _end_of_html(file: File, start: int) -> int:
    depth = 0
    for angle in _ANGLE.finditer(file.text, start):
        depth += 1 if angle[0] == "<" else -1
        if not depth:
            return angle.end()
    raise file.error('this is not valid DOT: a "<" is not closed.', file.line_at(start))


class _Parser:
    def __init__(self, file: File) -> None:
        self._file = file
        self._tokens = _tokens(file)
        self._token = next(self._tokens)
        self._graph = DotGraph()
        self._subgraphs: dict[str, dict[EdgeEnd, None]] = {}

    def graph(self) -> DotGraph:
        self._graph.strict = self._take("strict")
        if not self._take("digraph"):
            self._expect("graph", '"graph" or "digraph"')
        if self._token.kind == "name":
            self._name()
        self._block({"node": {}, "edge": {}}, 0)
        self._take(";")
        self._expect("end", "the end of the file, after one graph")
        return self._graph

    def _block(self, outer: dict[str, Attributes], depth: int) -> dict[EdgeEnd, None]:
        """Read statements in braces, and give the nodes that they mention."""
        if depth > DEEPEST:
            raise self._error(TOO_DEEP)
        self._expect("{", '"{"')
        defaults = dict(outer)
        mentioned: dict[EdgeEnd, None] = {}
        while not self._take("}"):
            kind = self._token.kind
            if kind in ("graph", "node", "edge"):
                self._take(kind)
                if self._take("="):
                    self._name()
                defaults[kind] = defaults.get(kind, {}) | self._attributes()
            elif not self._take(";"):
                for end in self._statement(defaults, depth):
                    mentioned[EdgeEnd(end.node)] = None
        return mentioned

    def _statement(self, defaults: dict[str, Attributes], depth: int) -> list[EdgeEnd]:
        is_subgraph = self._token.kind != "name"
        first = None if is_subgraph else self._name()
        if first is not None and self._take("="):
            self._name()
            return []
        sides = [self._side(first, defaults, depth, in_edge=False)]
        while self._take("--") or self._take("->"):
            sides.append(self._side(None, defaults, depth, in_edge=True))
        attributes = self._attributes()
        if len(sides) == 1 and not is_subgraph:
            for end in sides[0]:
                self._graph.nodes[end.node] = self._graph.nodes[end.node] | attributes
                self._graph.declared.add(end.node)
        attributes = defaults["edge"] | attributes
        for tails, heads in pairwise(sides):
            if len(self._graph.edges) + len(tails) * len(heads) > MOST_LINKS:
                raise self._error(f"it is over the limit of {MOST_LINKS:,} links.")
            self._graph.edges += ((tail, head, attributes) for tail in tails for head in heads)
        return [end for side in sides for end in side]

    def _side(
        self, first: str | None, defaults: dict[str, Attributes], depth: int, *, in_edge: bool
    ) -> list[EdgeEnd]:
        """Read one side of an edge: a subgraph, or nodes with commas between."""
        if first is None and self._token.kind in ("subgraph", "{"):
            members: dict[EdgeEnd, None] = {}
            if self._take("subgraph") and self._token.kind == "name":
                members = self._subgraphs.setdefault(self._name(), {})
            added = self._block(defaults, depth + 1) if self._token.kind == "{" else {}
            members |= added
            # A subgraph may be opened again and again, so list it whole only for an edge.
            return list(members if in_edge or self._token.kind in ("--", "->") else added)
        ends = [self._end(self._name() if first is None else first, defaults)]
        while self._take(","):
            ends.append(self._end(self._name(), defaults))
        return ends

    def _end(self, node: str, defaults: dict[str, Attributes]) -> EdgeEnd:
        if not (node := node.strip()):
            raise self._error("a node has an empty name.")
        self._graph.nodes.setdefault(node, defaults["node"])
        parts = []
        while self._take(":"):
            parts.append(self._name())
        return EdgeEnd(node, without_compass(":".join(parts)) if parts else None)

    def _attributes(self) -> Attributes:
        attributes = {}
        while self._take("["):
            while not self._take("]"):
                key = self._name().lower()
                attributes[key] = self._name() if self._take("=") else "true"
                if not self._take(","):
                    self._take(";")
        return attributes

    def _name(self) -> str:
        parts = [self._expect("name", "a name")]
        while self._take("+"):
            parts.append(self._expect("name", "a name"))
        return "".join(parts)

    def _take(self, kind: str) -> bool:
        if self._token.kind != kind:
            return False
        self._token = next(self._tokens)
        return True

    def _expect(self, kind: str, what: str) -> str:
        token = self._token
        if self._take(kind):
            return token.text
        if token.kind == "end":
            raise self._error("the graph is cut short.")
        raise self._error(f"this is not valid DOT: expected {what}, not {quote(token.text)}.")

    def _error(self, message: str) -> Exception:
        offset = min(self._token.offset, len(self._file.text.rstrip()))
        return self._file.error(message, self._file.line_at(offset))
