"""Reading carriers' maintenance notices: iCalendar, or circuit-maintenance-parser's JSON."""

import json
import re
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from cutwatch._base.errors import InputError
from cutwatch._base.text import read_text
from cutwatch._base.validation import explain
from cutwatch._base.wording import printable

MOST_CHARACTERS = 1 << 20
MOST_CIRCUITS = 1000

_CALENDAR = re.compile(r"^BEGIN:VCALENDAR\s*$", re.MULTILINE | re.IGNORECASE)
_CALENDAR_END = re.compile(r"^END:VCALENDAR", re.MULTILINE | re.IGNORECASE)
_BROKEN_LINE = re.compile(r"\n(?![ \t]|[A-Za-z0-9-]+[:;])")
_JSON_START = re.compile(r"^[{\[]", re.MULTILINE)

_NEEDED = ("DTSTART", "DTEND", "DURATION", "DTSTAMP", "SEQUENCE")
_Time = Annotated[float, Field(ge=0, le=1e11)]


class _Loose(BaseModel):
    model_config = ConfigDict(coerce_numbers_to_str=True, str_strip_whitespace=True)


class Circuit(_Loose):
    circuit_id: str
    impact: str | None = None

    @property
    def is_affected(self) -> bool:
        return _word(self.impact) != "NO-IMPACT"


class Notice(_Loose):
    provider: str | None = None
    maintenance_id: Annotated[str, Field(min_length=1)]
    other_ids: list[str] = Field(default_factory=list, max_length=100)
    uid: str | None = None
    account: str | None = None
    status: str | None = None
    circuits: Annotated[list[Circuit], Field(max_length=MOST_CIRCUITS)] | None = None
    start: _Time | None = None
    end: _Time | None = None
    sequence: Annotated[int, Field(lt=2**62)] | None = None
    stamp: _Time | None = None
    summary: str | None = None

    @property
    def is_called_off(self) -> bool:
        return _word(self.status) in ("CANCELLED", "CANCELED", "COMPLETED")

    @property
    def revision(self) -> list[int | None]:
        known = self.sequence is not None and self.sequence >= 0
        return [self.sequence if known else None, None if self.stamp is None else int(self.stamp)]


def _word(text: str | None) -> str:
    return re.sub("[ _]", "-", (text or "").upper())


def is_older(revision: list[int | None], than: list[int | None]) -> bool:
    """Say if one notice was sent before another. Where nothing tells, it was not.

    >>> is_older([1, 50], [2, 50]), is_older([None, 60], [2, 50]), is_older([0, 60], [2, 50])
    (True, False, False)
    """
    (sequence, stamp), (other_sequence, other_stamp) = revision, than
    stamps = 0 if stamp is None or other_stamp is None else stamp - other_stamp
    if sequence is None or other_sequence is None or sequence == other_sequence:
        return stamps < 0
    return sequence < other_sequence and stamps <= 0


def read_notices(path: Path) -> list[Notice]:
    text = read_text(path).strip()
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"{path}: it is larger than the limit of 1 MiB.")
    notices = []
    try:
        for fields in _from_calendar(text) if _CALENDAR.search(text) else _from_json(text):
            notices.append(Notice.model_validate(fields))
    except ValidationError as error:
        place = f"{path}, notice {len(notices) + 1}"
        raise InputError(f"{place}: {explain(error, Notice, 'field')}") from None
    except RecursionError:
        raise InputError(f"{path}: it is nested too deeply.") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    if not notices:
        raise InputError(
            f"{path} holds no maintenance notice. It should be iCalendar with X-MAINTNOTE "
            "fields, or the JSON of circuit-maintenance-parser, which reads carriers' e-mails."
        )
    return notices


def _from_json(text: str) -> Iterator[Any]:
    """That parser's command prints headings between its documents."""
    position = 0
    while start := _JSON_START.search(text, position):
        try:
            document, position = json.JSONDecoder().raw_decode(text, start.start())
        except json.JSONDecodeError as error:
            raise ValueError(f"line {error.lineno} is not valid JSON: {error.msg}.") from None
        yield from document if isinstance(document, list) else [document]


