"""What `discover` prints with `--json`."""

from typing import NotRequired

from typing_extensions import TypedDict


class NodesAndLinks(TypedDict):
    nodes: list[str]
    links: list[str]


class WeakPointChanges(TypedDict):
    count: int
    new: list[str]
    gone: list[str]
    without_missing: list[str]
    """Those that there would be too, if what was not seen were removed."""


class UnansweredDevice(TypedDict):
    name: str | None
    address: str | None
    why: str


class DiscoverReply(TypedDict):
    out: str
    existed: bool
    written: bool
    nodes: int
    links: int
    endpoints: int
    answered: int
    added: NodesAndLinks
    changed: list[str]
    missing: NodesAndLinks
    removed: NodesAndLinks
    single_points_of_failure: WeakPointChanges
    unanswered: list[UnansweredDevice]
    unread_routing_links: int
    """How many links between devices that carry traffic show neither routing nor a bridge."""
    started_from: list[str]
    """The nodes that answered at the addresses which were given."""
    config_written: NotRequired[bool]
    """With --config-out: false if the file was there already."""
    warnings: list[str]
