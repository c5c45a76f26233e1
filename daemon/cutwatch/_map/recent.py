"""Incidents in brief, and the periods in which cutwatch could not see."""

from heapq import nlargest
from itertools import islice

from cutwatch._monitor.entries import timestamp, timestamp_if_any
from cutwatch._monitor.incidents.records import describe_incident
from cutwatch._monitor.incidents.tracking import Incident
from cutwatch._monitor.picture import Picture
from cutwatch._wire.map import BriefIncident, Recent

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
    closed, periods = picture.incidents.closed, picture.blind.periods
    last = sorted(islice(reversed(closed), MOST_LISTED), key=lambda incident: -incident.opened)
    latest = nlargest(MOST_LISTED, periods.values(), key=lambda period: period[0])
    return {
        "recent": list(map(brief_incident, last)),
        "recent_count": len(closed),
        "blind": [
            {"from": timestamp(began), "to": timestamp_if_any(ended), "cause": cause}
            for began, ended, cause in latest
        ],
        "blind_count": len(periods),
    }
