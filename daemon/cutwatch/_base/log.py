"""Logs: readable on a terminal, JSON otherwise, and never a flood."""

import logging
import sys
import time
from contextlib import suppress
from typing import Any, TextIO, cast

import structlog

from .wording import printable

log = structlog.get_logger()


def start_logging(level: str = "info") -> None:
    shared: list[Any] = [structlog.stdlib.add_log_level]
    final: list[Any]
    if sys.stderr.isatty():
        shared.append(structlog.processors.TimeStamper(fmt="%H:%M:%S", utc=False))
        final = [_as_text, structlog.dev.ConsoleRenderer(sort_keys=False, pad_event_to=0)]
    else:
        shared.append(structlog.processors.TimeStamper(fmt="iso"))
        final = [structlog.processors.JSONRenderer()]
    # Plain tracebacks: the rich ones show local variables, which may be secrets.
    final.insert(0, structlog.processors.format_exc_info)
    structlog.configure(
        processors=shared + final,
        wrapper_class=structlog.make_filtering_bound_logger(getattr(logging, level.upper())),
        logger_factory=structlog.PrintLoggerFactory(cast("TextIO", _Stderr())),
    )
    handler = logging.StreamHandler()
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(
            foreign_pre_chain=shared,
            processors=[structlog.stdlib.ProcessorFormatter.remove_processors_meta, *final],
        )
    )
    libraries = Throttle(burst=5, per_second=0.1)
    handler.addFilter(lambda record: libraries.allows())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)


class _Stderr:
    """A log on a full disk must not stop the work that it tells of."""

    def write(self, text: str) -> None:
        with suppress(OSError):
            sys.stderr.write(text)

    def flush(self) -> None:
        with suppress(OSError):
            sys.stderr.flush()


def _as_text(logger: object, method: str, line: dict[str, Any]) -> dict[str, Any]:
    """Keep a name from moving the cursor or forging a line."""
    return {k: printable(v) if type(v) is str and k != "exception" else v for k, v in line.items()}


class Throttle:
    """A token bucket, which counts what it holds back."""

    def __init__(self, burst: int, per_second: float) -> None:
        self._burst = burst
        self._per_second = per_second
        self._tokens = float(burst)
        self._checked = time.monotonic()
        self._held_back = 0

    def allows(self) -> bool:
        now = time.monotonic()
        self._tokens = min(self._burst, self._tokens + (now - self._checked) * self._per_second)
        self._checked = now
        if self._tokens < 1:
            self._held_back += 1
            return False
        self._tokens -= 1
        return True

    def held_back(self) -> dict[str, int]:
        """Give a field that says how many were left out since the last one, if any were."""
        count, self._held_back = self._held_back, 0
        return {"suppressed": count} if count else {}
