"""An MQTT client for tests, which shares no code with the daemon."""

import itertools
import json
import socket
import threading

import paho.mqtt.client as mqtt

from tests.support.servers import ONLY_MQTT_3, eventually

_IDS = itertools.count()


class Client:
    """`prepare` gets the paho client before it connects, to set a will, a password or TLS."""

    def __init__(self, port, mqtt5=None, prepare=None, name=""):
        mqtt5 = port not in ONLY_MQTT_3 if mqtt5 is None else mqtt5
        self.paho = mqtt.Client(
            mqtt.CallbackAPIVersion.VERSION2, name, protocol=mqtt.MQTTv5 if mqtt5 else mqtt.MQTTv311
        )
        self.messages = []
        self._arrived = threading.Condition()
        self._subscribed = set()
        self._hears_replies = False
        self.paho.on_message = self._on_message
        self.paho.on_subscribe = lambda _, __, mid, *___: self._subscribed.add(mid)
        if prepare:
            prepare(self.paho)
        self.paho.connect("127.0.0.1", port)
        self.paho.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.paho.loop_start()
        eventually(self.paho.is_connected, what="the test client to connect")

    def close(self):
        self.paho.disconnect()
        self.paho.loop_stop()

    def subscribe(self, topic, qos=1):
        _, mid = self.paho.subscribe(topic, qos)
        eventually(lambda: mid in self._subscribed, what="the subscription")

    def publish(self, topic, payload, qos=1, retain=False, properties=None, wait=True):
        """Publish text, bytes, or anything else as JSON, and wait until the broker has it."""
        payload = payload if isinstance(payload, str | bytes) else json.dumps(payload)
        sent = self.paho.publish(topic, payload, qos, retain, properties)
        if wait:
            sent.wait_for_publish(30)
            assert sent.is_published()
        return sent

    def event(self, state, **subject):
        self.publish("cutwatch/event", {**subject, "state": state})

    def probe(self, **probe):
        """Send a probe, which follows this client's events, and return its reply."""
        if not self._hears_replies:
            self.subscribe("cutwatch/reply/#")
            self._hears_replies = True
        probe.setdefault("id", f"probe-{next(_IDS)}")
        since = len(self.messages)
        self.publish("cutwatch/probe", probe, wait=False)
        reply = self.wait_for(f"cutwatch/reply/{probe['id']}", since=since, seconds=120)
        return json.loads(reply.payload)

    def wait_for(self, pattern, where=lambda message: True, since=0, seconds=30):
        """Give the first message on a subscribed topic filter that passes a check."""

        def find():
            matching = (
                m for m in self.messages[since:] if mqtt.topic_matches_sub(pattern, m.topic)
            )
            return next(filter(where, matching), None)

        with self._arrived:
            message = self._arrived.wait_for(find, seconds)
        assert message, f"no message on {pattern}"
        return message

    def _on_message(self, client, userdata, message):
        with self._arrived:
            self.messages.append(message)
            self._arrived.notify_all()
