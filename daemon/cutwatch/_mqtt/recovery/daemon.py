"""All that recovery asks of the rest of the daemon, and all that it tells it."""

from typing import Protocol

from cutwatch._monitor.doubt.gaps import GapKind
from cutwatch._monitor.reports.state import Subject


class Daemon(Protocol):
    """These are calls, not results, so no commit can fall between a fact and its gap."""

    def reported(self, thing: Subject) -> tuple[bool, bool]:
        """Say whether a thing is reported down, and whether any report of it had a time."""

    def note_gap(self, cause: str, kind: GapKind = GapKind.PLAIN) -> None:
        """Events may be lost."""

    def note_drops(self, count: int, *, perhaps_ours: bool) -> None:
        """The broker has dropped messages, for this client or for another."""
