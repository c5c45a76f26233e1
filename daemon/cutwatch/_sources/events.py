"""Events: what the sources make of messages, and the monitor applies."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

Kind = Literal["node", "port", "link", "pair", "group"]


class Terms(NamedTuple):
    """Who makes a report, and for how long it holds. Many events share one."""

    reporter: str | None = None
    """None for a native event that names none."""
    valid_seconds: float | None = None
    """How long an `up` can be relied on. None is for ever."""
    drift: str | None = None
    """The neighbour that was seen on a port, where it is not the topology's."""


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
