"""The time that a device puts on a report."""

from datetime import datetime

_YEAR_2000 = 946_684_800
_MOST_SKEW_SECONDS = 2
# In seconds this is the year 5138, and in milliseconds 1973, so a number's size tells its unit.
_TOO_LATE = 10**11
_UNITS = (1, 10**3, 10**6, 10**9)


def device_time(value: object, now: float) -> float | None:
    """Read RFC 3339 or a Unix time, as seconds. Give None for one that cannot order reports.

    Raises ValueError if it is no time at all.

    >>> now = 1_800_000_000
    >>> device_time("2026-03-01T10:00:00Z", now), device_time(1_772_359_200_000, now)
    (1772359200.0, 1772359200.0)
    >>> device_time("0001-01-01T00:00:00Z", now) is device_time(now + 60, now) is None
    True
    """
    if type(value) is int or type(value) is float:
        seconds = _from_number(value)
    elif type(value) is str:
        seconds = _from_text(value.strip())
    else:
        raise ValueError("not a time")
    return seconds if _YEAR_2000 <= seconds <= now + _MOST_SKEW_SECONDS else None


def _from_number(number: float) -> float:
    for unit in _UNITS:
        if 0 < number < _TOO_LATE * unit:
            return number / unit
    return 0


def _from_text(text: str) -> float:
    if text.replace(".", "", 1).isdecimal():
        return _from_number(float(text) if "." in text else int(text))
    if text[17:19] == "60":  # a leap second
        text = f"{text[:17]}59{text[19:]}"
    moment = datetime.fromisoformat(text.upper())
    # Without a zone it could be hours off, and would make later reports look stale.
    return moment.timestamp() if moment.tzinfo else 0
