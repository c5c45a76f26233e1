"""An incident's family: those that it split from, or into. Only together do they tell it all."""

from .timeline import Step, interleaved
from .tracking import Incident, Incidents

MOST_IN_A_FAMILY = 50


def by_id(incidents: Incidents) -> dict[int, Incident]:
    """Give every incident on record. The id of one that merged leads to its heir."""
    return {number: it for it in incidents.each() for number in (it.id, *it.absorbed)}


def family_of(incidents: Incidents, incident: Incident) -> list[Incident]:
    """Give an incident and its relatives, the nearest first."""
    known = by_id(incidents)
    relatives: dict[Incident, list[Incident]] = {}
    for child in incidents.each():
        if parent := known.get(child.parent or 0):
            relatives.setdefault(child, []).insert(0, parent)
            relatives.setdefault(parent, []).append(child)
    family = [incident]
    for member in family:
        for relative in relatives.get(member, ()):
            if len(family) < MOST_IN_A_FAMILY and relative not in family:
                family.append(relative)
    return family


def steps_of(family: list[Incident]) -> list[Step]:
    """Give a family's timeline, as far as the end of its first member."""
    steps, first = interleaved(family), family[0]
    if (ended := first.ended()) is None:
        return steps
    end = max([ended, *(step[0] for step in first.steps)])
    return [step for step in steps if step.time <= end]


def lost_since(family: list[Incident], node: str) -> float | None:
    """Tell when a lost node was cut off. A step keeps only so many names, so it may be unknown."""
    losses = [step for step in interleaved(family) if step.cut_off_count]
    with_holes = [it for it in family if it.steps_left_out]
    for step in reversed(losses):
        if node in step.cut_off:
            return step.time
        if step.cut_off_count > len(step.cut_off):
            return step.time if len(losses) == 1 and not with_holes else None
    return None
