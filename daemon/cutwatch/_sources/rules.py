"""One rule of a mapping: from the fields of an item to events, or to the reason for none."""

from typing import Literal

from .config import RuleConfig
from .events import Event, LoadReport, Terms
from .fields import Choices, FieldPath, Scopes, Words
from .learnt import DownsByLayer, Learnt, MatchedTargets
from .loads import LoadFields
from .patterns import TextPattern
from .subjects import Ignore, Pass, Subjects
from .targets import Target, Targets
from .terms import bounded, shared_terms
from .times import device_time

_LONGEST_TEXT = 8192

_Meaning = Literal["down", "up", "restart", "ignore", "unknown"]
_IS_DOWN = {"down": True, "up": False}
_NAMESAKE = Ignore("it was reported down under another name, and this may be something else")
_BETTER_NAMED = Ignore("its name is a guess, and another item has a better claim to it")


class Rule:
    def __init__(
        self, source: str, config: RuleConfig, targets: Targets, learnt: Learnt, downs: DownsByLayer
    ) -> None:
        self.name = config.name
        self._source, self._config = source, config
        self._targets, self._learnt = targets, learnt
        self._downs = downs["routing" if config.layer == "routing" else "physical"]
        self._load = LoadFields(config) if config.reads_load else None
        self._subjects = Subjects(config, targets, learnt.indexes)
        self._text = Choices(config.text, _LONGEST_TEXT)
        self._patterns = [TextPattern(text) for text in config.pattern]
        self._when = [(FieldPath(path), Words(words)) for path, words in config.when.items()]
        self._unless = [(FieldPath(path), Words(words)) for path, words in config.unless.items()]
        # A bare payload that is a rate is no state.
        has_state = "state" in config.model_fields_set or not config.reads_load
        self._state, self._time = Choices(config.state if has_state else None), Choices(config.time)
        self._meanings: dict[_Meaning, Words] = {
            "down": Words(config.down),
            "up": Words(config.up),
            "restart": Words(config.restart),
            "ignore": Words(config.ignore),
        }
        self._no_state = Pass(f"it has no {self._state if has_state else 'load'}")
        self._idle_state = Pass(f"its {self._state} is not one that counts")
        self._reporter = Choices(config.reporter)
        self._via, self._gateway = Choices(config.via), Choices(config.gateway)
        self._well_named: set[Target] = set()

    def read(
        self, scopes: Scopes, now: float, loads: list[LoadReport]
    ) -> list[Event] | Pass | Ignore:
        """Give the item's events, and add what it says of load to `loads`."""
        if self._patterns:
            if (fields := self._fields_in_text(scopes)) is None:
                return Pass(f"no pattern matches its {self._text}")
            scopes = (scopes[0] | fields, *scopes[1:])
        if unmet := self._unmet_condition(scopes):
            return unmet
        outcome = self._events(scopes, now)
        if self._load is None or not self._load.are_in(scopes):
            return outcome
        found = self._subjects.find(scopes)
        if not isinstance(found, MatchedTargets):
            return outcome if isinstance(outcome, list) else found
        loads += self._loads(self._load, found, scopes, now)
        return outcome if isinstance(outcome, list) else []

    def _loads(
        self, fields: LoadFields, match: MatchedTargets, scopes: Scopes, now: float
    ) -> list[LoadReport]:
        port = self._subjects.sending_port(match, scopes)
        if port is None or match.is_guess:
            return []
        time = self._read_time(scopes, now) or now
        counter = f"{self._via.first(scopes)} {match.loose} {match.domain}"
        bps = fields.bps(scopes, self._learnt.rate(("port", port), counter), time)
        speed = fields.speed(scopes)
        if bps is None and speed is None:
            return []
        terms = self._terms(scopes)._replace(age_seconds=max(0, now - time))
        return [LoadReport(port, bps, speed, terms)]

    def _events(self, scopes: Scopes, now: float) -> list[Event] | Pass | Ignore:
        state = self._state.first(scopes)
        if state is None:
            return self._no_state
        meaning = self._meaning(state)
        if meaning == "ignore":
            return self._idle_state
        found = (self._subjects.restarted if meaning == "restart" else self._subjects.find)(scopes)
        if isinstance(found, Pass):
            return found
        if meaning == "restart" and isinstance(found, MatchedTargets):
            self._learnt.forget_counters(found.targets)
        down = _IS_DOWN.get(meaning)
        # `unknown` has no time, or it would make the repeat of an earlier report look stale.
        time = None if down is None else self._read_time(scopes, now)
        terms = self._terms(scopes)
        targets = found if isinstance(found, Ignore) else self._admitted(found, down, scopes)
        events = (
            self._behind_gateway(scopes, isinstance(found, MatchedTargets), terms) if down else []
        )
        if isinstance(targets, Ignore):
            return events or targets
        return [(kind, target, down, time, terms) for kind, target in targets] + events

    def _fields_in_text(self, scopes: Scopes) -> dict[str, str] | None:
        for text in self._text.all(scopes):
            for pattern in self._patterns:
                if (fields := pattern.fields(text)) is not None:
                    return fields
        return None

    def _unmet_condition(self, scopes: Scopes) -> Pass | None:
        for path, words in self._when:
            if not words.matches(path.find(scopes)):
                return Pass(f"its {path.text} is not {words}")
        for path, words in self._unless:
            if words.matches(path.find(scopes)):
                return Pass(f"its {path.text} matches {words}, which is left out")
        return None

    def _meaning(self, state: str) -> _Meaning:
        """A listed word goes before one with a `*`, so that "*" can mean "anything else"."""
        for fits in (Words.lists, Words.matches):
            for meaning, words in self._meanings.items():
                if fits(words, state):
                    return meaning
        return "unknown"

    def _admitted(
        self, match: MatchedTargets, down: bool | None, scopes: Scopes
    ) -> list[Target] | Ignore:
        """Keep an item from speaking for something that only shares its name."""
        via = self._via.first(scopes) or ""
        if not (match.is_guess or (via and not self._is_node(via))):
            self._well_named.update(match.targets)
        elif match.targets[0] in self._well_named:
            return _BETTER_NAMED
        if via:
            for target in match.targets:
                self._learnt.heard_through(via, target)
        admits = self._downs.admits
        via = f"{via} {match.domain}" if match.domain else via
        return [it for it in match.targets if admits(it, down, via, match.loose)] or _NAMESAKE

    def _is_node(self, via: str) -> bool:
        find = self._targets.inventory.find_node
        return find(via) is not None or find(via.rpartition("/")[2]) is not None

    def _behind_gateway(self, scopes: Scopes, is_in_topology: bool, terms: Terms) -> list[Event]:
        """Give what the death of a gateway means for all that was heard through it."""
        if (gateway := self._gateway.first(scopes)) is None:
            return []
        behind = self._learnt.behind(gateway)
        if self._config.takes_down:
            for target in behind:
                self._downs.admits(target, True, gateway)
            return [(kind, target, True, None, terms) for kind, target in behind]
        # Where the gateway is a node, the topology tells what lies behind it.
        return [] if is_in_topology else [(kind, it, None, None, terms) for kind, it in behind]

    def _terms(self, scopes: Scopes) -> Terms:
        reporter = bounded(self._reporter.first(scopes) or self._source)
        return shared_terms(reporter, self._config.max_age_seconds, None, self._config.layer)

    def _read_time(self, scopes: Scopes, now: float) -> float | None:
        for text in self._time.all(scopes):
            try:
                if time := device_time(text, now):
                    return time
            except ValueError:
                continue
        return None
