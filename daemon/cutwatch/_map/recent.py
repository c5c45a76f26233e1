"""Incidents in brief, and the periods in which cutwatch could not see."""

from heapq import nlargest
from itertools import islice
from typing import Any

from cutwatch._monitor.entries import timestamp
from cutwatch._monitor.incidents.records import describe_incident
from cutwatch._monitor.incidents.tracking import Incident
from cutwatch._monitor.monitor import Monitor

from .bounds import MOST_LISTED, MOST_NAMED


def brief_incident(incident: Incident) -> dict[str, Any]:
    told = describe_incident(incident)
    short = {key: told[key][:MOST_NAMED] for key in ("causes", "lost", "services_lost")}
    return told | short | {"service_count": len(told["services_lost"])}


def recent(monitor: Monitor) -> dict[str, Any]:
    closed, periods = monitor.incidents.closed, monitor.blind.periods
    last = sorted(islice(reversed(closed), MOST_LISTED), key=lambda incident: -incident.opened)
    latest = nlargest(MOST_LISTED, periods.values(), key=lambda period: period[0])
    return {
        "recent": list(map(brief_incident, last)),
        "recent_count": len(closed),
        "blind": [
            {"from": timestamp(began), "to": ended and timestamp(ended), "cause": cause}
            for began, ended, cause in latest
        ],
        "blind_count": len(periods),
    }
