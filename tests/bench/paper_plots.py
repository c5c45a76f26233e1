"""The plots of docs/background/paper.md."""

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from tests.bench.report import amount

# Okabe and Ito's colours, which most colour-blind readers can tell apart.
COLOURS = {
    "preorder": "#000000",
    "tree": "#009E73",
    "euler": "#D55E00",
    "low-degree": "#0072B2",
    "cutwidth": "#CC79A7",
    "lower-bound graph": "#E69F00",
    "grid": "#56B4E9",
    "strip": "#777777",
}
AXES = {"k": "links deleted, k", "n": "nodes, n", "degree": "degree, with 1,000 nodes"}

# By file: (measure, variable, title) for each panel.
PLOTS = {
    "paper-k.svg": [
        ("deletion", "k", "The k-th deletion"),
        ("query", "k", "A query after k deletions"),
        ("count", "k", "Counting the components"),
        ("witness", "k", "A witness of k links"),
    ],
    "paper-n.svg": [
        ("build", "n", "Building"),
        ("memory", "n", "Memory"),
        ("deletion", "n", "The 16th deletion"),
        ("query", "n", "A query after 16 deletions"),
    ],
    "paper-space.svg": [("memory", "degree", "Memory"), ("label", "n", "The largest 5.2 label")],
}


def draw(curves, folder):
    folder.mkdir(parents=True, exist_ok=True)
    style = {"svg.fonttype": "none", "svg.hashsalt": "paper", "font.size": 10}
    for name, panels in PLOTS.items():
        with mpl.rc_context(style):
            rows = len(panels) // 2
            figure = Figure(figsize=(9, 0.5 + 3 * rows), layout="constrained")
            for axes, panel in zip(figure.subplots(rows, 2).flat, panels, strict=True):
                draw_panel(axes, curves, *panel)
                if rows == 1:
                    axes.legend(frameon=False, loc="upper right" if panel[0] == "label" else "best")
            if rows > 1:
                lines = figure.axes[0].lines
                columns = 5 if len(lines) > 6 else 6
                figure.legend(
                    handles=lines, loc="outside lower center", ncols=columns, frameon=False
                )
            figure.savefig(folder / name, metadata={"Date": None, "Creator": None})


def draw_panel(axes, curves, measure, variable, title):
    chosen = [c for c in curves if (c.measure, c.variable) == (measure, variable)]
    chosen = [curve for curve in chosen if "worst" not in curve.case]
    for curve in chosen:
        family, _, variant = curve.case.partition(", ")
        dashes = {"": "-", "searched": "--"}.get(variant, ":")
        xs, ys = zip(*curve.values.items(), strict=True)
        axes.loglog(xs, ys, dashes, marker=".", color=COLOURS[family], label=curve.case)
    unit = "B" if measure in ("memory", "label") else "s"
    ticks = list(chosen[-1].values)
    axes.set_xticks(ticks, [f"{tick:,}" for tick in ticks])
    axes.xaxis.set_minor_locator(NullLocator())
    low, high = axes.get_ylim()
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
    axes.yaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: amount(value, unit)))
    axes.set_xlabel(AXES[variable])
    axes.set_title(title, loc="left", fontweight="bold")
    axes.grid(color="#E8E8E8")
    axes.spines[["top", "right"]].set_visible(False)
