"""The slowest of k deletions, in steps and in time, with H's components bounded and kept.

In each case the last deletion parts the network into two halves, which is the worst for labels.
"""

import random
from itertools import combinations, pairwise

import numpy as np

from cutwatch_core import Decremental, Network
from tests.bench.paper_timing import on_the_line, stopwatch
from tests.bench.report import amount
from tests.schemes.graphs import borrowed


def dense(k, engine):
    """Give two cliques with a link between them, and k deletions. H becomes two near-cliques."""
    size = 8 + k // 2
    halves = range(size), range(size, 2 * size)
    cliques = [link for half in halves for link in combinations(half, 2)]
    network = Network.from_links([*cliques, (0, size)])
    breaking = on_the_line(Decremental(network, engine), network)
    inside = [link for link in breaking if {*link} != {0, size}]
    return network, [*random.Random(k).sample(inside, k - 1), (0, size)]


def strip(k, engine):
    """Give a grid four nodes wide, and k deletions that leave it whole until the last."""
    rows = [[(row, column) for column in range(4)] for row in range(2 * k)]
    across = [link for row in rows for link in pairwise(row)]
    along = [link for one, other in pairwise(rows) for link in zip(one, other, strict=True)]
    network = Network.from_links([*across, *along])
    middle = list(zip(rows[k - 1], rows[k], strict=True))
    # No two are within a row of each other, so every node keeps a way round.
    breaking = {min(link)[0]: link for link in on_the_line(Decremental(network, engine), network)}
    spread = [link for row, link in breaking.items() if row % 2 == 0 and abs(row - k) > 1]
    random.Random(k).shuffle(spread)
    return network, [*spread[: k - len(middle)], *middle]


# By case: the network, the engine, the ks, and the power of k in the bound.
CASES = {
    "euler, dense": (dense, "euler", [16, 64, 256], 1.5),
    "low-degree, dense": (dense, "low-degree", [16, 64, 256], 1.5),
    "cutwidth, dense": (dense, "cutwidth", [16, 64, 256, 1024], 1.5),
    "cutwidth, strip": (strip, "cutwidth", [16, 64, 256, 1024, 4096, 16_384], 0.5),
}


def most_steps(network, deletions, engine):
    """Give the most steps in H that one deletion takes, and how many edges H ends with."""
    live = Decremental(network, engine, components="bounded")
    line, most = live._scheme.line, 0
    for link in deletions:
        before = line.h.steps
        live.delete_link(link)
        most = max(most, line.h.steps - before)
    assert live.count == 2
    vertices = {line.h.interval(position) for position in range(line.boxes.size)}
    return most, sum(len(line.h.neighbours(vertex)) for vertex in vertices) // 2


def deletion_times(network, deletions, engine, components, runs=3):
    """Give the time of each deletion, at its median."""
    intact, times = Decremental(network, engine, components=components), []
    for _ in range(runs):
        with borrowed(intact) as live:
            for link in deletions:
                with stopwatch(times):
                    live.delete_link(link)
    return np.median(np.reshape(times, (runs, -1)), axis=0)


def table():
    """Give the heads and rows. Each pair of times is of "bounded", and then of "kept"."""
    rows = []
    for name, (case, engine, ks, power) in CASES.items():
        for k in ks:
            network, deletions = case(k, engine)
            steps, edges = most_steps(network, deletions, engine)
            both = [deletion_times(network, deletions, engine, way) for way in ("bounded", "kept")]
            row = [name, f"{k:,}", f"{edges:,}", f"{steps:,}", f"{steps / k**power:.0f} k^{power}"]
            for measure in (np.max, np.mean):
                row.append(" / ".join(amount(measure(times), "s") for times in both))
            rows.append(row)
    return ["case", "k", "edges of H", "most steps", "that is", "slowest", "mean"], rows
