"""What a table of cutwatch's own format may hold."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from cutwatch._base.validation import Strict
from cutwatch.topology._draft.draft import LinkDetails, NodeFacts


def _name(value: Any) -> str:
    if type(value) not in (str, int):
        raise ValueError("should be a name in quotes")
    if not (name := str(value).strip()):
        raise ValueError("should not be empty")
    return name


def _list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _two(value: Any) -> Any:
    if not isinstance(value, list) or len(value) != 2:
        raise ValueError('should be a list of two, such as ["a", "b"]')
    return value


def _link_reference(value: Any) -> Any:
    return tuple(map(_name, _two(value))) if isinstance(value, list) else _name(value)


Name = Annotated[str, BeforeValidator(_name)]
NameList = Annotated[tuple[Name, ...], BeforeValidator(_list)]
Port = Annotated[str | None, BeforeValidator(lambda port: None if port == "" else _name(port))]
Chance = Annotated[float, Field(ge=0, le=1, strict=True)]


class Node(Strict):
    name: Name
    aliases: NameList = ()
    groups: NameList = ()
    lat: Annotated[float, Field(ge=-90, le=90)] | None = None
    lon: Annotated[float, Field(ge=-180, le=180)] | None = None
    availability: Chance | None = None
    transit: Annotated[bool, Field(strict=True)] | None = None
    chassis_id: Name | None = None

    @model_validator(mode="after")
    def _both_or_neither(self) -> Self:
        if (self.lat is None) != (self.lon is None):
            raise ValueError("lat and lon go together")
        return self

    def facts(self) -> NodeFacts:
        return NodeFacts(
            aliases=self.aliases,
            groups=self.groups,
            globe=None if self.lon is None or self.lat is None else (self.lon, self.lat),
            availability=self.availability,
            transit=self.transit,
            why="transit = false" if self.transit is False else "",
            by_hand=self.transit is not None,
            chassis_id=self.chassis_id,
        )


class Link(Strict):
    ends: Annotated[tuple[Name, Name], BeforeValidator(_two)]
    id: Name | None = None
    ports: Annotated[tuple[Port, Port], BeforeValidator(_two)] = (None, None)
    groups: NameList = ()
    availability: Chance | None = None

    def details(self) -> LinkDetails:
        return LinkDetails(self.id, self.groups, self.availability)


class Group(Strict):
    name: Name
    nodes: NameList = ()
    links: Annotated[
        tuple[Annotated[str | tuple[str, str], BeforeValidator(_link_reference)], ...],
        BeforeValidator(_list),
    ] = ()
    availability: Chance | None = None


@dataclass
class Contents:
    """The facts are sparse, and by the place of their node or link."""

    nodes: list[str] = field(default_factory=list)
    node_facts: dict[int, NodeFacts] = field(default_factory=dict)
    ends: list[str] = field(default_factory=list)
    ports: list[str] = field(default_factory=list)
    link_facts: dict[int, LinkDetails] = field(default_factory=dict)
    groups: list[Group] = field(default_factory=list)
