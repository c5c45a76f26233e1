"""What many replies are made of."""

from collections.abc import Mapping, Sequence
from typing import Literal, NotRequired

from typing_extensions import TypedDict, TypeIs

ThingKind = Literal["node", "link", "group"]
ProbeId = str | int | None


class Named(TypedDict):
    kind: ThingKind
    name: str


class Failed(Named):
    layer: NotRequired[Literal["routing"]]
    """Set where a link's routing is down, and its cable is not."""


class Names(TypedDict, total=False):
    """Things by name. A link is an id, or two nodes, which stand for every link between them."""

    links: list[str | list[str]]
    nodes: list[str]
    groups: list[str]


def by_kind(names: Names) -> list[tuple[str, Sequence[str | list[str]]]]:
    return [
        ("nodes", names.get("nodes", [])),
        ("links", names.get("links", [])),
        ("groups", names.get("groups", [])),
    ]


class Naming(Names, total=False):
    """Things by names that may be globs, ports or lists."""

    ports: list[str]
    lists: dict[str, list[str]]


class Warned(TypedDict):
    warnings: list[str]
    """Why the answer may be out of date, or what was skipped as the topology was read."""


class Paged(TypedDict):
    total: int
    next_offset: int | None
    """Null on the last page."""


def paging(total: int, offset: int, limit: int) -> Paged:
    return {"total": total, "next_offset": offset + limit if offset + limit < total else None}


class Error(TypedDict):
    code: str
    message: str


class Refused(TypedDict):
    id: NotRequired[ProbeId]
    error: Error


def is_refused(reply: Mapping[str, object]) -> TypeIs[Refused]:
    return "error" in reply
