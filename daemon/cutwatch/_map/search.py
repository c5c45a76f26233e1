"""Finding things: by a name that an event may use, or any part of a name."""

import asyncio
import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import partial
from heapq import nsmallest
from itertools import islice
from typing import NamedTuple

from aiohttp import web

from cutwatch._analysis.background import Background
from cutwatch._base.errors import Refusal
from cutwatch._http.json_io import json_response
from cutwatch._live.live import Live
from cutwatch._names.ports import link_and_end
from cutwatch._sources.targets import Targets
from cutwatch._wire.map import Match, Matches
from cutwatch_core._internal import Effort, Inventory, fold

from .extent import fits

_MOST_FOUND = 12
_MOST_KEPT = 2 * _MOST_FOUND + 1  # A link may be found by its port and by its id.
_MOST_RANKED = 500
_MOST_GAPS = 20
_NO_LINK = -1
_BETWEEN_NAMES = re.compile(r" ?(?:--|[,:]) ?| (?:to |- )?")
_MOST_WAITING = 16
_ON_A_SHEET = 1000
_ORDER = {"node": 0, "alias": 0, "group": 0, "port": 1, "link": 2}


class _Sheet(NamedTuple):
    """Some names, and their plain forms a line each, which one call can search."""

    kind: str
    names: Sequence[str]
    text: str
    links: Sequence[int] = ()
    """For ports: the link of each."""


_Found = tuple[str, str, int]
"""A kind, a name, and a port's link."""


class _Index(NamedTuple):
    sheets: list[_Sheet]
    targets: Targets


class Search:
    def __init__(self, live: Live, background: Background) -> None:
        self._live = live
        self._background = background
        self._index: tuple[int, asyncio.Task[_Index]] | None = None
        self._turn = asyncio.Lock()
        self._waiting = 0

    async def serve(self, request: web.Request) -> web.Response:
        text = request.query.get("q", "").strip()
        if self._waiting >= _MOST_WAITING:
            raise Refusal("busy", f"the limit of {_MOST_WAITING} waiting searches is reached.")
        self._waiting += 1
        try:
            async with self._turn:
                found = await self._find(text) if plain(text) else []
            return json_response(Matches(found=found[:_MOST_FOUND], more=len(found) > _MOST_FOUND))
        finally:
            self._waiting -= 1

    async def _find(self, text: str) -> list[Match]:
        inventory, generation = self._live.monitor.inventory, self._live.generation
        if self._index is None or self._index[0] != generation:
            work = self._background.run(partial(_index, inventory))
            self._index = generation, asyncio.create_task(work)
        # The next keystroke cancels this request, and needs the index too.
        index = await asyncio.shield(self._index[1])
        found = await self._background.run(partial(_search, index, text))
        described = [_describe(inventory, *it) for it in found]
        by_port = [{"kind": "link", "name": it["name"]} for it in described if "port" in it]
        return [it for it in described if it not in by_port]


def _describe(inventory: Inventory, kind: str, name: str, link: int) -> Match:
    if kind == "alias":
        return {"kind": "node", "name": inventory.name(inventory.aliases[name]), "alias": name}
    if kind == "port":
        return {"kind": "link", "name": inventory.link_id(link), "port": name}
    return {"kind": kind, "name": name}


def plain(name: str) -> str:
    """Reduce a name to one line of what is easy to type.

    >>> plain("Zürich\\nWest")
    'zurich west'
    >>> plain("core1:Et1") == plain("core1 et1")
    True
    """
    if not name.isascii():
        letters = unicodedata.normalize("NFKD", name)
        name = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return fold(name).replace("\n", " ").replace(":", " ")


def _index(inventory: Inventory, effort: Effort) -> _Index:
    graph = inventory.graph
    # In a large network, the links whose ids are made from their ends are found by those ends.
    links = range(graph.link_count) if fits(graph) else inventory.given_ids
    sheets = []
    for kind, listed in (
        ("node", iter(inventory.names.items)),
        ("group", iter(inventory.groups)),
        ("alias", iter(inventory.aliases)),
        ("link", map(inventory.link_id, links)),
    ):
        while names := tuple(islice(listed, _ON_A_SHEET)):
            effort.tick()
            sheets.append(_Sheet(kind, names, _text(names)))
    ports = (
        (f"{inventory.name(node)} {port}", link)
        for link, pair in inventory.ports.items()
        for node, port in zip(graph.ends_of(link), pair, strict=True)
        if port
    )
    while some := tuple(islice(ports, _ON_A_SHEET)):
        effort.tick()
        names, numbers = zip(*some, strict=True)
        sheets.append(_Sheet("port", names, _text(names), numbers))
    return _Index(sheets, Targets(inventory))


def _text(names: Sequence[str]) -> str:
    return "\n".join(["", *map(plain, names), ""])


def _search(index: _Index, text: str, effort: Effort) -> list[_Found]:
    by_part = _best(index.sheets, plain(text), effort)
    inventory = index.targets.inventory
    aliased = {inventory.aliases[name] for kind, name, _ in by_part if kind == "alias"}
    node = index.targets.find_node(text)
    whole: list[_Found] = []
    if node is not None and node not in aliased:
        whole.append(("node", inventory.name(node), _NO_LINK))
    whole += _ports_and_pairs(index.targets, text)
    return list(dict.fromkeys([*whole, *by_part]))


def _ports_and_pairs(targets: Targets, text: str) -> Iterator[_Found]:
    """Read a text as a node and then its port or its neighbour, as `cutwatch send` would."""
    inventory = targets.inventory
    for gap in islice(_BETWEEN_NAMES.finditer(text), _MOST_GAPS):
        node, rest = targets.find_node(text[: gap.start()]), text[gap.end() :]
        if node is None:
            continue
        for _, port in targets.find_port(node, rest):
            link, end = link_and_end(port)
            owner = inventory.name(inventory.graph.ends_of(link)[end])
            yield "port", f"{owner} {inventory.ports[link][end]}", link
        if (other := targets.find_node(rest)) is not None:
            for link in inventory.graph.links_between(node, other):
                yield "link", inventory.link_id(link), _NO_LINK


def _best(sheets: list[_Sheet], wanted: str, effort: Effort) -> list[_Found]:
    """Rank whole names first, then those that start so, then the rest; and the short first."""
    ranks: dict[_Found, tuple[bool, int, int, int]] = {}
    for fit, pattern in enumerate((f"\n{wanted}\n", f"\n{wanted}", wanted)):
        for found in islice(_matches(sheets, pattern, effort), _MOST_RANKED):
            ranks.setdefault(found, (fit > 0, _ORDER[found[0]], fit, len(found[1])))
    return nsmallest(_MOST_KEPT, ranks, key=lambda found: (ranks[found], found))


def _matches(sheets: list[_Sheet], pattern: str, effort: Effort) -> Iterator[_Found]:
    for kind, names, text, links in sheets:
        effort.tick()
        if pattern in text:
            lines = text[1:-1].split("\n")
            yield from (
                (kind, names[at], links[at] if links else _NO_LINK)
                for at, line in enumerate(lines)
                if pattern in f"\n{line}\n"
            )
