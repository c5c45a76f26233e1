"""Times, for a person."""

from datetime import UTC, datetime

from cutwatch._base.wording import duration


def moment(timestamp: str) -> str:
    """Write a time to the second.

    >>> moment("2026-03-01T10:00:00.250Z")
    '2026-03-01 10:00:00 UTC'
    """
    return f"{datetime.fromisoformat(timestamp):%Y-%m-%d %H:%M:%S} UTC"


def when(timestamp: str) -> str:
    """Write a time, and how far from now it is."""
    ago = round((datetime.now(UTC) - datetime.fromisoformat(timestamp)).total_seconds())
    distance = f"{duration(max(ago, 0))} ago" if ago > -2 else f"in {duration(-ago)}"
    return f"{moment(timestamp)} ({distance})"
