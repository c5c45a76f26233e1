"""All that recovery asks of the rest of the daemon, and all that it tells it."""

from typing import Protocol

from cutwatch._monitor.reports.state import Thing


class Daemon(Protocol):
    """These are calls, not results, so no commit can fall between a fact and its gap."""

    def reported(self, thing: Thing) -> tuple[bool, bool]:
        """Say whether a thing is reported down, and whether any report of it had a time."""

    def note_gap(self, cause: str, *, mendable: bool = False) -> None:
        """Events may be lost. Retained messages can make up for them only if it is `mendable`."""

    def note_sources_read(self, sources: list[str]) -> None:
        """The retained messages of these sources, which hold their whole state, are in force."""

    def note_drops(self, count: int, *, perhaps_ours: bool) -> None:
        """The broker has dropped messages, for this client or for another."""
