"""Loading: ten times the links takes about ten times as long, and a plain table beats networkx."""

import tempfile
import time
from pathlib import Path

import networkx as nx

from cutwatch.topology import load
from tests.bench.networks import access_rings
from tests.bench.report import Row
from tests.topology import writers

SMALL = 1_000
MOST_GROWTH = 15


def run():
    small, large = access_rings(SMALL), access_rings(10 * SMALL)
    with tempfile.TemporaryDirectory() as folder:
        small_path, path = Path(folder, "small"), Path(folder, "large")
        for write in writers.WRITERS:
            small_path.write_text(write(small))
            path.write_text(write(large))
            # Turn about, and for equally long, so that both meet the same noise.
            rounds = [(_seconds(load, small_path, 10), _seconds(load, path)) for _ in range(2)]
            few, many = map(min, zip(*rounds, strict=True))
            work = f"load {len(large):,} links, {write.__name__.replace('_', ' ')}"
            yield Row(work, many, f"{len(small):,} links", few, at_most=MOST_GROWTH)

        links = access_rings(1_000_000)
        work = f"load {len(links):,} links, edge list"
        path.write_text("".join(f"{a} {b}\n" for a, b in links))
        del links
        ours = min(_seconds(load, path) for _ in range(2))
        yield Row(work, ours, "networkx", _seconds(nx.read_edgelist, path), at_least=2)


def _seconds(read, path, repeats=1):
    start = time.process_time()
    networks = [read(path) for _ in range(repeats)]
    seconds = (time.process_time() - start) / repeats
    del networks
    return seconds
