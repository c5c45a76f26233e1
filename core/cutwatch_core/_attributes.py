"""The values that a topology may give its nodes and links, such as `availability`.

Each is declared once, as a field of `Inventory` made by `attribute`. Every format, the merging of
files and the conversion to and from networkx go by those declarations. What shapes the network
itself is not among them: names, ids, ports, groups, roles and places have rules of their own.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import field, fields
from decimal import Decimal
from ipaddress import IPv4Address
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
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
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


def _check_text(value: Any) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ValueError("should be text")
    return value.strip()


def _check_switch(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError("should be true or false")
    return value


def _parse_switch(text: str) -> bool:
    words = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
    return _check_switch(words.get(text.lower()))


def _check_count(value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or value % 1 or value < 0:
        raise ValueError("should be a whole number, 0 or more")
    return int(float(value))


def _check_protocol(value: Any) -> str:
    protocol = str(value).lower().replace("-", "")
    if protocol not in ("ospf", "isis", "bgp", "none"):
        raise ValueError('should be "ospf", "isis", "bgp" or "none"')
    return protocol


def _check_area(value: Any) -> str:
    """Give one spelling for each area. OSPF's are numbers, and IS-IS's stay as they are.

    >>> [_check_area(it) for it in (0, "0.0.0.0", "0.0.1.0", "49.000A")]
    ['0', '0', '256', '49.000a']
    """
    if not isinstance(value, str):
        return str(_check_count(value))
    text = _check_text(value).lower()
    with suppress(ValueError):
        return str(int(text) if text.isdecimal() else int(IPv4Address(text)))
    return text


def _check_asn(value: Any) -> int:
    """Read an AS number.

    >>> [_check_asn(it) for it in (65001, "AS65001", "1.10")]
    [65001, 65001, 65546]
    """
    if isinstance(value, str) and (match := re.fullmatch(r"(?i:AS)?(?:(\d+)\.)?(\d+)", value)):
        value = int(match[1] or 0) * 2**16 + int(match[2])
    with suppress(ValueError, OverflowError):
        if 0 < (number := _check_count(value)) < 2**32:
            return number
    raise ValueError("should be an AS number, from 1 to 4294967295")


def _check_positive(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or value <= 0 or not value < 1e18:
        raise ValueError("should be a number above 0")
    return float(value)


def _check_metric(value: Any) -> tuple[float, float]:
    each_way = value if isinstance(value, list | tuple) else (value, value)
    if len(each_way) != 2:
        raise ValueError("should be a number, or one for each direction")
    return _check_positive(each_way[0]), _check_positive(each_way[1])


def _parse_metric(text: str) -> tuple[float, float]:
    """Read one number, or two.

    >>> _parse_metric("10"), _parse_metric("[10, 20]"), _parse_metric("10/20")
    ((10.0, 10.0), (10.0, 20.0), (10.0, 20.0))
    """
    numbers = [float(it) for it in re.split(r"\s*[/;]\s*|,?\s+", text.strip("[]() "))]
    return _check_metric(numbers[0] if len(numbers) == 1 else numbers)


_RATE = re.compile(r"([-+.\de]+)\s*([kmgt]?)(?:bits?/s|bits?|bps|b/s|be|b|e|ig)?", re.IGNORECASE)
_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}


def bits_per_second(text: str) -> float:
    """Read a rate, or raise ValueError.

    >>> bits_per_second("10G"), bits_per_second("2.5 Mbit/s"), bits_per_second("4e9")
    (10000000000.0, 2500000.0, 4000000000.0)
    """
    with suppress(ValueError):
        if match := _RATE.fullmatch(text.strip()):
            return float(match[1]) * _PREFIXES[match[2].lower()]
    raise ValueError('should be bits a second, or text such as "10G"')


def _check_speed(value: Any) -> float:
    return _check_positive(bits_per_second(value) if isinstance(value, str) else value)


TEXT = ValueKind(_check_text, _check_text, "text", "that are not text")
SWITCH = ValueKind(_check_switch, _parse_switch, "true or false", "that are neither true nor false")
COUNT = ValueKind(
    _check_count, lambda text: _check_count(float(text)), "a whole number", "that are no count"
)
PROTOCOL = ValueKind(
    _check_protocol, _check_protocol, "ospf, isis, bgp or none", "that name no known protocol"
)
AREA = ValueKind(_check_area, _check_area, "a number or a name", "that name no area")
ASN = ValueKind(_check_asn, _check_asn, "an AS number", "that are no AS number")
METRIC = ValueKind(
    _check_metric, _parse_metric, "above 0, or a pair of such numbers", "that are not above 0"
)
SPEED = ValueKind(
    _check_speed, _check_speed, "bits a second above 0, or text such as 10G", "that cannot be read"
)
