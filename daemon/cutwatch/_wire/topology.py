"""What `check` and `explain` print with `--json`."""

from typing import Literal

from typing_extensions import TypedDict

from .events import LoadEvent, NativeEvent


class EndpointRow(TypedDict):
    name: str
    why: str


class TopologyDoubt(TypedDict):
    kind: Literal["node", "link"]
    name: str
    why: str
    detail: str
    remedy: str


class AdvisedSettings(TypedDict):
    """The globs to add to each key of `[topology]`."""

    endpoints: list[str]
    exclude_nodes: list[str]
    exclude_ports: list[str]


class CheckReply(TypedDict):
    format: str
    nodes: int
    links: int
    groups: int
    components: int
    bridges: int
    cut_nodes: int
    vantage: list[str]
    services: int
    sources: int
    endpoints: list[EndpointRow]
    doubts: list[TopologyDoubt]
    warnings: list[str]
    """The notes, and then the warnings."""
    notes: list[str]
    advice: AdvisedSettings


class ExplainReply(TypedDict):
    source: str | None
    """None if no source takes the topic."""
    events: list[NativeEvent]
    loads: list[LoadEvent]
    ignored: list[str]
    unknown: list[str]
    rejected: list[str]
    gap: str | None
    sources: dict[str, list[str]]
    """The topics, or the route, of each source."""
