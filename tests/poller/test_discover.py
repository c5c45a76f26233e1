import json
import random
import tomllib

import pytest
from typer.testing import CliRunner

from cutwatch._base.errors import InputError
from cutwatch._cli import app
from cutwatch.topology import load
from tests.poller.agents import CDP, LLDP, STATION


@pytest.fixture
def out(tmp_path):
    return tmp_path / "net.toml"


@pytest.fixture
def discover(out, community):
    def discover(network, *flags, within="127.16.0.0/16", as_json=True):
        start = next(iter(network.switches.values())).address
        line = [start, "--within", within, "--out", out, "--port", network.port]
        line += ["--community-file", community, *flags, *["--json"] * as_json]
        done = CliRunner().invoke(app, ["discover", *map(str, line)], catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return json.loads(done.stdout) if as_json else done.stdout

    return discover


def cables(out):
    links = tomllib.loads(out.read_text())["link"]
    return sorted(sorted(map(":".join, zip(it["ends"], it["ports"], strict=True))) for it in links)


def nodes(out):
    return {node.pop("name"): node for node in tomllib.loads(out.read_text())["node"]}


@pytest.mark.parametrize("protocol", ["lldp", "cdp"])
def test_every_cable_of_a_random_network_is_found_once(start_network, discover, out, protocol):
    chance = random.Random(protocol)
    pairs = [(n, chance.randrange(n)) for n in range(1, 20)]
    pairs += [*pairs[:3], *(chance.sample(range(20), 2) for _ in range(10))]
    real = [[f"s{a}:e{k}", f"s{b}:e{k}"] for k, (a, b) in enumerate(pairs)]
    network = start_network(*map(" ".join, real))
    for switch in network.switches.values():
        switch.protocol = protocol
    network.refresh()
    result = discover(network)
    assert cables(out) == sorted(map(sorted, real))
    assert (result["nodes"], result["unanswered"], result["warnings"]) == (20, [], [])
    assert not discover(network)["written"]


def test_nodes_get_an_address_a_chassis_id_and_a_role(triangle, discover, out):
    triangle["c"].capabilities = STATION
    triangle.refresh()
    discover(triangle)
    assert nodes(out)["b"] == {"aliases": ["127.16.0.2"], "chassis_id": "02:00:00:00:00:01"}
    assert nodes(out)["c"]["transit"] is False


def test_an_address_outside_the_range_is_neither_asked_nor_written(start_network, discover, out):
    network = start_network("a:e1 b:e1", "b:e2 c:e1", "c:e2 d:e1", "d:e2 e:e1")
    [row] = discover(network, within="127.16.0.0/30")["unanswered"]
    assert (row["name"], "outside" in row["why"]) == ("d", True)
    assert network["d"].requests == network["e"].requests == 0
    assert list(nodes(out)["d"]) == ["chassis_id"]
    with pytest.raises(InputError, match="outside --within"):
        discover(start := start_network("x:e1 y:e1"), within="127.17.0.0/16")
    assert start["x"].requests == 0


def test_a_silent_device_is_listed_and_still_in_the_file(triangle, discover, out):
    triangle["c"].silent = True
    shown = discover(triangle, "--timeout", 1, as_json=False)
    assert "c at 127.16.0.3: it does not answer" in shown
    assert len(cables(out)) == 3


def test_nothing_is_written_if_nothing_answers(triangle, discover, out):
    triangle["a"].silent = True
    with pytest.raises(InputError, match="nothing was found"):
        discover(triangle, "--timeout", 0.1)
    assert not out.exists()


def test_namesakes_stay_apart_and_odd_names_stay_text(triangle, discover, out):
    triangle["a"].name = 'x"\\]] [bold]'
    triangle["b"].name = triangle["c"].name = "switch"
    triangle.refresh()
    discover(triangle)
    twins = {"switch~02:00:00:00:00:01", "switch~02:00:00:00:00:02"}
    assert set(load(out).to_networkx()) == {'x"\\]] [bold]', *twins}
    assert not discover(triangle)["written"]


def test_a_chassis_id_for_each_port_is_one_device(start_network, discover):
    network = start_network("a:e1 b:e1", "a:e2 b:e2")
    macs = {number: bytes([2, 9, 9, 9, 9, number]) for number in (1, 2)}
    seen = {f"{LLDP}.4.1.1.5.500.{number}.1": mac for number, mac in macs.items()}
    own = {f"1.3.6.1.2.1.2.2.1.6.{number + 1}": mac for number, mac in macs.items()}
    network["a"].serve(network["a"].values() | seen)
    network["b"].serve(network["b"].values() | own)
    result = discover(network)
    assert (result["nodes"], result["links"]) == (2, 2)


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_second_run_only_adds_to_an_edited_file(triangle, discover, out, newline):
    triangle["c"].capabilities = STATION
    triangle.refresh()
    discover(triangle)
    edited = out.read_text().replace('"b"', '"core"').replace("transit = false\n", "# routes\n")
    edited += '\n# By hand\n[[link]]\nends = [ "a", "isp" ]  # no LLDP\n[[node]]\nname = "isp"\n'
    out.write_bytes(edited := edited.replace("\n", newline).encode())
    triangle.plug("b:e3 d:e1")
    assert not discover(triangle, "--dry-run")["written"]
    assert out.read_bytes() == edited
    result = discover(triangle, "--prune")
    assert out.read_bytes().startswith(edited)
    assert result["added"] == {"nodes": ["d"], "links": ["core:e3--d:e1"]}
    assert set(result["single_points_of_failure"]["new"]) == {"node core", "link core:e3--d:e1"}


def test_what_is_not_seen_is_removed_only_when_told(triangle, discover, out):
    triangle.plug("c:e3 d:e1")
    discover(triangle)
    out.write_text(before := out.read_text().replace("[[link]]", "# a remark\n[[link]]"))
    triangle.unplug("a:e1 b:e1 c:e3")
    lost = {"nodes": ["d"], "links": ["a:e1--b:e1", "c:e3--d:e1"]}
    result = discover(triangle)
    assert (result["missing"], out.read_text()) == (lost, before)
    assert "link a:e2--c:e2" in result["single_points_of_failure"]["without_missing"]
    assert discover(triangle, "--prune")["removed"] == lost
    assert (list(nodes(out)), len(cables(out))) == (["a", "b", "c"], 2)
    assert out.read_text().count("# a remark") == 4


def test_a_file_written_by_hand_is_completed(triangle, discover, out):
    out.write_text(
        '[[node]]\nname = "A"\naliases = ["first"]  # kept\n\n# the uplink\n'
        '[[link]]\nends = ["b", "first"]\nid = "up"\n'
    )
    assert discover(triangle)["added"]["nodes"] == ["c"]
    assert nodes(out)["A"]["aliases"] == ["first", "127.16.0.1"]
    assert 'id = "up"\nports = ["e1", "e1"]' in out.read_text()
    assert "# kept" in out.read_text() and "\n# the uplink\n[[link]]" in out.read_text()
    assert len(cables(out)) == 3


@pytest.mark.parametrize("text", ["a b\nb c\n", "[[link]\n", 'link = [{ends = ["a", "b"]}]\n'])
def test_another_kind_of_file_is_left_alone(triangle, discover, out, text):
    out.write_text(text)
    with pytest.raises(InputError, match=r"net\.toml"):
        discover(triangle)
    assert (out.read_text(), triangle["a"].requests) == (text, 0)


@pytest.mark.parametrize("logical", ["Gi0/0.10", "Po1", "Vlan10"])
def test_what_runs_over_a_cable_is_no_second_cable(start_network, discover, out, logical):
    result = discover(start_network(f"a:{logical} b:{logical}", "a:Gi0/0 b:Gi0/0"))
    assert (cables(out), result["warnings"]) == ([["a:Gi0/0", "b:Gi0/0"]], [])


def test_a_link_that_is_heard_only_on_a_vlan_is_warned_of(start_network, discover):
    [warning] = discover(start_network("a:Vlan10 b:Vlan10"))["warnings"]
    assert warning.startswith("a:Vlan10--b:Vlan10 may be no cable")


def test_a_shared_segment_is_one_node_and_no_ring(segment, discover, out):
    result = discover(segment)
    assert cables(out) == [[f"{name}:e1", "segment~a:e1:"] for name in "abc"]
    assert (result["answered"], result["unanswered"], result["warnings"]) == (3, [], [])
    out.write_text(out.read_text().replace("segment~a:e1", "segment~hall"))
    assert not discover(segment)["written"]


def test_silent_namesakes_in_two_domains_are_two_devices(start_network, discover, out):
    network = start_network("a:e1 b:e1", "a:e2 c:e1", "a:e3 d:e1")
    for switch in network.switches.values():
        switch.protocol = "cdp"
    network["b"].name, network["c"].name, network["d"].name = "sw.kiel.net", "sw.ulm.net", "sw.ulm"
    values = network["a"].values()
    network["a"].serve({oid: it for oid, it in values.items() if f"{CDP}.2.1.1.4." not in oid})
    discover(network)
    assert list(nodes(out)) == ["a", "sw.kiel.net", "sw.ulm.net"]
