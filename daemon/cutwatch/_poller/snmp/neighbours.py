"""A device that another one hears."""

import re
from typing import Literal, NamedTuple

HYPERVISOR_PORT = re.compile(r"vmnic\d+")
"""ESXi gives one as its chassis id. It calls itself a bridge, but joins no two of them."""


class Neighbour(NamedTuple):
    protocol: Literal["lldp", "cdp"]
    interface: str | None
    """The ifIndex on which it is seen, if that can be told."""
    chassis_id: str
    """Empty unless it can tell one device from another. CDP has none."""
    name: str
    addresses: tuple[str, ...]
    """Those for management come first."""
    transit: bool | None
    port_id: str
    port_name: str
    """The name of its own port, if it gives what looks like one."""
    serial: str = ""
    """What some devices add to their name in CDP."""
