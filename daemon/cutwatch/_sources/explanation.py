"""What the sources make of one message, in names and words."""

from datetime import UTC, datetime
from typing import Any, Literal

from cutwatch._base.wording import printable
from cutwatch._names.ports import link_and_end
from cutwatch._wire.events import LoadEvent, NativeEvent
from cutwatch._wire.topology import ExplainReply
from cutwatch_core._internal import Inventory, quote

from . import Sources, native
from .events import Event, Kind, LoadReport, Reading

_EVENTS_ROUTE = "/api/v1/events"
_SOURCE_ROUTE = "/api/v1/sources/"
_STATES: dict[bool | None, Literal["up", "down", "unknown"]] = {
    True: "down",
    False: "up",
    None: "unknown",
}


def explain(
    sources: Sources, inventory: Inventory, topic: str, payload: bytes, now: float
) -> ExplainReply:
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
        "loads": [_named_load(inventory, load) for load in found.loads],
        "ignored": notes,
        "unknown": found.unknown,
        "rejected": [str(error) for error in found.rejected],
        "gap": found.missed,
        "sources": {
            name: topics or [_SOURCE_ROUTE + name] for name, topics in sources.topics.items()
        },
    }


def _named(inventory: Inventory, event: Event) -> NativeEvent:
    """Write an event in the native form."""
    kind, target, down, time, terms = event
    named = _subject(inventory, kind, target)
    named["state"] = _STATES[down]
    if time is not None:
        named["time"] = datetime.fromtimestamp(time, UTC).isoformat().replace("+00:00", "Z")
    if terms.reporter is not None:
        named["reporter"] = terms.reporter
    if terms.valid_seconds is not None:
        named["valid_seconds"] = terms.valid_seconds
    if terms.drift is not None:
        named["drift"] = terms.drift
    if terms.layer == "routing":
        named["layer"] = "routing"
    return named


def _named_load(inventory: Inventory, load: LoadReport) -> LoadEvent:
    link, end = link_and_end(load.port)
    sender = inventory.name(inventory.graph.ends_of(link)[end])
    named: LoadEvent = {"link": inventory.link_id(link), "from": sender}
    if load.bps is not None:
        named["bps"] = load.bps
    if load.speed is not None:
        named["speed"] = load.speed
    return named


def _subject(inventory: Inventory, kind: Kind, target: Any) -> NativeEvent:
    if kind == "port":
        link, end = link_and_end(target)
        node = inventory.graph.ends_of(link)[end]
        port = inventory.ports.get(link, (None, None))[end]
        return (
            {"node": inventory.name(node), "port": port}
            if port
            else {"link": inventory.link_id(link)}
        )
    if kind == "pair":
        return {"link": [inventory.name(node) for node in inventory.graph.ends_of(target[0])]}
    if kind == "link":
        return {"link": inventory.link_id(target)}
    return {"node": inventory.name(target)} if kind == "node" else {"group": target}


def as_text(explanation: ExplainReply) -> str:
    if explanation["source"] is None:
        width = max(map(len, explanation["sources"]))
        lines = ["No source matches this topic. The sources take:"]
        for name, topics in explanation["sources"].items():
            lines.append(f"  {name:{width}}  {'  '.join(topics)}")
        return "\n".join(lines)
    rows = [("event", _in_words(event, explanation["source"])) for event in explanation["events"]]
    rows += [("load", _load_in_words(load)) for load in explanation["loads"]]
    rows += [("ignored", text) for text in explanation["ignored"]]
    rows += [("rejected", text) for text in explanation["rejected"]]
    rows += [("gap", explanation["gap"])] if explanation["gap"] else []
    rows = rows or [("no event", "the message is empty")]
    source = explanation["source"] + (" (native)" if explanation["source"] == native.NAME else "")
    lines = []
    for label, text in [("source", source), *rows]:
        first, *rest = map(printable, text.split("\n"))
        lines += [f"{label:9} {first}", *(f"{'':11} {line}" for line in rest)]
    return "\n".join(lines)


def _load_in_words(load: LoadEvent) -> str:
    rate = f"{load['bps']:,.0f} bit/s" if "bps" in load else "no rate yet"
    speed = f", at a speed of {load['speed']:,.0f} bit/s" if "speed" in load else ""
    return f"link {quote(load['link'])} from {quote(load['from'])}: {rate}{speed}"


def _in_words(event: NativeEvent, source: str) -> str:
    if isinstance(event.get("link"), list):
        subject = f"every link between {' and '.join(map(quote, event['link']))}"
    else:
        kinds = ("node", "port", "link", "group")
        subject = ", ".join(f"{kind} {quote(event.get(kind))}" for kind in kinds if kind in event)
    if "layer" in event:
        subject = f"routing on {subject}"
    words = f"{subject} is {event['state']}" + (f" at {event['time']}" if "time" in event else "")
    if event.get("reporter", source) != source:
        words += f", says {quote(event['reporter'])}"
    if "valid_seconds" in event and event["state"] == "up":
        words += f", valid for {event['valid_seconds']:g} s"
    if "drift" in event:
        words += f", with {quote(event['drift'])} as its neighbour"
    return words
