"""Telling that `leaf1`, `Leaf1` and `leaf1.example.net` are one device."""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import islice

from cutwatch_core._internal import fold

_FULL_NAME = re.compile(r"([^.\s]*[^.\s\d][^.\s]*)(\.[a-z][\w-]*)+\.?")


def host_part(key: str) -> str | None:
    """Give a folded domain name without its domain.

    >>> host_part("leaf1.example.net"), host_part("192.0.2.1"), host_part("r1.2")
    ('leaf1', None, None)
    """
    full = _FULL_NAME.fullmatch(key) if "." in key and len(key) < 256 else None
    return full[1] if full else None


class Hostnames:
    """Finds the first listed spelling of a name, unless two domains have such a host."""

    def __init__(self, names: Iterable[str]) -> None:
        self._spellings: dict[str, tuple[int, str]] = {}
        self._full_names: dict[str, set[str]] = defaultdict(set)
        for place, name in enumerate(names):
            key = fold(name)
            self._spellings.setdefault(key, (place, name))
            if host := host_part(key):
                self._full_names[host].add(key)

    def find(self, name: str) -> str | None:
        key = fold(name)
        host = host_part(key) or key
        keys = {key, host, *islice(self._full_names.get(host, ()), 2)}
        if len(keys) > 2:
            keys = {key}
        found = [self._spellings[each] for each in keys if each in self._spellings]
        return min(found)[1] if found else None
