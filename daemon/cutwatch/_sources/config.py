"""What a `[[source]]` may say, and how that is laid over a preset, which says the same things."""

import tomllib
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from cutwatch._base.validation import Strict
from cutwatch_core._internal import quote, suggest

from .fields import Template, as_text
from .patterns import TextPattern
from .payloads import Format
from .terms import MOST_SECONDS
from .topics import Pattern, adapt, beside

_SUBJECTS = ("node", "link", "ends", "group")
_PORT_KEYS = ("port", "port_index", "peer")
_TERMS = ("reporter", "max_age_seconds")
_ALERT_NAME = "labels.alertname"
_ALERT_CLEARED = "annotations.cutwatch_clears"


def _as_texts(value: Any) -> Any:
    return [as_text(item) or item for item in (value if isinstance(value, list) else [value])]


def _by_path(table: Any) -> Any:
    """Undo TOML's reading of `tags.name = 1` as a table within a table."""

    def entries(table: dict[str, Any], start: str) -> Iterator[tuple[str, Any]]:
        for key, value in table.items():
            if isinstance(value, dict):
                yield from entries(value, f"{start}{key}.")
            else:
                yield start + key, value

    return dict(entries(table, "")) if isinstance(table, dict) else table


Words = Annotated[list[str], BeforeValidator(_as_texts)]
Conditions = Annotated[dict[str, Words], BeforeValidator(_by_path)]
Templates = Annotated[
    list[Annotated[str, AfterValidator(lambda text: Template(text).text)]],
    BeforeValidator(_as_texts),
]
TextPatterns = Annotated[
    list[Annotated[str, AfterValidator(lambda text: TextPattern(text).text)]],
    BeforeValidator(lambda value: value if isinstance(value, list) else [value]),
]
Topics = Annotated[
    list[Annotated[str, AfterValidator(lambda text: Pattern(text).text)]],
    BeforeValidator(_as_texts),
]


class _RuleKeys(Strict):
    text: Templates = Field(default=["{payload}"])
    pattern: TextPatterns = Field(default_factory=list)
    when: Conditions = Field(default_factory=dict)
    unless: Conditions = Field(default_factory=dict)
    node: Templates | None = None
    port: Templates | None = None
    port_index: Templates | None = None
    learn_index: bool = False
    peer: Templates | None = None
    guess: Templates | None = None
    link: Templates | None = None
    ends: Annotated[list[Templates], Field(min_length=2, max_length=2)] | None = None
    group: Templates | None = None
    state: Templates = Field(default=["{state}", "{payload}"])
    down: Words = Field(default=["down", "offline"])
    up: Words = Field(default=["up", "online"])
    ignore: Words = Field(default_factory=list)
    restart: Words = Field(default_factory=list)
    time: Templates | None = None
    via: Templates | None = None
    gateway: Templates | None = None
    takes_down: bool = False
    layer: str | None = None
    out_bps: Templates | None = None
    out_octets: Templates | None = None
    speed: Templates | None = None
    uptime_ticks: Templates | None = None
    reporter: Templates | None = None
    max_age_seconds: Annotated[float, Field(gt=0, le=MOST_SECONDS, strict=True)] | None = None


class RuleConfig(_RuleKeys):
    name: str | None = None

    @property
    def reads_load(self) -> bool:
        return bool(self.out_bps or self.out_octets or self.speed)


class SourceKeys(_RuleKeys):
    """The keys of a rule, set here, hold for every rule that does not set them."""

    topic: Topics = Field(default_factory=list)
    sibling_topic: Topics = Field(default_factory=list)
    format: Format = "auto"
    empty: str | None = None
    each: str | None = None
    down_wins: bool = False
    drop_modules: bool = False
    truncated: Templates | None = None
    rule: list[RuleConfig] = Field(default_factory=list)

    @property
    def longest_age(self) -> float | None:
        return max(filter(None, (rule.max_age_seconds for rule in self.rule)), default=None)


