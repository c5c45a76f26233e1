"""Whether a glob matches a name.

Case and Unicode form do not count, and a glob also matches its own text, such as `sw[1]`.
"""

import re
from collections.abc import Callable, Iterable
from fnmatch import translate
from functools import lru_cache

from cutwatch_core._internal import fold

WILDCARD = re.compile(r"[*?\[]")


def is_glob(text: str) -> bool:
    return bool(WILDCARD.search(text))


@lru_cache(maxsize=512)
def matcher(glob: str) -> Callable[[str], object]:
    """Make a test of names, whose result is true for a match.

    >>> list(filter(matcher("sw[1]"), ["SW1", "sw[1]", "sw2"]))
    ['SW1', 'sw[1]']
    """
    as_written, as_folded = _compiled(glob), _compiled(fold(glob))
    is_plain = glob.isascii() and glob == glob.strip()

    def test(name: str) -> object:
        if is_plain and name.isascii():
            return as_written(name)
        # Folding makes two letters of "ß", which one "?" would then miss.
        return as_folded(fold(name)) or as_written(name)

    return test


def matches_any(name: str, globs: Iterable[str]) -> bool:
    return any(matcher(glob)(name) for glob in globs)


def star_matcher(pattern: str) -> Callable[[str], object]:
    """Make a test of a message's keys or values, in which case counts and only `*` is special.

    Those are not names: a gNMI path, for one, is full of brackets.
    """
    return re.compile(translate(re.sub(r"[?[]", r"[\g<0>]", pattern))).match


def _compiled(glob: str) -> Callable[[str], object]:
    return re.compile(rf"{re.escape(glob)}\Z|{translate(glob)}", re.IGNORECASE).match
