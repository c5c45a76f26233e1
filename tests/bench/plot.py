"""Redraws the plot of time against network size: `python -m tests.bench.plot`."""

import sys

import matplotlib.pyplot as plt
import numpy as np

from cutwatch_core import Decremental, Network
from tests.bench import networks
from tests.bench.engine import race
from tests.bench.peers import seconds
from tests.bench.report import amount

SIZES = [100, 300, 1000, 3000, 10_000, 30_000, 100_000, 300_000, 1_000_000]
LINES = {
    "an epoch rebuild, in the background": ("#8a94a0", "--"),
    "the fastest recount": ("#d1495b", "-"),
    "cutwatch: split by 4 links": ("#1f6f9b", "-"),
}

times = []
for size in SIZES:
    links = networks.access_rings(size)
    ours, _, recount = race(links)
    live = Decremental(Network.from_links(links))
    times.append((np.median([seconds(live.rebuild) for _ in range(9)]), recount, ours["links"]))

plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "cutwatch"})
figure, axes = plt.subplots(figsize=(7, 3.8), layout="constrained")
for (label, (colour, style)), values in zip(LINES.items(), zip(*times, strict=True), strict=True):
    axes.loglog(SIZES, values, style, marker="o", markersize=4, color=colour, label=label)
axes.set(xlabel="nodes, in access rings", ylabel="median time")
axes.xaxis.set_major_formatter(lambda value, _: f"{value:,.0f}")
axes.yaxis.set_major_formatter(lambda value, _: amount(value, "s"))
axes.minorticks_off()
axes.grid(color="#e4e7eb")
axes.spines[["top", "right"]].set_visible(False)
axes.legend(frameon=False)
for path in sys.argv[1:] or ["docs/images/time-and-size.svg"]:
    figure.savefig(path, metadata={"Date": None})
