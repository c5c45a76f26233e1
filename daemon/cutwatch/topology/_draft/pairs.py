"""Finding the links that join the same two nodes, or that end on the same port."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from cutwatch._names.ports import port_key
from cutwatch_core._internal import Names

from .draft import Draft


def pair_keys(ends: NDArray[np.int32]) -> NDArray[np.int64]:
    """Give each link a number that only links between the same two nodes share."""
    keys = np.minimum(ends[:, 0], ends[:, 1]).astype(np.int64)
    keys <<= 32
    keys |= np.maximum(ends[:, 0], ends[:, 1])
    return keys


def parallel(ends: NDArray[np.int32]) -> NDArray[np.intp]:
    """Give the links whose pair has several, in order."""
    return np.flatnonzero(repeated(pair_keys(ends)))


def repeated(keys: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Mark the keys that occur more than once. A negative key stands for nothing."""
    ordered = np.sort(keys, axis=None)
    twice = ordered[1:][ordered[1:] == ordered[:-1]]
    del ordered
    twice = twice[twice >= 0]
    if not len(twice):
        return np.zeros(keys.shape, dtype=bool)
    found: NDArray[np.bool_] = twice.take(np.searchsorted(twice, keys), mode="clip") == keys
    return found


def plug_keys(draft: Draft, links: NDArray[np.intp]) -> NDArray[np.int64]:
    """Give each end of some links a number for its node and port, however spelt, or -1."""
    ports = draft.port_numbers()[links]
    used = np.flatnonzero(np.bincount(ports.ravel()))
    same = np.zeros(len(draft.port_names), dtype=np.int64)
    same[used] = Names().add_all([port_key(draft.port_names.items[n]) for n in used.tolist()])
    nodes = draft.ends()[links].astype(np.int64)
    return np.where(ports > 0, (nodes << 32) | same[ports], -1)


def taken_twice(draft: Draft) -> NDArray[np.intp]:
    """Narrow down the links that share a port, by the last digits, which every spelling has."""
    numbers = []
    for text in draft.port_text().blocks:
        letters = np.frombuffer(f"{text}\n".replace(".0\n", "\n").encode(), dtype=np.uint8)
        places = np.flatnonzero(letters == ord("\n"))[1:]
        number = np.zeros(len(places), dtype=np.int32)
        for weight in (1, 10, 100, 1000):
            digits = letters[places - 1] - np.uint8(ord("0"))
            number += np.where(digits < 10, digits.astype(np.int32) * weight, 0)
            places -= digits < 10
        numbers.append(number)
    ports, keys = draft.port_numbers(), draft.ends().astype(np.int64)
    keys <<= 32
    keys |= np.concatenate(numbers)[ports]
    keys[ports == 0] = -1
    twice = repeated(keys)
    return np.flatnonzero(twice[:, 0] | twice[:, 1])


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
    is_turned = draft.ends_of(kept)[0] != draft.ends_of(dropped)[0]
    near, far = draft.ports_of(dropped)
    if near or far:
        if is_turned:
            near, far = far, near
        own = draft.ports_of(kept)
        draft.set_ports(kept, (own[0] or near, own[1] or far))
    if facts := draft.link_facts.get(dropped):
        draft.facts_of_link(kept).absorb(facts.turned() if is_turned else facts)


def links_at(draft: Draft, nodes: Iterable[int]) -> list[int]:
    """Give the links that end at any of some nodes."""
    return [*np.flatnonzero(np.isin(draft.ends(), list(nodes)).any(axis=1)).tolist()]
