"""Leaving out nodes and ports that carry no traffic between others."""

import re
from collections.abc import Callable, Sequence
from fnmatch import translate

import numpy as np

from cutwatch_core._internal import fold, quote, suggest

from .._base.errors import InputError
from .._base.ports import port_key
from .._base.wording import counted, listing
from ._draft import EXAMPLES, Draft


def exclude(draft: Draft, nodes: Sequence[str], ports: Sequence[str]) -> None:
    if ports:
        _exclude_ports(draft, ports)
    if nodes:
        _exclude_nodes(draft, nodes)
        if not len(draft.names):
            raise InputError(f"the exclusions leave no node: {listing([*map(quote, nodes)])}.")


def matcher(glob: str) -> Callable[[str], object]:
    """Make a test of folded names. A name with brackets in it also matches itself."""
    glob = fold(glob)
    return re.compile(rf"{re.escape(glob)}\Z|{translate(glob)}").match


def _exclude_nodes(draft: Draft, globs: Sequence[str]) -> None:
    folded = [fold(name) for name in draft.names.items]
    by_name: dict[str, list[int]] = {}
    wanted = {fold(glob) for glob in globs}
    for node, name in enumerate(folded):
        if name in wanted:
            by_name.setdefault(name, []).append(node)
    aliases = {fold(a): node for node, facts in draft.node_facts.items() for a in facts.aliases}
    kept = np.ones(len(folded), dtype=bool)
    for glob in dict.fromkeys(globs):
        if re.search(r"[*?\[]", glob):
            matches = matcher(glob)
            found = [node for node, name in enumerate(folded) if matches(name)]
        elif (exact := draft.names.find(glob)) >= 0:
            found = [exact]
        else:
            found = by_name.get(fold(glob), [aliases[fold(glob)]] if fold(glob) in aliases else [])
        if not found:
            hint = suggest(glob, draft.names.items)
            draft.warn(f"the exclusion {quote(glob)} matches no node.{hint}")
        kept[found] = False
    if not kept.all():
        gone = np.flatnonzero(~kept)
        names = listing([draft.names.items[node] for node in gone[:EXAMPLES]], len(gone))
        before = draft.link_count
        draft.keep_nodes(kept)
        links = counted(before - draft.link_count, "link")
        draft.note(f"excluded {counted(len(gone), 'node')} and {links}: {names}.")


def _exclude_ports(draft: Draft, globs: Sequence[str]) -> None:
    """Drop the links on ports that match, alone or as `node:port`, in short or long form."""
    plugged = [
        (link, fold(draft.names.items[node]), fold(port), port_key(port))
        for link, facts in draft.link_facts.items()
        for node, port in zip(draft.ends_of(link), facts.ports, strict=True)
        if port
    ]
    kept = np.ones(draft.link_count, dtype=bool)
    for glob in dict.fromkeys(globs):
        node_glob, _, port_glob = glob.partition(":")
        anywhere, on_node, its_port = (
            _port_matcher(glob),
            matcher(node_glob),
            _port_matcher(port_glob),
        )
        found = [
            link
            for link, node, port, key in plugged
            if anywhere(port, key) or (on_node(node) and its_port(port, key))
        ]
        if not found:
            draft.warn(f"the exclusion {quote(glob)} matches no port.")
        kept[found] = False
    for link in np.flatnonzero(~kept).tolist():
        draft.tally("excluded", "link", "by port", draft.describe(link))
    draft.keep_links(kept)


def _port_matcher(glob: str) -> Callable[[str, str], object]:
    as_written, in_full = matcher(glob), matcher(port_key(glob))
    return lambda port, key: as_written(port) or in_full(key)
