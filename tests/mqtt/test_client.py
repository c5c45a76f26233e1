import asyncio
import gc
import importlib
import pkgutil
from contextlib import asynccontextmanager

import pytest
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import MalformedPacket, Properties

import cutwatch._mqtt
from cutwatch._config.settings import MqttConfig
from cutwatch._mqtt.client.answers import BrokerError
from cutwatch._mqtt.client.dialer import Dialer


def dialer(port, **settings):
    return Dialer(MqttConfig(host="127.0.0.1", port=port, **settings))


def with_a_byte_order_mark():
    properties = Properties(PacketTypes.PUBLISH)
    properties.UserProperty = ("site", "\ufeffberlin")
    properties.ResponseTopic = "reply/\ufeff"
    properties.CorrelationData = b"42"
    return properties


def test_importing_leaves_paho_as_it_is():
    for module in pkgutil.walk_packages(cutwatch._mqtt.__path__, "cutwatch._mqtt."):
        importlib.import_module(module.name)
    with pytest.raises(MalformedPacket):
        Properties(PacketTypes.PUBLISH).unpack(with_a_byte_order_mark().pack())


@pytest.mark.parametrize("qos", [0, 1])
async def test_the_daemon_reads_properties_that_paho_cannot(broker, connect, qos):
    async with dialer(broker.port).dial_as_daemon("daemon") as connection:
        await connection.subscribe(["news"], qos=1, replay=False)
        client = connect(broker)
        client.publish("news", "odd", qos, properties=with_a_byte_order_mark())
        client.publish("news", "plain", qos)
        heard = []
        for _ in range(2):
            async with asyncio.timeout(30):
                await connection.receive()
            message = connection.take()
            heard.append((message.payload, message.response_topic, message.correlation))
    assert heard == [(b"odd", "reply/\ufeff", b"42"), (b"plain", None, None)]


@pytest.mark.parametrize("protocol", ["5", "3.1.1"])
async def test_a_publisher_delivers_and_receives(broker, protocol):
    async with dialer(broker.port, protocol=protocol).dial("publisher") as publisher:
        await publisher.subscribe("news")
        await publisher.deliver("news", b"hello")
        assert await publisher.receive() == b"hello"


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("max_packet_size 300", "no message over 300 bytes"),
        ("max_qos 0", "lacks QoS 1"),
        ("allow_anonymous false", "wants a user name"),
        ("acl_file {acl}", "Not authorized"),
    ],
)
async def test_a_publisher_says_why_the_broker_refuses(tmp_path, start_broker, setting, words):
    (tmp_path / "acl").write_text("topic read #\n")
    broker = start_broker(setting.format(acl=tmp_path / "acl"))
    with pytest.raises(BrokerError, match=words):
        async with dialer(broker.port).dial("publisher") as publisher:
            await publisher.deliver("news", bytes(400))


async def test_a_publisher_notices_a_lost_broker_and_logs_nothing(broker, caplog):
    async with dialer(broker.port).dial("publisher") as publisher:
        broker.kill()
        with pytest.raises(BrokerError, match="it closed the connection"):
            await publisher.deliver("news", b"hello")
    del publisher
    gc.collect()
    assert [it.message for it in caplog.records if it.levelname == "ERROR"] == []


@asynccontextmanager
async def old_broker(at_mqtt5):
    """Give the port of a server that accepts only 3.1.1, and the versions that were tried."""
    tried = []

    async def serve(reader, writer):
        packet = await reader.read(1000)
        tried.append(packet.partition(b"MQTT")[2][0])
        answer = b"\x20\x02\0\0" if tried[-1] == 4 else at_mqtt5
        if answer is not None:
            writer.write(answer)
            await reader.read(1000)
        writer.close()

    async with await asyncio.start_server(serve, "127.0.0.1", 0) as server:
        yield server.sockets[0].getsockname()[1], tried


@pytest.mark.parametrize("way", ["dial", "dial_as_daemon"])
@pytest.mark.parametrize(
    ("at_mqtt5", "words"),
    [(b"\x20\x02\0\x01", "does not speak"), (None, "it closed the"), (b"", "did not answer")],
)
async def test_both_clients_fall_back_only_if_they_may(monkeypatch, way, at_mqtt5, words):
    if at_mqtt5 == b"":
        for module in ("publisher", "connection"):
            monkeypatch.setattr(f"cutwatch._mqtt.client.{module}.ANSWER_SECONDS", 0.5)
    async with old_broker(at_mqtt5) as (port, tried):
        async with getattr(dialer(port), way)("client"):
            assert tried == [5, 4]
        with pytest.raises(BrokerError, match=words):
            async with getattr(dialer(port, protocol="5"), way)("client"):
                pass
    assert tried == [5, 4, 5]
