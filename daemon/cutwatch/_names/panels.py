"""What the names of a patch panel, and of its ports, say."""

import re
from typing import NamedTuple

PANEL_NAME = r"panel|cassette|(?<![a-z])((patch(bay|feld)?|odf)(?![a-z])|pp([-_ \d]|$))"
"""A pattern for names in lower case."""

_FACE = re.compile(r"(?<![a-z])(?:(front|fp|f)|rear|back|rp|r)(?:port)?(?![a-z])")


class PanelPort(NamedTuple):
    place: str
    """What a front port and its rear port have in common."""
    face: str
    """Empty if the name says neither "front" nor "rear"."""


def panel_port(name: str) -> PanelPort:
    """Take a port's name apart.

    >>> [tuple(panel_port(name)) for name in ("Front Port 01", "1R", "7")]
    [('1', 'front'), ('1', 'rear'), ('7', '')]
    """
    name = name.lower()
    face = _FACE.search(name)
    parts = re.findall(r"\d+|[^\W\d_]+", _FACE.sub(" ", name, count=1))
    place = " ".join(part.lstrip("0") or "0" for part in parts if part != "port")
    if not face:
        return PanelPort(place, "")
    return PanelPort(place, "front" if face[1] else "rear")
