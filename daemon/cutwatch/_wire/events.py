"""Native events, and what the daemon says of them."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from .basics import Error


class NativeEvent(TypedDict, total=False):
    node: str
    port: str
    link: str | list[str]
    group: str
    state: Literal["up", "down", "unknown"]
    time: float | str
    reporter: str
    valid_seconds: float
    drift: str
    layer: Literal["routing"]
    age_seconds: float
    """How long ago the device was read."""
    uptime_seconds: float


LoadEvent = TypedDict(
    "LoadEvent",
    {
        "link": str | list[str],
        "from": str,
        "bps": float,
        "node": str,
        "port": str,
        "out_bps": float,
        "speed": float,
        "reporter": str,
        "valid_seconds": float,
        "age_seconds": float,
    },
    total=False,
)
"""What leaves by one end of a link: `link`, `from` and `bps`, or `node`, `port` and `out_bps`."""


class EventsReply(TypedDict):
    applied: int
    unchanged: int
    stale: int
    ignored: int
    rejected: int
    loads: NotRequired[int]
    """How many reports of load were taken, if any."""
    errors: list[Error]
    sequence: int
    error: NotRequired[Error]
    """The first of `errors`, if nothing else was in the message."""


class Rejection(TypedDict):
    """The notice that a message over MQTT was turned down."""

    topic: str
    error: str
    suppressed: NotRequired[int]
