"""The values that a topology may give its nodes and links, such as `availability`.

Each is declared once, as a field of `Inventory` made by `attribute`. Every format, the merging of
files and the conversion to and from networkx go by those declarations. What shapes the network
itself is not among them: names, ids, ports, groups, roles and places have rules of their own.
"""

from collections.abc import Callable, Sequence
from dataclasses import field, fields
from numbers import Real
from typing import Any, Literal, NamedTuple

Holder = Literal["node", "link"]


class ValueKind(NamedTuple):
    """What an attribute may hold. Each function gives the value to keep, or raises ValueError."""

    check: Callable[[Any], Any]
    """For a value of TOML's types. Its error is a clause that starts with "should"."""
    parse: Callable[[str], Any]
    """For a format that has only text."""
    wanted: str
    """What is right, to follow "availability is"."""
    unwanted: str
    """What is wrong, to follow "skipped 2 availability values"."""


class Attribute(NamedTuple):
    holder: Holder
    key: str
    """Its name in every format."""
    kind: ValueKind
    in_series: Callable[[Sequence[Any]], Any]
    """Gives a link's value from those of the cables that it is patched from."""
    is_directed: bool
    """Whether a link's value is a pair: one for each direction, in the order of its ends."""

    def read(self, value: object) -> Any:
        """Take a value from a format that may have it as text. Give None if it is not set."""
        # pandas and igraph write NaN for that.
        if value is None or str(value).strip().lower() in ("", "nan"):
            return None
        return self.kind.parse(value.strip()) if isinstance(value, str) else self.kind.check(value)


def attribute(
    holder: Holder,
    key: str,
    kind: ValueKind,
    *,
    in_series: Callable[[Sequence[Any]], Any] = lambda values: values[0],
    is_directed: bool = False,
) -> Any:
    """Make the field of `Inventory` that holds an attribute, by the number of its node or link."""
    declared = Attribute(holder, key, kind, in_series, is_directed)
    return field(default_factory=dict, metadata={"attribute": declared})


def declared_on(owner: Any, holder: Holder) -> dict[str, Attribute]:
    """Give a dataclass's attributes of nodes, or of links, by the names of their fields."""
    declared = {each.name: each.metadata.get("attribute") for each in fields(owner)}
    return {name: each for name, each in declared.items() if each and each.holder == holder}


def _check_chance(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ValueError("should be a valid number")
    if not value <= 1:
        raise ValueError("should be less than or equal to 1")
    if value < 0:
        raise ValueError("should be greater than or equal to 0")
    return float(value)


def _parse_chance(text: str) -> float:
    """Read a number from 0 to 1.

    >>> _parse_chance("0,5"), _parse_chance("50%")
    (0.5, 0.5)
    """
    number = float(text.removesuffix("%").replace(",", "."))
    return _check_chance(number / 100 if text.endswith("%") else number)


CHANCE = ValueKind(_check_chance, _parse_chance, "from 0 to 1, or a percentage", "outside 0 to 1")
