"""What the sources make of one message, in names and words."""

from datetime import UTC, datetime
from typing import Any

from cutwatch._base.wording import printable
from cutwatch_core._internal import Inventory, quote

from . import Sources, native
from .events import Event, Reading

_EVENTS_ROUTE = "/api/v1/events"
_SOURCE_ROUTE = "/api/v1/sources/"


def explain(
    sources: Sources, inventory: Inventory, topic: str, payload: bytes, now: float
) -> dict[str, Any]:
    """Read a message as the daemon does. `topic` may also be one of the daemon's routes."""
    notes: list[str] = []
    reading: Reading | None
    if topic == _EVENTS_ROUTE:
        reading = sources.read_events(payload, now)
    elif topic.startswith(_SOURCE_ROUTE):
        reading = sources.read_webhook(topic.removeprefix(_SOURCE_ROUTE), payload, now, notes)
    else:
        reading = sources.read(topic, payload, now, notes)
    found = reading or Reading("")
    return {
        "source": reading.source if reading else None,
        "events": [_named(inventory, event) for event in found.events],
        "ignored": notes,
        "unknown": found.unknown,
        "rejected": [str(error) for error in found.rejected],
        "gap": found.missed,
        "sources": {
            name: topics or [_SOURCE_ROUTE + name] for name, topics in sources.topics.items()
        },
    }


def _named(inventory: Inventory, event: Event) -> dict[str, Any]:
    """Write an event in the native form."""
    kind, target, down, time, terms = event
    named: dict[str, Any]
    if kind == "port":
        link, end = divmod(target, 2)
        node = inventory.graph.ends_of(link)[end]
        named = {"node": inventory.name(node), "port": inventory.ports[link][end]}
    elif kind == "pair":
        named = {"link": [inventory.name(node) for node in inventory.graph.ends_of(target[0])]}
    elif kind == "link":
        named = {"link": inventory.link_id(target)}
    else:
        named = {kind: inventory.name(target) if kind == "node" else target}
    named["state"] = {True: "down", False: "up", None: "unknown"}[down]
    if time is not None:
        named["time"] = datetime.fromtimestamp(time, UTC).isoformat().replace("+00:00", "Z")
    return named | {key: value for key, value in terms._asdict().items() if value is not None}


def as_text(explanation: dict[str, Any]) -> str:
    if explanation["source"] is None:
        width = max(map(len, explanation["sources"]))
        lines = ["No source matches this topic. The sources take:"]
        for name, topics in explanation["sources"].items():
            lines.append(f"  {name:{width}}  {'  '.join(topics)}")
        return "\n".join(lines)
    rows = [("event", _in_words(event, explanation["source"])) for event in explanation["events"]]
    rows += [(label, text) for label in ("ignored", "rejected") for text in explanation[label]]
    rows += [("gap", explanation["gap"])] if explanation["gap"] else []
    rows = rows or [("no event", "the message is empty")]
    source = explanation["source"] + (" (native)" if explanation["source"] == native.NAME else "")
    lines = []
    for label, text in [("source", source), *rows]:
        first, *rest = map(printable, text.split("\n"))
        lines += [f"{label:9} {first}", *(f"{'':11} {line}" for line in rest)]
    return "\n".join(lines)


def _in_words(event: dict[str, Any], source: str) -> str:
    if isinstance(event.get("link"), list):
        subject = f"every link between {' and '.join(map(quote, event['link']))}"
    else:
        kinds = ("node", "port", "link", "group")
        subject = ", ".join(f"{kind} {quote(event[kind])}" for kind in kinds if kind in event)
    words = f"{subject} is {event['state']}" + (f" at {event['time']}" if "time" in event else "")
    if event.get("reporter", source) != source:
        words += f", says {quote(event['reporter'])}"
    if "valid_seconds" in event and event["state"] == "up":
        words += f", valid for {event['valid_seconds']:g} s"
    if "drift" in event:
        words += f", with {quote(event['drift'])} as its neighbour"
    return words
