"""Publishing to a daemon, as commands and the poller do. It knows nothing of the daemon's state."""

import asyncio
import json
import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import cast

from cutwatch._base.errors import InputError
from cutwatch._config.settings import MqttConfig
from cutwatch._wire.basics import Refused
from cutwatch._wire.doubts import ConfirmReply
from cutwatch._wire.events import NativeEvent, Rejection

from .client.answers import BrokerError
from .client.dialer import Dialer
from .client.publisher import Publisher

_REJECTION_SECONDS = 0.3
_REPLY_SECONDS = 5


@asynccontextmanager
async def publishing(settings: MqttConfig, name: str) -> AsyncIterator[Publisher]:
    """Give a connection that keeps itself alive, and whose `deliver` publishes at QoS 1.

    Any trouble with the broker leaves the block as an InputError. Enter it again to reconnect.
    """
    if not settings.enabled:
        raise InputError("mqtt.enabled is false, so there is no broker. Use the daemon's HTTP API.")
    try:
        async with Dialer(settings).dial(f"cutwatch-{name}-{secrets.token_hex(4)}") as connection:
            yield connection
    except BrokerError as error:
        raise InputError(f"cannot publish to the broker at {settings.address}: {error}.") from None


async def send(settings: MqttConfig, event: NativeEvent) -> None:
    """Publish an event, and raise InputError if the broker, or soon a daemon, turns it down."""
    # A topic of its own tells our rejection from those of other publishers.
    topic = f"{settings.prefix}/event/send-{secrets.token_hex(4)}"
    async with publishing(settings, "send") as connection:
        await connection.subscribe(f"{settings.prefix}/rejected")
        await connection.deliver(topic, json.dumps(event).encode())
        notice = await _first(connection, "topic", topic, _REJECTION_SECONDS)
    if notice:
        raise InputError(f"the daemon rejected it: {cast(Rejection, notice).get('error')}")


async def confirm(settings: MqttConfig) -> ConfirmReply:
    """Tell every daemon on the broker that its picture is right, and give the first one's reply."""
    name, topic = f"confirm-{secrets.token_hex(4)}", f"{settings.prefix}/confirm"
    async with publishing(settings, "confirm") as connection:
        await connection.subscribe(f"{settings.prefix}/reply/{name}")
        await connection.deliver(topic, json.dumps({"id": name}).encode())
        reply = await _first(connection, "id", name, _REPLY_SECONDS)
    if not reply:
        raise InputError(
            f"no daemon answered on the broker at {settings.address}. Check that one is running, "
            f"and that the broker lets you write {topic} and the daemon read it."
        )
    if isinstance(reply.get("error"), dict):
        raise InputError(str(cast(Refused, reply)["error"].get("message")))
    return cast(ConfirmReply, reply)


async def _first(
    connection: Publisher, key: str, value: str, seconds: float
) -> dict[str, object] | None:
    """Wait for a JSON object in which a key has this value."""
    with suppress(TimeoutError, BrokerError):
        async with asyncio.timeout(seconds):
            while True:
                payload = await connection.receive()
                with suppress(ValueError, RecursionError):
                    document = json.loads(payload)
                    if isinstance(document, dict) and document.get(key) == value:
                        return document
    return None
