"""What devices hear of each other over LLDP or CDP, and the cables that come of it."""

from typing import NamedTuple, Protocol

from cutwatch_core._internal import Doubt

from .ports import port_key


class Heard(NamedTuple):
    """One device's sighting of another."""

    node: int
    port: str
    """Empty if it cannot be named."""
    neighbour: int
    far_ports: tuple[str, ...]
    """What the neighbour's port may be called, likeliest first."""
    doubt: Doubt | None = None
    """It holds unless the neighbour reports the cable too."""

    @property
    def far_port(self) -> str:
        return self.far_ports[0] if self.far_ports else ""

    def port_pairs(self) -> list[tuple[str, str]]:
        """Give the key of the near port with that of each name that the far one may have."""
        return [(port_key(self.port), port_key(far)) for far in self.far_ports]


class CableEnd(NamedTuple):
    node: int
    port: str
    """Empty if it cannot be named."""
    reports: bool
    """Whether this end has told of the cable itself."""


class Cable(NamedTuple):
    ends: tuple[CableEnd, CableEnd]
    doubt: Doubt | None = None


class Survey(Protocol):
    """The nodes among which cables are sought."""

    def name(self, node: int) -> str: ...

    def may_forward(self, node: int) -> bool: ...

    def add_segment(self, name: str, path_doubt: Doubt | None) -> int:
        """Add a node for a shared segment, and give its number."""

    def tally(self, verb: str, noun: str, why: str, example: str = "") -> None:
        """Count something that was merged, skipped or guessed."""
