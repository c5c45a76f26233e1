"""Publishing one event, as `cutwatch send` does."""

import asyncio
import json
import secrets
from contextlib import suppress
from typing import Any

import aiomqtt

from .._base.errors import InputError
from .._config.settings import MqttConfig
from .connection import Connection
from .dialer import Dialer

_PATIENCE_SECONDS = 0.3


async def send(settings: MqttConfig, event: dict[str, Any]) -> None:
    """Publish an event, and raise InputError if the broker, or soon a daemon, turns it down."""
    name = f"send-{secrets.token_hex(4)}"
    # A topic of its own tells our rejection from those of other publishers.
    topic = f"{settings.prefix}/event/{name}"
    try:
        async with Dialer(settings).dial(f"cutwatch-{name}") as connection:
            await connection.subscribe([f"{settings.prefix}/rejected"], qos=0, replay=False)
            await connection.deliver(topic, json.dumps(event).encode())
            with suppress(TimeoutError):
                async with asyncio.timeout(_PATIENCE_SECONDS):
                    raise InputError(
                        f"the daemon rejected it: {await _rejection(connection, topic)}"
                    )
    except aiomqtt.MqttError as error:
        raise InputError(f"cannot publish to the broker at {settings.address}: {error}.") from None


async def _rejection(connection: Connection, topic: str) -> object:
    while True:
        await connection.receive()
        while message := connection.take():
            with suppress(ValueError, LookupError, TypeError):
                notice = json.loads(message.payload)
                if notice["topic"] == topic:
                    return notice["error"]
