"""Finding nodes, groups, links and ports by any part of a name, whatever its case and accents."""

import asyncio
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
from cutwatch._wire.map import Match, Matches
from cutwatch_core._internal import Effort, Inventory, fold

from .extent import fits

_MOST_FOUND = 12
_MOST_RANKED = 500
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


class Search:
    def __init__(self, live: Live, background: Background) -> None:
        self._live = live
        self._background = background
        self._index: tuple[int, asyncio.Task[list[_Sheet]]] | None = None
        self._turn = asyncio.Lock()
        self._waiting = 0

    async def serve(self, request: web.Request) -> web.Response:
        wanted = _plain(request.query.get("q", ""))
        if self._waiting >= _MOST_WAITING:
            raise Refusal("busy", f"the limit of {_MOST_WAITING} waiting searches is reached.")
        self._waiting += 1
        try:
            async with self._turn:
                return json_response(Matches(found=await self._find(wanted) if wanted else []))
        finally:
            self._waiting -= 1

    async def _find(self, wanted: str) -> list[Match]:
        inventory, generation = self._live.monitor.inventory, self._live.generation
        if self._index is None or self._index[0] != generation:
            work = self._background.run(partial(_index, inventory))
            self._index = generation, asyncio.create_task(work)
        # The next keystroke cancels this request, and needs the index too.
        sheets = await asyncio.shield(self._index[1])
        found = await self._background.run(partial(_best, sheets, wanted))
        described = [_describe(inventory, *it) for it in found]
        by_port = [{"kind": "link", "name": it["name"]} for it in described if "port" in it]
        return [it for it in described if it not in by_port]


def _describe(inventory: Inventory, kind: str, name: str, link: int) -> Match:
    if kind == "alias":
        return {"kind": "node", "name": inventory.name(inventory.aliases[name]), "alias": name}
    if kind == "port":
        return {"kind": "link", "name": inventory.link_id(link), "port": name}
    return {"kind": kind, "name": name}


def _plain(name: str) -> str:
    """Reduce a name to one line of what is easy to type.

    >>> _plain("Zürich\\nWest")
    'zurich west'
    >>> _plain("core1:Et1") == _plain("core1 et1")
    True
    """
    if not name.isascii():
        letters = unicodedata.normalize("NFKD", name)
        name = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return fold(name).replace("\n", " ").replace(":", " ")


def _index(inventory: Inventory, effort: Effort) -> list[_Sheet]:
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
    return sheets


def _text(names: Sequence[str]) -> str:
    return "\n".join(["", *map(_plain, names), ""])


def _best(sheets: list[_Sheet], wanted: str, effort: Effort) -> list[_Found]:
    """Rank whole names first, then those that start so, then the rest; and the short first."""
    ranks: dict[_Found, tuple[bool, int, int, int]] = {}
    for fit, pattern in enumerate((f"\n{wanted}\n", f"\n{wanted}", wanted)):
        for found in islice(_matches(sheets, pattern, effort), _MOST_RANKED):
            ranks.setdefault(found, (fit > 0, _ORDER[found[0]], fit, len(found[1])))
    return nsmallest(_MOST_FOUND, ranks, key=lambda found: (ranks[found], found))


def _matches(sheets: list[_Sheet], pattern: str, effort: Effort) -> Iterator[_Found]:
    for kind, names, text, links in sheets:
        effort.tick()
        if pattern in text:
            lines = text[1:-1].split("\n")
            yield from (
                (kind, names[at], links[at] if links else -1)
                for at, line in enumerate(lines)
                if pattern in f"\n{line}\n"
            )
