"""Reading JSON from outside, within the limits on a message."""

import json
import re
from collections import Counter
from typing import Any

from pydantic_core import from_json

from cutwatch_core._internal import quote

from .errors import Refusal

MOST_BYTES = 1 << 20
MOST_DEPTH = 64
MOST_ITEMS = 10_000
PAST_A_LIMIT = ("too_large", "too_deep")
"""The codes of those refusals."""

_ESCAPE = re.compile(rb"\\.", re.DOTALL)
_STRING = re.compile(rb'"[^"]*"')
_ONE_KIND_OF_BRACKET = bytes.maketrans(b"{}", b"[]")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))


def check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise Refusal("too_large", "the message is larger than the limit of 1 MiB.")


def check_count(count: int, what: str) -> None:
    if count > MOST_ITEMS:
        raise Refusal("too_large", f"{count:,} {what} are more than the limit of {MOST_ITEMS:,}.")


def refused_batch(refusal: Refusal) -> str:
    """Give the cause of a gap, as a clause."""
    why = {"too_large": "too large", "too_deep": "nested too deep"}.get(refusal.code, "broken")
    return f"a batch of events was refused as {why}"


def parse_json(payload: bytes) -> Any:
    """Parse a message, or raise a Refusal that never quotes it."""
    check_size(len(payload))
    if len(payload) > 2 * MOST_DEPTH and _too_deep(payload):
        raise Refusal("too_deep", f"the message is nested deeper than the limit of {MOST_DEPTH}.")
    try:
        return from_json(
            payload.removeprefix(b"\xef\xbb\xbf"), allow_inf_nan=False, cache_strings="keys"
        )
    except ValueError as error:
        raise Refusal("bad_json", f"the message is not JSON: {error}.") from None


def parse_question(payload: bytes) -> Any:
    """Parse a message in which a repeated key must not quietly replace the first."""
    parse_json(payload)
    return _WITHOUT_REPEATS.decode(payload.decode("utf-8-sig"))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise Refusal("bad_json", f"the field {quote(key)} is given twice.")
    return fields


_WITHOUT_REPEATS = json.JSONDecoder(object_pairs_hook=_without_repeats)


def _too_deep(payload: bytes) -> bool:
    if b"\\" in payload:
        payload = _ESCAPE.sub(b"", payload)
    structure = payload.translate(_ONE_KIND_OF_BRACKET, _NOT_STRUCTURE).replace(b'""', b"")
    brackets = _STRING.sub(b"", structure)
    # Each round peels off the innermost level.
    for _ in range(MOST_DEPTH):
        if b"[]" not in brackets:
            return b"[" * (MOST_DEPTH + 1) in brackets
        brackets = brackets.replace(b"[]", b"")
    return b"[" in brackets
