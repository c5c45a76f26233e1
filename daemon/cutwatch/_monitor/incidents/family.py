"""An incident's family: those that it split from, or into. Only together do they tell it all."""

from .kinship import Kinship
from .timeline import Step, interleaved
from .tracking import Incident, Incidents


def family_of(incidents: Incidents, incident: Incident) -> list[Incident]:
    """Give an incident and its relatives, the nearest first."""
    return Kinship(incidents).family_of(incident)


def steps_of(family: list[Incident]) -> list[Step]:
    """Give a family's timeline, as far as the end of its first member."""
    steps, first = interleaved(family), family[0]
    if (ended := first.ended()) is None:
        return steps
    end = max([ended, *(step[0] for step in first.steps)])
    return [step for step in steps if step.time <= end]


def lost_since(family: list[Incident], node: str) -> float | None:
    """Tell when a lost node was cut off. A step keeps only so many names, so it may be unknown."""
    steps = interleaved(family)
    losses = [step for step in steps if step.cut_off_count]
    with_holes = [it for it in family if it.steps_left_out]
    for step in reversed(steps):
        if node in step.cut_off:
            return step.time
        if node in step.brought_back:
            return None  # The step that cut it off again was not kept.
        if step.cut_off_count > len(step.cut_off):
            return step.time if len(losses) == 1 and not with_holes else None
    return None
