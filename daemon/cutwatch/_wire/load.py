"""Load, in a probe's reply. A share is of the link's speed, and null where it is not known."""

from typing import Literal

from typing_extensions import TypedDict

HIGHEST_LIMIT = 10
"""A higher one is surely a percentage."""

LinkLoad = TypedDict(
    "LinkLoad",
    {
        "link": str,
        "from": str,
        "before": float | None,
        "at_least": float | None,
        "at_most": float | None,
    },
)


class LoadBasis(TypedDict):
    basis: Literal["demands", "counters"]
    routed_by: Literal["metric", "as_hops", "hops", "any_path"]
    """With `any_path`, any link nearby is taken to get all the traffic that is displaced."""
    limit: float | None
    """The share of its speed that a link may be filled to, if load is judged."""


class ProbeLoad(LoadBasis):
    links: list[LinkLoad]
    """The busiest, with the failure."""
