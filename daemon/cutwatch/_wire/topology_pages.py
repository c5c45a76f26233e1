"""The topology that a daemon has loaded."""

from typing_extensions import TypedDict

from .basics import Paged, Warned


class TopologyNode(TypedDict):
    name: str
    aliases: list[str]
    groups: list[str]
    endpoint: bool
    vantage: bool
    attributes: dict[str, object]
    """What else the topology says of it, such as `asn`, by its keys in native TOML."""


class TopologyLink(TypedDict):
    id: str
    ends: list[str]
    ports: list[str | None]
    """In the order of `ends`."""
    groups: list[str]
    attributes: dict[str, object]
    """What else the topology says of it, such as `speed`, by its keys in native TOML."""


class TopologyPage(Paged):
    """The nodes come first, then the links. `total` counts both."""

    nodes: list[TopologyNode]
    links: list[TopologyLink]
    node_count: int
    link_count: int


class TopologyReply(TopologyPage, Warned):
    reloads: int
    """If it differs between two pages, the topology was reloaded: start again."""
