"""Which host a name means: `leaf1`, `Leaf1.dc1` and `leaf1.dc1.example.net.` may all be one.

Case, outer spaces, Unicode form and a final dot never count. A domain name may be shortened, by
dropping labels from its end. Two names are one host if one is the other shortened, unless the
shorter could as well be another host.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Set
from types import MappingProxyType
from typing import Generic, TypeVar

from cutwatch_core._internal import fold

LONGEST_DOMAIN_NAME = 253
# A last label that starts with a digit marks an address or a numbered name, not a domain.
_DOMAIN_NAME = re.compile(r"(?:[^.\s]+\.)+[a-z][\w-]*")

Owner = TypeVar("Owner")


def host_key(name: str) -> str:
    """Reduce a name to the form that all its spellings share."""
    return fold(name).removesuffix(".")


def shortened(name: str) -> list[str]:
    """Give the keys of a domain name's shorter forms, the longest first.

    >>> shortened("Leaf1.dc1.net."), shortened("192.0.2.1"), shortened("r1.2")
    (['leaf1.dc1', 'leaf1'], [], [])
    """
    key = host_key(name) if "." in name else ""
    if not key or len(key) > LONGEST_DOMAIN_NAME or not _DOMAIN_NAME.fullmatch(key):
        return []
    labels = key.split(".")
    return [".".join(labels[:count]) for count in range(len(labels) - 1, 0, -1)]


def host_and_domain(name: str) -> tuple[str, str]:
    """Split a name's key. Alone, the host does not tell two devices apart.

    >>> host_and_domain("Leaf1.example.net"), host_and_domain("192.0.2.1")
    (('leaf1', 'example.net'), ('192.0.2.1', ''))
    """
    if not shortened(name):
        return host_key(name), ""
    host, _, domain = host_key(name).partition(".")
    return host, domain


def may_be_one_host(one: str, other: str) -> bool:
    """Compare two names, where no others are known.

    >>> may_be_one_host("sw.kiel", "SW.kiel.net"), may_be_one_host("sw.kiel.net", "sw.ulm.net")
    (True, False)
    """
    key, other_key = host_key(one), host_key(other)
    return key == other_key or key in shortened(other) or other_key in shortened(one)


def differ_by_a_label(one: str, other: str) -> bool:
    """Tell whether two dotted names differ by just a last label, which need be no domain.

    >>> differ_by_a_label("gw.lab", "gw.lab.b"), differ_by_a_label("gw.a", "gw.a.example.net")
    (True, False)
    """
    shorter, longer = sorted([one, other], key=len)
    return bool(shortened(shorter)) and shortened(longer)[:1] == [host_key(shorter)]


class HostIndex(Generic[Owner]):
    """Finds the one owner of a name, such as a node.

    It stores only the shorter forms of domain names, so a million plain names cost nothing.
    `by_key` gives the owner of a whole name.
    """

    def __init__(self, by_key: Callable[[str], Owner | None]) -> None:
        self._by_key = by_key
        self._by_short_form: dict[str, Owner | None] = {}
        """None where several have it."""

    def add(self, name: str, owner: Owner) -> None:
        forms = shortened(name)
        if name.endswith("."):
            forms.append(host_key(name))
        for form in forms:
            if self._by_short_form.setdefault(form, owner) != owner:
                self._by_short_form[form] = None

    def is_short_form(self, key: str) -> bool:
        return key in self._by_short_form

    def find(self, name: str, is_contested: Callable[[str], bool] | None = None) -> Owner | None:
        """`is_contested` tells of further short forms that a name in another domain has too."""
        key = host_key(name)
        owner = self._by_key(key)
        if owner is not None:
            return owner
        if key in self._by_short_form:
            return self._by_short_form[key]
        for form in shortened(name):
            owner = self._by_key(form)
            # If this host is known under another domain, domains tell hosts apart here.
            if self._by_short_form.get(form, owner) != owner:
                return None
            if owner is not None:
                return None if is_contested and is_contested(form) else owner
        return None


class Spellings:
    """Sorts names into hosts, and finds the first listed spelling of each.

    >>> known = Spellings(["SW1", "sw1.dc1.net", "sw2.dc1.net", "sw2.dc2.net"])
    >>> known.find("sw1.dc1"), known.find("sw2")
    ('SW1', None)
    """

    def __init__(
        self, names: Iterable[str], chassis_ids: Mapping[str, Set[str]] = MappingProxyType({})
    ) -> None:
        """Names whose `chassis_ids`, which are by key, are known to differ stay apart."""
        listed = list(dict.fromkeys(names))
        full_names: dict[str, str] = {}
        self._index = HostIndex(full_names.get)
        # Only once all the longer names are in does it show whether a short one is ambiguous.
        for key in sorted(set(map(host_key, listed)), key=len, reverse=True):
            full_name = self._index.find(key) or key
            ids, its_ids = chassis_ids.get(key), chassis_ids.get(full_name)
            full_names[key] = key if ids and its_ids and ids.isdisjoint(its_ids) else full_name
            self._index.add(key, full_names[key])
        self._first = {full_names[host_key(name)]: name for name in reversed(listed)}

    def find(self, name: str) -> str | None:
        full_name = self._index.find(name)
        return None if full_name is None else self._first[full_name]
