"""SNMP v3, by pysnmp, which checks the signature on each reply. gufo-snmp does not."""

from collections import deque
from collections.abc import AsyncIterator, Sequence
from typing import Any, Self

from pyasn1.error import PyAsn1Error  # type: ignore[import-untyped]
from pyasn1.type import univ  # type: ignore[import-untyped]
from pysnmp.error import PySnmpError  # type: ignore[import-untyped]
from pysnmp.hlapi.v3arch import asyncio as snmp  # type: ignore[import-untyped]
from pysnmp.proto import errind  # type: ignore[import-untyped]

from cutwatch._config.poll import PollConfig

from .session import BadReply, Column, UserRefused

_AUTH = {
    "md5": snmp.USM_AUTH_HMAC96_MD5,
    "sha": snmp.USM_AUTH_HMAC96_SHA,
    "sha224": snmp.USM_AUTH_HMAC128_SHA224,
    "sha256": snmp.USM_AUTH_HMAC192_SHA256,
    "sha384": snmp.USM_AUTH_HMAC256_SHA384,
    "sha512": snmp.USM_AUTH_HMAC384_SHA512,
}
_PRIVACY = {
    "des": snmp.USM_PRIV_CBC56_DES,
    "aes": snmp.USM_PRIV_CFB128_AES,
    "aes192": snmp.USM_PRIV_CFB192_AES_BLUMENTHAL,
    "aes256": snmp.USM_PRIV_CFB256_AES_BLUMENTHAL,
    "aes192c": snmp.USM_PRIV_CFB192_AES,
    "aes256c": snmp.USM_PRIV_CFB256_AES,
}


class User:
    """A user's keys, and the engine that all its sessions share, since one is slow to make."""

    def __init__(self, settings: PollConfig, auth: bytes | None, privacy: bytes | None) -> None:
        self.keys = snmp.UsmUserData(
            (settings.user or "").encode(),
            auth,
            privacy,
            _AUTH[settings.auth_protocol] if auth else None,
            _PRIVACY[settings.privacy_protocol] if privacy else None,
        )
        self._engine: Any = None

    def engine(self) -> Any:
        if self._engine is None:
            self._engine = snmp.SnmpEngine()
        return self._engine

    def close(self) -> None:
        if self._engine is not None:
            self._engine.close_dispatcher()
            self._engine = None


class UserSession:
    def __init__(self, address: str, port: int, user: User, timeout: float) -> None:
        self._address, self._port = address, port
        self._user = user
        self._timeout = timeout
        self._target: Any = None

    async def get(self, oids: Sequence[str]) -> Column:
        found = await self.ask(snmp.get_cmd, (), oids)
        return {oid: value for oid, value in found if value is not None}

    def rows(self, column: str, rows_a_reply: int) -> AsyncIterator[tuple[str, object]]:
        return _Walk(self, column, rows_a_reply)

    async def ask(
        self, command: Any, counts: Sequence[int], oids: Sequence[str]
    ) -> list[tuple[str, object]]:
        engine, target = self._user.engine(), await self._find_target()
        asked = [(snmp.ObjectIdentifier(oid), snmp.Null("")) for oid in oids]
        try:
            trouble, status, _, found = await command(
                engine,
                self._user.keys,
                target,
                snmp.ContextData(),
                *counts,
                *asked,
                lookupMib=False,
            )
        except (PySnmpError, PyAsn1Error):
            raise BadReply from None
        if isinstance(trouble, errind.RequestTimedOut | errind.NotInTimeWindow):
            raise TimeoutError
        if trouble:
            raise UserRefused
        if status:
            raise BadReply(int(status))
        return [(str(oid), _plain(value)) for oid, value in found]

    async def _find_target(self) -> Any:
        if self._target is None:
            kind = snmp.Udp6TransportTarget if ":" in self._address else snmp.UdpTransportTarget
            place = self._address, self._port
            self._target = await kind.create(place, timeout=self._timeout, retries=0)
        return self._target


class _Walk:
    def __init__(self, session: UserSession, column: str, rows_a_reply: int) -> None:
        self._session = session
        self._prefix = f"{column}."
        self._counts = 0, rows_a_reply
        self._last = column
        self._waiting: deque[tuple[str, object]] = deque()

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> tuple[str, object]:
        if not self._waiting:
            self._waiting += await self._session.ask(snmp.bulk_cmd, self._counts, [self._last])
        if not self._waiting:
            raise BadReply
        self._last, value = self._waiting.popleft()
        if value is None or not self._last.startswith(self._prefix):
            raise StopAsyncIteration
        return self._last, value


def _plain(value: Any) -> object:
    """Give a value as v2c's library does, or None if it stands for no object."""
    if isinstance(value, univ.Null):
        return None
    if isinstance(value, snmp.IpAddress):
        return ".".join(map(str, value.asNumbers()))
    if isinstance(value, univ.OctetString):
        return value.asOctets()
    return int(value) if isinstance(value, univ.Integer) else str(value)
