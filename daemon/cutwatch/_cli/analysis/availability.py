"""Showing availability."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

from ..._analysis.question import Json
from ..._wording import listing
from .tables import print_csv, print_table, say, say_sequence

_YEAR = 365.25 * 86400
_UNITS = [("days", 86400), ("h", 3600), ("min", 60), ("s", 1), ("ms", 0.001)]
_MOST_DECIMALS = 11


def as_text(answer: Json) -> None:
    say_sequence(answer)
    header = ["service", "between", "availability", "95% interval", "down a year"]
    print_table(header, [_row(found) for found in answer["pairs"]])
    if answer["truncated"]:
        trials = min(found["trials"] for found in answer["pairs"] if found["truncated"])
        say(f"The limit on work allowed only {trials:,} trials. The interval holds.", "yellow")


def _row(found: Json) -> list[str]:
    down, worst = found["unavailability"], 1 - found["low"]
    # Show three figures of the downtime, however many nines come before them.
    decimals = min(_MOST_DECIMALS, max(1, -math.floor(math.log10(worst)))) if worst else 0

    def percent(chance: float, rounding: str) -> str:
        return f"{(Decimal(str(chance)) * 100).quantize(Decimal(10) ** -decimals, rounding):f}%"

    interval = f"{percent(found['low'], ROUND_FLOOR)} to {percent(found['high'], ROUND_CEILING)}"
    return [
        found["service"] or "",
        listing(found["between"]),
        percent(found["availability"], ROUND_HALF_EVEN),
        interval if found["trials"] else "exact",
        _duration(down * _YEAR) if down or not worst else f"at most {_duration(worst * _YEAR)}",
    ]


def _duration(seconds: float) -> str:
    """Write a time to three figures.

    >>> _duration(316), _duration(0)
    ('5.27 min', '0 s')
    """
    unit, size = next((unit for unit in _UNITS if seconds >= unit[1]), ("s", 1))
    return f"{seconds / size:.3g} {unit}"


def as_csv(answer: Json) -> None:
    fields = ["availability", "low", "high", "unavailability", "trials"]
    print_csv(
        ["service", "from", "to", *fields],
        ([row["service"], *row["between"], *map(row.get, fields)] for row in answer["pairs"]),
    )
