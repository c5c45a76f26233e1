"""What happened: past and open incidents, their timelines, and when cutwatch could not see."""

from collections.abc import Iterator
from itertools import chain
from math import inf
from typing import Any

from cutwatch._base.errors import Refusal
from cutwatch._monitor.entries import timestamp
from cutwatch._monitor.incidents.records import describe_incident
from cutwatch._monitor.incidents.timeline import Step
from cutwatch._monitor.incidents.tracking import Incident
from cutwatch._monitor.monitor import Monitor


def history(
    monitor: Monitor, now: float, start: float, end: float, node: str | None, limit: int
) -> dict[str, Any]:
    """Give the incidents that overlap a time, latest first, and the blind periods in it."""
    found = [it for it in _all(monitor) if it.opened <= end and (_ended(it) or inf) >= start]
    if node is not None:
        number = monitor.inventory.find_node(node)
        if number is not None:
            node = monitor.inventory.name(number)
        region = None if number is None else monitor.lost.region_of(number)
        found = [it for it in found if (region and region.incident == it.id) or _names(it, node)]
        if number is None and not any(_names(it, node) for it in _all(monitor)):
            monitor.inventory.node(node)  # It raises, with a suggestion.
    found.sort(key=lambda incident: (incident.opened, incident.id), reverse=True)
    return {
        "incidents": [_summary(incident, now) for incident in found[:limit]],
        "total": len(found),
        "blind": _blind(monitor, now, start, end),
    }


def incident(monitor: Monitor, now: float, number: int) -> dict[str, Any]:
    """Give one incident with its timeline."""
    found = next((it for it in _all(monitor) if it.id == number), None)
    if found is None:
        raise Refusal("not_found", f"no incident {number}. It may have merged, or be too old.")
    return _summary(found, now) | {
        "timeline": [_step(Step(*step)) for step in found.steps],
        "steps_left_out": found.steps_left_out,
        "blind": _blind(monitor, now, found.opened, _ended(found) or now),
    }


def _all(monitor: Monitor) -> Iterator[Incident]:
    return chain(monitor.incidents.closed, monitor.incidents.open.values())


def _ended(incident: Incident) -> float | None:
    return incident.recovered or incident.closed


def _names(incident: Incident, node: str) -> bool:
    lists = [incident.facts["lost"], incident.worst["lost"] if incident.worst else ()]
    lists += [Step(*step).cut_off for step in incident.steps]
    return any(node in names for names in lists)


def _summary(incident: Incident, now: float) -> dict[str, Any]:
    """Tell an incident at its worst, whether or not it is over."""
    seconds = round((_ended(incident) or now) - incident.opened, 3)
    more = {"seconds": seconds, "planned": incident.planned and not incident.outgrew_plan}
    return describe_incident(incident) | (incident.worst or incident.facts) | more


def _step(step: Step) -> dict[str, Any]:
    fields = step._asdict()
    down = fields.pop("down")
    state = None if down is None else "down" if down else "up"
    return fields | {"time": timestamp(step.time), "state": state}


def _blind(monitor: Monitor, now: float, start: float, end: float) -> list[dict[str, Any]]:
    return [
        {
            "from": timestamp(began),
            "to": ended and timestamp(ended),
            "seconds": round((ended or now) - began, 3),
            "cause": cause,
        }
        for began, ended, cause in sorted(monitor.blind.periods.values(), key=lambda it: -it[0])
        if began <= end and (ended or inf) >= start
    ]
