"""Topic patterns: MQTT filters in which a wildcard may have a name."""

import re
from collections.abc import Iterable, Sequence
from itertools import product, takewhile

_CAPTURE = re.compile(
    r"(?P<before>[^{}+#]*)"
    r"\{(?P<name>[A-Za-z_]\w*)(?:(?P<spans>\.\.\.)|:(?P<choices>[^{}+#]+))?\}"
    r"(?P<after>[^{}+#]*)",
    re.ASCII,
)


class Pattern:
    """`{a}` is one level, `{a...}` is one or more, and `{a:x|y}` is `x` or `y`.

    >>> pattern = Pattern("site/+/{node...}/state")
    >>> pattern.match("site/1/hall/lamp/state"), pattern.filters
    ({'node': 'hall/lamp'}, ['site/+/#'])
    """

    def __init__(self, text: str) -> None:
        self.text = text
        self.levels = text.split("/")
        if not text or not text.isprintable():
            raise ValueError("should be a topic: not empty, and without control characters")
        if self.levels[0] == "$share":
            raise ValueError("should not be shared, since every replica must hear every event")
        if "#" in self.levels[:-1] or text.count("...}") + text.count("#") > 1:
            raise ValueError('may hold one "{name...}", or one "#" at its end')
        source = "/".join(map(_expression, self.levels))
        # As in MQTT, "a/#" matches "a", and no wildcard matches the "$" of "$SYS".
        source = source.removesuffix("/.*") + "(?:/.*)?" if text.endswith("/#") else source
        try:
            self._regex = re.compile(source if text[0] == "$" else rf"(?!\$){source}", re.DOTALL)
        except re.error:
            raise ValueError("gives two levels the same name") from None
        self.captures = list(self._regex.groupindex)

    def match(self, topic: str) -> dict[str, str] | None:
        found = self._regex.fullmatch(topic)
        return found.groupdict() if found else None

    @property
    def filters(self) -> list[str]:
        """What to subscribe to."""
        options = [_wildcards(level) for level in self.levels]
        if ["#"] in options:
            del options[options.index(["#"]) + 1 :]
        return ["/".join(levels) for levels in product(*options)]


def _expression(level: str) -> str:
    if level in ("+", "#"):
        return "[^/]*" if level == "+" else ".*"
    if not set(level) & set("{}+#"):
        return re.escape(level)
    capture = _CAPTURE.fullmatch(level)
    if not capture:
        raise ValueError('a level may be "+" or "#", or hold one "{name}"')
    inner = ".+" if capture["spans"] else "[^/]+"
    if capture["choices"]:
        inner = "|".join(map(re.escape, capture["choices"].split("|")))
    before, after = re.escape(capture["before"]), re.escape(capture["after"])
    return f"{before}(?P<{capture['name']}>{inner}){after}"


def _wildcards(level: str) -> list[str]:
    capture = _CAPTURE.fullmatch(level)
    if not capture:
        return [level]
    if not capture["choices"]:
        return ["#" if capture["spans"] else "+"]
    return [capture["before"] + word + capture["after"] for word in capture["choices"].split("|")]


def adapt(given: Pattern, defaults: Sequence[Pattern]) -> list[str]:
    """Give a user's plain filter the named levels that a preset's topics have.

    >>> tasmota = [Pattern("tele/{node}/LWT")]
    >>> adapt(Pattern("home/+/tele/LWT"), tasmota), adapt(Pattern("home/tele/#"), tasmota)
    (['home/{node}/tele/LWT'], ['home/tele/{node}/LWT'])
    """
    if given.captures or not any(default.captures for default in defaults):
        return [given.text]
    if given.text == "#":
        return [default.text for default in defaults]
    if narrowed := [text for default in defaults if (text := _narrow(default, given))]:
        return narrowed
    levels = given.levels
    if levels[-1] == "#" or "+" not in levels:
        base = given.text.removesuffix("#").removesuffix("/")
        return ["/".join([base, *_without_base(default.levels)]) for default in defaults]
    named = {level for default in defaults for level in default.levels if "{" in level}
    if len(named) > 1:
        return [given.text]
    last = len(levels) - 1 - levels[::-1].index("+")
    return ["/".join([*levels[:last], *named, *levels[last + 1 :]])]


def beside(topic: str, end: str) -> str:
    """Replace the levels of a pattern from its first named one on.

    >>> beside("home/z2m/{node...}/availability", "bridge/state")
    'home/z2m/bridge/state'
    """
    base = takewhile(lambda level: "{" not in level and level != "#", topic.split("/"))
    return "/".join([*base, end])


def _without_base(levels: list[str]) -> list[str]:
    return levels if "{" in levels[0] else levels[1:]


def _narrow(default: Pattern, given: Pattern) -> str | None:
    """Lay a filter over a pattern that starts as it does, level by level."""
    levels = given.levels
    if levels[-1] == "#" and "...}" not in default.text:
        levels = levels[:-1] + ["+"] * (len(default.levels) - len(levels) + 1)
    if levels[0] != default.levels[0] or len(levels) != len(default.levels) or "#" in levels:
        return None
    narrowed = []
    for ours, theirs in zip(default.levels, levels, strict=True):
        if theirs in ("+", ours):
            narrowed.append(ours)
        elif (capture := _CAPTURE.fullmatch(ours)) and re.fullmatch(_expression(ours), theirs):
            narrowed.append(f"{{{capture['name']}:{theirs}}}")
        else:
            return None
    return "/".join(narrowed)


def fewest(filters: Iterable[str]) -> list[str]:
    """Drop each filter that another covers, or a broker might send its messages twice.

    >>> fewest(["a/+/b", "a/#", "a/#", "+/b"])
    ['a/#', '+/b']
    """
    distinct = list(dict.fromkeys(filters))
    return [f for f in distinct if not any(other != f and _covers(other, f) for other in distinct)]


def _covers(wide: str, narrow: str) -> bool:
    if narrow[0] == "$" and wide[0] in "+#":
        return False
    wide_levels, narrow_levels = wide.split("/"), narrow.split("/")
    for depth, level in enumerate(wide_levels):
        if level == "#":
            return True
        other = narrow_levels[depth] if depth < len(narrow_levels) else "#"
        if other == "#" or level not in ("+", other):
            return False
    return len(wide_levels) == len(narrow_levels)
