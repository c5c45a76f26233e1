"""Times, as people and scripts write them."""

from datetime import datetime


def read_time(text: str) -> float:
    """Read RFC 3339 as a Unix time, or raise ValueError with what it should be.

    >>> read_time("2027-01-09T02:00Z"), read_time("2027-01-09 03:00+01:00")
    (1799460000.0, 1799460000.0)
    """
    try:
        moment = datetime.fromisoformat(text.strip().upper())
    except ValueError:
        raise ValueError("should be a time such as 2027-01-09T02:00Z") from None
    if moment.tzinfo is None:
        raise ValueError('should have a time zone, such as "Z" or "+01:00"')
    return moment.timestamp()
