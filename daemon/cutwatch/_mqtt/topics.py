"""The daemon's own topics."""

import hashlib
import socket
from urllib.parse import quote, unquote

from cutwatch._config.settings import Config

DROPPED = "$SYS/broker/publish/messages/dropped"
UPTIME = "$SYS/broker/uptime"

# A broker ends the connection of a client that publishes to a topic it dislikes.
AWKWARD = " ."
"""MQTT allows these in a topic, but NATS does not."""
_LONGEST_TOPIC = 1000
_MOST_LEVELS = 100


def encode(name: object, also: str = "") -> str:
    """Make a name safe in a topic.

    >>> encode("50% a+b #1"), encode("a.b", also=".")
    ('50%25 a%2Bb %231', 'a%2Eb')
    """
    special = f"%+#{also}"
    return "".join(
        [
            f"%{ord(c):02X}" if c in special else c if c.isprintable() else quote(c)
            for c in str(name)
        ]
    )


class Topics:
    def __init__(self, config: Config) -> None:
        prefix = config.mqtt.prefix
        self.client_id = config.mqtt.client_id or _default_client_id(config)
        self.reader_id = f"{self.client_id}-replay"
        me = encode(self.client_id)
        self.probe = f"{prefix}/probe"
        self.confirm = f"{prefix}/confirm"
        self.status = f"{prefix}/status/{me}"
        self.incident = f"{prefix}/incident/{me}/"
        self.rejected = f"{prefix}/rejected"
        self.claims = f"{prefix}/claim/"
        self.own_claims = self.claims + _level(self.client_id)
        self.sync = f"{prefix}/sync/{me}"
        self.bookmark = f"{self.sync}/bookmark"
        self.all_bookmarks = f"{prefix}/sync/+/bookmark"
        self._granters = f"{prefix}/sync/granting/"
        self.granting = self._granters + _level(self.client_id)
        self.all_granting = f"{self._granters}+"
        self.of_daemons = (self.claims, self._granters)
        """What the topics start with on which daemons tell each other things."""
        self.refused_characters = ""
        self._reply = f"{prefix}/reply/"
        allowed = config.mqtt.reply_prefixes
        self.reply_prefixes = tuple(
            f"{start.rstrip('/')}/" for start in ([self._reply] if allowed is None else allowed)
        )

    def reply(self, probe_id: str | int) -> str:
        return self._reply + encode(probe_id, self.refused_characters)

    def may_reply_to(self, topic: str) -> bool:
        plain = topic.isprintable() and not set(topic) & set(f"+#{self.refused_characters}")
        modest = len(topic) <= _LONGEST_TOPIC and topic.count("/") <= _MOST_LEVELS
        return plain and modest and topic.startswith(self.reply_prefixes)

    def is_bookmark(self, topic: str) -> bool:
        start, _, end = self.all_bookmarks.partition("+")
        return topic.startswith(start) and topic.endswith(end)

    def granter_at(self, topic: str) -> str | None:
        name = topic.removeprefix(self._granters)
        return unquote(name) if topic.startswith(self._granters) else None

    def claim(self, claim_id: str) -> str:
        return f"{self.own_claims}/{_level(claim_id)}"

    def claim_at(self, topic: str) -> tuple[str, str] | None:
        """Give the daemon that granted a claim, and the claim's id."""
        granter, _, claim_id = topic.removeprefix(self.claims).partition("/")
        if topic.startswith(self.claims) and granter and claim_id:
            return unquote(granter), unquote(claim_id)
        return None


def _level(name: str) -> str:
    return encode(name, f"/{AWKWARD}")


def _default_client_id(config: Config) -> str:
    folder = hashlib.sha256(bytes(config.state.folder.absolute())).hexdigest()[:8]
    return f"cutwatch-{socket.gethostname().partition('.')[0]}-{folder}"
