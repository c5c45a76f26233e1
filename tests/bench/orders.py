"""Orders of deletion that are meant to make the live forest repeat a long search.

Each function gives a network's links, and those to delete first.
"""

from itertools import combinations, pairwise


def _path(one, other, name, length):
    return list(pairwise([one, *(f"{name}.{step}" for step in range(length - 1)), other]))


def _between_hubs(lengths):
    paths = [_path("a", "b", number, length) for number, length in enumerate(lengths)]
    return [link for path in paths for link in path], [path[0] for path in paths]


def two_hubs():
    """Take 16,666 paths in the order in which commit f149e15's fixed shuffle tries them."""
    links, firsts = _between_hubs([6] * 16_666)
    state, at_a, at_b = 0, firsts[:16], firsts[:16]
    for first in firsts[16:]:
        for shuffled in (at_a, at_b):
            state = (state * 6364136223846793005 + 1) % 2**64
            place = (state >> 32) * len(shuffled) >> 32
            shuffled.append(shuffled[place])
            shuffled[place] = first
    # The forest is planted from a, and every later search starts from b.
    return links, list(dict.fromkeys([at_a[0], *at_b]))


def longer_and_longer():
    """No shuffle hides which of these paths is the shortest."""
    return _between_hubs(range(2, 450))


def longer_and_longer_between_cliques():
    links, firsts = _between_hubs(range(2, 300))
    for hub in "ab":
        links += combinations([hub, *(f"{hub}{node}" for node in range(239))], 2)
    return links, firsts


def two_trees():
    """Two hubs again, but each is a binary tree, so no node has many links."""
    leaves = range(8192, 16_384)
    paths = [_path(f"a{leaf}", f"b{leaf}", leaf, 8) for leaf in leaves]
    links = [(f"{t}{node // 2}", f"{t}{node}") for t in "ab" for node in range(2, leaves.stop)]
    return links + [link for path in paths for link in path], [path[0] for path in paths]


def ladder_with_hubs():
    """The next rung is always near, and so is a hub."""
    rungs = [(f"a{node}", f"b{node}") for node in range(20_000)]
    rails = [link for rail in zip(*rungs, strict=True) for link in pairwise(rail)]
    spokes = [(end[0], end) for rung in rungs for end in rung]
    return rails + spokes + rungs, rungs


BAD_ORDERS = {
    "two hubs and 16,666 paths, as a fixed shuffle tries them": two_hubs,
    "two hubs and paths of every length, the shortest first": longer_and_longer,
    "the same, with a clique at each hub": longer_and_longer_between_cliques,
    "two binary trees with paths between their leaves, from one side": two_trees,
    "a ladder with a hub on each rail, rung by rung": ladder_with_hubs,
}
