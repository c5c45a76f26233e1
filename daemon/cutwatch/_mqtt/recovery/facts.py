"""What recovery knows of the broker: from the journal, from the bookmark, and by trying it."""

from typing import NamedTuple, Self

from typing_extensions import TypedDict


class Facts(TypedDict, total=False):
    """One entry of the journal, so the keys are a stored format. One that is absent is unknown."""

    journal: str
    """A random name, which tells this journal's bookmarks from those of another."""
    issued: int
    """The number of the last bookmark that may have been published."""
    bookmark: int
    """The number of the last one that the broker is known to have."""
    sentinels: list[str]
    """Those that were put in the daemon's queue, and have not come out yet."""
    dropped: int
    """The last reading of Mosquitto's count of dropped messages."""
    mqtt5: bool
    filters: list[str]
    """What the session is subscribed to. Empty means that all must be subscribed to afresh."""
    replayed: list[str]
    """The filters of the last replay."""
    parted: bool
    """Whether the last connection ended in a clean stop, with every message acknowledged."""
    heard: bool
    """Whether any event was ever heard."""
    heard_until: float
    """Any message that is still to come was sent after this time."""
    unretained: list[str]
    """The sources that have sent an event without retaining it."""
    qos0: bool
    """Whether an event ever came at QoS 0 on MQTT 3.1.1."""
    granted_as: str
    """The client id under which this daemon's claims are on the broker."""


class Bookmark(NamedTuple):
    journal: str
    number: int
    heard: bool
    """Whether its daemon has ever heard an event."""

    @classmethod
    def read(cls, payload: bytes) -> Self:
        journal, digits, flag, *_ = *payload[:60].split(b" "), b"", b""
        number = int(digits) if digits.isdigit() else -1
        # The oldest bookmarks have no flag, and their number is a count of events.
        heard = flag == b"1" if flag else number > 0
        return cls(journal.decode(errors="replace"), number, heard)

    def payload(self) -> bytes:
        return f"{self.journal} {self.number} {int(self.heard)}".encode()


class Quirks(NamedTuple):
    reorders: bool = False
    """MQTT promises no order across topics. Only Mosquitto is known to keep it."""
    redelivers_late: bool = False
    """What was not acknowledged comes again after a time, not as the session resumes."""
    hides_redeliveries: bool = False
    """It sends a message again without the flag that says so."""
    refused_characters: str = ""
