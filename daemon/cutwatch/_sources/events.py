"""Events: what the sources make of messages, and the monitor applies."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from cutwatch._names.ports import Port

Kind = Literal["node", "port", "link", "pair", "group"]
Layer = Literal["physical", "routing"]


class Terms(NamedTuple):
    """Who makes a report, and for how long it holds. Many events share one."""

    reporter: str | None = None
    """None for a native event that names none."""
    valid_seconds: float | None = None
    """How long an `up` can be relied on. None is for ever."""
    drift: str | None = None
    """The neighbour that was seen on a port, where it is not the topology's."""
    layer: Layer = "physical"
    age_seconds: float = 0
    """How long before the report was sent the device was read."""
    uptime_seconds: float | None = None
    """How long a node has been running."""


NO_TERMS = Terms()

Event = tuple[Kind, Any, bool | None, float | None, Terms]
"""(kind, target, is it down, the device's Unix time, terms). A plain tuple is the quickest to make.

"Is it down" is None where the reporter cannot tell.

| kind  | target                                                      |
|-------|-------------------------------------------------------------|
| node  | the node's number                                           |
| port  | a `Port`: one end of a link                                 |
| link  | the link's number                                           |
| pair  | the numbers of the two or more links between a pair of nodes |
| group | the group's key in `Inventory.groups`                       |
"""


class LoadReport(NamedTuple):
    """What leaves by one end of a link. It has no state, and changes none."""

    port: Port
    bps: float | None
    speed: float | None
    """In bits a second, as the device has it."""
    terms: Terms = NO_TERMS


@dataclass(slots=True)
class Reading:
    """All that one message says."""

    source: str
    """The name of the source that matched, as the list of failures shows it."""
    events: list[Event] = field(default_factory=list)
    ignored: int = 0
    """How many items were not about the topology."""
    unknown: list[str] = field(default_factory=list)
    """The names in those items, such as "sw9" or "sw1 port Gi0/7"."""
    rejected: list[Exception] = field(default_factory=list)
    """An error for each bad item. They are put into words only if they are shown."""
    missed: str | None = None
    """Why events may have been lost with it, as a clause: "a batch of events was too large"."""
    loads: list[LoadReport] = field(default_factory=list)
