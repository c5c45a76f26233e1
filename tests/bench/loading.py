"""Loading: ten times the links takes about ten times as long, and a plain table beats networkx."""

import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import networkx as nx

from cutwatch.topology import load
from tests.bench.networks import access_rings
from tests.bench.report import Row
from tests.topology import workbooks, writers

SMALL = 1_000
MOST_GROWTH = 12
_LOAD = """
import re, sys, time
from cutwatch.topology import load
start = time.process_time()
network = load(sys.argv[1])
seconds = time.process_time() - start
print(seconds, 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]))
"""
_GROWTH = """
import sys, time
from cutwatch.topology import load
def seconds(path, repeats):
    start = time.process_time()
    networks = [load(path) for _ in range(repeats)]
    return (time.process_time() - start) / repeats
load(sys.argv[1])
for _ in range(7):
    print(seconds(sys.argv[1], 10), seconds(sys.argv[2], 1))
"""


def run():
    small, large = access_rings(SMALL), access_rings(10 * SMALL)
    with tempfile.TemporaryDirectory() as folder:
        small_path, path = Path(folder, "small"), Path(folder, "large")
        for write in (*writers.WRITERS, workbooks.xlsx):
            for target, text in ((small_path, write(small)), (path, write(large))):
                target.write_bytes(text if isinstance(text, bytes) else text.encode())
            few, many = _growth(small_path, path)
            work = f"load {len(large):,} links, {write.__name__.replace('_', ' ')}"
            yield Row(work, many, f"{len(small):,} links", few, at_most=MOST_GROWTH)

        links = access_rings(1_000_000)
        work = f"load {len(links):,} links, edge list"
        path.write_text("".join(f"{a} {b}\n" for a, b in links))
        del links
        ours = min(_seconds(load, path) for _ in range(2))
        yield Row(work, ours, "networkx", _seconds(nx.read_edgelist, path), at_least=2)
        yield from with_ports(Path(folder), 1_000_000)
        yield from native(Path(folder), 100_000)


def with_ports(folder, nodes):
    rows = _plugged(access_rings(nodes))
    bare, full = folder / "bare.csv", folder / "full.csv"
    bare.write_text("a,b\n" + "".join(f"{a},{b}\n" for a, _, b, _ in rows))
    full.write_text(_csv(rows))
    del rows
    rounds = [(*_in_a_process(full), *_in_a_process(bare)) for _ in range(3)]
    seconds, peak, bare_seconds, bare_peak = map(min, zip(*rounds, strict=True))
    work, peer = f"CSV of {nodes:,} nodes with ports", "without ports"
    yield Row(f"load {work}", seconds, peer, bare_seconds, at_most=3)
    yield Row(f"peak memory: {work}", peak, peer, bare_peak, at_most=2, unit="B")


def native(folder, nodes):
    rows = _plugged(access_rings(nodes))
    table, toml = folder / "net.csv", folder / "net.toml"
    table.write_text(_csv(rows))
    names = dict.fromkeys(name for row in rows for name in row[::2])
    toml.write_text(
        "".join(f'[[node]]\nname = "{name}"\n\n' for name in names)
        + "".join(
            f'[[link]]\nends = ["{a}", "{b}"]\nports = ["{p}", "{q}"]\n\n' for a, p, b, q in rows
        )
    )
    ours, theirs = _middle([(_seconds(load, toml), _seconds(load, table)) for _ in range(7)])
    yield Row(f"load native TOML of {nodes:,} nodes", ours, "CSV with ports", theirs, at_most=3)


def _plugged(links):
    """Give each link the next free port at each end."""
    used = Counter()

    def end(node):
        used[node] += 1
        return node, f"Ethernet1/{used[node]}"

    return [(*end(a), *end(b)) for a, b in links]


def _csv(rows):
    return "a,a_port,b,b_port\n" + "".join(",".join(row) + "\n" for row in rows)


def _growth(small, large):
    """Time both turn about, and for equally long, so that both meet the same noise.

    Each format has a process of its own. In a heap that other formats have left full of holes, a
    large load is scattered and misses the cache, while a small one still fits in it.
    """
    printed = subprocess.check_output([sys.executable, "-c", _GROWTH, small, large], text=True)
    return _middle([[*map(float, line.split())] for line in printed.splitlines()])


def _middle(rounds):
    """Give the round with the median ratio. The best of each side may be from unlike moments."""
    return sorted(rounds, key=lambda both: both[1] / both[0])[len(rounds) // 2]


def _in_a_process(path):
    """Give the time and the peak memory of a load, in a process that does nothing else."""
    printed = subprocess.check_output([sys.executable, "-c", _LOAD, path], text=True)
    return map(float, printed.split())


def _seconds(read, path):
    start = time.process_time()
    network = read(path)
    seconds = time.process_time() - start
    del network
    return seconds
