"""One device's tables, as different makers fill them, and agents that misbehave."""

import asyncio
import random
import time
from contextlib import suppress
from itertools import count

import pytest

from cutwatch._poller.snmp import agent
from cutwatch._poller.snmp.session import BadReply, NoReading
from cutwatch._poller.snmp.v2c import CommunitySession
from tests.poller.agents import (
    CDP,
    COMMUNITY,
    GEN_ERR,
    IF,
    IF_X,
    LLDP,
    NO_SUCH_NAME,
    TOO_BIG,
    numbers,
)
from tests.support.servers import eventually

BRIDGE_PORT = "1.3.6.1.2.1.17.1.4.1.2"
OWN_ID, OWN_DESCRIPTION = f"{LLDP}.3.7.1.3", f"{LLDP}.3.7.1.4"
MAC = bytes.fromhex("0200000000aa")
SHARED_MAC = {f"{IF}.6.1": MAC, f"{IF}.6.102": MAC}


def device(index="0.2.1", **row):
    """Three ports, whose ifIndexes are 1, 2 and 102, and a neighbour on LLDP's port 2."""
    values = {}
    for number, name in ((1, "Gi0/1"), (2, "Gi0/2"), (102, "Gi0/9")):
        values |= {f"{IF_X}.1.{number}": name, f"{IF}.8.{number}": 1}
    columns = {"c4": 4, "c5": MAC, "c6": 5, "c7": "eth0", "c9": "far"} | row
    return values | {f"{LLDP}.4.1.1.{column[1:]}.{index}": it for column, it in columns.items()}


@pytest.fixture
def read_values(start_network, read):
    network = start_network()

    async def read_values(values):
        network["a"].serve(values)
        return await read(network, "a")

    return read_values


@pytest.mark.parametrize(
    ("extra", "port"),
    [
        ({}, "Gi0/2"),
        ({f"{OWN_ID}.2": "GigabitEthernet0/9"}, "Gi0/9"),
        ({f"{OWN_ID}.2": b"Gi0/9\0\0"}, "Gi0/9"),
        ({f"{OWN_ID}.2": "02-00-00-00-00-AA", f"{IF}.6.102": MAC}, "Gi0/9"),
        ({f"{OWN_ID}.2": MAC, f"{OWN_DESCRIPTION}.2": "Gi0/9"} | SHARED_MAC, "Gi0/9"),
        ({f"{OWN_ID}.2": "102"}, "Gi0/9"),
        ({f"{BRIDGE_PORT}.2": 102}, "Gi0/9"),
        ({f"{OWN_ID}.1": "1", f"{OWN_ID}.2": "2", f"{BRIDGE_PORT}.2": 102}, "Gi0/2"),
        ({f"{OWN_DESCRIPTION}.2": "Gi0/9", f"{IF_X}.18.2": "Gi0/9"}, "Gi0/2"),
        ({f"{IF_X}.1.2": "ge-0/0/1.0", f"{IF_X}.1.1": "ge-0/0/1"}, "ge-0/0/1"),
    ],
    ids=[
        "an ifIndex", "a long name", "a padded name", "a MAC address as text",
        "a shared MAC address", "an ifIndex as the id", "a bridge port", "an ifIndex on a bridge",
        "a description of the far port", "unit 0",
    ],
)  # fmt: skip
async def test_a_port_number_leads_to_its_interface(read_values, extra, port):
    found = await read_values(device() | extra)
    assert [found.interfaces.name(it.interface) for it in found.neighbours] == [port]


@pytest.mark.parametrize(
    ("extra", "port"),
    [
        ({f"{OWN_ID}.2": "0/9"}, "Gi0/9"),
        ({f"{OWN_ID}.2": "port-002"}, "Gi0/2"),
        ({f"{OWN_ID}.2": "uplink", f"{IF_X}.18.102": "uplink"}, "Gi0/9"),
        ({f"{OWN_ID}.2": "mgmt"}, ""),
        ({f"{OWN_ID}.2": "7/7"}, ""),
        ({f"{IF}.8.2": 2}, ""),
        ({f"{OWN_ID}.1": "Gi0/9"}, ""),
    ],
    ids=[
        "the end of a name", "a name that fits the number", "an alias", "a port that is not listed",
        "a name that fits nothing", "a port that is down", "numbers that are no indexes",
    ],
)  # fmt: skip
async def test_a_port_is_never_taken_for_another_by_its_number(read_values, extra, port):
    found = await read_values(device() | extra)
    assert [found.interfaces.name(it.interface) for it in found.neighbours] == [port]


