"""How time, memory and labels grow, each beside the bound that the engine states."""

from dataclasses import dataclass

import numpy as np

from cutwatch_core import labels
from tests.bench import paper_timing as timing
from tests.schemes.graphs import lower_bound_graph

KS = [2**power for power in range(9)]
NS = [100, 1000, 10_000, 100_000]
DEGREES = [4, 8, 16, 32, 64]

# By case: the network's shape, and the engine's options.
CASES = {
    "preorder": (3, {}),
    "tree": ("tree", {"engine": "tree"}),
    "euler": (3, {"engine": "euler"}),
    "euler, searched": (3, {"engine": "euler", "components": "searched"}),
    "low-degree": (3, {"engine": "low-degree"}),
    "low-degree, searched": (3, {"engine": "low-degree", "components": "searched"}),
    "cutwidth": (3, {"engine": "cutwidth"}),
    "cutwidth, searched": (3, {"engine": "cutwidth", "components": "searched"}),
    "cutwidth, strip": ("strip", {"engine": "cutwidth"}),
    # At this degree nearly every two intervals are adjacent, and each deletion breaks the line.
    "euler, searched, worst": (24, {"engine": "euler", "components": "searched"}),
    "low-degree, searched, worst": (24, {"engine": "low-degree", "components": "searched"}),
    "cutwidth, searched, worst": (24, {"engine": "cutwidth", "components": "searched"}),
}

# The power of k in each stated bound. A logarithm counts as 0.
KEPT = {"deletion": 2, "query": 0, "count": 0, "witness": 3}
SEARCHED = {"deletion": 1, "query": 2, "count": 2, "witness": 2}
POWERS_OF_K = {case: SEARCHED if "searched" in case else KEPT for case in CASES} | {
    "preorder": {"deletion": 0, "query": 0, "count": 0, "witness": 2},
    "tree": {"deletion": 0, "query": 1, "count": 0, "witness": 1},
    "cutwidth, strip": {"deletion": 1, "query": 0, "count": 0, "witness": 2},
}


@dataclass(frozen=True)
class Curve:
    measure: str
    variable: str
    case: str
    values: dict[int, float]
    stated: int
    """The power of the variable in the bound."""
    fit_from: int = 0
    """Below this, fixed costs hide the growth."""

    @property
    def power(self):
        """The slope of the best line on logarithmic axes."""
        points = [(x, y) for x, y in self.values.items() if x >= self.fit_from]
        return np.polyfit(*np.log(points).T, 1)[0]


def with_k():
    for case, (shape, options) in CASES.items():
        network = timing.network(shape, 10_000)
        intact, _ = timing.build(network, options)
        if "worst" in case:
            links = timing.on_the_line(intact, network)
            times = timing.operations(intact, network, options, KS, trials=5, links=links)
        else:
            times = timing.operations(intact, network, options, KS, trials=21)
        for measure, values in times.items():
            yield Curve(measure, "k", case, values, POWERS_OF_K[case][measure], fit_from=16)


def with_n():
    for case, (shape, options) in CASES.items():
        if "searched" in case:
            continue
        values = {"build": {}, "memory": {}, "deletion": {}, "query": {}}
        for n in NS:
            network = timing.network(shape, n)
            intact, values["build"][n] = timing.build(network, options)
            values["memory"][n] = timing.memory(network, options)
            times = timing.operations(intact, network, options, [16], trials=25)
            values["deletion"][n], values["query"][n] = times["deletion"][16], times["query"][16]
        for measure, stated in zip(values, (1, 1, 0, 0), strict=True):
            yield Curve(measure, "n", case, values[measure], stated)


def with_degree():
    cases = {case: CASES[case][1] for case in ("preorder", "euler", "low-degree", "cutwidth")}
    cases["euler, max_failures=2"] = {"engine": "euler", "max_failures": 2}
    for case, options in cases.items():
        values = {d: timing.memory(timing.network(d, 1000), options) for d in DEGREES}
        yield Curve("memory", "degree", case, values, 2 if case == "euler" else 1, fit_from=16)


def of_labels():
    def largest(network):
        return max(map(len, labels.mark(network).values()))

    values = {2 * side + 1: largest(lower_bound_graph(side)) for side in (8, 16, 32, 64, 128, 256)}
    yield Curve("label", "n", "lower-bound graph", values, 2, fit_from=60)
    for shape, stated in (("grid", 0.5), ("strip", 0)):
        values = {n: largest(timing.network(shape, n)) for n in (16, 64, 256, 1024, 4096, 16_384)}
        yield Curve("label", "n", shape, values, stated, fit_from=1000)
