"""The error for a name that the network does not hold."""

from collections.abc import Collection, Hashable

_MOST_CANDIDATES = 200_000
_LONGEST_QUOTE = 200


def quote(name: object) -> str:
    """Show a user's name for something in a message: on one line, and not too long."""
    text = str(name)
    if len(text) > _LONGEST_QUOTE:
        text = text[:_LONGEST_QUOTE] + "…"
    return f'"{printable(text)}"'


def printable(text: str) -> str:
    """Spell out line ends, terminal escapes and other characters that would act, not show."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def suggest(wrong: object, candidates: Collection[Hashable]) -> str:
    """Give ' Did you mean "…"?', or nothing if no candidate is close.

    >>> suggest("Berln", ["Berlin", "Kiel"])
    ' Did you mean "Berlin"?'
    """
    from rapidfuzz import fuzz, process

    if len(candidates) > _MOST_CANDIDATES:
        return ""
    texts = [name for name in candidates if isinstance(name, str)]
    typed = str(wrong)[:_LONGEST_QUOTE]
    best = process.extractOne(typed, texts, scorer=fuzz.ratio, processor=str.lower, score_cutoff=65)
    return f" Did you mean {quote(best[0])}?" if best else ""


class UnknownNameError(KeyError):
    """The network has no such node, link, port or group. `kind` says which."""

    def __init__(
        self, kind: str, name: object, candidates: Collection[Hashable] = (), message: str = ""
    ) -> None:
        super().__init__(kind, name)
        self.kind = kind
        self.name = name
        self._candidates = candidates
        self._message = message

    def __str__(self) -> str:
        # Looking for a suggestion is slow, so it waits until somebody reads the error.
        message = self._message or f"no {self.kind} {quote(self.name)}."
        return message + suggest(self.name, self._candidates)
