"""The peers of the daemon, each run as a process: `python -m tests.bench.bare ROLE ARGUMENT`."""

import asyncio
import socket
import sys


async def serve(port):
    """Acknowledge every message, and echo the probes. It has the daemon's socket settings."""
    import aiomqtt
    from paho.mqtt.packettypes import PacketTypes
    from paho.mqtt.properties import Properties

    properties = Properties(PacketTypes.CONNECT)
    properties.ReceiveMaximum = 256
    async with aiomqtt.Client(
        "127.0.0.1",
        port,
        protocol=aiomqtt.ProtocolVersion.V5,
        properties=properties,
        keepalive=600,
        socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
    ) as client:
        await client.subscribe([("bare/event", 1), ("bare/probe", 1)])
        print("ready", flush=True)
        async for message in client.messages:
            if message.topic.value == "bare/probe":
                await client.publish("bare/reply/p", message.payload, qos=message.qos)


def read(path):
    import networkx as nx

    graph = nx.read_edgelist(path, delimiter=",")
    print("ready", len(graph), flush=True)
    input()


if __name__ == "__main__":
    role, argument = sys.argv[1:]
    if role == "serve":
        asyncio.run(serve(int(argument)))
    else:
        read(argument)