def _from_calendar(text: str) -> Iterator[dict[str, Any]]:
    from icalendar import Calendar
    from icalendar.timezone import tzp

    # It may come with an e-mail round it, and carriers break long lines without folding them.
    events = []
    for part in _CALENDAR.split(text)[1:]:
        end = max((found.end() for found in _CALENDAR_END.finditer(part)), default=len(part))
        lines = ["BEGIN:VCALENDAR", *filter(None, re.split("[\r\n]", part[:end]))]
        # The library remembers each zone by its name, which the next calendar may use for another.
        tzp.use_default()
        try:
            calendar = Calendar.from_ical(_BROKEN_LINE.sub("\n ", "\n".join(lines)).encode())
            events += [(calendar, event) for event in calendar.walk("VEVENT")]
        except Exception as error:  # The library has no one error for bad input.
            raise ValueError(f"this is not valid iCalendar: {str(error)[:200]}") from None
    for calendar, event in events:
        for name, why in event.errors:
            if name in _NEEDED or "X-MAINTNOTE" in f"{name} {why}".upper():
                raise ValueError(f"{name or 'a line'} cannot be read: {printable(why[:200])}")
        if any(name.startswith("X-MAINTNOTE-") for name in event):
            yield _event_fields(event, str(calendar.get("METHOD", "")).upper() == "CANCEL")


def _event_fields(event: Any, cancelling: bool) -> dict[str, Any]:
    def one(name: str) -> Any:
        if isinstance(value := event.get(name), list):
            raise ValueError(f"an event has {name} more than once.")
        return value

    def text(name: str) -> str | None:
        return None if one(name) is None else str(one(name))

    def several(name: str) -> list[Any]:
        values = event.get(name, [])
        return values if isinstance(values, list) else [values]

    def is_primary(its_id: Any) -> bool:
        return _word(str(its_id.params.get("X-MAINTNOTE-PRECEDENCE"))) == "PRIMARY"

    ids = sorted(several("X-MAINTNOTE-MAINTENANCE-ID"), key=is_primary, reverse=True)
    occurrence = _seconds(one("RECURRENCE-ID"), "RECURRENCE-ID")
    start, end = _seconds(one("DTSTART"), "DTSTART"), _seconds(one("DTEND"), "DTEND")
    if end is None and start is not None and one("DURATION") is not None:
        if not isinstance(length := getattr(one("DURATION"), "dt", None), timedelta):
            raise ValueError("DURATION is not a length of time.")
        end = start + length.total_seconds()
    if "RRULE" in event or "RDATE" in event:
        raise ValueError("an event repeats (RRULE or RDATE). Give each window an event of its own.")
    return {
        "provider": text("X-MAINTNOTE-PROVIDER"),
        "maintenance_id": (str(ids[0]) if ids else "") or text("UID") or "",
        "other_ids": [*map(str, ids[1:])],
        "uid": text("UID") if occurrence is None else f"{text('UID')}/{occurrence:.0f}",
        "account": min(map(str, several("X-MAINTNOTE-ACCOUNT")), default=None),
        "status": "CANCELLED" if cancelling else text("X-MAINTNOTE-STATUS") or text("STATUS"),
        "circuits": [
            {
                "circuit_id": str(circuit),
                "impact": str(
                    circuit.params.get("X-MAINTNOTE-OBJECT-IMPACT", text("X-MAINTNOTE-IMPACT"))
                ),
            }
            for circuit in several("X-MAINTNOTE-OBJECT-ID")
        ],
        "start": start,
        "end": end,
        "sequence": one("SEQUENCE"),
        "stamp": _seconds(one("DTSTAMP"), "DTSTAMP"),
        "summary": text("SUMMARY"),
    }


def _seconds(field: Any, name: str) -> float | None:
    if field is None:
        return None
    moment = getattr(field, "dt", None)
    if not isinstance(moment, date):
        raise ValueError(f"{name} is not a time.")
    if not isinstance(moment, datetime):
        moment = datetime(moment.year, moment.month, moment.day, tzinfo=UTC)
    if moment.tzinfo is None and name != "DTSTAMP":
        raise ValueError(
            f"{name} has no time zone that is known, so its window could be hours out."
        )
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
