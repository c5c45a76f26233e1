"""Messages out: the status, the incidents, and what was rejected."""

import asyncio
from collections.abc import Iterable
from contextlib import suppress

from pydantic_core import to_json

from cutwatch._base.log import Throttle, log
from cutwatch._base.wording import listing
from cutwatch._live.live import Live
from cutwatch._wire.events import Rejection
from cutwatch._wire.incidents import IncidentReply

from .client.connection import Connection
from .topics import Topics

OFFLINE = b'{"online": false}'

_PACE_SECONDS = 0.1
_INCIDENTS_AT_ONCE = 200


class Announcer:
    """It outlives a connection. Changes in quick succession are announced once."""

    def __init__(self, live: Live, topics: Topics) -> None:
        self._live = live
        self._topics = topics
        self.connection: Connection | None = None
        self._status = b""
        self._announced: dict[int, str] = {}  # the state of each incident that is open
        self._rejections = Throttle(burst=20, per_second=10)
        self._log_lines = Throttle(burst=50, per_second=1)

    def rejected(self, topic: str, error: Exception) -> None:
        if self.connection and self._rejections.allows():
            notice = Rejection(topic=topic, error=str(error))
            if held_back := self._rejections.held_back():
                notice["suppressed"] = held_back["suppressed"]
            self.connection.send(self._topics.rejected, to_json(notice))

    async def begin(self, connection: Connection, retained_topics: Iterable[str]) -> None:
        """Put right what the broker holds of ours, which a crash may have left behind."""
        open_ids = await self._live.renew_news()
        still_open = {f"{self._topics.incident}{number}" for number in open_ids}
        for topic in retained_topics:
            if topic.startswith(self._topics.incident) and topic not in still_open:
                connection.send(topic, b"", qos=1, retain=True)
        self._status = b""

    async def run(self) -> None:
        live = self._live
        while True:
            change = live.next_change()
            status = to_json(await live.status())
            if self.connection and status != self._status:
                # QoS 0, or a dead subscriber's full queue would count each as a drop.
                self.connection.send(self._topics.status, status, retain=True)
                self._status = status
            # Neither catching up nor a reply must wait behind thousands of incidents.
            held_up = self.connection and (
                live.readiness.behind or self.connection.unsent > _INCIDENTS_AT_ONCE
            )
            if not held_up:
                for incident in await live.take_news(_INCIDENTS_AT_ONCE):
                    self._announce(incident)
            await asyncio.sleep(_PACE_SECONDS)
            if not live.monitor.has_news:
                with suppress(TimeoutError):
                    async with asyncio.timeout(1):
                        await change.wait()

    def _announce(self, incident: IncidentReply) -> None:
        number = incident["id"]
        if incident["merged_into"] and number not in self._announced:
            return
        self._log(incident)
        if not self.connection:
            return
        topic = f"{self._topics.incident}{number}"
        self.connection.send(topic, to_json(incident), qos=1, retain=not incident["closed"])
        if incident["closed"]:
            self.connection.send(topic, b"", qos=1, retain=True)

    def _log(self, incident: IncidentReply) -> None:
        number = incident["id"]
        state = _state_of(incident)
        if self._announced.pop(number, None) != state and self._log_lines.allows():
            causes = [cause["name"] for cause in incident["causes"]]
            (log.warning if state == "open" else log.info)(
                f"incident {state}",
                incident=number,
                lost=incident["lost_count"],
                causes=listing(causes, incident["cause_count"], most=5),
                **_claims_of(incident),
                **self._log_lines.held_back(),
            )
        if not incident["closed"]:
            self._announced[number] = state


def _claims_of(incident: IncidentReply) -> dict[str, str]:
    held = [f"{it['id']} ({it['owner'] or 'no owner'})" for it in incident["claims"]]
    return {"claims": listing(held, most=5)} if held else {}


def _state_of(incident: IncidentReply) -> str:
    if incident["merged_into"]:
        return "merged"
    if incident["closed"]:
        return "closed"
    return "recovered" if incident["recovered"] else "open"
