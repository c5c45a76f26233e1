"""The experiments that the paper lacks.

`python -m tests.bench.paper` prints the tables of docs/background/paper.md. `--plot` also redraws
its plots.
"""

import argparse
import math
import random
import statistics
from pathlib import Path

from cutwatch_core import Decremental, Network, labels
from tests.bench import networks, paper_growth, paper_worst
from tests.bench import paper_timing as timing
from tests.bench.report import Row, amount, markdown, table

GENERAL = ["preorder", "euler", "low-degree", "cutwidth"]
BACKBONES = [
    "sndlib/germany50",
    "topozoo/TataNld",
    "caida/2024-08/7018",
    "backbone/europe",
    "backbone/world",
]
IMAGES = Path(__file__).parents[2] / "docs" / "images"


def run(plot=False):
    curves = [
        *paper_growth.with_k(),
        *paper_growth.with_n(),
        *paper_growth.with_degree(),
        *paper_growth.of_labels(),
    ]
    for variable in ("k", "n", "degree"):
        print_growth([c for c in curves if c.variable == variable and c.measure != "label"])
    print_growth([curve for curve in curves if curve.measure == "label"])
    print_backbones()
    print_table(*paper_worst.table())
    if plot:
        from tests.bench.paper_plots import draw

        draw(curves, IMAGES)
    yield from against_networkx()


def against_networkx():
    bounded = {
        "cubic": timing.network(3, 10_000),
        "grid": timing.network("grid", 10_000),
        "strip": timing.network("strip", 10_000),
        "access rings": Network.from_links(networks.access_rings(10_000)),
    }
    times = {}
    for shape, network in bounded.items():
        engines = {engine: Decremental(network, engine) for engine in GENERAL}
        times[shape] = timing.first_deletions(network, engines)
    print_table(
        ["a deletion and a query", *bounded],
        [
            [name, *(amount(times[shape][name], "s") for shape in bounded)]
            for name in [*GENERAL, "recount", "has_path"]
        ],
    )
    for shape, engine in ((shape, engine) for shape in bounded for engine in GENERAL):
        work = f"{engine}: first 16 deletions, each with a query, {shape} of 10,000 nodes"
        yield Row(work, times[shape][engine], "networkx recount", times[shape]["recount"], 10)


def print_growth(curves):
    """Print each curve's last value, its measured power, and in brackets the stated one."""
    variable = curves[0].variable
    measures = list(dict.fromkeys(curve.measure for curve in curves))
    rows = {}
    for curve in curves:
        unit = "B" if curve.measure in ("memory", "label") else "s"
        last = amount(curve.values[max(curve.values)], unit)
        # Logarithms and cache misses add a little to every power.
        above = " ABOVE ITS BOUND" if curve.power > curve.stated + 0.5 else ""
        power = round(curve.power, 1) + 0
        rows.setdefault(curve.case, []).append(f"{last}, {power:.1f} ({curve.stated}){above}")
    print_table([f"growth with {variable}", *measures], [[c, *row] for c, row in rows.items()])


def print_backbones():
    rows = []
    for key in BACKBONES:
        network = Network.from_links(networks.backbone(key))
        n, m = len(network.nodes), len(network.links)
        details = Decremental(network, "cutwidth").details
        degree = Decremental(network, "low-degree").details["tree_degree"]
        rng = random.Random(1)
        marked = labels.mark(network)
        failures = {node: rng.sample(network.links, 4) for node in network.nodes}
        known = labels.mark_known(network, links=failures)
        times = []
        for _ in range(15):
            u, v, *failed = map(marked.get, rng.sample(network.nodes, 6))
            with timing.stopwatch(times):
                labels.is_cut(u, v, failed)
        edge_list = m * 2 * math.ceil(math.log2(n)) / 8
        sizes = [max(map(len, known.values())), max(map(len, marked.values())), edge_list]
        rows.append(
            [f"`{key}`"]
            + [f"{count:,}" for count in (n, m, degree, details["holes"], details["cutwidth"])]
            + [amount(size, "B") for size in sizes]
            + [amount(statistics.median(times), "s")]
        )
    heads = ["network", "nodes", "links", "Δ", "holes", "cutwidth", "5.1 label", "5.2 label"]
    print_table([*heads, "link list", "5.2 decode"], rows)


def print_table(heads, rows):
    print(markdown(heads, rows), end="\n\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", action="store_true", help="redraw the plots in docs/images")
    print(table(list(run(parser.parse_args().plot))))