class SourceConfig(SourceKeys):
    preset: str | None = None
    name: str | None = None
    alerts: Words | None = None

    @field_validator("preset")
    @classmethod
    def _is_shipped(cls, preset: str) -> str:
        if preset not in presets():
            hint = suggest(preset, presets()) or f" There are: {', '.join(presets())}."
            raise ValueError(f"there is no preset {quote(preset)}.{hint}")
        return preset

    @field_validator("name")
    @classmethod
    def _fits_in_a_route(cls, name: str) -> str:
        if not name or "/" in name or not name.isprintable():
            raise ValueError('should be a word or two, without a "/"')
        return name

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.preset == "alertmanager" and not self.alerts:
            raise ValueError('list the alerts that mean "down", such as alerts = ["HostDown"]')
        if any(alert.lower().startswith("cutwatch") for alert in self.alerts or ()):
            raise ValueError("alerts should not list cutwatch's own, or a lost node never recovers")
        if self.preset != "alertmanager" and self.alerts is not None:
            raise ValueError('alerts goes with preset = "alertmanager"')
        if not (self.preset or self.topic or self.name):
            raise ValueError("a source needs a preset, a topic, or a name for its webhook")
        self.resolved()
        return self

    @property
    def own_age(self) -> float | None:
        """How long the user says that this source may be silent."""
        return self.max_age_seconds or self.longest_age

    def resolved(self) -> SourceKeys:
        """Lay these keys over the preset's, and give each rule all that it inherits."""
        preset = presets()[self.preset] if self.preset else SourceKeys()
        own = _given(self)
        for key in sorted(own.keys() & _RuleKeys.model_fields.keys() - {"when", "unless", *_TERMS}):
            if preset.rule and not self.rule and all(key in _given(rule) for rule in preset.rule):
                raise ValueError(
                    f"each rule of the preset has its own {key}. Add a [[source.rule]]"
                )
        keys = _overlay(_given(preset), own)
        terms = {key: own[key] for key in _TERMS if key in own}
        rules = [*self.rule, *(rule.model_copy(update=terms) for rule in preset.rule)]
        if not rules or (self.preset and not preset.rule):
            rules.append(RuleConfig())
        if self.alerts:
            rules = [_only_for(self.alerts, rule) for rule in rules]
        shared = {key: value for key, value in keys.items() if key in _RuleKeys.model_fields}
        keys["rule"] = [_whole_rule(_overlay(shared, _given(rule))) for rule in rules]
        topics = self._topics(preset) if "topic" in own else preset.topic
        siblings = [beside(topic, end) for topic in topics for end in keys.get("sibling_topic", ())]
        keys["topic"] = list(dict.fromkeys(topics + siblings))
        return SourceKeys(**{key: keys[key] for key in keys.keys() & SourceKeys.model_fields})

    def _topics(self, preset: SourceKeys) -> list[str]:
        defaults = [Pattern(text) for text in preset.topic]
        topics = [text for given in self.topic for text in adapt(Pattern(given), defaults)]
        if not defaults or self.model_fields_set.intersection(_SUBJECTS):
            return topics
        for topic in topics:
            if not any({*default.captures} <= {*Pattern(topic).captures} for default in defaults):
                example = quote(defaults[0].text)
                raise ValueError(f"topic should name its levels as the preset does: {example}")
        return topics


@cache
def presets() -> dict[str, SourceKeys]:
    shipped = {file.name: file for file in (files(__package__) / "presets").iterdir()}
    return {
        name.removesuffix(".toml"): SourceKeys(**tomllib.loads(shipped[name].read_text("utf-8")))
        for name in sorted(shipped)
        if name.endswith(".toml")
    }


def _given(model: Strict) -> dict[str, Any]:
    return {key: getattr(model, key) for key in model.model_fields_set}


def _only_for(alerts: list[str], rule: RuleConfig) -> RuleConfig:
    """Limit a rule to the listed alerts, or to those that say that they clear one of them."""
    if _ALERT_CLEARED in rule.when:
        return rule.model_copy(update={"when": rule.when | {_ALERT_CLEARED: alerts}})
    return rule.model_copy(update={"when": {_ALERT_NAME: alerts} | rule.when})


def _overlay(under: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    """Keys replace keys, and one kind of subject another, but conditions add up."""
    if new := over.keys() & _SUBJECTS:
        replaced = _SUBJECTS if "node" in new else _SUBJECTS + _PORT_KEYS
        under = {key: value for key, value in under.items() if key not in replaced}
    when = under.get("when", {}) | over.get("when", {})
    unless = dict(under.get("unless", {}))
    for path, words in over.get("unless", {}).items():
        unless[path] = [*unless.get(path, ()), *words]
    return under | over | {"when": when, "unless": unless}


def _whole_rule(keys: dict[str, Any]) -> RuleConfig:
    rule = RuleConfig(**keys)
    if sum(bool(keys.get(subject)) for subject in _SUBJECTS) != 1:
        raise ValueError(
            'say what a message is about with one of node, link, ends or group: node = "{device}"'
        )
    if (rule.port or rule.port_index) and not rule.node:
        raise ValueError("port goes with node")
    if rule.peer and not (rule.node and rule.layer == "routing"):
        raise ValueError('peer goes with node, and layer = "routing"')
    if rule.reads_load and not (rule.port or rule.port_index or rule.ends):
        raise ValueError("out_bps, out_octets and speed go with node and port, or with ends")
    if rule.restart and not rule.node:
        raise ValueError("restart goes with node")
    if both := {word.lower() for word in rule.down} & {word.lower() for word in rule.up}:
        raise ValueError(f"{quote(min(both))} is in both down and up")
    return rule
