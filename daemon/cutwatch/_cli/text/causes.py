"""Which cause an incident is named by. The map's `headingOf` follows the same rule."""

from cutwatch._wire.incidents import CommonCause, IncidentFacts


def pointed_to(incident: IncidentFacts) -> CommonCause | None:
    """Give the common cause, unless it is just the one thing that was reported."""
    common = incident["common_cause"]
    if not common or common["inferred"]:
        return common
    reported = [(cause["kind"], cause["name"]) for cause in incident["causes"]]
    return None if reported == [(common["kind"], common["name"])] else common
