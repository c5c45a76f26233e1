"""Reaching the broker: credentials, TLS, the choice of protocol, and why it failed."""

import re
import ssl
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from functools import partial
from typing import TypeVar

from paho.mqtt.client import MQTTv5, MQTTv311
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from cutwatch._base.errors import InputError
from cutwatch._base.secrets import read_secret
from cutwatch._config.settings import MqttConfig

from .answers import BrokerError, Declined, NoAnswer
from .bulk import BulkClient
from .connection import Connection
from .publisher import Publisher

T = TypeVar("T")

_WINDOW = 256  # messages that an MQTT 5 broker may send before the first is acknowledged
_SESSION_SECONDS = 7 * 24 * 3600
_UNSUPPORTED_PROTOCOL = (1, 132)
_BAD_CREDENTIALS = (4, 5, 134, 135)


class Dialer:
    """Making one checks the files that the settings name. They are read again at each dial."""

    def __init__(self, settings: MqttConfig) -> None:
        self._settings = settings
        if settings.enabled:
            self._password()
            _tls_context(settings)

    @asynccontextmanager
    async def dial(self, client_id: str) -> AsyncIterator[Publisher]:
        """Connect in order to publish, or raise BrokerError with the reason in plain words."""
        publisher = await self._negotiate(partial(self._connect_publisher, client_id))
        try:
            yield publisher
        finally:
            await publisher.close()

    @asynccontextmanager
    async def dial_as_daemon(
        self,
        client_id: str,
        *,
        persistent: bool = False,
        will: tuple[str, bytes] | None = None,
        mqtt5: bool | None = None,
        spoke_mqtt5: bool = False,
    ) -> AsyncIterator[Connection]:
        """The same, for a connection that acknowledges a message only when it is told to."""
        connect = partial(self._connect, client_id, persistent, will)
        connection = await self._negotiate(connect, mqtt5, spoke_mqtt5)
        try:
            yield connection
        except BrokerError:
            connection.abandon()
            raise
        finally:
            await connection.close()

    async def _negotiate(
        self,
        connect: Callable[[bool], Awaitable[T]],
        mqtt5: bool | None = None,
        spoke_mqtt5: bool = False,
    ) -> T:
        """If the broker `spoke_mqtt5` before, its silence is a fault and no reason to fall back."""
        may_fall_back = mqtt5 is None and self._settings.protocol == "auto"
        if mqtt5 is None:
            mqtt5 = self._settings.protocol in ("auto", "5")
        try:
            return await connect(mqtt5)
        except (BrokerError, InputError) as error:
            if not (may_fall_back and _lacks_mqtt5(error, spoke_mqtt5)):
                raise BrokerError(self._explain(error)) from None
        return await self._negotiate(connect, mqtt5=False)

    def _password(self) -> str | None:
        return read_secret(self._settings.password_file, "mqtt.password_file")

    async def _connect_publisher(self, client_id: str, mqtt5: bool) -> Publisher:
        settings = self._settings
        publisher = Publisher(settings, client_id, self._password(), _tls_context(settings), mqtt5)
        await publisher.open()
        return publisher

    async def _connect(
        self, client_id: str, persistent: bool, will: tuple[str, bytes] | None, mqtt5: bool
    ) -> Connection:
        settings = self._settings
        client = BulkClient(
            CallbackAPIVersion.VERSION2,
            client_id,
            clean_session=None if mqtt5 else not persistent,
            protocol=MQTTv5 if mqtt5 else MQTTv311,
            reconnect_on_failure=False,
        )
        if settings.username is not None:
            client.username_pw_set(settings.username, self._password())
        if context := _tls_context(settings):
            client.tls_set_context(context)
        if will:
            client.will_set(*will, qos=1, retain=True)
        connect = partial(
            client.connect, settings.host, settings.broker_port, settings.keepalive_seconds
        )
        if mqtt5:
            properties = Properties(PacketTypes.CONNECT)
            properties.ReceiveMaximum = _WINDOW
            properties.SessionExpiryInterval = _SESSION_SECONDS if persistent else 0
            connect = partial(connect, clean_start=not persistent, properties=properties)
        connection = Connection(client)
        await connection.open(connect)
        return connection

    def _explain(self, error: Exception) -> str:
        settings = self._settings
        if _code(error) in _BAD_CREDENTIALS:
            if settings.username is None:
                return "it wants a user name and password. Set mqtt.username and mqtt.password_file"
            return (
                "it refused the user name or password. Check mqtt.username and mqtt.password_file"
            )
        if _code(error) in _UNSUPPORTED_PROTOCOL:
            return 'it does not speak this version of MQTT. Set mqtt.protocol to "auto"'
        if isinstance(error, NoAnswer):
            wants = (
                "a client certificate (mqtt.cert_file)" if settings.uses_tls else "TLS (mqtt.tls)"
            )
            return f"{error}. It may want {wants}, or another mqtt.protocol"
        if "CERTIFICATE_VERIFY_FAILED" in str(error):
            why = str(error).partition("verify failed: ")[2].partition(" (_ssl")[0].rstrip(".")
            return f"its certificate is not trusted: {why}. Check mqtt.ca_file and mqtt.host"
        return re.sub(r"^\[Errno -?\d+\] ", "", str(error)).rstrip(".")


def _code(error: Exception) -> object:
    return error.code if isinstance(error, Declined) else None


def _lacks_mqtt5(error: Exception, spoke_it: bool) -> bool:
    """An older broker says so, or hangs up, or waits for the rest of a packet it misread."""
    return (isinstance(error, NoAnswer) and not spoke_it) or _code(error) in _UNSUPPORTED_PROTOCOL


def _tls_context(settings: MqttConfig) -> ssl.SSLContext | None:
    if not settings.uses_tls:
        return None
    files = f"mqtt.ca_file: cannot load {settings.ca_file}"
    try:
        context = ssl.create_default_context(cafile=settings.ca_file)
        if settings.cert_file:
            key = settings.key_file or "the key in it"
            files = f"mqtt.cert_file and key_file: cannot load {settings.cert_file} and {key}"
            # With no password given, OpenSSL would wait at a prompt.
            context.load_cert_chain(settings.cert_file, settings.key_file, password="")
    except ssl.SSLError as error:
        why = (error.reason or "not PEM, or encrypted").lower().replace("_", " ")
        raise InputError(f"{files}: {why}.") from None
    except OSError as error:
        raise InputError(f"{files}: {error.strerror}.") from None
    return context
