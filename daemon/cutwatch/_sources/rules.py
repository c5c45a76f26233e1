"""One rule of a mapping: from the fields of an item to events, or to the reason for none."""

from typing import Literal

from .config import RuleConfig
from .events import Event, Terms
from .fields import Choices, FieldPath, Scopes, Words
from .learnt import Downs, Learnt, MatchedTargets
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
        self, source: str, config: RuleConfig, targets: Targets, learnt: Learnt, downs: Downs
    ) -> None:
        self.name = config.name
        self._source, self._config = source, config
        self._targets, self._learnt, self._downs = targets, learnt, downs
        self._subjects = Subjects(config, targets, learnt.indexes)
        self._text = Choices(config.text, _LONGEST_TEXT)
        self._patterns = [TextPattern(text) for text in config.pattern]
        self._when = [(FieldPath(path), Words(words)) for path, words in config.when.items()]
        self._unless = [(FieldPath(path), Words(words)) for path, words in config.unless.items()]
        self._state, self._time = Choices(config.state), Choices(config.time)
        self._meanings: dict[_Meaning, Words] = {
            "down": Words(config.down),
            "up": Words(config.up),
            "restart": Words(config.restart),
            "ignore": Words(config.ignore),
        }
        self._no_state = Pass(f"it has no {self._state}")
        self._idle_state = Pass(f"its {self._state} is not one that counts")
        self._reporter = Choices(config.reporter)
        self._via, self._gateway = Choices(config.via), Choices(config.gateway)
        self._well_named: set[Target] = set()

    def read(self, scopes: Scopes, now: float) -> list[Event] | Pass | Ignore:
        if self._patterns:
            if (fields := self._fields_in_text(scopes)) is None:
                return Pass(f"no pattern matches its {self._text}")
            scopes = (scopes[0] | fields, *scopes[1:])
        if unmet := self._unmet_condition(scopes):
            return unmet
        state = self._state.first(scopes)
        if state is None:
            return self._no_state
        meaning = self._meaning(state)
        if meaning == "ignore":
            return self._idle_state
        found = (self._subjects.restarted if meaning == "restart" else self._subjects.find)(scopes)
        if isinstance(found, Pass):
            return found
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
        return shared_terms(reporter, self._config.max_age_seconds, None)

    def _read_time(self, scopes: Scopes, now: float) -> float | None:
        for text in self._time.all(scopes):
            try:
                if time := device_time(text, now):
                    return time
            except ValueError:
                continue
        return None
