"""SNMP v2c, by gufo-snmp, which is quick."""

import asyncio
import os
import socket
import time
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeVar

from gufo.snmp import SnmpError
from gufo.snmp.aio import SnmpSession

from .session import BadReply, Column

_HEAD_BYTES = 4096
# The items with which a reply begins, and whether the next one lies inside each.
_HEAD = {
    "message": True,
    "version": False,
    "community": False,
    "pdu": True,
    "request id": False,
    "error status": False,
    "error index": False,
    "bindings": True,
}

Result = TypeVar("Result")


class _Head(NamedTuple):
    request_id: bytes
    error_status: int
    is_empty: bool


class CommunitySession:
    def __init__(self, address: str, port: int, community: str, timeout: float) -> None:
        self._session = _CheckedSession(address, port, community, timeout)

    async def get(self, oids: Sequence[str]) -> Column:
        return dict(await self._session.get_many(oids))

    def rows(self, column: str, rows_a_reply: int) -> AsyncIterator[tuple[str, object]]:
        return self._session.getbulk(column, rows_a_reply)


class _CheckedSession(SnmpSession):
    """gufo-snmp takes a reply that is an error for the end of a table, so this looks first.

    It would skip a late or repeated reply, and take the next unseen. So it is shown neither.
    """

    def __init__(self, address: str, port: int, community: str, timeout: float) -> None:
        super().__init__(address, port, community, timeout=timeout)
        self._is_owed_a_reply = False
        self._answered: set[bytes] = set()

    async def _send(self, sender: Callable[[], None]) -> None:
        if self._is_owed_a_reply:
            _move_to_a_new_port(self._fd)
        self._is_owed_a_reply = True
        try:
            await super()._send(sender)
        except (SnmpError, ValueError):  # The OID was made from a value that the agent gave.
            raise BadReply from None

    async def _recv(self, receiver: Callable[[], Result]) -> Result:
        """The library's own uses `asyncio.wait_for`, which can swallow a cancellation."""
        deadline = time.monotonic() + self._timeout
        while (seconds_left := deadline - time.monotonic()) > 0:
            await _wait_for_a_packet(self._fd, seconds_left)
            with suppress(BlockingIOError):
                return self._take_reply(receiver)
        raise TimeoutError

    def _take_reply(self, receiver: Callable[[], Result]) -> Result:
        while (head := _read_head(_peek(self._fd))).request_id in self._answered:
            os.read(self._fd, 1)
        if head.error_status or head.is_empty:
            # It is left unread, and goes with this socket.
            raise BadReply(head.error_status)
        try:
            result = receiver()
        except BaseException as error:
            # The library's own text may quote the packet, which holds the community. A packet that
            # it cannot parse may also make it panic, with an error that cannot be named.
            is_panic = type(error).__name__ == "PanicException"
            if is_panic or isinstance(error, SnmpError | RuntimeError | ValueError):
                raise BadReply from None
            raise
        self._answered.add(head.request_id)
        self._is_owed_a_reply = False
        return result


async def _wait_for_a_packet(descriptor: int, most_seconds: float) -> None:
    loop, woken = asyncio.get_running_loop(), asyncio.Event()
    loop.add_reader(descriptor, woken.set)
    timer = loop.call_later(most_seconds, woken.set)
    try:
        await woken.wait()
    finally:
        timer.cancel()
        loop.remove_reader(descriptor)


def _move_to_a_new_port(descriptor: int) -> None:
    """Put a new socket in the library's place, which no reply to an earlier request can reach."""
    with (
        socket.socket(fileno=os.dup(descriptor)) as old,
        socket.socket(old.family, socket.SOCK_DGRAM) as new,
    ):
        new.setblocking(False)
        new.connect(old.getpeername())
        os.dup2(new.fileno(), descriptor, inheritable=False)


def _peek(descriptor: int) -> bytes:
    borrowed = socket.socket(socket.AF_INET, socket.SOCK_DGRAM, 0, descriptor)
    try:
        return borrowed.recv(_HEAD_BYTES, socket.MSG_PEEK)
    finally:
        borrowed.detach()


def _read_head(reply: bytes) -> _Head:
    place, items = 0, {}
    for name, holds_the_next in _HEAD.items():
        if place + 2 > len(reply):
            raise BadReply
        size = reply[place + 1]
        place += 2
        if size & 0x80:
            start, place = place, place + (size & 0x7F)
            size = int.from_bytes(reply[start:place])
        items[name] = reply[place : place + size]
        if not holds_the_next:
            place += size
    return _Head(items["request id"], int.from_bytes(items["error status"]), not items["bindings"])
