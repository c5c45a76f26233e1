"""Talking to one SNMP agent, with a bound on everything that it could drag out."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from typing import TypeVar

from gufo import snmp
from gufo.snmp.aio import SnmpSession

from cutwatch._base.errors import InputError
from cutwatch._base.secrets import read_secret
from cutwatch._config.poll import PollConfig

Column = dict[str, object]
"""The values of a column, by the part of the OID that follows the column's own."""

MOST_ROWS = 20_000

_TRIES = 3
_LONGEST_WAIT_SECONDS = 3
_ROWS_A_REPLY = 25
# gufo-snmp takes 4 kB of a reply, which this many of the longest values do not fill.
_LONG_ROWS_A_REPLY = 8
_SHORTEST_PASSWORD = 8

_AUTH_KEYS = {
    "md5": snmp.Md5Key,
    "sha": snmp.Sha1Key,
    "sha224": snmp.Sha224Key,
    "sha256": snmp.Sha256Key,
    "sha384": snmp.Sha384Key,
    "sha512": snmp.Sha512Key,
}
_PRIVACY_KEYS = {
    "des": snmp.DesKey,
    "aes": snmp.Aes128Key,
    "aes192": snmp.Aes192Key,
    "aes256": snmp.Aes256Key,
}

Result = TypeVar("Result")


class NoReading(Exception):
    """An agent gave nothing that can be relied on. The message is a clause, and holds no secret."""


class Credentials:
    """The secrets that the settings name. `label` says how the user spelt a setting."""

    def __init__(self, settings: PollConfig, label: Callable[[str], str] = "poll.{}".format):
        def password(key: str) -> bytes | None:
            secret = read_secret(getattr(settings, key), label(key))
            if secret and len(secret.encode()) < _SHORTEST_PASSWORD:
                raise InputError(f"{label(key)}: SNMP v3 needs a password of 8 characters or more.")
            return secret.encode() if secret else None

        self._port = settings.port
        self._community = read_secret(settings.community_file, label("community_file")) or "public"
        self._user = None
        if settings.user:
            auth, privacy = password("auth_password_file"), password("privacy_password_file")
            cipher = settings.privacy_protocol.removesuffix("c")
            is_cisco = cipher != settings.privacy_protocol
            self._user = snmp.User(
                settings.user,
                auth_key=_AUTH_KEYS[settings.auth_protocol](auth) if auth else None,
                priv_key=_PRIVACY_KEYS[cipher](privacy) if privacy else None,
                key_expansion=snmp.KeyExpansion["Cisco" if is_cisco else "Blumenthal"],
            )

        self.description = f"SNMP {_security(settings)}, on port {settings.port}"
        """How devices are asked, with no secret in it."""

    def session(self, address: str, timeout: float) -> SnmpSession:
        return SnmpSession(address, self._port, self._community, user=self._user, timeout=timeout)


def _security(settings: PollConfig) -> str:
    if not settings.user:
        community = (
            "a community from a file" if settings.community_file else "the default community"
        )
        return f"v2c with {community}"
    auth = settings.auth_protocol if settings.auth_password_file else "no authentication"
    privacy = settings.privacy_protocol if settings.privacy_password_file else "no privacy"
    return f"v3 with {auth} and {privacy}"


class Agent:
    """Its session is kept between visits, since v3's keys take milliseconds to derive."""

    _session: SnmpSession

    def __init__(self, address: str, credentials: Credentials) -> None:
        self.address = address
        self._credentials = credentials
        self._has_session = False
        self._has_answered = False

    @asynccontextmanager
    async def visit(self, seconds: float) -> AsyncIterator[None]:
        """Allow this long for the requests inside. Whatever goes wrong is a NoAnswer."""
        had_session, self._has_session, self._has_answered = self._has_session, False, False
        try:
            if not had_session:
                wait = min(seconds / _TRIES, _LONGEST_WAIT_SECONDS)
                self._session = self._credentials.session(self.address, wait)
            async with asyncio.timeout(seconds):
                await _insist(self._session.refresh)
                yield
        except TimeoutError:
            slow = "it stopped answering, or is too slow"
            raise NoReading(slow if self._has_answered else "it does not answer") from None
        except snmp.SnmpAuthError:
            raise NoReading("it refuses the user, a password or a protocol") from None
        except OSError as error:
            raise NoReading(f"it cannot be reached: {str(error).partition(' (os')[0]}") from None
        except BaseException as error:
            # The library's own text may quote the packet, which holds the community. A packet
            # that it cannot parse may also make it panic, with an error that cannot be imported.
            ours = isinstance(error, snmp.SnmpError | RuntimeError | ValueError)
            if ours or type(error).__name__ == "PanicException":
                raise NoReading("its reply is an error, or is not valid SNMP") from None
            raise
        self._has_session = True

    async def get(self, *oids: str) -> Column:
        values = await _insist(lambda: self._session.get_many(oids))
        self._has_answered = True
        return dict(values)

    async def walk(self, column: str) -> Column:
        try:
            return await self._walk(column, _ROWS_A_REPLY)
        except snmp.SnmpDecodeError:
            return await self._walk(column, _LONG_ROWS_A_REPLY)

    async def _walk(self, column: str, rows_a_reply: int) -> Column:
        rows: Column = {}
        start = len(column) + 1
        walk = self._session.getbulk(column, rows_a_reply)

        async def go_on() -> bool:
            """Take about one reply's rows, and say whether there are more."""
            enough = len(rows) + rows_a_reply
            async for oid, value in walk:
                if (index := oid[start:]) in rows:
                    raise NoReading(f"its walk of {column} goes round in a circle")
                rows[index] = value
                if len(rows) == enough:
                    return True
            return False

        while await _insist(go_on):
            if len(rows) > MOST_ROWS:
                raise NoReading(f"its walk of {column} has more than {MOST_ROWS:,} rows")
        return rows


async def _insist(request: Callable[[], Awaitable[Result]]) -> Result:
    """Ask again if a packet is lost."""
    for tries_left in reversed(range(_TRIES)):
        # Python 3.11's `wait_for` swallows a cancellation that comes together with a reply.
        if (task := asyncio.current_task()) and task.cancelling():
            raise asyncio.CancelledError
        try:
            return await request()
        except TimeoutError:
            if not tries_left:
                break
    raise TimeoutError
