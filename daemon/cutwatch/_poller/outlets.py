"""Where events go: to the broker, or straight to a daemon. Nothing is ever queued or sent twice."""

import json
import re
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator, Sequence
from contextlib import AbstractAsyncContextManager, asynccontextmanager
from functools import partial

import aiohttp

from cutwatch._base.errors import InputError
from cutwatch._base.log import Throttle, log
from cutwatch._base.messages import MOST_BYTES, MOST_ITEMS
from cutwatch._base.secrets import read_secret
from cutwatch._config.settings import Config, MqttConfig
from cutwatch._mqtt.client.dialer import Dialer
from cutwatch._mqtt.sender import publishing
from cutwatch._wire.events import LoadEvent, NativeEvent

Deliver = Callable[[bytes], Awaitable[None]]
Outlet = Callable[[], AbstractAsyncContextManager[Deliver]]
"""Opens a connection. Any trouble with it is an InputError."""

_PACKET_BYTES = MOST_BYTES // 8  # Many brokers take far less than the daemon does.


def choose_outlet(config: Config, reporter: str) -> tuple[Outlet, str]:
    """Check the settings, and give the outlet with a word for where it leads."""
    poll, mqtt = config.poll, config.mqtt
    if poll.url or not mqtt.enabled:
        url = poll.url or config.http.local_url
        token = (read_secret(config.http.token_file, "http.token_file") or "").strip()
        if not token or not token.isprintable():
            raise InputError("to report over HTTP, set http.token_file to the daemon's token.")
        return partial(_to_daemon, url, token), url
    if poll.mqtt_username is not None:
        read_secret(poll.mqtt_password_file, "poll.mqtt_password_file")
        own = {"username": poll.mqtt_username, "password_file": poll.mqtt_password_file}
        mqtt = mqtt.model_copy(update=own)
    Dialer(mqtt)
    topic = f"{mqtt.prefix}/event/{re.sub(r'[^A-Za-z0-9_-]+', '-', reporter)}"
    return partial(_to_broker, mqtt, topic), mqtt.address


def messages(events: Sequence[NativeEvent | LoadEvent]) -> Iterator[bytes]:
    """Pack events, in order, into messages that are within the limits."""
    message = json.dumps(events, separators=(",", ":")).encode()
    if len(events) > 1 and (len(events) > MOST_ITEMS or len(message) > _PACKET_BYTES):
        half = len(events) // 2
        yield from messages(events[:half])
        yield from messages(events[half:])
    elif events:
        yield message


@asynccontextmanager
async def _to_broker(settings: MqttConfig, topic: str) -> AsyncIterator[Deliver]:
    async with publishing(settings, "poll") as connection:
        yield partial(connection.deliver, topic)


@asynccontextmanager
async def _to_daemon(url: str, token: str) -> AsyncIterator[Deliver]:
    complaints = Throttle(burst=1, per_second=1 / 60)
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}

    async def deliver(message: bytes) -> None:
        route = f"{url}/api/v1/events"
        try:
            async with session.post(route, data=message, allow_redirects=False) as response:
                answer = await response.json()
            if "rejected" not in answer:
                raise InputError(f"{url} refuses the events: {answer['error']['message']}")
            if answer["rejected"] and complaints.allows():
                first = answer["errors"][0]["message"]
                log.warning("the daemon rejects events. Has it this topology?", first=first)
        except InputError:
            raise
        except (aiohttp.ContentTypeError, ValueError, LookupError, TypeError):
            raise InputError(f"{url} gives an odd answer. Is that cutwatch?") from None
        except (aiohttp.ClientError, OSError) as error:
            why = getattr(error, "strerror", None) or type(error).__name__
            raise InputError(f"no daemon answers at {url}: {why}.") from None

    async with aiohttp.ClientSession(headers=headers) as session:
        yield deliver
