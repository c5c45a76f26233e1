"""SNMP v2c, by gufo-snmp, which is quick."""

import asyncio
import socket
import time
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import suppress
from typing import TypeVar

from gufo.snmp import SnmpError
from gufo.snmp.aio import SnmpSession

from .session import BadReply, Column

_HEAD_BYTES = 512
# The steps from the start of a reply to its error status: into the message, over the version and
# the community, into the PDU, over the request's id, and into the status.
_ENTERS_ITEM = (True, False, False, True, False, True)

Result = TypeVar("Result")


class CommunitySession:
    def __init__(self, address: str, port: int, community: str, timeout: float) -> None:
        self._session = _CheckedSession(address, port, community, timeout=timeout)

    async def get(self, oids: Sequence[str]) -> Column:
        return dict(await self._session.get_many(oids))

    def rows(self, column: str, rows_a_reply: int) -> AsyncIterator[tuple[str, object]]:
        return self._session.getbulk(column, rows_a_reply)


class _CheckedSession(SnmpSession):
    """It replaces gufo-snmp's way to receive, which has two faults.

    That takes a reply that is an error for the end of a table. And it uses `asyncio.wait_for`,
    which on Python 3.11 swallows a cancellation that comes together with a reply.
    """

    async def _recv(self, receiver: Callable[[], Result]) -> Result:
        deadline = time.monotonic() + self._timeout
        while (seconds_left := deadline - time.monotonic()) > 0:
            await _wait_for_a_packet(self._fd, seconds_left)
            with suppress(BlockingIOError):
                return _read_reply(self._fd, receiver)
        raise TimeoutError


async def _wait_for_a_packet(descriptor: int, most_seconds: float) -> None:
    loop, woken = asyncio.get_running_loop(), asyncio.Event()
    loop.add_reader(descriptor, woken.set)
    timer = loop.call_later(most_seconds, woken.set)
    try:
        await woken.wait()
    finally:
        timer.cancel()
        loop.remove_reader(descriptor)


def _read_reply(descriptor: int, receiver: Callable[[], Result]) -> Result:
    status = _error_status(_peek(descriptor))
    try:
        result = receiver()
    except StopAsyncIteration:
        if status:
            raise BadReply(status) from None
        raise
    except BaseException as error:
        # The library's own text may quote the packet, which holds the community. A packet that it
        # cannot parse may also make it panic, with an error that cannot be named.
        is_panic = type(error).__name__ == "PanicException"
        if is_panic or isinstance(error, SnmpError | RuntimeError | ValueError):
            raise BadReply(status) from None
        raise
    if status:
        raise BadReply(status)
    return result


def _peek(descriptor: int) -> bytes:
    borrowed = socket.socket(socket.AF_INET, socket.SOCK_DGRAM, 0, descriptor)
    try:
        return borrowed.recv(_HEAD_BYTES, socket.MSG_PEEK)
    finally:
        borrowed.detach()


def _error_status(reply: bytes) -> int:
    """Give 0 for a reply that is no error, or is too damaged to tell."""
    place = 0
    with suppress(IndexError):
        for enters in _ENTERS_ITEM:
            size = reply[place + 1]
            place += 2
            if size & 0x80:
                start, place = place, place + (size & 0x7F)
                size = int.from_bytes(reply[start:place])
            if not enters:
                place += size
        return int.from_bytes(reply[place : place + size])
    return 0
