"""Link ids.

A link without an id of its own is named for its ends: `a--b`, or `a:Et1--b:Et2`, then `~2` and
`~3` for repeats. A million such ids would outweigh the network, so none is stored: they are
written when they are shown, and taken apart when they are looked up.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import count

from ._errors import quote
from ._kernels.graph import Graph
from ._kernels.names import Names

Ports = tuple[str | None, str | None]

_LONGEST_ID = 2000
_SHORT = 64


class LinkIds:
    """Gives every link one id, which no other link has."""

    def __init__(
        self, names: Names, graph: Graph, given: Mapping[int, str], ports: Mapping[int, Ports]
    ) -> None:
        self._names = names
        self._graph = graph
        self._given = given
        self._ports = ports
        self._repeats: dict[str, dict[int, str]] = {}
        self._by_given: dict[str, int] = {}
        for link, link_id in given.items():
            if self._by_given.setdefault(link_id, link) != link:
                raise ValueError(f"two links have the id {quote(link_id)}.")

    def of(self, link: int) -> str:
        if link in self._given:
            return self._given[link]
        stem = self._stem(link)
        # With one "--" and no ":", only links of this same pair can share the stem.
        if stem.count("--") == 1 and "---" not in stem and ":" not in stem and self._all_text:
            alone = len(self._graph.links_between(*self._graph.ends_of(link))) == 1
            if alone and stem not in self._by_given:
                return stem
        return self._numbered(stem)[link]

    def find(self, link_id: str) -> int | None:
        if link_id in self._by_given:
            return self._by_given[link_id]
        if len(link_id) > _LONGEST_ID:
            return None
        one, _, other = link_id.partition("--")
        a, b = self._names.find(one), self._names.find(other)
        links = self._graph.links_between(a, b) if a >= 0 and b >= 0 else ()
        if len(links) == 1 and self.of(links[0]) == link_id:
            return links[0]
        for stem in (link_id, link_id.rpartition("~")[0]):
            for link, made in self._numbered(stem).items():
                if made == link_id:
                    return link
        return None

    def _stem(self, link: int) -> str:
        a, b = self._graph.ends_of(link)
        one, other = str(self._names.items[a]), str(self._names.items[b])
        if link not in self._ports:
            return f"{one}--{other}" if one < other else f"{other}--{one}"
        a_port, b_port = self._ports[link]
        ends = sorted([(one, a_port or ""), (other, b_port or "")])
        return "--".join([f"{node}:{port}" if port else node for node, port in ends])

    def _numbered(self, stem: str) -> dict[int, str]:
        """Give the ids of the links that share a stem."""
        if stem in self._repeats:
            return self._repeats[stem]
        links = self._with_stem(stem)
        ids = dict(zip(links, self._free_ids(stem), strict=False))
        if len(links) > 1:
            self._repeats[stem] = ids
        return ids

    def _free_ids(self, stem: str) -> Iterator[str]:
        if stem not in self._by_given:
            yield stem
        for repeat in count(2):
            made = f"{stem}~{repeat}"
            if made not in self._by_given and not self._with_stem(made):
                yield made

    def _with_stem(self, stem: str) -> list[int]:
        # Names and ports may hold "--" and ":" themselves, so try every reading.
        pairs = {
            (a, b)
            for dashes in _places("--", stem)
            for b in self._nodes_at_start(stem[dashes + 2 :])
            for a in self._nodes_at_start(stem[:dashes])
        }
        links = {link for pair in pairs for link in self._graph.links_between(*pair)}
        return sorted(k for k in links if k not in self._given and self._stem(k) == stem)

    def _nodes_at_start(self, end: str) -> Iterator[int]:
        start = end if len(end) < _SHORT else end[: self._longest_name + 1]
        for length in (len(start), *_places(":", start)):
            if (node := self._names.find(end[:length])) >= 0:
                yield node
            yield from self._not_text.get(end[:length], ())

    @cached_property
    def _longest_name(self) -> int:
        return max(map(len, map(str, self._names.items)), default=0)

    @cached_property
    def _all_text(self) -> bool:
        return set(map(type, self._names.items)) <= {str}

    @cached_property
    def _not_text(self) -> dict[str, list[int]]:
        """The nodes that are not named by a string, by how they are written."""
        written: dict[str, list[int]] = {}
        for node, name in enumerate(() if self._all_text else self._names.items):
            if not isinstance(name, str):
                written.setdefault(str(name), []).append(node)
        return written


def _places(part: str, text: str) -> Iterator[int]:
    place = text.find(part)
    while place >= 0:
        yield place
        place = text.find(part, place + 1)
