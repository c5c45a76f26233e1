"""An incident by name: as people and scripts see it, and as it is recorded."""

from collections.abc import Container, Mapping
from math import inf
from operator import itemgetter
from typing import Any

from cutwatch._monitor.entries import Entries, timestamp, timestamp_if_any
from cutwatch._monitor.reports.state import Reports, named, named_with_layer
from cutwatch._wire.incidents import IncidentFacts, IncidentReply
from cutwatch_core._internal import Inventory

from .causes import common_cause
from .tracking import Incident, Incidents

MOST_LISTED = 1000


def gather_facts(
    inventory: Inventory, reports: Reports, incident: Incident, services: Mapping[int, list[str]]
) -> IncidentFacts:
    """Name the causes and losses of an incident that has lost nodes."""
    causes = {cause: node for region in incident.regions for cause, node in region.causes.items()}
    names = [named_with_layer(inventory, reports, cause) for cause in causes]
    names.sort(key=itemgetter("kind", "name"))
    common = common_cause(inventory, reports, causes)
    lost: list[int] = []
    for region in incident.regions[:MOST_LISTED]:
        lost += region.nodes[: MOST_LISTED - len(lost)].tolist()
    lost_count = sum([len(region.nodes) for region in incident.regions])
    return {
        "causes": names[:MOST_LISTED],
        "cause_count": len(names),
        "common_cause": {**named(inventory, common[0]), "inferred": common[1]} if common else None,
        "lost_count": lost_count,
        "lost": sorted(map(inventory.name, lost)),
        "truncated": max(lost_count, len(names)) > MOST_LISTED,
        "services_lost": services.get(incident.id, []),
    }


def describe_incident(incident: Incident) -> IncidentReply:
    """Give the public form. A held incident has lost nothing; a closed one tells its worst."""
    document: IncidentReply = {
        "id": incident.id,
        "opened": timestamp(incident.opened),
        "recovered": timestamp_if_any(incident.recovered),
        "closed": timestamp_if_any(incident.closed),
        "merged_into": incident.merged_into,
        "planned": incident.planned and not (incident.outgrew_plan and not incident.regions),
        "dropped": incident.dropped,
        "claims": incident.claims,
        **(incident.worst if incident.closed and incident.worst else incident.facts),
    }
    if incident.recovered and not incident.closed:
        document.update({"lost_count": 0, "lost": [], "services_lost": []})
    return document


def record_incident(incident: Incident) -> dict[str, Any] | None:
    if incident.merged_into:
        return None
    return {
        "opened": incident.opened,
        "parent": incident.parent,
        "broke_away": incident.broke_away,
        "absorbed": list(incident.absorbed),
        "recovered": incident.recovered,
        "closed": incident.closed,
        "facts": incident.facts,
        "worst": incident.worst,
        "planned": incident.planned,
        "dropped": incident.dropped,
        "claims": incident.claims,
        "outgrew_plan": incident.outgrew_plan,
        "steps": list(incident.steps),
        "steps_left_out": incident.steps_left_out,
    }


def restore_incidents(
    inventory: Inventory, incidents: Incidents, entries: Entries, now: float
) -> list[Incident]:
    """Take over the recorded incidents. Give those that had lost nodes."""
    recorded = [
        Incident(int(name), **value)
        for (kind, name), value in entries.items()
        if kind == "incident"
    ]
    # Holds end, and the history runs, in this order.
    recorded.sort(key=lambda incident: (incident.closed or incident.recovered or inf, incident.id))
    ongoing = [it for it in recorded if it.closed is None and it.recovered is None]
    for incident in recorded:
        incident.steps = list(incident.steps)
        nodes = [] if incident.closed else map(inventory.find_node, _once_lost(incident))
        incidents.adopt(incident, [node for node in nodes if node is not None], now)
    return ongoing


def names_what_is_gone(
    inventory: Inventory, incident: Incident, dropped: Container[tuple[str, str]]
) -> bool:
    causes = [(cause["kind"], cause["name"]) for cause in incident.facts["causes"]]
    return any(cause in dropped for cause in causes) or any(
        inventory.find_node(name) is None for name in incident.facts["lost"]
    )


def _once_lost(incident: Incident) -> list[str]:
    earlier = incident.worst["lost"] if incident.worst and incident.recovered else ()
    return [*incident.facts["lost"], *earlier]
