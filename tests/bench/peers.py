"""The recount: the component pass alone, in the fastest of three libraries."""

import gc
import random
import time

import igraph
import numpy as np
import rustworkx
import scipy.sparse
from scipy.sparse.csgraph import connected_components


def fastest(links):
    """Give the fastest library's name, and a function that times it with fresh failures."""
    numbers = {}
    pairs = [tuple(numbers.setdefault(end, len(numbers)) for end in link) for link in links]
    rounds, rng = max(3, min(100, 1_000_000 // len(pairs))), random.Random(1)

    def timer(library):
        timed = library(len(numbers), pairs)
        return library.__name__.split("_")[1], lambda: np.median(
            [timed(rng) for _ in range(rounds)]
        )

    timers = map(timer, (_igraph, _rustworkx, _scipy, _scipy_both_ways))
    return min(timers, key=lambda named: min(named[1](), named[1]()))


def recount(links):
    name, timer = fastest(links)
    return name, timer()


def in_turns(*timers, turns=5):
    """A shared machine's speed drifts, so each is timed several times, between the others."""
    gc.collect()
    rounds = [[timer() for timer in timers] for _ in range(turns)]
    return [np.median(times, axis=0) for times in zip(*rounds, strict=True)]


def seconds(call, *arguments, **keywords):
    began = time.perf_counter()
    call(*arguments, **keywords)
    return time.perf_counter() - began


def _igraph(n, pairs):
    graph = igraph.Graph(n, pairs)

    def timed(rng):
        # Also needed because igraph caches that a graph is connected.
        link = rng.randrange(len(pairs))
        ends = graph.es[link].tuple
        graph.delete_edges(link)
        # The C call, without the Python class that wraps its result.
        spent = seconds(igraph.GraphBase.connected_components, graph, "weak")
        graph.add_edge(*ends)
        return spent

    return timed


def _rustworkx(n, pairs):
    graph = rustworkx.PyGraph()
    graph.add_nodes_from(range(n))
    graph.add_edges_from_no_data(pairs)

    def timed(rng):
        ends = rng.choice(pairs)
        graph.remove_edge(*ends)
        spent = seconds(rustworkx.number_connected_components, graph)
        graph.add_edge(*ends, None)
        return spent

    return timed


def _scipy(n, pairs):
    ends = np.array(pairs, dtype=np.int32)

    def timed(rng):
        kept = np.delete(ends, rng.randrange(len(ends)), axis=0)
        matrix = scipy.sparse.csr_array((np.ones(len(kept)), tuple(kept.T)), shape=(n, n))
        return seconds(connected_components, matrix, directed=False, return_labels=False)

    return timed


def _scipy_both_ways(n, pairs):
    """Strong components of a symmetric matrix, which spares scipy a transposition."""
    ends = np.array(pairs, dtype=np.int32)

    def timed(rng):
        kept = np.delete(ends, rng.randrange(len(ends)), axis=0)
        arcs = np.concatenate([kept, kept[:, ::-1]])
        matrix = scipy.sparse.csr_array((np.ones(len(arcs)), tuple(arcs.T)), shape=(n, n))
        return seconds(connected_components, matrix, connection="strong", return_labels=False)

    return timed
