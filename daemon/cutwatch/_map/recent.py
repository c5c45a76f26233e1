"""Incidents in brief, and the periods in which cutwatch could not see or a node was silent."""

from collections.abc import Iterable
from heapq import nlargest
from operator import attrgetter, itemgetter

from cutwatch._monitor.entries import timestamp, timestamp_if_any
from cutwatch._monitor.incidents.records import describe_incident
from cutwatch._monitor.incidents.tracking import Incident
from cutwatch._monitor.periods import Periods
from cutwatch._monitor.picture import Picture
from cutwatch._wire.map import BriefIncident, BriefPeriod, Recent

from .bounds import MOST_LISTED, MOST_NAMED


def brief_incident(incident: Incident) -> BriefIncident:
    told = describe_incident(incident)
    return {
        **told,
        "causes": told["causes"][:MOST_NAMED],
        "lost": told["lost"][:MOST_NAMED],
        "services_lost": told["services_lost"][:MOST_NAMED],
        "service_count": len(told["services_lost"]),
    }


def recent(picture: Picture) -> Recent:
    closed = picture.incidents.closed
    return {
        "recent": list(map(brief_incident, latest(closed, MOST_LISTED))),
        "recent_count": len(closed),
        "blind": _latest_periods(picture.blind),
        "blind_count": len(picture.blind.periods),
        "silences": _latest_periods(picture.silences),
        "silence_count": len(picture.silences.periods),
    }


def latest(incidents: Iterable[Incident], most: int) -> list[Incident]:
    return nlargest(most, incidents, key=attrgetter("opened", "id"))


def _latest_periods(periods: Periods) -> list[BriefPeriod]:
    last = nlargest(MOST_LISTED, periods.periods.values(), key=itemgetter(0))
    return [
        {"from": timestamp(began), "to": timestamp_if_any(ended), "cause": cause}
        for began, ended, cause in last
    ]
