"""Naming NetBox's devices and circuits, and what their roles and statuses mean."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable

from cutwatch._names.doubts import doubt
from cutwatch.topology._draft.draft import Draft, NodeFacts
from cutwatch_core._internal import Doubt, fold, quote

from .records import Details, DeviceRecord

IN_USE = ("", "connected", "active")
NOT_THERE = ("planned", "provisioning", "decommissioning", "deprovisioning", "decommissioned")

_MANAGEMENT = re.compile(r"(?<![a-z])oob|out-of-band|mgmt|management")
_SERVER = re.compile(r"server|hypervisor|compute|storage|(?<![a-z])(host|esxi?|nas|pdu|ups)s?\b")
_FORWARDS = re.compile(r"switch|router|firewall|gateway|leaf|spine|fabric|\b(tor|access|sw)\b")


def status_doubt(what: str, status: str, remedy: str = "correct the status") -> Doubt | None:
    return None if status in IN_USE else doubt(f"the status of {what} is {quote(status)}", remedy)


class Owners:
    """The devices, or the circuits, that cables end on. Those that share a name stay apart."""

    def __init__(
        self,
        draft: Draft,
        noun: str,
        cabled: Iterable[DeviceRecord],
        listed: dict[DeviceRecord, Details],
    ) -> None:
        owners = dict.fromkeys(cabled)
        ids = Counter(name for name, _ in {(o.name, o.id) for o in owners if o.id})
        sites = Counter(name for name, _ in {(o.name, fold(o.site)) for o in owners if o.site})
        by_key: dict[tuple[str, str, str | None], list[Details]] = defaultdict(list)
        for owner, details in listed.items():
            for key in _keys(owner):
                by_key[key].append(details)
        self.names: dict[DeviceRecord, str] = {}
        self.details: dict[str, Details] = {}
        for owner in owners:
            mark = owner.site if sites[owner.name] > 1 else ""
            if ids[owner.name] > 1:
                mark = owner.id
            name = self.names[owner] = f"{owner.name}~{mark}" if mark else owner.name
            if mark:
                draft.tally("renamed", noun, "whose name another has too", name)
            if found := next(filter(None, map(by_key.get, _keys(owner))), None):
                # Of several that it may be, take the one that is least of a path.
                self.details[name] = min(found, key=_reliability)

    def status(self, name: str) -> str:
        return self.details[name].status if name in self.details else ""

    def speed(self, name: str) -> float | None:
        return self.details[name].speed if name in self.details else None

    def facts(self, name: str) -> NodeFacts | None:
        if not (details := self.details.get(name)):
            return None
        facts = NodeFacts(aliases=details.addresses)
        facts.doubt = status_doubt("the device in NetBox", details.status)
        if _is_endpoint(details.role):
            facts.transit, facts.why = False, f"NetBox role {quote(details.role)}"
        return facts


def _keys(owner: DeviceRecord) -> list[tuple[str, str, str | None]]:
    """Give the ways to find a record of a device, the surest first."""
    marks = [("id", owner.id), ("site", owner.site)]
    return [*((owner.name, *mark) for mark in marks if mark[1]), (owner.name, "name", None)]


def _is_endpoint(role: str) -> bool:
    """
    >>> [_is_endpoint(role) for role in ("app-server", "server-switch", "oob-switch", "spine")]
    [True, False, True, False]
    """
    return bool(_MANAGEMENT.search(role) or (_SERVER.search(role) and not _FORWARDS.search(role)))


def _reliability(details: Details) -> tuple[bool, bool]:
    return not _is_endpoint(details.role), details.status in IN_USE
