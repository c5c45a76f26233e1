"""Talking to one SNMP agent, with a bound on everything that it could drag out."""

import asyncio
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress
from itertools import pairwise
from typing import TypeVar

from .credentials import Credentials
from .session import AgentSession, BadReply, Column, NoReading

MOST_ROWS = 20_000

_TRIES = 3
_LONGEST_WAIT_SECONDS = 3
# An agent may refuse a large reply, or a firewall drop its fragments. Also, gufo-snmp takes 4 kB
# of a reply, which 8 of the longest values do not fill.
_ROWS_A_REPLY = (25, 8, 1)
_SMALL_REPLIES_SECONDS = 3600

Result = TypeVar("Result")


class TooLong(NoReading):
    pass


class Agent:
    """It takes one visit at a time, and remembers how large a reply gets through."""

    _session: AgentSession

    def __init__(self, address: str, credentials: Credentials) -> None:
        self.address = address
        self._credentials = credentials
        self._has_answered = False
        self._most_rows_a_reply = _ROWS_A_REPLY[0]
        self._lowered_at = 0.0

    @asynccontextmanager
    async def visit(self, seconds: float) -> AsyncIterator[None]:
        """Allow this long for the requests inside. Whatever goes wrong is a NoReading."""
        # Replies that were lost may only have been the sign of an agent that was going away.
        if not self._has_answered or time.monotonic() > self._lowered_at + _SMALL_REPLIES_SECONDS:
            self._most_rows_a_reply = _ROWS_A_REPLY[0]
        self._has_answered = False
        try:
            wait = min(seconds / _TRIES, _LONGEST_WAIT_SECONDS)
            self._session = self._credentials.session(self.address, wait)
            try:
                async with asyncio.timeout(seconds):
                    yield
            finally:
                del self._session
        except TimeoutError:
            slow = "it stopped answering, or is too slow"
            raise NoReading(slow if self._has_answered else "it does not answer") from None
        except OSError as error:
            why = error.strerror or str(error).partition(" (os")[0]
            raise NoReading(f"it cannot be reached: {why}") from None

    async def get(self, *oids: str) -> Column:
        """Give those of the objects that the agent shows. It is an error only if each is one."""
        try:
            values = await _insist(lambda: self._session.get(oids), _TRIES)
        except BadReply as error:
            answers = []
            for oid in oids if len(oids) > 1 else ():
                with suppress(BadReply):
                    answers.append(await self.get(oid))
            if not answers and not error.means_absent:
                raise
            values = {oid: value for answer in answers for oid, value in answer.items()}
        self._has_answered = True
        return values

    async def has(self, tree: str) -> bool:
        """Tell whether the agent shows anything under an OID."""
        return bool(await self.walk(tree, enough=bool, most_rows=1))

    async def walk_if_possible(self, column: str) -> Column:
        """Walk a column that one can do without, and take an error for no rows."""
        try:
            return await self.walk(column)
        except BadReply:
            return {}

    async def walk(
        self,
        column: str,
        enough: Callable[[Column], bool] | None = None,
        most_rows: int | None = None,
    ) -> Column:
        """Read a column to its end, or until the rows so far are `enough`."""
        most_rows = most_rows or MOST_ROWS
        largest = min(self._most_rows_a_reply, most_rows)
        sizes = [size for size in _ROWS_A_REPLY if size <= largest]
        for size, smaller in pairwise(sizes):
            try:
                return await self._walk(column, size, _TRIES - 1, enough, most_rows)
            except TimeoutError:
                # Each lost reply takes long, so the other columns should not find this out anew.
                self._most_rows_a_reply, self._lowered_at = smaller, time.monotonic()
            except BadReply:
                pass
        return await self._walk(column, sizes[-1], _TRIES, enough, most_rows)

    async def _walk(
        self,
        column: str,
        rows_a_reply: int,
        tries: int,
        enough: Callable[[Column], bool] | None,
        most_rows: int,
    ) -> Column:
        rows: Column = {}
        start = len(column) + 1
        walk = self._session.rows(column, rows_a_reply)

        async def go_on() -> bool:
            """Take about one reply's rows, and say whether there are more."""
            goal = len(rows) + rows_a_reply
            try:
                async for oid, value in walk:
                    if (index := oid[start:]) in rows:
                        raise NoReading(f"its walk of {column} goes round in a circle")
                    rows[index] = value
                    if len(rows) == goal:
                        return True
            except BadReply as error:
                # That is how an agent that grew out of SNMP v1 says that its last row is past.
                if not (error.means_absent and rows_a_reply == 1):
                    raise
            return False

        while await _insist(go_on, tries) and not (enough and enough(rows)):
            if len(rows) > most_rows:
                raise TooLong(f"its walk of {column} has more than {most_rows:,} rows")
        self._has_answered = True
        return rows


async def _insist(request: Callable[[], Awaitable[Result]], tries: int) -> Result:
    """Ask again if a packet is lost."""
    for _ in range(tries - 1):
        with suppress(TimeoutError):
            return await request()
    return await request()
