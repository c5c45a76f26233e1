"""Bringing the entries of an older journal up to today's version."""

from typing import Any

from cutwatch._monitor.entries import Entries


def migrated(entries: Entries, version: int) -> Entries:
    if version < 2:
        entries = _with_reporters(entries)
    if version < 3:
        entries = _with_evidence(entries)
    return entries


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


def _with_evidence(entries: Entries) -> Entries:
    """Version 2 kept a tally of publishers, not the time of each report; and claims by name."""
    new = dict(entries)
    gaps = entries.get(("monitor", "gaps"), {})
    ages = {reporter or source: age for source, reporter, age, _ in gaps.get("publishers", ())}
    native_ages = [age for source, _, age, _ in gaps.get("publishers", ()) if source == "event"]
    clock = entries.get(("monitor", "counters"), {}).get("clock", 0)
    for (kind, name), value in entries.items():
        if kind in ("node", "link", "group"):
            said = [_with_validity(row, ages, clock) for row in value["said"]]
            made = [row[-2] for row in said if row[2] == "up" and row[3] is not None]
            new[kind, name] = value | {"said": said, "heard": max(made, default=None)}
        elif kind == "claim":
            new[kind, name] = _with_equipment(value, clock)
    new["monitor", "gaps"] = {
        "losses": [
            {
                "since": loss["since"],
                "cause": loss["cause"],
                "kind": "plain" if loss.get("retold") is None else "mendable",
            }
            for loss in gaps.get("losses", ())
        ],
        "polled_seconds": max(filter(None, native_ages), default=None),
        "last_message": gaps.get("last_message", {}),
    }
    return new


def _with_validity(row: list[Any], ages: dict[str, float], clock: float) -> list[Any]:
    """A timed `up` is taken to have been valid for as long as its reporter's longest."""
    reporter, _, state, until, *_ = row
    if state != "up" or until is None:
        return row
    seconds = ages.get(reporter) or max(until - clock, 1)
    return [*row, until - seconds, seconds]


def _with_equipment(claim: dict[str, Any], clock: float) -> dict[str, Any]:
    links = {
        link_id: {"ends": ends, "ports": [None, None], "twin": None}
        for link_id, ends in claim.get("link_ends", {}).items()
    }
    return {key: it for key, it in claim.items() if key not in ("link_ends", "missing")} | {
        "held": {"nodes": [], "links": links, "other_names": {}, "edition": None, "ambiguous": []},
        "began": claim["start"] if claim["start"] <= clock else None,
    }