@pytest.mark.parametrize(
    ("entry", "shift", "index", "extra"),
    [
        ("1.3.111.2.802.1.1.13.1.4.1.1", 1, "0.102.1.5", {}),
        ("1.3.6.1.4.1.6527.3.1.2.59.4.1.1", 0, "777.102.1.5", {}),
        ("1.3.6.1.4.1.52642.127.1.4.1.1", 0, "2.102", {}),
        (f"{LLDP}.4.1.1", 0, "2", {"1.3.6.1.4.1.14988.1.1.11.1.1.8.2": 102}),
        (f"{LLDP}.4.1.1", 0, "0.0.2", {"1.3.6.1.4.1.14988.1.1.11.1.1.8.2": 102}),
    ],
    ids=["LLDP-V2-MIB", "Nokia", "FS", "RouterOS 6", "RouterOS 7"],
)
async def test_other_makers_tables(read_values, entry, shift, index, extra):
    values = {oid: it for oid, it in device().items() if not oid.startswith(LLDP)}
    row = {4: 4, 5: MAC, 6: 5, 7: "eth0", 9: "far"}
    values |= {f"{entry}.{column + shift}.{index}": it for column, it in row.items()}
    [found] = (await read_values(values | extra)).neighbours
    assert (found.interface, found.name, found.port_name) == ("102", "far", "eth0")


async def test_the_address_for_management_comes_first_in_cdp(read_values):
    row = {4: b"\xc0\0\2\1", 6: "far(FOX1)", 20: b"\xc0\0\2\2"}
    [found] = (await read_values({f"{CDP}.2.1.1.{c}.1.1": it for c, it in row.items()})).neighbours
    assert (found.name, found.addresses) == ("far", ("192.0.2.2", "192.0.2.1"))


@pytest.mark.parametrize("status", [TOO_BIG, NO_SUCH_NAME, GEN_ERR, None])
@pytest.mark.parametrize("most", [10, 1])
async def test_a_large_reply_that_fails_is_asked_for_in_pieces(
    triangle, read, monkeypatch, status, most
):
    monkeypatch.setattr(agent, "_LONGEST_WAIT_SECONDS", 0.2)
    triangle["a"].trouble = lambda oid, rows: status if oid.startswith(LLDP) and rows > most else 0
    assert [it.name for it in (await read(triangle, "a")).neighbours] == ["b", "c"]


async def test_what_a_device_says_of_itself_is_asked_for_in_pieces_too(triangle, read):
    triangle["a"].trouble = lambda oid, rows: TOO_BIG if rows > 3 else 0
    assert (await read(triangle, "a")).chassis_id == "02:00:00:00:00:00"


@pytest.mark.parametrize("index", ["0.2.1", "4000000000.2.7", "2.1"])
async def test_a_row_is_read_with_any_time_mark(read_values, index):
    addresses = {f"{LLDP}.4.2.1.4.0.2.9.{it}": 1 for it in ("1.4.192.0.2.7", "6.6.2.0.0.0.0.1")}
    [neighbour] = (await read_values(device(index) | addresses)).neighbours
    assert (neighbour.interface, neighbour.addresses) == ("2", ("192.0.2.7",))


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ({"c5": "0200.0000.00AA"}, {"chassis_id": "02:00:00:00:00:aa"}),
        ({"c5": b"D89abc"}, {"chassis_id": "44:38:39:61:62:63"}),
        ({"c4": 7, "c5": "leaf01"}, {"chassis_id": "leaf01"}),
        ({"c4": 5, "c5": b"\1\xc0\0\2\1"}, {"chassis_id": "192.0.2.1"}),
        ({"c6": 3, "c7": MAC, "c8": "swp1"}, {"port_name": "swp1"}),
        ({"c6": 7, "c7": "611", "c8": "to the core"}, {"port_name": ""}),
        ({"c7": "Ether", "c8": "Ethernet1/4 Interface"}, {"port_name": "Ethernet1/4"}),
        ({"c9": b"K\xf6ln\x1b[2J"}, {"name": "Köln?[2J"}),
        ({"c12": b"\x01"}, {"transit": False}),
        ({"c12": b"\x20\0\0\0"}, {"transit": True}),
        ({"c12": b"\0\0"}, {"transit": None}),
    ],
)  # fmt: skip
async def test_values_are_read_in_any_encoding(read_values, row, expected):
    [neighbour] = (await read_values(device(**row))).neighbours
    assert {key: getattr(neighbour, key) for key in expected} == expected


async def test_a_column_of_long_values_is_read_in_smaller_pieces(read_values):
    long = {f"{IF}.2.{index}": f"{index} {'x' * 250}" for index in range(200, 260)}
    found = await read_values(device() | long)
    assert found.interfaces.find(f"259 {'x' * 250}") == "259"


