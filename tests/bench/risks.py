"""Single risks, cutting pairs, availability trials and plans, each beside a recount."""

import compileall
import math
import random
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import igraph
import networkx as nx

from cutwatch._analysis.plan import Plan
from cutwatch._analysis.risks import Risks
from cutwatch_core import Network
from cutwatch_core._network import inventory_of
from cutwatch_core._risk.availability import Defaults, Model
from cutwatch_core._risk.base.effort import Effort
from cutwatch_core._risk.base.shortcuts import baseline_of
from cutwatch_core._risk.failures.link_pairs import find_rings
from cutwatch_core._risk.failures.single import single_risks
from cutwatch_core._snapshot import Snapshot
from tests.bench import networks
from tests.bench.commits import RELEASED, ROOT, environment_of
from tests.bench.peers import in_turns
from tests.bench.report import Row

SAMPLE = 3000
TRIALS = 100_000
RING = 3000


def run():
    """Both sides start from a graph in memory, and use one thread."""
    yield _single_risks(networks.access_rings(1_000_000))
    world = _snapshot(networks.backbone("backbone/world"))
    yield _cutting_pairs(world)
    yield _availability(world)
    yield _risks_with_endpoints()
    yield _ring_plan()
    yield _pairs_in_a_fabric()


def _snapshot(links):
    return Snapshot(inventory_of(Network.from_links(links)))


def _timed(work):
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def _best_of_three(work):
    return min((_timed(work) for _ in range(3)), key=lambda timing: timing[0])


def _single_risks(links):
    snapshot = _snapshot(links)
    ours, answer = _best_of_three(lambda: Risks().answer(snapshot, Effort()))
    graph = nx.Graph(links)
    theirs, bridges = _timed(lambda: sum(1 for _ in nx.bridges(graph)))
    assert answer["single_count"]["links"] == bridges
    work = "single risks with their impact, 1,000,000 nodes"
    return Row(work, ours, "networkx, the bridges alone", theirs, at_least=20)


def _fabric(servers):
    """Give four spines, and for each rack of 40 servers a pair of leaves."""
    links = [(f"spine{s}", f"leaf{leaf}") for s in range(4) for leaf in range(servers // 20)]
    links += [
        (f"server{n}", f"leaf{n // 40 * 2 + side}") for n in range(servers) for side in (0, 1)
    ]
    inventory = _snapshot(links).inventory
    endpoints = frozenset(inventory.node(f"server{n}") for n in range(servers))
    return Snapshot(replace(inventory, endpoints=endpoints))


def _risks_with_endpoints():
    def seconds(snapshot):
        taken, answer = _best_of_three(lambda: Risks().answer(snapshot, Effort()))
        assert answer["single"] == []
        return taken

    large, small = seconds(_fabric(100_000)), seconds(_fabric(10_000))
    work = "single risks, a leaf-spine fabric with 100,000 dual-homed servers"
    return Row(work, large, "ten times that of 10,000 servers", 10 * small, at_most=2)


def _pairs_in_a_fabric():
    """Time the whole command, as a process, and check that both commits print the same."""
    links, printed = [*networks.leaf_spine(952), *networks.servers(19_040, 952)], set()

    def command(path, environment=None):
        arguments = ["-m", "cutwatch", "risks", path, "--depth", "2", "--endpoint", "server*"]
        taken, output = _timed(
            lambda: subprocess.check_output([sys.executable, *arguments], env=environment)
        )
        printed.add(output)
        return taken

    released = environment_of(RELEASED)
    # pip compiled the peer to bytecode. Ours has none yet if PYTHONDONTWRITEBYTECODE is set.
    for package in ("core", "daemon"):
        compileall.compile_dir(ROOT / package, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "fabric.csv")
        path.write_text("a,b\n" + "".join(f"{a},{b}\n" for a, b in links))
        ours, theirs = in_turns(lambda: command(path), lambda: command(path, released), turns=3)
    assert len(printed) == 1
    work = "`risks --depth 2`, a fabric of 20,000 nodes with endpoints"
    return Row(work, ours, f"commit {RELEASED}", theirs, at_least=5)


def _ring_plan():
    """A plan that tries each link in each wave asks about every pair of them."""
    links = [(f"n{node}", f"n{(node + 1) % RING}") for node in range(RING)]
    snapshot, rng = _snapshot(links), random.Random(1)
    ours, answer = _best_of_three(lambda: Plan(links=links).answer(snapshot, Effort()))
    assert len(answer["waves"]) == RING
    impact = baseline_of(snapshot, Effort()).impact()
    pairs = [rng.sample(range(RING), 2) for _ in range(SAMPLE)]
    sample, _ = _best_of_three(lambda: [impact.of(pair) for pair in pairs])
    theirs = sample / SAMPLE * math.comb(RING, 2)
    work = f"a plan for all {RING:,} links of a ring"
    return Row(work, ours, "our oracle, asked about each pair (sampled)", theirs, at_least=10)


def _recount(snapshot, failures, question):
    """Time igraph's search alone, on a copy with the links deleted. Give the mean and answers."""
    graph = snapshot.inventory.graph
    intact, timings = igraph.Graph(graph.node_count, graph.ends.tolist()), []
    for links in failures:
        broken = intact.copy()
        broken.delete_edges(links)
        timings.append(_timed(lambda broken=broken: question(broken)))
    seconds, answers = zip(*timings, strict=True)
    return sum(seconds) / len(seconds), answers


def _cutting_pairs(snapshot):
    def find():
        effort = Effort()
        baseline = baseline_of(snapshot, effort)
        harms = single_risks(baseline, effort).harms
        return harms, find_rings(baseline, harms, effort)

    ours, (harms, rings) = _best_of_three(find)
    links, rng = range(snapshot.inventory.graph.link_count), random.Random(1)
    pairs = [rng.sample(links, 2) for _ in range(SAMPLE)] + rings.worst_pairs[:100].tolist()
    each, answers = _recount(snapshot, pairs, igraph.Graph.is_connected)
    ring_of = {k: ring for ring in range(len(rings.harms)) for k in rings.links_of(ring).tolist()}
    for (one, other), connected in zip(pairs, answers, strict=True):
        in_a_ring = ring_of.get(one, -1) == ring_of.get(other, -2)
        assert connected != (in_a_ring or max(harms[one], harms[other]) >= 0)
    count = math.comb(len(links), 2)
    work = f"all cutting pairs among {count:,} pairs of links, backbone/world"
    return Row(work, ours, "igraph, a recount a pair (sampled)", each * count, at_least=1000)


def _availability(snapshot):
    graph, rng = snapshot.inventory.graph, random.Random(1)
    ends = 0, graph.node_count // 2

    def estimate():
        return Model(snapshot, Defaults(link=0.999), Effort()).estimate(ends, TRIALS, seed=1)

    ours, found = _best_of_three(estimate)
    assert found.trials == TRIALS
    failures = [[k for k in range(graph.link_count) if rng.random() > 0.999] for _ in range(SAMPLE)]
    each, _ = _recount(snapshot, failures, igraph.Graph.is_connected)
    work = "an availability trial, backbone/world at 0.999"
    return Row(work, ours / TRIALS, "igraph, a recount", each, at_least=10)
