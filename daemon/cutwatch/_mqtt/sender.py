"""Publishing to a daemon, as commands and the poller do. It knows nothing of the daemon's state."""

import asyncio
import json
import secrets
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from typing import Any

from cutwatch._base.errors import InputError
from cutwatch._config.settings import MqttConfig

from .client.connection import BrokerError, Connection
from .client.dialer import Dialer

_REJECTION_SECONDS = 0.3
_REPLY_SECONDS = 5


@asynccontextmanager
async def publishing(settings: MqttConfig, name: str) -> AsyncIterator[Connection]:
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


async def send(settings: MqttConfig, event: dict[str, Any]) -> None:
    """Publish an event, and raise InputError if the broker, or soon a daemon, turns it down."""
    # A topic of its own tells our rejection from those of other publishers.
    topic = f"{settings.prefix}/event/send-{secrets.token_hex(4)}"
    async with publishing(settings, "send") as connection:
        await connection.subscribe([f"{settings.prefix}/rejected"], qos=0, replay=False)
        await connection.deliver(topic, json.dumps(event).encode())
        notice = await _first(connection, lambda it: it.get("topic") == topic, _REJECTION_SECONDS)
    if notice:
        raise InputError(f"the daemon rejected it: {notice.get('error')}")


async def confirm(settings: MqttConfig) -> dict[str, Any]:
    """Tell every daemon on the broker that its picture is right, and give the first one's reply."""
    name, topic = f"confirm-{secrets.token_hex(4)}", f"{settings.prefix}/confirm"
    async with publishing(settings, "confirm") as connection:
        await connection.subscribe([f"{settings.prefix}/reply/{name}"], qos=0, replay=False)
        await connection.deliver(topic, json.dumps({"id": name}).encode())
        reply = await _first(connection, lambda it: it.get("id") == name, _REPLY_SECONDS)
    if not reply:
        raise InputError(
            f"no daemon answered on the broker at {settings.address}. Check that one is running, "
            f"and that the broker lets you write {topic} and the daemon read it."
        )
    if isinstance(error := reply.get("error"), dict):
        raise InputError(str(error.get("message")))
    return reply


async def _first(
    connection: Connection, wanted: Callable[[dict[str, Any]], bool], seconds: float
) -> dict[str, Any] | None:
    with suppress(TimeoutError, BrokerError):
        async with asyncio.timeout(seconds):
            while True:
                await connection.receive()
                while message := connection.take():
                    with suppress(ValueError, RecursionError):
                        document = json.loads(message.payload)
                        if isinstance(document, dict) and wanted(document):
                            return document
    return None
