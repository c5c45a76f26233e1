"""A run of deletions on the default `Decremental`, by name, with a query after each."""

import itertools
import random
import time
from functools import partial

import numpy as np

from cutwatch_core import Decremental, Network, Oracle
from tests.bench import networks
from tests.bench.engine import split_time
from tests.bench.orders import BAD_ORDERS
from tests.bench.peers import fastest, in_turns, seconds
from tests.bench.report import Row

SIZE = 100_000
RUNS = 5


def delete_all(network, links):
    """Time each `delete_link` with a `connected` on its ends, the clock's own cost included."""
    live, clock, times = Decremental(network), time.perf_counter, []
    for link in links:
        u, v = link
        began = clock()
        live.delete_link(link)
        live.connected(u, v)
        times.append(clock() - began)
    assert live.count == len(network.nodes)
    return times


def delete_list(network, links):
    """Give the CPU time of `delete_links` for each link. So long a call is often interrupted.

    On a small network one call takes a millisecond, too little to time, so several are made.
    """
    times = []
    for _ in range(max(1, SIZE // len(links))):
        live = Decremental(network)
        began = time.thread_time()
        live.delete_links(links)
        times.append(time.thread_time() - began)
    return np.median(times) / len(links)


def queries_while_flapping(network, links):
    """Time the query alone, after each deletion and recovery."""
    live, times = Decremental(network), []
    for number, link in enumerate(links):
        live.delete_link(link)
        times.append(seconds(live.connected, *link))
        if number % 10:  # some stay down, so that the epoch has to be rebuilt now and then
            live.restore_link(link)
            times.append(seconds(live.connected, *link))
    return times


def flap(network, links):
    """Time a deletion and a recovery of each link, with a query after both."""
    live, clock, times = Decremental(network), time.perf_counter, []
    for link in links:
        for change in (live.delete_link, live.restore_link):
            began = clock()
            change(link)
            live.connected(*link)
            times.append(clock() - began)
    return times


def race(links, order, work=delete_all):
    """Give the times of a run's steps, and those of a split by 4 links and of a recount."""
    network = Network.from_links(links)
    oracle = Oracle(network)
    peer, timer = fastest(links)
    # A step's median leaves out the machine's stalls, and the bad luck of one forest's shuffle.
    steps, split, recount = in_turns(
        lambda: work(network, order), lambda: split_time(oracle, "links", links), timer, turns=RUNS
    )
    return steps, split, f"{peer} recount", recount


def shuffled(links):
    return random.Random(1).sample(links, len(links))


def run():
    for name, make, large in [
        ("backbone/world", lambda: networks.backbone("backbone/world"), False),
        ("access rings, 100,000", lambda: networks.access_rings(SIZE), True),
        ("scale-free, 100,000", lambda: networks.scale_free(SIZE), True),
        ("grid, 100,000", lambda: networks.grid(SIZE), True),
    ]:
        links = make()
        steps, split, peer, recount = race(links, shuffled(links))
        work = "delete every link, a query after each"
        yield Row(f"{work}, mean: {name}", steps.mean(), "split by 4 links", split, at_most=0.5)
        if large:
            tail = np.quantile(steps, 0.999)
            yield Row(f"the same, 99.9th percentile: {name}", tail, peer, recount, at_least=20)
            yield Row(f"the same, slowest: {name}", steps.max(), peer, recount, at_most=5)
        each, split, _, _ = race(links, shuffled(links), delete_list)
        work = f"`delete_links` of every link, each: {name}"
        yield Row(work, each, "split by 4 links", split, at_most=0.15)
    yield from bad_orders()
    yield from bad_cases()


def bad_orders():
    for name, make in BAD_ORDERS.items():
        links, firsts = make()
        network, at_random, taken = Network.from_links(links), shuffled(links), set(firsts)
        bad = firsts + [link for link in at_random if link not in taken]
        timers = [partial(mean_step, network, order) for order in (bad, at_random)]
        ours, theirs = in_turns(*timers, turns=RUNS)
        yield Row(f"bad order, mean: {name}", ours, "a random order", theirs, at_most=10)


def mean_step(network, links):
    return np.mean(delete_all(network, links))


def bad_cases():
    names = [f"n{node}" for node in range(SIZE)]
    path = list(itertools.pairwise(names))
    ring = [*path, (names[-1], names[0])]
    halving = [path[at - 1] for at in sorted(range(1, SIZE), key=lambda at: -(at & -at))]
    star = [("hub", name) for name in names]
    two_hubs = [(hub, name) for hub in ("a", "b") for name in names]
    grid = networks.grid(SIZE)
    for name, links, order, work in [
        ("a ring, in order", ring, ring, delete_all),
        ("a path, always in the middle", path, halving, delete_all),
        ("a grid, row by row", grid, grid, delete_all),
        ("a star", star, shuffled(star), delete_all),
        ("two hubs, one after the other", two_hubs, two_hubs, delete_all),
        ("links of a path that fail and recover", path, shuffled(path)[:20_000], flap),
    ]:
        steps, split, _, _ = race(links, order, work)
        yield Row(f"bad case, mean: {name}, 100,000", steps.mean(), "split by 4 links", split)
    steps, _, peer, recount = race(path, shuffled(path)[:20_000], queries_while_flapping)
    work = "the slowest `connected` while links of a path fail and recover, 100,000"
    yield Row(work, steps.max(), peer, recount, at_least=20)
