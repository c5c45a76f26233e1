"""What every version of SNMP must offer, and how it can fail."""

from collections.abc import AsyncIterator, Sequence
from typing import Protocol

Column = dict[str, object]
"""The values of a column, by the part of the OID that follows the column's own."""

_NO_SUCH_NAME = 2


class NoReading(Exception):
    """An agent gave nothing that can be relied on. The message is a clause, and holds no secret."""


class BadReply(NoReading):
    """The agent is there, but one request came to nothing. A smaller one may do."""

    def __init__(self, error_status: int = 0) -> None:
        super().__init__("its reply is an error, or is not valid SNMP")
        self.means_absent = error_status == _NO_SUCH_NAME


class UserRefused(NoReading):
    def __init__(self) -> None:
        super().__init__("it refuses the user, a password or a protocol")


class AgentSession(Protocol):
    """It takes one request at a time. One that gets no reply raises TimeoutError."""

    async def get(self, oids: Sequence[str]) -> Column:
        """Give those of the objects that exist, by their OIDs."""

    def rows(self, column: str, rows_a_reply: int) -> AsyncIterator[tuple[str, object]]:
        """Walk a column. After a TimeoutError, the iterator goes on from where it was."""
