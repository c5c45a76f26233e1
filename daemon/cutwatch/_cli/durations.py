"""Lengths of time, as people write them in flags."""

import re

from cutwatch._base.errors import InputError

_UNITS = {"": 1, "s": 1, "m": 60, "h": 3600, "d": 86_400}
_NUMBER = r"\d{1,9}(?:\.\d{1,9})?"


def read_duration(text: str, flag: str) -> float:
    """Give the seconds, which are more than none.

    >>> read_duration("1h30m", "--for"), read_duration("2.5", "--for")
    (5400.0, 2.5)
    """
    written = re.fullmatch(f"{_NUMBER}|(?:{_NUMBER}[smhd])+", text.strip().lower(), re.ASCII)
    parts = re.findall(f"({_NUMBER})([smhd]?)", written[0]) if written else []
    if not (seconds := sum(float(number) * _UNITS[unit] for number, unit in parts)):
        raise InputError(f"{flag} should be a length of time, such as 90s, 30m or 4h.")
    return seconds
