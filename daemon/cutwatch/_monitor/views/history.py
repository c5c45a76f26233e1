"""What happened: past and open incidents, their timelines, and when cutwatch could not see."""

from collections.abc import Iterable, Iterator
from itertools import starmap
from math import inf

from cutwatch._base.errors import Refusal
from cutwatch._monitor.entries import timestamp, timestamp_if_any
from cutwatch._monitor.incidents.kinship import by_id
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
    on_record = list(picture.incidents.each())
    found = [it for it in on_record if it.opened <= end and (it.ended() or inf) >= start]
    if node is not None:
        number = picture.inventory.find_node(node)
        if number is not None:
            node = picture.inventory.name(number)
        region = None if number is None else picture.lost.region_of(number)
        lost_in = region.incident if region else None
        found = [it for it in found if it.id == lost_in or node in once_lost(it)]
        if number is None and not any(node in once_lost(it) for it in on_record):
            picture.inventory.node(node)  # It raises, with a suggestion.
    found.sort(key=lambda incident: (incident.opened, incident.id), reverse=True)
    return {
        "incidents": [_summary(incident, now) for incident in found[:limit]],
        "total": len(found),
        "blind": _periods(picture.blind, now, start, end),
        "silent": [it for it in _silent(picture, now, start, end) if node in (None, it["node"])],
    }


def incident(picture: Picture, now: float, number: int) -> IncidentTimeline:
    """Give one incident with its timeline. For one that merged, give the one that took it over."""
    found = find(picture, number)
    return with_timeline(picture, now, found, starmap(Step, found.steps))


def find(picture: Picture, number: int) -> Incident:
    if found := by_id(picture.incidents).get(number):
        return found
    raise Refusal("not_found", f"no incident {number}. It may be too old.")


def with_timeline(
    picture: Picture, now: float, incident: Incident, steps: Iterable[Step]
) -> IncidentTimeline:
    period = incident.opened, incident.ended() or now
    return {
        **_summary(incident, now),
        "split_from": incident.parent if incident.broke_away else None,
        "split_at": timestamp_if_any(incident.broke_away),
        "timeline": list(map(_step, steps)),
        "steps_left_out": incident.steps_left_out,
        "ended_claims": _ended_claims(picture, incident),
        "blind": _periods(picture.blind, now, *period),
        "silent": _silent(picture, now, *period),
    }


def _ended_claims(picture: Picture, incident: Incident) -> list[EndedClaim]:
    """An id may be used again, so take the first that ended after the incident opened."""
    ids, opened = {claim["id"] for claim in incident.claims}, timestamp(incident.opened)
    first: dict[str, EndedClaim] = {}
    for claim in picture.claims.ended.by_number.values():
        if claim["id"] in ids and claim["ended"] >= opened:
            first.setdefault(claim["id"], claim)
    return list(first.values())


def once_lost(incident: Incident) -> Iterator[str]:
    """Go through the nodes that an incident is on record as having lost, some more than once."""
    yield from incident.facts["lost"]
    yield from incident.worst["lost"] if incident.worst else ()
    for step in starmap(Step, incident.steps):
        yield from step.cut_off


def _summary(incident: Incident, now: float) -> PastIncident:
    """Tell an incident at its worst, whether or not it is over."""
    seconds = round((incident.ended() or now) - incident.opened, 3)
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
        "still_down": step.still_down,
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
