"""Finding the links that join the same two nodes."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from .._base.ports import port_key
from ._draft import Draft


def pair_keys(ends: NDArray[np.int32]) -> NDArray[np.int64]:
    """Give each link a number that only links between the same two nodes share."""
    keys = np.minimum(ends[:, 0], ends[:, 1]).astype(np.int64)
    keys <<= 32
    keys |= np.maximum(ends[:, 0], ends[:, 1])
    return keys


def parallel(ends: NDArray[np.int32]) -> NDArray[np.intp]:
    """Give the links whose pair has several, in order."""
    keys = pair_keys(ends)
    ordered = np.sort(keys)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    del ordered
    if not len(repeated):
        return np.empty(0, dtype=np.intp)
    return np.flatnonzero(repeated.take(np.searchsorted(repeated, keys), mode="clip") == keys)


def bundles(ends: NDArray[np.int32], links: NDArray[np.intp]) -> Iterator[list[int]]:
    """Share out some links by their pair of nodes."""
    keys = pair_keys(ends[links])
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1, append=-1))
    ordered = links[order]
    for start, stop in pairwise(starts):
        yield ordered[start:stop].tolist()


def plugs(draft: Draft, link: int) -> set[tuple[int, str]]:
    """Give the ports that a link is known to be plugged into."""
    ends = zip(draft.ends_of(link), draft.ports_of(link), strict=True)
    return {(node, port_key(port)) for node, port in ends if port}


def agree(draft: Draft, one: int, other: int) -> bool:
    """Tell whether the ports of two links of a pair allow them to be one cable."""
    mine, theirs = plugs(draft, one), plugs(draft, other)
    both = mine | theirs
    a, b = draft.ends_of(one)
    return len(both) <= 2 and (a == b or len({node for node, _ in both}) == len(both))


def fold_into(draft: Draft, kept: int, dropped: int) -> None:
    """Give one link what is known of another, which is the same cable."""
    if facts := draft.link_facts.get(dropped):
        reverse = draft.ends_of(kept)[0] != draft.ends_of(dropped)[0]
        draft.facts_of_link(kept).absorb(facts, reverse=reverse)
