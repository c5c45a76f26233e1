"""Metrics of what would break next. A scrape reads the latest round, and starts no work."""

from collections.abc import Iterator

from prometheus_client.core import Metric
from prometheus_client.registry import Collector

from cutwatch._analysis.watch import RiskWatch

from .network import labelled


class RiskCollector(Collector):
    def __init__(self, watch: RiskWatch) -> None:
        self._watch = watch

    def collect(self) -> Iterator[Metric]:
        singles, services, _ = self._watch.latest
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