@pytest.mark.parametrize(("step", "why"), [(1, "more than 500 rows"), (0, "circle")])
async def test_a_walk_that_never_ends_is_no_answer(triangle, read, monkeypatch, step, why):
    monkeypatch.setattr(agent, "MOST_ROWS", 500)
    rows = count(1, step)
    triangle["a"].after = lambda oid: ((*numbers(f"{IF_X}.1"), next(rows)), b"\2\1\1")
    with pytest.raises(NoReading, match=why):
        await read(triangle, "a")


async def test_a_walk_ends_when_its_time_is_up(triangle, read, monkeypatch):
    monkeypatch.setattr(agent, "MOST_ROWS", 10**9)
    rows = count()
    triangle["a"].after = lambda oid: ((*numbers(f"{IF_X}.1"), next(rows)), b"\2\1\1")
    with pytest.raises(NoReading, match=r"too slow|does not answer"):
        await read(triangle, "a", 0.2)


async def test_a_lost_packet_is_asked_for_again(triangle, read):
    switch = triangle["a"]
    switch.mangle = lambda reply: None if switch.requests == 4 else reply
    assert len((await read(triangle, "a", 1.5)).neighbours) == 2


async def test_a_restart_in_the_middle_is_no_answer(triangle, read):
    switch = triangle["a"]
    switch.serve(switch.values() | {"1.3.6.1.2.1.1.3.0": 9000})
    switch.mangle = lambda reply: switch.serve(switch.values() | {"1.3.6.1.2.1.1.3.0": 5}) or reply
    with pytest.raises(NoReading, match="restarted"):
        await read(triangle, "a")


async def test_a_damaged_reply_is_at_worst_no_answer(triangle, read, capfd):
    chance, switch, refusals = random.Random(1), triangle["a"], set()

    def damage(reply):
        place = chance.randrange(40, len(reply))
        return reply[:place] + chance.randbytes(1) + reply[place + 1 :]

    for _ in range(25):
        victim = switch.requests + chance.randrange(1, 16)
        switch.mangle = lambda reply, n=victim: damage(reply) if switch.requests >= n else reply
        try:
            await read(triangle, "a", 1)
        except NoReading as refusal:
            refusals.add(str(refusal))
    assert "its reply is an error, or is not valid SNMP" in refusals
    assert COMMUNITY not in str(refusals) + str(capfd.readouterr())


async def test_a_request_that_is_cancelled_as_its_reply_comes_stays_cancelled(triangle):
    """Else a reload, which cancels every visit, would leave one running."""

    async def survives_cancelling_after(turns):
        session = CommunitySession(triangle["a"].address, triangle.port, COMMUNITY, 20)
        request = asyncio.create_task(session.get([f"{IF_X}.1.1"]))
        await asyncio.sleep(0)
        time.sleep(0.05)  # The reply comes while the loop stands still.
        for _ in range(turns):
            await asyncio.sleep(0)
        was_running = request.cancel()
        await asyncio.wait([request])
        return was_running and not request.cancelled()

    assert not [turns for turns in range(6) if await survives_cancelling_after(turns)]


@pytest.mark.parametrize("stale", ["late", "repeated"])
async def test_an_error_behind_a_stale_reply_is_no_end_of_a_table(triangle, stale):
    switch, replies = triangle["a"], []
    session = CommunitySession(switch.address, triangle.port, COMMUNITY, 0.5)
    switch.send = lambda reply: (replies.append(reply), stale == "repeated" and reply())
    with suppress(TimeoutError):
        await anext(session.rows(f"{IF_X}.1", 1))
    eventually(lambda: replies)

    switch.trouble = lambda oid, rows: GEN_ERR
    switch.send = lambda reply: (replies[0](), reply())
    request = asyncio.ensure_future(anext(session.rows(f"{IF}.8", 1)))
    await asyncio.sleep(0)
    time.sleep(0.1)  # Both come while the loop stands still.
    with pytest.raises(BadReply):
        await request


async def test_a_reply_with_no_values_is_no_end_of_a_table(triangle):
    triangle["a"].trouble = lambda oid, rows: TOO_BIG
    triangle["a"].mangle = lambda reply: reply.replace(b"\2\1\1\2\1\0\x30\0", b"\2\1\0\2\1\0\x30\0")
    session = CommunitySession(triangle["a"].address, triangle.port, COMMUNITY, 20)
    with pytest.raises(BadReply):
        await anext(session.rows(f"{IF}.8", 1))
