"""Counts and lists, as people write them."""

from collections.abc import Sequence
from itertools import pairwise

_UNITS = ((86_400, "d"), (3600, "h"), (60, "min"), (1, "s"))
_MANY_MINUTES = 10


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


def duration(seconds: float) -> str:
    """Give a length of time, to within a tenth of it.

    >>> duration(0.5), duration(90), duration(179), duration(7200), duration(10_620)
    ('0.5 s', '90 s', '2 min 59 s', '2 h', '2 h 57 min')
    """
    for (size, unit), (small_size, small_unit) in pairwise(_UNITS):
        if seconds >= 2 * size:
            whole, rest = divmod(int(seconds), size)
            if rest < small_size or (unit == "min" and whole >= _MANY_MINUTES):
                return f"{whole} {unit}"
            return f"{whole} {unit} {rest // small_size} {small_unit}"
    return f"{seconds:.1g} s" if 0 < seconds < 1 else f"{seconds:.0f} s"


def percent(share: float | None) -> str:
    """Give a share, which is None if it is not known.

    >>> percent(0.9), percent(0.9004), percent(12.5), percent(None)
    ('90%', '90%', '1,250%', 'unknown')
    """
    return "unknown" if share is None else f"{share:,.1%}".replace(".0%", "%")


def bit_rate(bps: float) -> str:
    """Give a rate roughly.

    >>> bit_rate(2.5e9), bit_rate(0)
    ('2.5 Gbit/s', '0 bit/s')
    """
    units = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")]
    scale, prefix = next((unit for unit in units if bps >= 0.9995 * unit[0]), (1, ""))
    return f"{bps / scale:.3g} {prefix}bit/s"
