"""cutwatch's own events: JSON objects, and bare states on a topic that names a node or link."""

from contextlib import suppress
from typing import Any

from cutwatch._base.errors import Refusal
from cutwatch._base.messages import PAST_A_LIMIT, check_count, check_size, parse_json, refused_batch
from cutwatch._names.ports import port_at
from cutwatch_core import UnknownNameError
from cutwatch_core._internal import Locator, bits_per_second

from .events import NO_TERMS, LoadReport, Reading, Terms
from .targets import Target, Targets
from .terms import MOST_SECONDS, bounded, shared_terms
from .times import device_time

NAME = "event"

_IS_DOWN = {"down": True, "offline": True, "up": False, "online": False, "unknown": None}
_A_MOMENT = 0.001
_SUBJECTS = ("link", "node", "group")
_OF_LOAD = ("bps", "out_bps", "speed")
_BESIDE_A_TOPIC = (
    "state",
    "time",
    "reporter",
    "valid_seconds",
    "layer",
    "age_seconds",
    "uptime_seconds",
)
_FASTEST = 1e18


class Native:
    def __init__(self, targets: Targets) -> None:
        self._targets = targets
        self._find_node = targets.inventory.names.find
        self._only_links = Locator(targets.inventory).only_links

    def read(self, payload: bytes, now: float) -> Reading:
        """Read an event or a list of them. A bad one does not stop the rest."""
        reading = Reading(NAME, [], 0, [], [])
        if not payload:
            return reading
        try:
            items = parse_json(payload)
            if type(items) is list:
                check_count(len(items), "events")
            else:
                items = [items]
        except Refusal as refusal:
            reading.rejected.append(refusal)
            if refusal.code in PAST_A_LIMIT or _is_batch(payload):
                reading.missed = refused_batch(refusal)
        else:
            self._read_all(items, now, reading)
        return reading

    def read_state(self, kind: str, name: str, payload: bytes, now: float) -> Reading:
        """Read the state of the node or link that a topic names."""
        reading = Reading(NAME, [], 0, [], [])
        if not payload:
            return reading
        try:
            check_size(len(payload))
            self._read_one({kind: name, **_bare_state(payload)}, now, reading)
        except (Refusal, UnknownNameError) as error:
            reading.rejected.append(error)
        return reading

    def _read_all(self, items: list[Any], now: float, reading: Reading) -> None:
        """Take the common events, spelt exactly, in line. `_read_one` takes or refuses the rest.

        This loop sets the daemon's top speed: a call or a model for each event would halve it.
        """
        add, find, named_port = reading.events.append, self._find_node, self._targets.named_port
        links = self._only_links([it.get("link") if type(it) is dict else None for it in items])
        for item, link in zip(items, links, strict=True):
            try:
                down = _IS_DOWN[item["state"]]
                if len(item) == 2:
                    time, terms = None, NO_TERMS
                elif len(item) == 3 and "time" in item:
                    time, terms = device_time(item["time"], now), NO_TERMS
                else:
                    get = item.get
                    time = device_time(item["time"], now) if "time" in item else None
                    terms = shared_terms(
                        get("reporter"),
                        get("valid_seconds"),
                        get("drift"),
                        get("layer"),
                        get("age_seconds"),
                    )
                    if "uptime_seconds" in item:
                        raise LookupError
                    if "group" in item or ("link" in item and ("node" in item or "port" in item)):
                        raise LookupError
                    if "port" in item:
                        [(_, end)] = named_port(item["node"], item["port"])
                        add(("port", end, down, time, terms))
                        continue
                if "node" in item:
                    if (node := find(item["node"])) >= 0:
                        add(("node", node, down, time, terms))
                        continue
                elif link >= 0:
                    add(("link", link, down, time, terms))
                    continue
            except (LookupError, TypeError, ValueError):
                pass
            try:
                self._read_one(item, now, reading)
            except (Refusal, UnknownNameError) as error:
                reading.rejected.append(error.with_traceback(None))

    def _read_one(self, item: Any, now: float, reading: Reading) -> None:
        if type(item) is not dict:
            raise _bad('an event is an object, such as {"node": "core1", "state": "down"}.')
        if "state" not in item and not item.keys().isdisjoint(_OF_LOAD):
            reading.loads += self._loads(item, _terms(item, reading))
            return
        down, time = _state(item.get("state")), _time(item.get("time"), now)
        targets, terms = self._subject(item), _terms(item, reading)
        reading.events += [(kind, target, down, time, terms) for kind, target in targets]

    def _loads(self, item: dict[str, Any], terms: Terms) -> list[LoadReport]:
        targets, inventory = self._subject(item), self._targets.inventory
        bps = _rate(item, "out_bps" if "out_bps" in item else "bps")
        speed = _rate(item, "speed")
        if speed == 0:
            raise _bad('"speed" should be above 0.')
        kind, target = targets[0]
        if len(targets) > 1 or kind == "pair":
            raise _bad("a report of load is about one link, and that names several. Give its id.")
        if kind == "link" and item.get("from") is not None:
            sender, ends = (
                self._targets.node(_name(item["from"], "from")),
                inventory.graph.ends_of(target),
            )
            if sender not in ends:
                raise _bad(f'"from" should be an end of the link {inventory.link_id(target)}.')
            return [LoadReport(port_at(target, ends.index(sender)), bps, speed, terms)]
        if kind != "port":
            raise _bad('a report of load has "link" and "from", or "node" and "port".')
        return [LoadReport(target, bps, speed, terms)]

    def _subject(self, item: dict[str, Any]) -> list[Target]:
        targets = self._targets
        link, node, group = map(item.get, _SUBJECTS)
        if (link is None) + (node is None) + (group is None) != 2:
            raise _bad('an event names one "link", one "node" or one "group".')
        port = item.get("port")
        if node is not None:
            number = targets.node(_name(node, "node"))
            return [("node", number)] if port is None else targets.port(number, _name(port, "port"))
        if port is not None:
            raise _bad('"port" goes with "node".')
        if group is not None:
            return [("group", targets.inventory.group_name(_name(group, "group")))]
        if type(link) in (str, int):
            return [("link", targets.inventory.links(str(link))[0])]
        if type(link) is not list or len(link) != 2:
            raise _bad('"link" should be an id, or a list of two nodes.')
        return [targets.pair(_name(link[0], "link"), _name(link[1], "link"))]


