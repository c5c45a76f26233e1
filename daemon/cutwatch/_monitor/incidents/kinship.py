"""Which incidents split from which."""

from functools import cached_property

from .tracking import Incident, Incidents

MOST_IN_A_FAMILY = 50


def by_id(incidents: Incidents) -> dict[int, Incident]:
    """Give every incident on record. The id of one that merged leads to its heir."""
    return {number: it for it in incidents.each() for number in (it.id, *it.absorbed)}


class Kinship:
    """It goes through the record once, when first asked, and holds until an incident changes."""

    def __init__(self, incidents: Incidents) -> None:
        self._incidents = incidents

    @cached_property
    def _relatives(self) -> dict[Incident, list[Incident]]:
        known = by_id(self._incidents)
        relatives: dict[Incident, list[Incident]] = {}
        for child in self._incidents.each():
            if parent := known.get(child.parent or 0):
                relatives.setdefault(child, []).insert(0, parent)
                relatives.setdefault(parent, []).append(child)
        return relatives

    def family_of(self, incident: Incident) -> list[Incident]:
        family = [incident]
        for member in family:
            for relative in self._relatives.get(member, ()):
                if len(family) < MOST_IN_A_FAMILY and relative not in family:
                    family.append(relative)
        return family
