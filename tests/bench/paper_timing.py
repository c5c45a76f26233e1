"""How the paper's engines are timed and weighed, and the networks that it is done on.

Times are the process's CPU time, through the public interface, with the garbage collector off.
"""

import gc
import itertools
import random
import statistics
import time
import tracemalloc
from contextlib import contextmanager
from functools import cache

import networkx as nx

from cutwatch_core import Decremental, Network
from cutwatch_core._network import inventory_of
from tests.schemes.graphs import borrowed

QUERIES = 50


@cache
def network(shape, n):
    """Give a random "tree", a "strip" four nodes wide, a "grid", or a random one of a degree."""
    rng = random.Random(n)
    if isinstance(shape, int):
        links = list(nx.random_regular_graph(shape, n, seed=1).edges)
    elif shape == "tree":
        links = [(rng.randrange(node), node) for node in range(1, n)]
    else:
        width = 4 if shape == "strip" else round(n**0.5)
        links = [(node - 1, node) for node in range(n) if node % width]
        links += [(node - width, node) for node in range(width, n)]
    rng.shuffle(links)
    return Network.from_links(links)


@cache
def pairs_of(network):
    names = network.nodes
    return [(names[a], names[b]) for a, b in inventory_of(network).graph.ends.tolist()]


@contextmanager
def stopwatch(times, per=1):
    gc.disable()
    start = time.process_time()
    yield
    times.append((time.process_time() - start) / per)
    gc.enable()


def build(network, options):
    """Give an engine, and the median time to build it."""
    times = []
    while sum(times) < 0.2 and len(times) < 9:
        with stopwatch(times):
            live = Decremental(network, **options)
    return live, statistics.median(times)


def memory(network, options):
    """Give the bytes that an engine holds once it is built, the network's own left out."""
    tracemalloc.start()
    live = Decremental(network, **options)
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    del live
    return held


def on_the_line(intact, network):
    """List the links whose loss breaks an engine's line. They are the dearest to delete."""
    engine, names, links = intact._scheme, network.nodes, []
    for bundle, (a, b) in enumerate(engine._bundles.graph.ends.tolist()):
        beside = abs(engine.position[a] - engine.position[b]) == 1
        if engine._tour.steps(bundle) if hasattr(engine, "_tour") else beside:
            links.append((names[a], names[b]))
    return links


def operations(intact, network, options, ks, trials, links=None):
    """Give {operation: {k: median seconds}} as random links are deleted. The ks double."""
    engine = options.get("engine", "preorder")
    counts = 2 if options.get("components") == "searched" else 200
    links = links or pairs_of(network)
    times = {name: {k: [] for k in ks} for name in ("deletion", "query", "count", "witness")}
    for trial in range(trials):
        rng = random.Random(trial)
        failed = rng.sample(links, ks[-1])
        # A query on a tree stops at the first cut, so its worst case is a pair that is joined.
        pairs = rng.sample(links, QUERIES)
        if engine != "tree":
            pairs = [rng.sample(network.nodes, 2) for _ in range(QUERIES)]
        # Untimed, so that k = 1 does not pay for the caches that the last trial emptied.
        with borrowed(intact) as live:
            live.delete_link(rng.choice(links))
            live.is_cut(*pairs[0], links=rng.sample(links, 2))
        for k in ks:
            with stopwatch(times["witness"][k]):
                intact.is_cut(*pairs[0], links=failed[:k])
        with borrowed(intact) as live:
            for link in failed[: ks[0] // 2]:
                live.delete_link(link)
            for k in ks:
                with stopwatch(times["deletion"][k], per=k - k // 2):
                    for link in failed[k // 2 : k]:
                        live.delete_link(link)
                for query_times in ([], times["query"][k]):  # the first round warms the caches
                    with stopwatch(query_times, per=QUERIES):
                        for u, v in pairs:
                            live.connected(u, v)
                with stopwatch(times["count"][k], per=counts):
                    for _ in range(counts):
                        _ = live.count
    return {
        name: {k: statistics.median(values) for k, values in by_k.items()}
        for name, by_k in times.items()
    }


def first_deletions(network, engines, count=16, trials=5):
    """Give the median time of a deletion and a query, by engine and for networkx in two ways."""
    times = {name: [] for name in [*engines, "recount", "has_path"]}
    graph = nx.Graph(pairs_of(network))
    for trial in range(trials):
        rng = random.Random(trial)
        failed = rng.sample(pairs_of(network), count)
        steps = [(link, *rng.sample(network.nodes, 2)) for link in failed]
        answers = {name: [] for name in [*engines, "has_path"]}
        for name, intact in engines.items():
            with borrowed(intact) as live, stopwatch(times[name], per=count):
                for link, u, v in steps:
                    live.delete_link(link)
                    answers[name].append(live.connected(u, v))
        with stopwatch(times["recount"], per=count):
            for link in failed:
                graph.remove_edge(*link)
                nx.number_connected_components(graph)
        graph.add_edges_from(failed)
        with stopwatch(times["has_path"], per=count):
            for link, u, v in steps:
                graph.remove_edge(*link)
                answers["has_path"].append(nx.has_path(graph, u, v))
        graph.add_edges_from(failed)
        assert all(a == b for a, b in itertools.pairwise(answers.values())), answers
    return {name: statistics.median(values) for name, values in times.items()}
