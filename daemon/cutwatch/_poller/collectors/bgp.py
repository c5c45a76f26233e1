"""BGP sessions, from BGP4-MIB, and whether each has brought a prefix."""

import asyncio
import time
from collections import Counter
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from cutwatch._poller.snmp.agent import Agent, TooLong
from cutwatch._poller.snmp.interfaces import Interfaces
from cutwatch._poller.snmp.session import BadReply, Column
from cutwatch._poller.snmp.values import address

from .addresses import read_addresses
from .routers import Adjacency, Router

_MIB = "1.3.6.1.2.1.15"
_LOCAL_AS = f"{_MIB}.2.0"
_PEER_STATE = f"{_MIB}.3.1.2"
_PEER_REMOTE_AS = f"{_MIB}.3.1.9"
_PATH_ATTR_PEER = f"{_MIB}.6.1.1"

_ESTABLISHED = 6
_AS_TRANS = 23456  # It stands for any number that does not fit in two octets.
_MOST_PATHS = 5000
_FAILURES_BEFORE_A_REST = 3
_REST_SECONDS = 3600


class _PrefixCounts(NamedTuple):
    """A maker's column of accepted prefixes. An index ends in an address, an AFI and a SAFI."""

    column: str
    index_size: int
    """That of an IPv4 peer's row."""


_PREFIX_COUNTS = (
    _PrefixCounts("1.3.6.1.4.1.9.9.187.1.2.4.1.1", 6),  # Cisco
    _PrefixCounts("1.3.6.1.4.1.9.9.187.1.2.8.1.1", 8),  # Cisco's second table
    _PrefixCounts("1.3.6.1.4.1.30065.4.1.1.8.1.4", 9),  # Arista
)


@dataclass
class SeenPrefixes:
    """What one device has shown of its prefixes, and what its table of paths has cost."""

    shows_paths: bool = False
    peers_without: set[str] = field(default_factory=set)
    failures: int = 0
    rests_until: float = 0


class BgpCollector:
    """The table of paths can be huge. With no seconds for it, this does not ask for prefixes."""

    def __init__(self, seconds_for_paths: float, seen: SeenPrefixes) -> None:
        self._seconds_for_paths = seconds_for_paths
        self._seen = seen

    async def __call__(self, agent: Agent, interfaces: Interfaces) -> Router | None:
        if not await agent.has(_MIB):
            return None
        states = await agent.walk(_PEER_STATE)
        own_as = (await agent.get(_LOCAL_AS)).get(_LOCAL_AS)
        if not states and not own_as:
            return None
        far_as = await agent.walk(_PEER_REMOTE_AS)
        addresses = await read_addresses(agent, interfaces)
        peers = {it: addresses.towards(it) for it in states if states[it] == _ESTABLISHED}
        on_links = {peer for peer, interface in peers.items() if interface}
        if on_links and self._seconds_for_paths:
            await self._check_prefixes(agent, on_links)
        adjacencies = [
            Adjacency(
                interface,
                peer_asn=_asn(far_as.get(peer)),
                has_no_prefix=peer in self._seen.peers_without,
            )
            for peer, interface in peers.items()
        ]
        return Router(adjacencies, addresses.numbered, asn=_asn(own_as))

    async def _check_prefixes(self, agent: Agent, peers: set[str]) -> None:
        seen = self._seen
        if counts := await _read_prefix_counts(agent):
            seen.peers_without = {peer for peer in peers if counts.get(peer) == 0}
        elif time.monotonic() >= seen.rests_until or peers & seen.peers_without:
            await self._search_paths(agent, peers)

    async def _search_paths(self, agent: Agent, peers: set[str]) -> None:
        """Read until each peer has shown a path. A table that is cut short accuses nobody new."""
        seen = self._seen
        pathless, checked = set(peers), 0

        def note(rows: Column) -> bool:
            nonlocal checked
            for row in islice(reversed(rows), len(rows) - checked):
                pathless.difference_update([address(rows[row]), ".".join(row.split(".")[-4:])])
            checked = len(rows)
            return not pathless

        try:
            async with asyncio.timeout(self._seconds_for_paths):
                note(await agent.walk(_PATH_ATTR_PEER, note, _MOST_PATHS))
        except (TooLong, TimeoutError, BadReply) as trouble:
            seen.peers_without &= pathless
            seen.failures += 1
            if isinstance(trouble, TooLong) or seen.failures >= _FAILURES_BEFORE_A_REST:
                seen.rests_until = time.monotonic() + _REST_SECONDS
        else:
            seen.failures = 0
            seen.shows_paths |= checked > 0
            # An agent that shows no paths at all neither accuses a peer nor clears one.
            seen.peers_without = pathless if seen.shows_paths else pathless & seen.peers_without


async def _read_prefix_counts(agent: Agent) -> Counter[str]:
    counts: Counter[str] = Counter()
    for column, index_size in _PREFIX_COUNTS:
        for row, count in (await agent.walk_if_possible(column)).items():
            parts = row.split(".")
            if len(parts) == index_size and type(count) is int:
                counts[".".join(parts[-6:-2])] += count
        if counts:
            break
    return counts


def _asn(value: object) -> int | None:
    """The MIB has a signed integer, so the highest numbers come as negative ones."""
    return None if type(value) is not int or value in (0, _AS_TRANS) else value % 2**32
