"""Refusing what will not fit, before any of it is made."""

MAX_BYTES = 2_000_000_000


def require_space(needed: int, max_bytes: int, what: str, advice: str) -> None:
    if needed > max_bytes:
        raise ValueError(
            f"{what} would need {_size(needed)} of memory, and the limit is {_size(max_bytes)}. "
            f"{advice}, or raise max_bytes."
        )


def _size(count: int) -> str:
    for scale, unit in ((1e9, "GB"), (1e6, "MB"), (1e3, "kB")):
        if count >= scale:
            return f"{count / scale:,.1f} {unit}"
    return f"{count} bytes"
