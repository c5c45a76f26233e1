"""Metrics of the network."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from cutwatch._monitor.views.doubts import Planned
from cutwatch._monitor.views.network import Gauges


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
    planned = Planned(set(), 0)
    most_series = 0

    def collect(self) -> Iterator[Metric]:
        if self.gauges:
            yield from _totals(self.gauges)
            yield from _trust(self.gauges, self.planned)
            yield from _capped(self.gauges, self.most_series)


def _totals(gauges: Gauges) -> Iterator[Metric]:
    totals = gauges.totals
    for kind, counts in (("nodes", totals["nodes"]), ("links", totals["links"])):
        series = [([status], count) for status, count in counts.items()]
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


def _trust(gauges: Gauges, planned: Planned) -> Iterator[Metric]:
    doubts = [([why], count) for why, count in gauges.doubts.items()]
    yield labelled("doubts", "Links and nodes that are up but in doubt.", ["why"], doubts)
    yield gauge("gaps", "Standing signs that events were missed.", gauges.totals["gaps_count"])
    yield gauge(
        "network_confirmed",
        "0 if nothing would notice that the publishers had fallen silent.",
        gauges.totals["confirmed"],
    )
    yield gauge("drifted_links", "Links with another neighbour than the topology's.", gauges.drift)
    states = Counter(claim["state"] for claim in gauges.claims)
    claims = [([state], states[state]) for state in ("scheduled", "active", "overdue")]
    yield labelled("claims", "How many claims have each state.", ["state"], claims)
    yield gauge(
        "unclaimed_failures",
        "Links, nodes and groups that are reported down, and that no claim accounts for.",
        planned.unclaimed_failures,
    )
    yield labelled(
        "service_planned",
        "1 for each service that only planned incidents have cut.",
        ["service"],
        [([name], 1) for name in sorted(planned.services)],
    )


def _troubled_claims(gauges: Gauges, most: int) -> Iterator[tuple[Metric, int]]:
    for name, text, claims in (
        ("overdue", "is past its time", [it for it in gauges.claims if it["state"] == "overdue"]),
        ("at_risk", "has become harmful", [it for it in gauges.claims if it["at_risk"]]),
    ):
        labels = list({(claim["id"], claim["owner"]): None for claim in claims})
        series = [(pair, 1) for pair in labels[:most]]
        text = f"1 for each claim that {text}."
        yield labelled(f"claim_{name}", text, ["claim", "owner"], series), len(labels)


def _capped(gauges: Gauges, most: int) -> Iterator[Metric]:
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
    planned = labelled(
        "incident_planned",
        "1 for each open incident that claims account for.",
        ["incident"],
        [([str(number)], 1) for number, _, _, is_planned in gauges.incidents if is_planned],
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
        *_troubled_claims(gauges, most),
    ]
    yield planned
    yield from (family for family, _ in wanted)
    yield labelled(
        "series_dropped",
        "How many series of a metric its cap left out.",
        ["metric"],
        [([family.name], count - len(family.samples)) for family, count in wanted],
    )
