"""`--report`: a record of an answer, for a change ticket."""

from pathlib import Path
from typing import TYPE_CHECKING

from cutwatch._cli.respondents import Respondent

if TYPE_CHECKING:
    from .record import Ticket


def ticket_for(path: Path | None, respondent: Respondent) -> "Ticket | None":
    """What writes it is slow to import, so that is done only if one is wanted."""
    if path is None:
        return None
    from .record import Ticket

    return Ticket(path, respondent)
