"""Bringing the entries of an older journal up to today's version."""

from cutwatch._monitor.entries import Entries


def migrated(entries: Entries, version: int) -> Entries:
    return _with_reporters(entries) if version < 2 else entries


def _with_reporters(entries: Entries) -> Entries:
    """Version 1 kept one state for each thing, and the latest gap among the broker's facts."""
    new = dict(entries)
    for (kind, name), value in entries.items():
        if kind in ("node", "link", "group"):
            new[kind, name] = value | {"said": []}
            if value["down"]:
                since, source = value["down"]
                # A source's reporter is its name, and native events named none.
                new[kind, name]["down"] = [since, source, "" if source == "event" else source, 0]
    facts = dict(entries.get(("broker", "facts"), {}))
    if gap := facts.pop("gap", None):
        new["broker", "facts"] = facts
        new["monitor", "gaps"] = {"losses": [{"since": gap[0], "cause": gap[1]}]}
    return new
