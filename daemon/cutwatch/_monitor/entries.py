"""The form in which state leaves the monitor: for the journal, and for the next monitor."""

from datetime import UTC, datetime
from typing import Any

Entries = dict[tuple[str, str], Any]
"""JSON values by (kind, name). They use names, not numbers. None means that the entry is gone."""


def timestamp(time: float) -> str:
    """Write a Unix time as RFC 3339.

    >>> timestamp(1772359200.25)
    '2026-03-01T10:00:00.250Z'
    """
    return datetime.fromtimestamp(time, UTC).isoformat(timespec="milliseconds")[:-6] + "Z"


def timestamp_if_any(time: float | None) -> str | None:
    return timestamp(time) if time else None
