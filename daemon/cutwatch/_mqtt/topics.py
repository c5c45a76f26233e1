"""The daemon's own topics."""

import hashlib
import socket
from urllib.parse import quote

from .._config.settings import Config

DROPPED = "$SYS/broker/publish/messages/dropped"
UPTIME = "$SYS/broker/uptime"

# A broker ends the connection of a client that publishes to a topic it dislikes.
_LONGEST_TOPIC = 1000
_MOST_LEVELS = 100


def encode(name: object) -> str:
    """Make a name safe in a topic.

    >>> encode("50% a+b #1")
    '50%25 a%2Bb %231'
    """
    return "".join([c if c.isprintable() and c not in "%+#" else quote(c) for c in str(name)])


class Topics:
    def __init__(self, config: Config) -> None:
        prefix = config.mqtt.prefix
        self.client_id = config.mqtt.client_id or _default_client_id(config)
        me = encode(self.client_id)
        self.probe = f"{prefix}/probe"
        self.status = f"{prefix}/status/{me}"
        self.incident = f"{prefix}/incident/{me}/"
        self.rejected = f"{prefix}/rejected"
        self.sync = f"{prefix}/sync/{me}"
        self.bookmark = f"{self.sync}/bookmark"
        self._reply = f"{prefix}/reply/"
        allowed = config.mqtt.reply_prefixes
        self.reply_prefixes = tuple(
            f"{start.rstrip('/')}/" for start in ([self._reply] if allowed is None else allowed)
        )

    def reply(self, probe_id: str | int) -> str:
        return self._reply + encode(probe_id)

    def may_reply_to(self, topic: str) -> bool:
        plain = topic.isprintable() and "+" not in topic and "#" not in topic
        modest = len(topic) <= _LONGEST_TOPIC and topic.count("/") <= _MOST_LEVELS
        return plain and modest and topic.startswith(self.reply_prefixes)


def _default_client_id(config: Config) -> str:
    folder = hashlib.sha256(bytes(config.state.folder.absolute())).hexdigest()[:8]
    return f"cutwatch-{socket.gethostname().partition('.')[0]}-{folder}"