def _is_batch(payload: bytes) -> bool:
    """Tell a list of events that is broken, perhaps cut short, from noise."""
    return payload.lstrip(b"\xef\xbb\xbf \t\r\n")[:1] == b"[" and payload.count(b'"state"') > 1


def _bare_state(payload: bytes) -> dict[str, Any]:
    """Read `down`, or the JSON that some devices wrap it in."""
    if payload.lstrip().startswith(b"{"):
        item = parse_json(payload)
        return {key: item.get(key) for key in _BESIDE_A_TOPIC}
    return {"state": payload.decode("utf-8-sig", "replace").strip().strip('"')}


def _state(state: object) -> bool | None:
    if type(state) is str and (word := state.strip().lower()) in _IS_DOWN:
        return _IS_DOWN[word]
    problem = "is missing: it is" if state is None else "should be"
    raise _bad(f'the state {problem} "down", "up", "offline", "online" or "unknown".')


def _terms(item: dict[str, Any], reading: Reading) -> Terms:
    """No value here costs an event its state: publishers were told that these are ignored."""
    try:
        seconds = _seconds(item.get("valid_seconds"))
    except ValueError:
        # "For ever" is the one thing that its publisher cannot have meant.
        seconds = _A_MOMENT
        problem = '"valid_seconds" should be a number above 0. The event is taken to have expired.'
        reading.rejected.append(_bad(problem))
    reporter, drift, layer = (_text(item.get(key)) for key in ("reporter", "drift", "layer"))
    terms = shared_terms(reporter, seconds, drift, layer, _duration(item.get("age_seconds")))
    uptime = _duration(item.get("uptime_seconds"))
    return terms if uptime is None else terms._replace(uptime_seconds=uptime)


def _duration(value: Any) -> float | None:
    return float(min(value, MOST_SECONDS)) if type(value) in (int, float) and value >= 0 else None


def _rate(item: dict[str, Any], field: str) -> float | None:
    if (value := item.get(field)) is None:
        return None
    with suppress(ValueError):
        rate = bits_per_second(value) if type(value) is str else value
        if type(rate) in (int, float) and 0 <= rate < _FASTEST:
            return float(rate)
    raise _bad(f'"{field}" should be bits a second, 0 or more.')


def _seconds(value: Any) -> float | None:
    if value is None:
        return None
    number = float(value) if type(value) is str else value
    if type(number) not in (int, float) or not number > 0:
        raise ValueError("not a number of seconds")
    return float(min(number, MOST_SECONDS))


def _text(value: object) -> str | None:
    return bounded(str(value)) if type(value) in (str, int) else None


def _time(time: object, now: float) -> float | None:
    try:
        return None if time is None else device_time(time, now)
    except ValueError:
        raise _bad('"time" should be a Unix time, or like "2026-03-01T10:00:00Z".') from None


def _name(name: object, field: str) -> str:
    if type(name) not in (str, int):
        raise _bad(f'a name in "{field}" should be text.')
    return str(name)


def _bad(message: str) -> Refusal:
    return Refusal("bad_event", message)
