"""Reaching the broker: credentials, TLS, the choice of protocol, and why it failed."""

import re
import socket
import ssl
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import aiomqtt
from aiomqtt.exceptions import MqttConnectError
from paho.mqtt.client import MQTT_CLEAN_START_FIRST_ONLY
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from .._base.errors import InputError
from .._base.secrets import read_secret
from .._config.settings import MqttConfig
from .connection import Connection, HungUp

_WINDOW = 256  # messages that an MQTT 5 broker may send before the first is acknowledged
_SESSION_SECONDS = 7 * 24 * 3600
_UNSUPPORTED_PROTOCOL = (1, 132)
_BAD_CREDENTIALS = (4, 5, 134, 135)


class Dialer:
    """Making one checks the files that the settings name. They are read again at each dial."""

    def __init__(self, settings: MqttConfig) -> None:
        self._settings = settings
        read_secret(settings.password_file, "mqtt.password_file")
        _tls_context(settings)

    @asynccontextmanager
    async def dial(
        self,
        client_id: str,
        *,
        persistent: bool = False,
        will: aiomqtt.Will | None = None,
        mqtt5: bool | None = None,
        spoke_mqtt5: bool = False,
    ) -> AsyncIterator[Connection]:
        """Connect, or raise MqttError with the reason in plain words.

        If the broker `spoke_mqtt5` before, its silence is a fault and no reason to fall back.
        """
        protocol = self._settings.protocol
        tries = [mqtt5] if mqtt5 is not None else {"auto": [True, False], "5": [True]}.get(protocol)
        for use_5 in (tries := tries or [False]):
            try:
                connection = Connection(
                    self._client(client_id, persistent, will, use_5), mqtt5=use_5
                )
                await connection.open()
                break
            except (aiomqtt.MqttError, InputError) as error:
                if use_5 == tries[-1] or not _lacks_mqtt5(error, spoke_mqtt5):
                    raise aiomqtt.MqttError(self._explain(error)) from None
        try:
            yield connection
        except aiomqtt.MqttError:
            connection.abandon()
            raise
        finally:
            await connection.close()

    def _client(
        self, client_id: str, persistent: bool, will: aiomqtt.Will | None, mqtt5: bool
    ) -> aiomqtt.Client:
        settings = self._settings
        properties = Properties(PacketTypes.CONNECT)
        properties.ReceiveMaximum = _WINDOW
        properties.SessionExpiryInterval = _SESSION_SECONDS if persistent else 0
        return aiomqtt.Client(
            settings.host,
            settings.broker_port,
            identifier=client_id,
            username=settings.username,
            password=read_secret(settings.password_file, "mqtt.password_file"),
            tls_context=_tls_context(settings),
            protocol=aiomqtt.ProtocolVersion.V5 if mqtt5 else aiomqtt.ProtocolVersion.V311,
            properties=properties if mqtt5 else None,
            clean_session=None if mqtt5 else not persistent,
            clean_start=not persistent if mqtt5 else MQTT_CLEAN_START_FIRST_ONLY,
            will=will,
            keepalive=settings.keepalive_seconds,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
        )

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
        if isinstance(error, HungUp):
            wants = (
                "a client certificate (mqtt.cert_file)" if settings.uses_tls else "TLS (mqtt.tls)"
            )
            return f"it closed the connection. It may want {wants}, or another mqtt.protocol"
        if "CERTIFICATE_VERIFY_FAILED" in str(error):
            why = str(error).partition("verify failed: ")[2].partition(" (_ssl")[0].rstrip(".")
            return f"its certificate is not trusted: {why}. Check mqtt.ca_file and mqtt.host"
        return re.sub(r"^\[(Errno |code:)-?\d+\] ", "", str(error)).rstrip(".")


def _code(error: Exception) -> object:
    return getattr(error.rc, "value", error.rc) if isinstance(error, MqttConnectError) else None


def _lacks_mqtt5(error: Exception, spoke_it: bool) -> bool:
    """An older broker says so, or hangs up, or waits for the rest of a packet it misread."""
    silent = isinstance(error, HungUp) or str(error) == "Operation timed out"
    return (silent and not spoke_it) or _code(error) in _UNSUPPORTED_PROTOCOL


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
