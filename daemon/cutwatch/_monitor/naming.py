"""Turning ports, globs and lists of names into the plain names that a probe takes.

A name that the topology has always stands for itself, whatever characters are in it.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Annotated, Any

from pydantic import Field, ValidationError

from cutwatch._base.errors import Refusal, code_of
from cutwatch._base.messages import check_count
from cutwatch._base.validation import explain
from cutwatch._names.globs import is_glob, matcher
from cutwatch._names.ports import link_and_end
from cutwatch._sources.targets import Targets
from cutwatch._wire.basics import Names
from cutwatch_core import UnknownNameError
from cutwatch_core._internal import Inventory, quote, suggest

from .probes import Things
from .reports.state import find

_MOST_GLOBS = 100
_LONGEST_GLOB = 200


class NamingRequest(Things):
    ports: tuple[str, ...] = ()
    """Ports of `nodes`, which then stand only for those ports, or else "node:port"."""
    lists: Mapping[str, Annotated[tuple[str, ...], Field(min_length=1)]] = {}
    """What a name such as "@spines.txt" stands for."""


def plain_names(inventory: Inventory, document: Any) -> Names:
    """Give `links`, `nodes` and `groups`, as a probe's `fail` has them."""
    try:
        naming = NamingRequest.model_validate(document)
    except ValidationError as error:
        raise Refusal("bad_request", explain(error, NamingRequest, "field")) from None
    check_count(naming.count() + len(naming.ports), "elements")
    expander = _Expander(inventory, naming.lists)
    try:
        nodes = expander.expand("node", naming.nodes)
        links: list[str | list[str]] = [
            list(pair) for pair in naming.links if not isinstance(pair, str)
        ]
        links += expander.expand("link", [it for it in naming.links if isinstance(it, str)])
        groups = expander.expand("group", naming.groups)
        if naming.ports:
            port_links, nodes = _port_links(inventory, nodes, naming.ports)
            links += port_links
    except UnknownNameError as error:
        raise Refusal(code_of(error), str(error)) from None
    return {"links": links, "nodes": nodes, "groups": groups}


class _Expander:
    def __init__(self, inventory: Inventory, lists: Mapping[str, tuple[str, ...]]) -> None:
        self._inventory = inventory
        self._lists = lists
        self._globs = 0

    def expand(self, kind: str, names: Iterable[str]) -> list[str]:
        found: dict[str, None] = {}
        for given in dict.fromkeys(names):
            listed = given in self._lists and not self._exists(kind, given)
            for name in self._lists[given] if listed else [given]:
                if is_glob(name) and not self._exists(kind, name):
                    found.update(dict.fromkeys(self._matching(kind, name)))
                else:
                    found[name] = None
                check_count(len(found), "elements")
        return list(found)

    def _exists(self, kind: str, name: str) -> bool:
        if kind != "link":
            return find(self._inventory, kind, name) is not None
        try:
            return bool(self._inventory.links(name))
        except UnknownNameError:
            return False

    def _matching(self, kind: str, glob: str) -> list[str]:
        self._globs += 1
        if self._globs > _MOST_GLOBS or len(glob) > _LONGEST_GLOB:
            limit = f"{_MOST_GLOBS} globs, of {_LONGEST_GLOB} characters each"
            raise Refusal("too_large", f"the limit is {limit}.")
        found = list(filter(matcher(glob), self._all(kind)))
        if not found:
            hint = suggest(glob.strip("*?"), list(self._all(kind))) if kind != "link" else ""
            raise Refusal(f"unknown_{kind}", f"no {kind} matches {quote(glob)}.{hint}")
        return found

    def _all(self, kind: str) -> Iterator[str]:
        inventory = self._inventory
        if kind == "link":
            return map(inventory.link_id, range(inventory.graph.link_count))
        return iter(inventory.groups if kind == "group" else inventory.names.items)


def _port_links(
    inventory: Inventory, nodes: list[str], ports: Iterable[str]
) -> tuple[list[str], list[str]]:
    """Give the links on these ports, and the nodes that are still meant whole."""
    targets, owners = Targets(inventory), list(map(inventory.node, nodes))
    found = []
    whole = nodes
    for port in ports:
        on_owners = any(targets.find_port(owner, port) for owner in owners)
        if not on_owners and (named := _node_and_port(inventory, port)):
            found += targets.port(*named)
        elif owners:
            check_count(len(found) + len(owners), "elements")
            found += [target for owner in owners for target in targets.port(owner, port)]
            whole = []
        else:
            advice = "Give --node with it, or write NODE:PORT"
            raise Refusal("unknown_port", f"the port {quote(port)} is on no node. {advice}.")
    links = dict.fromkeys(link_and_end(port)[0] for _, port in found)
    return list(map(inventory.link_id, links)), whole


def _node_and_port(inventory: Inventory, text: str) -> tuple[int, str] | None:
    for colon in re.finditer(":", text[:_LONGEST_GLOB]):
        if (node := inventory.find_node(text[: colon.start()])) is not None:
            return node, text[colon.end() :]
    return None
