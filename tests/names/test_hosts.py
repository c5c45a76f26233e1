"""Events, merged files and neighbour tables agree on which host a name means."""

import json

import pytest

from cutwatch._sources.targets import Targets
from cutwatch.topology._load import read

PAIRS = [
    ("sw1", "SW1.example.net", True),
    ("sw1.dc1", "sw1.dc1.example.net", True),
    ("sw1.example.net", "sw1.example.net.", True),
    ("sw1", "sw1.1dc.example.net", True),
    ("101", "101.example.net", True),
    ("Zürich", "ZÜRICH.example.net", True),
    ("Straße", "STRASSE.example.net", True),
    ("sw1.dc1", "sw1.dc2.example.net", False),
    ("sw1.example.net", "sw1.example.org", False),
    ("sw1", "sw1.100", False),
    ("192", "192.0.2.1", False),
]
each_pair = pytest.mark.parametrize(
    ("one", "other", "is_one_host"), [*PAIRS, *((b, a, same) for a, b, same in PAIRS)]
)


@pytest.fixture
def inventory(tmp_path):
    def inventory(files):
        for name, text in files.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        return read([tmp_path]).inventory

    return inventory


def hearing(**neighbours):
    """Write NAPALM's table, in which each device hears one neighbour."""
    tables = {
        device: {"e1": [{"hostname": name, "port": f"e{number}"}]}
        for number, (device, name) in enumerate(neighbours.items())
    }
    return json.dumps(tables)


@each_pair
def test_in_an_event(inventory, one, other, is_one_host):
    found = Targets(inventory({"net.csv": f"a,b\n{one},x\n"})).find_node(other)
    assert found == (0 if is_one_host else None)


@each_pair
def test_in_merged_files(inventory, one, other, is_one_host):
    merged = inventory({"1.csv": f"a,b\n{one},x\n", "2.csv": f"a,b\n{other},y\n"})
    assert len(merged.names) == (3 if is_one_host else 4)


@each_pair
def test_in_neighbour_tables(inventory, one, other, is_one_host):
    heard = inventory({"lldp.json": hearing(x=one, y=other)})
    assert len(heard.names) == (3 if is_one_host else 4)


@each_pair
def test_one_host_under_two_names_in_one_file_is_doubted(inventory, one, other, is_one_host):
    links = f"a,b\n{one},x.example.net\n{other},x.example.net\n"
    assert set(inventory({"net.csv": links}).doubts.paths) == ({0, 2} if is_one_host else set())


def test_a_short_name_that_two_hosts_have_is_neither(inventory):
    heard = inventory({"lldp.json": hearing(x="sw.dc1", y="sw.dc1.a.net", z="sw.dc1.b.net")})
    assert len(heard.names) == 6
    assert Targets(heard).find_node("sw") is None
