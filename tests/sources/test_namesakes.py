"""A report about something else of the same name never raises what is down."""

import json

import pytest

from cutwatch._sources import Sources
from cutwatch._sources.config import SourceConfig
from cutwatch_core._inventory import Inventory
from cutwatch_core._kernels.graph import Graph
from cutwatch_core._kernels.names import Names
from tests.sources import campus
from tests.sources.campus import GW, NOW, PLUG, SW1_GI1, SW1_GI2, sources

ALL = 'source = [{preset = "telegraf"}, {preset = "zigbee2mqtt"}, {preset = "sparkplug"}]'


def poll(tags, status, node="sw1"):
    return "telegraf", f"interface,sysName={node},{tags} ifOperStatus={status}i"


def trap(name, fields, tags="source=sw1"):
    return "telegraf", f"snmp_trap,name={name},{tags} {fields}"


def gnmi(subscription, state):
    return "telegraf", f'{subscription},source=sw1,name=Gi0/1 oper_state="{state}"'


def zigbee(name, state):
    return f"zigbee2mqtt/{name}/availability", state


def sparkplug(levels):
    return f"spBv1.0/{levels}", ""


def native(state, **subject):
    return "cutwatch/event", json.dumps(subject | {"state": state})


def hear(feed, *messages):
    """Give what the last message says."""
    readings = [feed.read(topic, payload.encode(), NOW) for topic, payload in messages]
    return [event[:3] for event in readings[-1].events]


def states(feed, *messages):
    return [down for _, _, down in hear(feed, *messages)]


JUNOS, UNIT = "ifName=ge-0/0/1", "ifName=ge-0/0/1.0"
DESCRIBED = "ifName=uplink,ifDescr=Gi0/1"
# Each row is: down and up of the thing itself, then down and up of its namesake.
ROWS = {
    "a unit": [poll(tags, status, "core") for tags in (JUNOS, UNIT) for status in (2, 1)],
    "free text": [poll(tags, status) for tags in ("ifName=Gi0/1", DESCRIBED) for status in (2, 1)],
    "a port's case": [
        poll(f"ifName={it}", status, "gw") for it in ("p1", "P1") for status in (2, 1)
    ],
    "a group's case": [
        zigbee(it, word) for it in ("plug", "Plug") for word in ("offline", "online")
    ],
    "a domain": [poll("ifName=Gi0/1", status, f"sw1.{it}.net") for it in "ab" for status in (2, 1)],
    "a dotted group": [
        zigbee(it, word) for it in ("plug", "plug.all") for word in ("offline", "online")
    ],
    "an optic": [gnmi(it, state) for it in ("ports", "sfp") for state in ("down", "up")],
    "a device id": [
        sparkplug(f"{group}/{kind}/{edge}/plug")
        for group, edge in [("east", "gw"), ("west", "hub")]
        for kind in ("DDEATH", "DBIRTH")
    ],
    "an edge id": [sparkplug(f"{it}/{kind}/gw") for it in "ab" for kind in ("NDEATH", "NBIRTH")],
    "a relay": [
        trap(name, 'ifName="Gi0/1"', tags)
        for tags in ("source=sw1", "source=sw1,agent_address=192.0.2.9")
        for name in ("linkDown", "linkUp")
    ],
    "a link by hand": [
        *(native(state, link=["sw1", "core"]) for state in ("down", "up")),
        *(poll(UNIT, status, "core") for status in (2, 1)),
    ],
}
each_row = pytest.mark.parametrize(("down", "up", "its_down", "its_up"), ROWS.values(), ids=ROWS)


@each_row
def test_a_namesake_does_not_raise_what_is_down(down, up, its_down, its_up):
    feed = sources(ALL)
    assert states(feed, down) == [True]
    assert states(feed, its_up) == states(feed, its_down, its_up) == []
    assert states(feed, its_down, its_up, up) == [False]


@each_row
def test_a_loose_name_that_is_the_only_one_works_both_ways(down, up, its_down, its_up):
    feed = sources(ALL)
    assert [states(feed, it) for it in (its_up, its_down, its_up)] == [[False], [True], [False]]


