"""Metrics of what would break next. A scrape reads the latest round, and starts no work."""

from collections import Counter
from collections.abc import Iterator

from prometheus_client.core import Metric
from prometheus_client.registry import Collector

from cutwatch._analysis.watch import RiskWatch
from cutwatch._live.live import Live
from cutwatch._wire.analyses import LoadReply

from .network import labelled


class RiskCollector(Collector):
    def __init__(self, live: Live, watch: RiskWatch) -> None:
        self._live = live
        self._watch = watch

    def collect(self) -> Iterator[Metric]:
        singles, services, load = self._watch.latest
        counts = {}
        if singles:
            found = singles.value.answer["single_count"]
            counts = {"link": found["links"], "node": found["nodes"], "group": found["groups"]}
        worst = singles.value.worst_by_kind if singles else {}
        yield labelled(
            "single_points_of_failure",
            "Links, nodes or groups whose loss alone would cut off a node or a service.",
            ["kind"],
            [([kind], count) for kind, count in counts.items()],
        )
        yield labelled(
            "worst_single_failure_nodes",
            "Nodes that the worst single link, node or group would cut off, vantage nodes aside.",
            ["kind"],
            [([kind], nodes) for kind, nodes in worst.items()],
        )
        paths = []
        for service in services.value["services"] if services else ():
            paths.append(([service["name"], "link"], service["link_disjoint"]))
            paths.append(([service["name"], "node"], service["node_disjoint"]))
        yield labelled(
            "service_disjoint_paths",
            "Paths between a service's ends that share no link, or no node.",
            ["service", "kind"],
            paths,
        )
        yield from _load(load.value if load else None, self._live.config.metrics.max_series)


def _load(load: LoadReply | None, most_series: int) -> Iterator[Metric]:
    """The links come fullest first, so the cap leaves out those that matter least."""
    links = load["links"][:most_series] if load else []
    yield labelled(
        "link_load_ratio",
        "The traffic out of one end of a link, as a share of its speed.",
        ["link", "from"],
        [([it["link"], it["from"]], it["share"]) for it in links if it["share"] is not None],
    )
    yield labelled(
        "link_worst_load_ratio",
        "The most that it may be after the failure of any one link, node or group.",
        ["link", "from"],
        [
            ([it["link"], it["from"]], worst)
            for it in links
            if (worst := it["worst_share"]) is not None
        ],
    )
    yield labelled(
        "load_limit_ratio",
        "The share of its speed that a link may be filled to: load.limit, or else 1.",
        [],
        [([], load["limit"] or 1)] if load else [],
    )
    verdicts = Counter(it["verdict"] for it in load["overloads"]) if load else None
    yield labelled(
        "overloading_failures",
        "Links, nodes or groups whose loss alone would overload a link (unsafe), or may (unsure).",
        ["verdict"],
        [] if verdicts is None else [([it], verdicts[it]) for it in ("unsafe", "unsure")],
    )
