"""Leaving out nodes and ports that are not to be watched."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cutwatch._base.errors import InputError
from cutwatch._base.wording import counted, listing
from cutwatch._names.globs import matcher
from cutwatch._names.ports import port_key
from cutwatch.topology._draft.draft import EXAMPLES, Draft
from cutwatch_core._internal import quote

from .named_nodes import matching_nodes


def exclude(draft: Draft, nodes: Sequence[str], ports: Sequence[str]) -> None:
    if ports:
        _exclude_ports(draft, ports)
    if nodes:
        _exclude_nodes(draft, nodes)
        if not len(draft.names):
            raise InputError(f"the exclusions leave no node: {listing([*map(quote, nodes)])}.")


def _exclude_nodes(draft: Draft, globs: Sequence[str]) -> None:
    kept = np.ones(len(draft.names), dtype=bool)
    for _, found in matching_nodes(draft, globs, "exclusion"):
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
    spellings = [(port, port_key(port)) for port in draft.port_names.items[1:]]
    ends = draft.ends()

    def on_ports(glob: str) -> NDArray[np.bool_]:
        as_written, in_full = matcher(glob), matcher(port_key(glob))
        matching = [bool(as_written(port) or in_full(key)) for port, key in spellings]
        return draft.on_ports([False, *matching])

    kept = np.ones(draft.link_count, dtype=bool)
    for glob in dict.fromkeys(globs):
        found = on_ports(glob)
        node_glob, _, port_glob = glob.partition(":")
        if port_glob:
            on_node, its_ports = matcher(node_glob), on_ports(port_glob)
            names = (draft.names.items[node] for node in ends[its_ports].tolist())
            found[its_ports] |= np.array([bool(on_node(name)) for name in names], dtype=bool)
        if not found.any():
            draft.warn(f"the exclusion {quote(glob)} matches no port.")
        kept &= ~found.any(axis=1)
    for link in np.flatnonzero(~kept).tolist():
        draft.tally("excluded", "link", "by port", draft.describe(link))
    draft.keep_links(kept)
