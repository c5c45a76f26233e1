"""What `discover` and `pull` print with `--json`."""

from typing import NotRequired

from typing_extensions import TypedDict


class NodesAndLinks(TypedDict):
    nodes: list[str]
    links: list[str]


class WeakPointChanges(TypedDict):
    count: int
    new: list[str]
    gone: list[str]
    without_missing: NotRequired[list[str]]
    """Those that there would be too, if what `discover` did not see were removed."""


class UnansweredDevice(TypedDict):
    name: str | None
    address: str | None
    why: str


class PullReply(TypedDict):
    out: str
    existed: bool
    written: bool
    nodes: int
    links: int
    endpoints: int
    added: NodesAndLinks
    changed: list[str]
    removed: NodesAndLinks
    single_points_of_failure: WeakPointChanges
    warnings: list[str]


class DiscoverReply(PullReply):
    answered: int
    missing: NodesAndLinks
    unanswered: list[UnansweredDevice]
    unread_routing_links: int
    """How many links between devices that carry traffic show neither routing nor a bridge."""
    started_from: list[str]
    """The nodes that answered at the addresses which were given."""
    config_written: NotRequired[bool]
    """With --config-out: false if the file was there already."""
