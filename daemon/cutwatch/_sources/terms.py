"""Making the `Terms` of a report, so that all the events of one reporter share one object."""

from functools import lru_cache
from hashlib import blake2b

from .events import NO_TERMS, Terms

LONGEST_TEXT = 200
MOST_SECONDS = 10**9


@lru_cache(maxsize=4096, typed=True)
def shared_terms(
    reporter: object, valid_seconds: object, drift: object, layer: object = None, age: object = None
) -> Terms:
    """Raise ValueError unless each value is absent, or already just what `Terms` holds.

    >>> shared_terms("poller", 30, None) is shared_terms("poller", 30, None)
    True
    """
    terms = Terms(
        _tidy(reporter),
        _seconds(valid_seconds),
        _tidy(drift),
        "routing" if layer == "routing" else "physical",
        _seconds(age or None) or 0,
    )
    return NO_TERMS if terms == NO_TERMS else terms


def bounded(text: str) -> str | None:
    """Cut a long text short, but keep it apart from another that starts the same."""
    text = text.strip()
    if len(text) <= LONGEST_TEXT:
        return text or None
    mark = blake2b(text.encode(errors="replace"), digest_size=4).hexdigest()
    return f"{text[: LONGEST_TEXT - len(mark) - 1]}~{mark}"


def _tidy(text: object) -> str | None:
    if text is None or (type(text) is str and bounded(text) == text):
        return text
    raise ValueError("not a short text")


def _seconds(number: object) -> float | None:
    if number is None:
        return None
    if (type(number) is int or type(number) is float) and 0 < number <= MOST_SECONDS:
        return float(number)
    raise ValueError("not a number of seconds")