@each_row
def test_a_reload_does_not_forget_who_said_down(down, up, its_down, its_up):
    old, new = sources(ALL), sources(ALL)
    hear(old, down)
    new.take_over(old)
    assert states(new, its_up) == []


def test_short_and_long_forms_and_addresses_are_not_loose():
    down = trap("linkDown", 'ifDescr="GigabitEthernet0/1"')
    for up in (poll("ifName=Gi0/1", 1), poll("ifName=Gi0/1,source=192.0.2.1", 1, "SW1")):
        assert states(sources(ALL), down, up) == [False]


def test_a_guess_is_dropped_once_the_port_itself_is_heard():
    assert states(sources(ALL), poll("ifName=Gi0/1", 1), poll(DESCRIBED, 2)) == []


def test_free_text_in_a_trap_is_checked_against_the_index():
    feed = sources(ALL)
    hear(feed, poll("ifName=Gi0/1,ifIndex=1", 2))
    assert states(feed, trap("linkUp", 'ifIndex.9=9i,ifDescr.9="Gi0/1"')) == []
    assert states(feed, trap("linkUp", 'ifIndex.1=1i,ifDescr.1="Gi0/1"')) == [False]


@pytest.mark.parametrize("name", ["coldStart", "warmStart"])
def test_a_restart_makes_polled_ports_unknown_and_forgets_their_indexes(name):
    feed = sources(ALL)
    hear(feed, poll("ifName=Gi0/1,ifIndex=1", 2), poll("ifName=Gi0/2,ifIndex=2", 1))
    assert hear(feed, trap(name, "up=1i")) == [("port", SW1_GI1, None), ("port", SW1_GI2, None)]
    assert hear(feed, trap("linkUp", "ifIndex.1=1i")) == []


def network(names, links, ports=None, **keys):
    inventory = Inventory(Names(names), Graph(len(names), links), ports=ports or {})
    return Sources(inventory, "cutwatch", [SourceConfig(**keys)])


def test_indexes_follow_their_ports_through_a_reload():
    old = sources(ALL)
    hear(old, poll("ifName=Gi0/1,ifIndex=1", 1), poll("ifName=Gi0/2,ifIndex=2", 1))
    new = network(["x", "y", "sw1"], [(0, 1), (0, 2)], {1: ("a", "Gi0/2")}, preset="telegraf")
    new.take_over(old)
    assert hear(new, trap("linkDown", "ifIndex.2=2i")) == [("port", 3, True)]
    assert hear(new, trap("linkDown", "ifIndex.1=1i")) == []


def test_an_edge_nodes_death_is_its_devices_and_its_birth_is_not():
    feed = sources(ALL)
    hear(feed, sparkplug("a/DBIRTH/gw/plug"), sparkplug("a/DBIRTH/hub/007"))
    assert hear(feed, sparkplug("a/NDEATH/gw")) == [("node", GW, True), ("node", PLUG, True)]
    assert hear(feed, sparkplug("a/NBIRTH/gw")) == [("node", GW, False)]
    assert hear(feed, sparkplug("a/DBIRTH/gw/plug")) == [("node", PLUG, False)]
    assert hear(feed, sparkplug("a/NDEATH/hub")) == [("node", campus.BOND, True)]


@pytest.mark.parametrize(
    ("topic", "base"),
    [("zigbee2mqtt/#", "zigbee2mqtt"), ("a/z/#", "a/z"), ("z/+/availability", "z")],
)
def test_the_zigbee_bridge_is_the_coordinator(topic, base):
    feed = network(["lamp", "Coordinator"], [(0, 1)], preset="zigbee2mqtt", topic=topic)
    hear(feed, (f"{base}/lamp/availability", "online"))
    assert hear(feed, (f"{base}/bridge/state", '{"state": "offline"}')) == [("node", 1, True)]
    assert hear(feed, (f"{base}/bridge/state", "online")) == [("node", 1, False)]


def test_without_a_coordinator_a_dead_bridge_leaves_its_devices_unknown():
    died = hear(sources(ALL), zigbee("plug", "online"), ("zigbee2mqtt/bridge/state", "offline"))
    assert died == [("node", PLUG, None)]
