"""From messages to events."""

from collections.abc import Sequence
from urllib.parse import unquote

from cutwatch_core._inventory import Inventory

from .._events import Reading
from . import native
from .config import SourceConfig
from .targets import Targets


class Sources:
    def __init__(self, inventory: Inventory, prefix: str, configs: Sequence[SourceConfig]) -> None:
        self._prefix = f"{prefix}/"
        self._native = native.Native(Targets(inventory))
        self.names = [native.NAME]
        self.filters = [f"{prefix}/{kind}/#" for kind in ("event", "node", "link")]

    def read(self, topic: str, payload: bytes, now: float) -> Reading | None:
        if topic.startswith(self._prefix):
            kind, _, name = topic[len(self._prefix) :].partition("/")
            if kind == "event":
                return self._native.read(payload, now)
            if kind in ("node", "link"):
                return self._native.read_state(kind, unquote(name), payload, now)
        return None

    def read_events(self, payload: bytes, now: float) -> Reading:
        return self._native.read(payload, now)

    def read_webhook(self, name: str, payload: bytes, now: float) -> Reading | None:
        return None
