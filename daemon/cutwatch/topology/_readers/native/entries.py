"""What a table of cutwatch's own format may hold."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Annotated, Any, ClassVar, Self, TypeVar

from pydantic import BeforeValidator, Field, create_model, model_validator

from cutwatch._base.validation import Strict
from cutwatch.topology._draft.draft import LinkDetails, NodeFacts, Values
from cutwatch_core._internal import CHANCE, LINK_ATTRIBUTES, NODE_ATTRIBUTES, Attribute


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
PortName = Annotated[str | None, BeforeValidator(lambda port: None if port == "" else _name(port))]


def checked(attribute: Attribute, value: Any) -> Any:
    """Give an attribute's value as it is kept, or raise ValueError."""
    return attribute.kind.check(_stripped(value))


def _stripped(value: Any) -> Any:
    if isinstance(value, list):
        return [_stripped(item) for item in value]
    return value.strip() if isinstance(value, str) else value


class _WithAttributes(Strict):
    """`_with_attributes` adds a key for each of `attributes`."""

    attributes: ClassVar[Mapping[str, Attribute]]

    def values(self) -> Values:
        given = [each for each in self.attributes.values() if each.key in self.model_fields_set]
        return tuple((attribute, getattr(self, attribute.key)) for attribute in given)


class NodeTable(_WithAttributes):
    attributes = NODE_ATTRIBUTES

    name: Name
    aliases: NameList = ()
    groups: NameList = ()
    lat: Annotated[float, Field(ge=-90, le=90)] | None = None
    lon: Annotated[float, Field(ge=-180, le=180)] | None = None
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
            values=self.values(),
            transit=self.transit,
            why="transit = false" if self.transit is False else "",
            by_hand=self.transit is not None,
            chassis_id=self.chassis_id,
        )


class LinkTable(_WithAttributes):
    attributes = LINK_ATTRIBUTES

    ends: Annotated[tuple[Name, Name], BeforeValidator(_two)]
    id: Name | None = None
    ports: Annotated[tuple[PortName, PortName], BeforeValidator(_two)] = (None, None)
    groups: NameList = ()

    def details(self) -> LinkDetails:
        return LinkDetails(self.id, self.groups, self.values())


class GroupTable(Strict):
    name: Name
    nodes: NameList = ()
    links: Annotated[
        tuple[Annotated[str | tuple[str, str], BeforeValidator(_link_reference)], ...],
        BeforeValidator(_list),
    ] = ()
    availability: Annotated[float, BeforeValidator(CHANCE.check)] | None = None


_Model = TypeVar("_Model", bound=_WithAttributes)


def _with_attributes(model: type[_Model]) -> type[_Model]:
    keys: dict[str, Any] = {
        each.key: (Annotated[Any, BeforeValidator(partial(checked, each))], None)
        for each in model.attributes.values()
    }
    return create_model(model.__name__, __base__=model, **keys)


NODE_MODEL = _with_attributes(NodeTable)
LINK_MODEL = _with_attributes(LinkTable)


@dataclass
class Contents:
    """The facts are sparse, and by the place of their node or link."""

    nodes: list[str] = field(default_factory=list)
    node_facts: dict[int, NodeFacts] = field(default_factory=dict)
    ends: list[str] = field(default_factory=list)
    ports: list[str] = field(default_factory=list)
    link_facts: dict[int, LinkDetails] = field(default_factory=dict)
    groups: list[GroupTable] = field(default_factory=list)
