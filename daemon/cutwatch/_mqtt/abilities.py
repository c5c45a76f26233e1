"""Finding out what a broker can do, from what it states and by trying it."""

import asyncio
import secrets
from contextlib import suppress

from cutwatch._base.log import log
from cutwatch._base.messages import MOST_BYTES
from cutwatch._base.wording import listing
from cutwatch._config.settings import Config

from .client.answers import BrokerError, Stated
from .client.connection import Connection, Message
from .client.dialer import Dialer
from .recovery.facts import Quirks
from .topics import AWKWARD, Topics

_LEAST_BYTES = 1024
_ECHO_SECONDS = 3


def check_stated(stated: Stated) -> None:
    """Raise BrokerError if the broker says that it lacks what the daemon needs."""
    if stated.lacks:
        raise BrokerError(f"it lacks {listing(stated.lacks)}, which the daemon needs")
    if stated.most_bytes < _LEAST_BYTES:
        raise BrokerError(
            f"its largest packet, of {stated.most_bytes:,} bytes, is too small for a reply. "
            f"Raise that limit above {MOST_BYTES:,}"
        )
    if stated.most_bytes < MOST_BYTES:
        log.warning(f"the broker takes no packet over {stated.most_bytes:,} bytes")


async def check_rights(connection: Connection, config: Config, topics: Topics) -> None:
    """Raise BrokerError unless a replica can do what only a replica needs."""
    group = config.mqtt.share_group
    if (group or config.claims.grant is False) and not await _echoes(connection, topics.own_claims):
        raise BrokerError(f"it must let a replica read and write {topics.claims}#")
    if not group:
        return
    topic, prefix = f"{topics.sync}/share", f"$share/{group}/"
    if not (connection.stated.shares and await _echoes(connection, topic, prefix)):
        raise BrokerError(
            "it lacks shared subscriptions, or denies them. Allow $share/#, or remove "
            "mqtt.share_group"
        )


async def _echoes(connection: Connection, topic: str, prefix: str = "") -> bool:
    """Tell whether a subscription works, since a broker may grant one and then send nothing."""
    if await connection.subscribe([prefix + topic], qos=1, replay=False):
        return False
    connection.send(topic, b"", qos=1)
    return bool(await _comes(connection, topic))


async def find_quirks(dialer: Dialer, topics: Topics, mqtt5: bool) -> Quirks:
    """Try out a broker that is not Mosquitto, in a session that is removed again."""
    name, topic = f"{topics.client_id}-trial", f"{topics.sync}/trial/{secrets.token_hex(4)}"
    async with dialer.dial_as_daemon(name, persistent=True, mqtt5=mqtt5) as connection:
        await _echoes(connection, topic)
    async with dialer.dial_as_daemon(name, persistent=True, mqtt5=mqtt5) as connection:
        connection.send(topic, b"later", qos=1)
        first = await _comes(connection, topic)
    again = first if first and not first.payload else None
    refused = ""
    for character in AWKWARD:
        async with dialer.dial_as_daemon(name, mqtt5=mqtt5) as connection:
            try:
                await connection.deliver(f"{topic}{character}x", b"")
            except BrokerError:
                refused += character
    return Quirks(
        reorders=True,
        redelivers_late=again is None,
        hides_redeliveries=again is not None and not again.duplicate,
        refused_characters=refused,
    )


async def _comes(connection: Connection, topic: str) -> Message | None:
    """Wait for a message, and leave it unacknowledged."""
    with suppress(TimeoutError):
        async with asyncio.timeout(_ECHO_SECONDS):
            while True:
                await connection.receive()
                while message := connection.take():
                    if message.topic == topic:
                        return message
    return None
