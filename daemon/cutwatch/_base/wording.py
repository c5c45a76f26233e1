"""Counts and lists, as people write them."""

from collections.abc import Sequence


def printable(text: str) -> str:
    """Spell out what would act, not show. The core is slow to import, and seldom needed here."""
    if text.isprintable():
        return text
    from cutwatch_core._internal import printable as spelt_out

    return spelt_out(text)


def counted(count: int, noun: str) -> str:
    """Give a count with its noun.

    >>> counted(1, "node"), counted(1200, "node")
    ('1 node', '1,200 nodes')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listing(names: Sequence[str], total: int | None = None, most: int = 20) -> str:
    """Join names with commas, and say how many are left out.

    >>> listing(["a", "b", "c"], most=2)
    'a, b and 1 more'
    """
    shown = ", ".join(map(printable, names[:most]))
    left_out = (len(names) if total is None else total) - len(names[:most])
    return f"{shown} and {left_out:,} more" if left_out else shown
