"""Naming NetBox's devices and circuits, and what their roles and statuses mean."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from cutwatch._names.doubts import doubt
from cutwatch._names.words import status
from cutwatch.topology._draft.draft import Draft, NodeFacts
from cutwatch.topology._readers.remarks import role_facts
from cutwatch_core._internal import Doubt, fold, quote

from .records import Details, DeviceRecord


def status_doubt(what: str, stated: str, remedy: str = "correct the status") -> Doubt | None:
    if status(stated) == "live":
        return None
    return doubt(f"the status of {what} is {quote(stated)}", remedy)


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
        facts = _by_role(details)
        facts.aliases = details.addresses
        facts.doubt = status_doubt("the device in NetBox", details.status)
        return facts


def _keys(owner: DeviceRecord) -> list[tuple[str, str, str | None]]:
    """Give the ways to find a record of a device, the surest first."""
    marks = [("id", owner.id), ("site", owner.site)]
    return [*((owner.name, *mark) for mark in marks if mark[1]), (owner.name, "name", None)]


def _by_role(details: Details) -> NodeFacts:
    return role_facts(details.role, f"NetBox role {quote(details.role)}", is_sure=True)


def _reliability(details: Details) -> tuple[bool, bool]:
    return _by_role(details).transit is None, status(details.status) == "live"
