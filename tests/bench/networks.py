"""The networks that the benchmarks run on, each as a list of pairs of names."""

import itertools
import math
import random

import topohub


def backbone(key):
    """Give a real network from topohub, such as "backbone/world" or "sndlib/germany50"."""
    return [(f"n{link['source']}", f"n{link['target']}") for link in topohub.get(key)["edges"]]


def access_rings(n, seed=1):
    """Give a core ring with chords, chains homed on two core routers, and a tenth in spurs."""
    rng = random.Random(seed)
    core = max(3, n // 100)
    links = [(node, (node + 1) % core) for node in range(core)]
    links += [tuple(rng.sample(range(core), 2)) for _ in range(core)]
    made, in_rings = core, n - n // 10
    while made < in_rings:
        home = rng.randrange(core)
        length = min(rng.randint(4, 12), in_rings - made)
        chain = [home, *range(made, made + length), (home + 1) % core]
        links += itertools.pairwise(chain)
        made += length
    links += [(rng.randrange(in_rings), node) for node in range(made, n)]
    return _named(n, links)


def scale_free(n, seed=1):
    """Give a Barabási-Albert network in which each new node brings three links."""
    rng = random.Random(seed)
    links = [(0, 1), (1, 2), (2, 0)]
    for node in range(3, n):
        targets = set()
        while len(targets) < 3:
            targets.add(rng.choice(rng.choice(links)))
        links += [(target, node) for target in targets]
    return _named(n, links)


def grid(n):
    width = math.isqrt(n)
    links = [(node - 1, node) for node in range(n) if node % width]
    links += [(node - width, node) for node in range(width, n)]
    return _named(n, links)


def leaf_spine(leaves, spines=8):
    return [(f"leaf{leaf}", f"spine{spine}") for leaf in range(leaves) for spine in range(spines)]


def servers(n, leaves):
    """Give the links of n servers, each homed on a pair of leaves."""
    return [(f"server{s}", f"leaf{(2 * s + side) % leaves}") for s in range(n) for side in range(2)]


def _named(n, links):
    names = [f"n{node}" for node in range(n)]
    return [(names[a], names[b]) for a, b in links]
