"""A small network with every kind of name, and its sources, for tests that send messages."""

import tomllib

from cutwatch._sources import Sources
from cutwatch._sources.config import SourceConfig
from cutwatch_core._inventory import Group, Inventory
from cutwatch_core._kernels.graph import Graph
from cutwatch_core._kernels.names import Names

NOW = 1_766_311_260.0

NAMES = [
    *("sw1", "sw2", "core.example.net", "hall/lamp", "plug", "007", "a+b #1%"),
    *("edge.ams.example.net", "edge.fra.example.net", "gw", "gw/pump", "10"),
]
SW1, SW2, CORE, LAMP, PLUG, BOND, ODD, AMS, FRA, GW, PUMP, TEN = range(len(NAMES))

INVENTORY = Inventory(
    Names(NAMES),
    Graph(len(NAMES), [(SW1, SW2), (CORE, SW1), (SW2, CORE), (SW2, CORE), (PLUG, LAMP), (GW, GW)]),
    given_ids={0: "trunk", 4: "mesh/1"},
    ports={
        0: ("GigabitEthernet0/1", "Ethernet1"),
        1: ("ge-0/0/1", "GigabitEthernet0/2"),
        2: ("Ethernet2", None),
        5: ("p1", "p2"),
    },
    groups={"duct-7": Group(links=(0, 1))},
    aliases={"192.0.2.1": SW1, "2001:db8::2": SW2},
)
SW1_GI1, SW2_ET1, CORE_GE1, SW1_GI2 = range(4)


def sources(toml="", prefix="cutwatch"):
    """Make sources from the keys of one `[[source]]`, or from several with their headers."""
    document = tomllib.loads(toml)
    tables = document.get("source", [document] if document else [])
    return Sources(INVENTORY, prefix, [SourceConfig.model_validate(table) for table in tables])


def read(toml, topic, payload):
    return sources(toml).read(topic, payload.encode() if type(payload) is str else payload, NOW)


def said(reading):
    """Give a reading's events without their terms."""
    return [event[:4] for event in reading.events]
