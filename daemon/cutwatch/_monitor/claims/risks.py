"""What is known of which claims have become harmful. `granting.risks` works it out."""

from dataclasses import dataclass, field

from cutwatch_core._internal import Doubts, Traffic

from .claim import Claim


@dataclass
class ClaimRisks:
    found: dict[Claim, str] = field(default_factory=dict)
    """Each claim that was at risk when it was last judged, and how."""
    revision: int = 0
    """It changes whenever `found` does."""
    laps: int = 0
    """How many times the judging of all the claims has begun."""
    version: tuple[int, int, Traffic] | None = None
    """The picture's sequence, its claims' version and its traffic when that last was."""
    waiting: list[Claim] = field(default_factory=list)
    """Those still to be judged in this lap, the next one last."""
    met: dict[tuple[float, float, bool], tuple[list[Claim], Doubts]] = field(default_factory=dict)
    """The claims that each window meets, and their doubts."""

    def set(self, claim: Claim, risk: str | None) -> None:
        if self.found.pop(claim, None) != risk:
            self.revision += 1
        if risk:
            self.found[claim] = risk
