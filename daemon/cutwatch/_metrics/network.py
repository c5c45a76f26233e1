"""Metrics of the network."""

from collections.abc import Iterable, Iterator, Sequence

from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from cutwatch._base.wording import printable
from cutwatch._monitor.views.network import Gauges


def gauge(name: str, text: str, value: float) -> Metric:
    return GaugeMetricFamily(f"cutwatch_{name}", text, value=value)


def labelled(
    name: str, text: str, labels: list[str], series: Iterable[tuple[Sequence[str], float]]
) -> Metric:
    family = GaugeMetricFamily(f"cutwatch_{name}", text, labels=labels)
    for values, value in series:
        family.add_metric([_without_controls(text) for text in values], value)
    return family


def _without_controls(text: str) -> str:
    """The format escapes a line break itself. What else would act on a terminal is spelt out."""
    return "\n".join(map(printable, text.split("\n")))


class NetworkCollector(Collector):
    """Emits the last gauges that it was given."""

    gauges: Gauges | None = None
    most_series = 0

    def collect(self) -> Iterator[Metric]:
        if self.gauges:
            yield from _totals(self.gauges)
            yield from _trust(self.gauges)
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


def _trust(gauges: Gauges) -> Iterator[Metric]:
    doubts = [([why], count) for why, count in gauges.doubts.items()]
    yield labelled("doubts", "Links and nodes that are up but in doubt.", ["why"], doubts)
    yield gauge("gaps", "Standing signs that events were missed.", gauges.totals["gaps_count"])
    yield gauge(
        "network_confirmed",
        "0 if nothing would notice that the publishers had fallen silent.",
        gauges.totals["confirmed"],
    )
    yield gauge(
        "silent_nodes", "Nodes that stopped answering, yet seem reachable.", len(gauges.silent)
    )
    yield gauge("drifted_links", "Links with another neighbour than the topology's.", gauges.drift)
    claims = [([state], count) for state, count in gauges.claims.counts.items()]
    yield labelled("claims", "How many claims have each state.", ["state"], claims)
    yield gauge(
        "unclaimed_failures",
        "Links, nodes and groups that are reported down, and that no claim accounts for.",
        gauges.claims.unclaimed_failures,
    )
    yield labelled(
        "service_planned",
        "1 for each service that only planned incidents have cut.",
        ["service"],
        [([name], 1) for name in sorted(gauges.claims.planned_services)],
    )


def _troubled_claims(gauges: Gauges, most: int) -> Iterator[tuple[Metric, int]]:
    for name, text, claims in (
        ("overdue", "is past its time", gauges.claims.overdue),
        ("at_risk", "has become harmful", gauges.claims.at_risk),
    ):
        labels = list({(claim.id, claim.owner): None for claim in claims})
        series = [(pair, 1) for pair in labels[:most]]
        text = f"1 for each claim that {text}."
        yield labelled(f"claim_{name}", text, ["claim", "owner"], series), len(labels)


def _routing(gauges: Gauges, most: int) -> Iterator[tuple[Metric, int]]:
    for name, label, text, names in (
        ("node_silent", "node", "node that stopped answering, yet seems reachable", gauges.silent),
        ("service_silent", "service", "service with a silent end", gauges.silent_services),
        ("node_no_transit", "node", "node whose routing is down", gauges.no_transit),
        ("link_routing_down", "link", "sound link whose routing is down", gauges.routing_down),
    ):
        series = [([it], 1) for it in names[:most]]
        yield labelled(name, f"1 for each {text}.", [label], series), len(names)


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
        *_routing(gauges, most),
    ]
    yield planned
    yield from (family for family, _ in wanted)
    yield labelled(
        "series_dropped",
        "How many series of a metric its cap left out.",
        ["metric"],
        [([family.name], count - len(family.samples)) for family, count in wanted],
    )
