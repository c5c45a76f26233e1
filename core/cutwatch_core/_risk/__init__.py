"""What will break next, and what is safe to do now: one question a file.

Each starts from a `Snapshot`, and answers in numbers, not names. Whatever grows with the
network runs in a kernel or in numpy, without the GIL, so a daemon can ask while it serves.
"""

from . import availability, doubting, paths
from .base import numbering
from .base.shortcuts import baseline_of
from .failures import counts, folding, link_pairs, mixed_pairs, overloads, single, unrouted
from .plan import waves as plan

__all__ = [
    "availability",
    "baseline_of",
    "counts",
    "doubting",
    "folding",
    "link_pairs",
    "mixed_pairs",
    "numbering",
    "overloads",
    "paths",
    "plan",
    "single",
    "unrouted",
]
