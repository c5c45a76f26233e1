"""Metrics of the network."""

from collections.abc import Iterable, Iterator, Sequence

from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from .._monitor.views import Gauges


def gauge(name: str, text: str, value: float) -> Metric:
    return GaugeMetricFamily(f"cutwatch_{name}", text, value=value)


def labelled(
    name: str, text: str, labels: list[str], series: Iterable[tuple[Sequence[str], float]]
) -> Metric:
    family = GaugeMetricFamily(f"cutwatch_{name}", text, labels=labels)
    for values, value in series:
        family.add_metric(values, value)
    return family


class NetworkCollector(Collector):
    """Emits the last gauges that it was given."""

    gauges: Gauges | None = None

    def collect(self) -> Iterator[Metric]:
        if self.gauges:
            yield from _totals(self.gauges)
            yield from _capped(self.gauges)


def _totals(gauges: Gauges) -> Iterator[Metric]:
    totals = gauges.totals
    for kind in ("nodes", "links"):
        series = [([status], count) for status, count in totals[kind].items()]
        yield labelled(kind, f"How many {kind} have each status.", ["status"], series)
    yield gauge("components", "Components of the nodes that have not failed.", totals["components"])
    yield gauge(
        "largest_component_nodes", "Nodes in the largest component.", gauges.largest_component
    )
    yield gauge(
        "connected_pairs_ratio",
        "The share of all pairs of nodes that are connected.",
        gauges.connected_pairs_ratio,
    )
    yield gauge("epoch", "The number of the engine's epoch.", totals["epoch"])
    yield gauge("epoch_changes", "Links and nodes changed in this epoch.", gauges.epoch_changes)
    yield gauge(
        "incidents_open", "Open incidents, with those in their hold.", totals["incidents_open"]
    )
    yield labelled(
        "service_connected",
        "1 if the two ends of a service are connected.",
        ["service"],
        [([name], connected) for name, connected in gauges.services.items()],
    )


def _capped(gauges: Gauges) -> Iterator[Metric]:
    totals = gauges.totals
    lost = labelled(
        "node_lost",
        "1 for each node that is down or unreachable.",
        ["node", "status"],
        [(labels, 1) for labels in gauges.lost_nodes],
    )
    failed = labelled(
        "link_failed",
        "1 for each link that has failed.",
        ["link"],
        [([link], 1) for link in gauges.failed_links],
    )
    incidents = labelled(
        "incident_lost_nodes",
        "The nodes that an open incident has lost; 0 during its hold.",
        ["incident", "cause"],
        [([str(number), cause], count) for number, cause, count, _ in gauges.incidents],
    )
    flapping = labelled(
        "flapping",
        "1 for each node, link or group that is flapping.",
        ["kind", "name"],
        [([thing["kind"], thing["name"]], 1) for thing in gauges.flapping["flapping"]],
    )
    wanted = [
        (lost, totals["nodes"]["down"] + totals["nodes"]["unreachable"]),
        (failed, totals["links"]["down"]),
        (incidents, totals["incidents_open"]),
        (flapping, gauges.flapping["total"]),
    ]
    yield from (family for family, _ in wanted)
    yield labelled(
        "series_dropped",
        "How many series of a metric its cap left out.",
        ["metric"],
        [([family.name], count - len(family.samples)) for family, count in wanted],
    )
