"""Visiting devices from neighbour to neighbour. Only addresses that `Scope` allows are asked."""

import asyncio
import ipaddress
import socket
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field

from cutwatch._base.errors import InputError
from cutwatch._poller.snmp.agent import Agent
from cutwatch._poller.snmp.credentials import Credentials
from cutwatch._poller.snmp.session import NoReading
from cutwatch._poller.snmp.values import address
from cutwatch_core._internal import quote

from .visit import Visit, pay_visit

_AT_ONCE = 64
_MOST_ADDRESSES_OF_A_NEIGHBOUR = 8


class Scope:
    """The addresses that may be contacted."""

    def __init__(self, ranges: Sequence[str]) -> None:
        self._networks = []
        for given in ranges:
            try:
                self._networks.append(ipaddress.ip_network(given, strict=False))
            except ValueError:
                example = "a range such as 192.0.2.0/24"
                raise InputError(f"--within: {quote(given)} is not {example}.") from None

    def allows(self, given: str) -> bool:
        found = ipaddress.ip_address(given)
        is_one_host = not (found.is_multicast or found.is_unspecified)
        return is_one_host and any(found in network for network in self._networks)

    def start(self, given: str) -> str:
        """Give the address for a command's argument, which may be a host's name."""
        try:
            places = [] if address(given) else socket.getaddrinfo(given, None)
        except (OSError, UnicodeError):
            raise InputError(f"{quote(given)} is not an IP address, nor a known host.") from None
        for found in map(address, [given, *(place[4][0] for place in places)]):
            if found and self.allows(found):
                return found
        raise InputError(f"{quote(given)} is outside --within.")


@dataclass
class Crawl:
    starts: list[str]
    answers: dict[str, Visit] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)
    """Why an address gave no answer."""


async def crawl(
    starts: list[str],
    scope: Scope,
    credentials: Credentials,
    seconds: float,
    progress: Callable[[int, int], None],
) -> Crawl:
    """`seconds` is the time for each of a device's collectors.

    `progress` is told how many devices are done, of how many.
    """
    result = Crawl(starts)
    asked: set[str] = set()
    turns = asyncio.Semaphore(_AT_ONCE)

    def ask(given: str) -> None:
        if given not in asked and scope.allows(given):
            asked.add(given)
            tasks.create_task(visit(given))

    async def visit(given: str) -> None:
        try:
            async with turns:
                found = await pay_visit(Agent(given, credentials), seconds)
        except NoReading as failure:
            result.failures[given] = str(failure)
        else:
            result.answers[given] = found
            for neighbour in found.device.neighbours:
                for announced in neighbour.addresses[:_MOST_ADDRESSES_OF_A_NEIGHBOUR]:
                    # Some devices announce 127.0.0.1, which from here is another machine.
                    if _is_loopback(given) or not _is_loopback(announced):
                        ask(announced)
        progress(len(result.answers) + len(result.failures), len(asked))

    with closing(credentials):
        async with asyncio.TaskGroup() as tasks:
            for start in starts:
                ask(start)
    return result


def _is_loopback(given: str) -> bool:
    return ipaddress.ip_address(given).is_loopback
