import pytest

from cutwatch._sources.targets import Targets
from cutwatch_core._inventory import Inventory
from cutwatch_core._kernels.graph import Graph
from cutwatch_core._kernels.names import Names
from tests.sources.campus import AMS, CORE, INVENTORY, SW1, SW2


@pytest.mark.parametrize(
    ("name", "node"),
    [
        ("SW1.Example.Net.", SW1),
        ("core", CORE),
        ("core.example.net.", CORE),
        ("edge.ams", AMS),
        ("2001:DB8:0:0::2", SW2),
        ("::ffff:192.0.2.1", SW1),
        ("edge", None),
        ("edge.lon.example.net", None),
        ("core.example.org", None),
        ("10.0.0.1", None),
        ("sw1.100", None),
        ("192", None),
    ],
)
def test_a_device_matches_only_where_that_is_unambiguous(name, node):
    assert Targets(INVENTORY).find_node(name) == node


def test_a_domain_is_not_dropped_where_domains_tell_hosts_apart():
    targets = Targets(Inventory(Names(["sw", "sw.a.net"]), Graph(2, [(0, 1)])))
    assert targets.find_node("sw.b.net") is None


def test_two_ports_with_one_key_match_only_as_they_are_spelt():
    ports = {0: ("eth1", None), 1: ("Ethernet1", None)}
    targets = Targets(Inventory(Names("ab"), Graph(2, [(0, 1), (0, 1)]), ports=ports))
    found = [targets.find_port(0, name) for name in ("eth1", "Ethernet1", "Et1")]
    assert found == [[("port", 0)], [("port", 2)], []]


def test_a_port_on_a_shared_segment_is_an_end_of_each_of_its_links():
    ports = {0: ("wlan0", None), 1: (None, "wlan0")}
    targets = Targets(Inventory(Names("abc"), Graph(3, [(0, 1), (2, 0)]), ports=ports))
    assert targets.find_port(0, "wlan0") == [("port", 0), ("port", 3)]


@pytest.mark.parametrize("long", ["FiveGigabitEthernet1/0/1", "FiftyGigE1/0/1"])
def test_a_short_form_with_two_meanings_finds_the_one_that_the_node_has(long):
    for ours, theirs in [(long, "Fi1/0/1"), ("Fi1/0/1", long)]:
        targets = Targets(Inventory(Names("ab"), Graph(2, [(0, 1)]), ports={0: (ours, None)}))
        assert targets.find_port(0, theirs) == [("port", 0)]
