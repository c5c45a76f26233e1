"""Messages that are read in bulk, from a stand-in that writes them all at once."""

import asyncio
import socket

from paho.mqtt.client import CallbackAPIVersion

from cutwatch._mqtt.client.bulk import BulkClient
from cutwatch._mqtt.client.connection import Connection

COUNT = 20_000
ACCEPTED = b"\x20\x02\0\0"


async def test_a_storm_arrives_whole_and_leaves_others_their_turns():
    def publish(number):  # QoS 1 and retained, on the topic "t"
        return b"\x33\x37\0\1t" + number.to_bytes(2) + b"%50d" % number

    acknowledged = asyncio.get_running_loop().create_future()

    async def broker(reader, writer):
        await reader.read(999)
        writer.write(ACCEPTED + b"".join(map(publish, range(1, COUNT + 1))))
        acknowledged.set_result(await reader.readexactly(8))
        writer.close()

    listener = socket.create_server(("127.0.0.1", 0))
    async with await asyncio.start_server(broker, sock=listener):
        client = BulkClient(CallbackAPIVersion.VERSION2)
        connection = Connection(client)
        await connection.open(lambda: client.connect(*listener.getsockname()))
        messages, turns = [], []
        while len(messages) < COUNT:
            await connection.receive()
            turns.append(list(iter(connection.take, None)))
            messages += turns[-1]
            await asyncio.sleep(0)
        connection.acknowledge([1, 258])
        assert await acknowledged == b"\x40\2\0\1\x40\2\1\2"
        connection.abandon()
    assert [(it.packet, int(it.payload)) for it in messages] == [
        (number, number) for number in range(1, COUNT + 1)
    ]
    assert {it[2:5] for it in messages} == {(1, True, False)}
    assert max(map(len, turns[1:])) <= 1024
