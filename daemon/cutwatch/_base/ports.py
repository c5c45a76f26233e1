"""Port names. A device calls one port `Gi0/1` in a trap and `GigabitEthernet0/1` in LLDP."""

import re

# Each row holds the spellings of one kind of port. They are listed, not guessed from a prefix:
# "Tw" starts both TwoGigabit and TwentyFiveGig, and one switch can have the two.
_KINDS = (
    "ethernet e et eth",
    "fastethernet fa fas fast fe",
    "gigabitethernet g gi gig gige ge",
    "twogigabitethernet tw two twogige",
    "fivegigabitethernet fi fiv fivegige",
    "tengigabitethernet te ten tengig tengige xge xgigabitethernet",
    "twentyfivegigabitethernet twe tf twentyfivegige wge",
    "fortygigabitethernet fo for fortygig fortygige fge",
    "fiftygigabitethernet fif fiftygige",
    "hundredgigabitethernet hu hun hundredgig hundredgige hge",
    "twohundredgigabitethernet th twohundredgige",
    "fourhundredgigabitethernet fh fou fourhundredgig fourhundredgige",
    "appgigabitethernet ap",
    "portchannel po",
    "bundleether be",
    "bridgeaggregation bagg",
    "management ma",
    "mgmteth mg",
    "serial se ser",
    "loopback lo",
    "tunnel tu",
    "vlan vl",
)
_LONG = {spelling: row.split()[0] for row in _KINDS for spelling in row.split()}
_KIND_AND_PLACE = re.compile(r"([a-z]+(?:-[a-z]+)*)[ -]?(\d.*)", re.ASCII)
_SLASHES = str.maketrans("-_", "//")


def port_key(name: str) -> str:
    """Reduce a port's name to the form that its short and long spellings share.

    >>> port_key("Gi0/1") == port_key("GigabitEthernet0/1")
    True
    >>> port_key("e1-1") == port_key("ethernet-1/1")
    True
    >>> port_key("ge-0/0/1.0") == port_key("ge-0/0/1") != port_key("ge-0/0/1.100")
    True
    """
    name = name.strip().lower()
    parts = _KIND_AND_PLACE.fullmatch(name)
    if not parts:
        return name
    # Unit 0 is the port itself. Any other unit is a VLAN, which can fail alone.
    kind, place = parts[1], parts[2].removesuffix(".0")
    long = _LONG.get(kind.replace("-", ""))
    # SONiC has both: eth0 is its management port, and Ethernet0 its first data port.
    if long is None or (kind, place) == ("eth", "0"):
        return name.removesuffix(".0")
    return long + place.translate(_SLASHES)
