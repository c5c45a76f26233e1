"""The other daemons on the broker that grant claims. Beside one, this daemon grants nothing."""

import time

from cutwatch._base.errors import Refusal
from cutwatch._base.wording import listing

BEAT_SECONDS = 2
"""How often a daemon that grants says so."""
_BEATS_MISSED = 3.5
_MOST = 100


class Rivals:
    def __init__(self) -> None:
        self._last_heard: dict[str, float] = {}

    @property
    def names(self) -> list[str]:
        since = time.monotonic() - _BEATS_MISSED * BEAT_SECONDS
        return sorted(name for name, heard in self._last_heard.items() if heard > since)

    def heard(self, name: str) -> bool:
        """Say whether it is new."""
        known = self.names
        self._last_heard = {it: self._last_heard[it] for it in known[:_MOST]}
        self._last_heard[name] = time.monotonic()
        return name not in known

    def left(self, name: str) -> None:
        self._last_heard.pop(name, None)

    def warnings(self) -> list[str]:
        if not (names := self.names):
            return []
        return [
            f"another daemon grants claims too ({listing(names)}), so this one grants none. "
            "Set claims.grant = false on all but one"
        ]

    def require_none(self) -> None:
        if warnings := self.warnings():
            raise Refusal("two_granters", f"{warnings[0]}.")
