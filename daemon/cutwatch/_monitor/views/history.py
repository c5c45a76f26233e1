"""What happened: past and open incidents, their timelines, and when cutwatch could not see."""

from collections.abc import Iterator, Sequence
from itertools import chain
from math import inf

from cutwatch._base.errors import Refusal
from cutwatch._monitor.entries import timestamp, timestamp_if_any
from cutwatch._monitor.incidents.records import describe_incident
from cutwatch._monitor.incidents.timeline import Step
from cutwatch._monitor.incidents.tracking import Incident
from cutwatch._monitor.periods import Periods
from cutwatch._monitor.picture import Picture
from cutwatch._wire.claims import EndedClaim
from cutwatch._wire.incidents import (
    BlindPeriod,
    History,
    IncidentTimeline,
    PastIncident,
    SilentPeriod,
    TimelineStep,
)


def history(
    picture: Picture, now: float, start: float, end: float, node: str | None, limit: int
) -> History:
    """Give the incidents that overlap a time, latest first, and the blind periods in it."""
    found = [it for it in _all(picture) if it.opened <= end and (_ended(it) or inf) >= start]
    if node is not None:
        number = picture.inventory.find_node(node)
        if number is not None:
            node = picture.inventory.name(number)
        region = None if number is None else picture.lost.region_of(number)
        found = [it for it in found if (region and region.incident == it.id) or _names(it, node)]
        if number is None and not any(_names(it, node) for it in _all(picture)):
            picture.inventory.node(node)  # It raises, with a suggestion.
    found.sort(key=lambda incident: (incident.opened, incident.id), reverse=True)
    return {
        "incidents": [_summary(incident, now) for incident in found[:limit]],
        "total": len(found),
        "blind": _periods(picture.blind, now, start, end),
        "silent": [it for it in _silent(picture, now, start, end) if node in (None, it["node"])],
    }


def incident(picture: Picture, now: float, number: int) -> IncidentTimeline:
    """Give one incident with its timeline."""
    found = next((it for it in _all(picture) if it.id == number), None)
    if found is None:
        raise Refusal("not_found", f"no incident {number}. It may have merged, or be too old.")
    return {
        **_summary(found, now),
        "timeline": [_step(Step(*step)) for step in found.steps],
        "steps_left_out": found.steps_left_out,
        "ended_claims": _ended_claims(picture, found),
        "blind": _periods(picture.blind, now, found.opened, _ended(found) or now),
        "silent": _silent(picture, now, found.opened, _ended(found) or now),
    }


def _ended_claims(picture: Picture, incident: Incident) -> list[EndedClaim]:
    """An id may be used again, so take the first that ended after the incident opened."""
    ids, opened = {claim["id"] for claim in incident.claims}, timestamp(incident.opened)
    first: dict[str, EndedClaim] = {}
    for claim in picture.claims.ended.by_number.values():
        if claim["id"] in ids and claim["ended"] >= opened:
            first.setdefault(claim["id"], claim)
    return list(first.values())


def _all(picture: Picture) -> Iterator[Incident]:
    return chain(picture.incidents.closed, picture.incidents.open.values())


def _ended(incident: Incident) -> float | None:
    return incident.recovered or incident.closed


def _names(incident: Incident, node: str) -> bool:
    lists: list[Sequence[str]] = [
        incident.facts["lost"],
        incident.worst["lost"] if incident.worst else (),
    ]
    lists += [Step(*step).cut_off for step in incident.steps]
    return any(node in names for names in lists)


def _summary(incident: Incident, now: float) -> PastIncident:
    """Tell an incident at its worst, whether or not it is over."""
    seconds = round((_ended(incident) or now) - incident.opened, 3)
    return {
        **describe_incident(incident),
        **(incident.worst or incident.facts),
        "seconds": seconds,
        "planned": incident.planned and not incident.outgrew_plan,
    }


def _step(step: Step) -> TimelineStep:
    return {
        "time": timestamp(step.time),
        "kind": step.kind,
        "name": step.name,
        "source": step.source,
        "reporter": step.reporter,
        "cut_off_count": step.cut_off_count,
        "cut_off": list(step.cut_off),
        "brought_back_count": step.brought_back_count,
        "brought_back": list(step.brought_back),
        "state": None if step.down is None else "down" if step.down else "up",
        "layer": step.layer,
    }


def _silent(picture: Picture, now: float, start: float, end: float) -> list[SilentPeriod]:
    return [
        {"from": it["from"], "to": it["to"], "seconds": it["seconds"], "node": it["cause"]}
        for it in _periods(picture.silences, now, start, end)
    ]


def _periods(periods: Periods, now: float, start: float, end: float) -> list[BlindPeriod]:
    return [
        {
            "from": timestamp(began),
            "to": timestamp_if_any(ended),
            "seconds": round((ended or now) - began, 3),
            "cause": cause,
        }
        for began, ended, cause in sorted(periods.periods.values(), key=lambda it: -it[0])
        if began <= end and (ended or inf) >= start
    ]
