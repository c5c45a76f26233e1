import asyncio
import random
import stat
import tomllib

import pytest

from cutwatch._base.errors import InputError
from cutwatch._config.loading import Arguments
from cutwatch._poller.memory import Memory
from cutwatch._poller.poller import Poller
from cutwatch.topology import load
from tests.poller.agents import CDP, GEN_ERR, IF, IF_X, LLDP, STATION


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


def test_a_link_that_is_heard_only_on_a_vlan_is_in_doubt(start_network, discover, out):
    [warning] = discover(start_network("a:Vlan10 b:Vlan10"))["warnings"]
    assert warning.startswith("a:Vlan10--b:Vlan10 may be no cable")
    assert "Vlan10" in tomllib.loads(out.read_text())["link"][0]["doubt"]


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


def test_a_bundle_is_known_by_its_type_whatever_its_name(start_network, discover, out):
    network = start_network("a:core7 b:core7", "a:e1 b:e1")
    for switch in network.switches.values():
        switch.extra[f"{IF}.3.{switch.index('core7')}"] = 161
    network.refresh()
    discover(network)
    assert cables(out) == [["a:e1", "b:e1"]]


def hears(switch, port, chassis, name, subtype=7, far_port="p1"):
    """Let a switch hear a device that has no agent and no address."""
    switch.states[port] = 1
    row = {4: subtype, 5: chassis, 6: 5, 7: far_port, 9: name, 12: b"\x28\0"}
    number = list(switch.states).index(port) + 1
    switch.extra |= {f"{LLDP}.4.1.1.{c}.0.{number}.1": it for c, it in row.items()}
    switch.serve(switch.values())


@pytest.mark.parametrize(("chassis", "subtype"), [("vmnic0", 6), ("switch", 7), (b"\2abcde", 4)])
def test_devices_that_share_a_chassis_id_stay_apart(start_network, discover, out, chassis, subtype):
    network = start_network("a:e1 b:e1")
    hears(network["a"], "e2", chassis, "one", subtype)
    hears(network["b"], "e2", chassis, "two", subtype)
    assert "link a:e1--b:e1" in discover(network)["single_points_of_failure"]["new"]
    assert nodes(out)["one"] == nodes(out)["two"] == {}
    assert not discover(network)["written"]


@pytest.mark.parametrize(
    ("chassis", "subtype", "port", "keys"),
    [
        (b"\2abcde", 4, "p", {"chassis_id"}),
        ("eth0", 6, "p", {"doubt"}),
        ("switch", 7, "p", {"chassis_id", "doubt"}),
        ("vmnic0", 6, "vmnic", {"transit"}),
    ],
)
def test_a_path_through_a_silent_device_must_be_earned(
    start_network, discover, out, chassis, subtype, port, keys
):
    network = start_network("a:e1 b:e1")
    hears(network["a"], "e2", chassis, "x", subtype, f"{port}1")
    hears(network["b"], "e2", chassis, "x", subtype, f"{port}2")
    discover(network)
    assert set(nodes(out)["x"]) == keys
    out.write_text(out.read_text().replace("doubt =", "# settled:"))
    assert not discover(network)["written"]


@pytest.mark.parametrize(
    ("ids", "far_ports", "count", "is_doubted"),
    [
        (["r", "r"], ["Gi1", "Gi2"], 1, True),
        (["r(FOX1)", "r(FOX1)"], ["Gi1", "Gi2"], 1, False),
        (["r(FOX1)", "r(FOX2)"], ["Gi1", "Gi2"], 2, False),
        (["r", "r"], ["Gi1", "Gi1"], 2, False),
    ],
)
def test_one_name_at_two_addresses_in_cdp(
    start_network, discover, out, ids, far_ports, count, is_doubted
):
    network = start_network()
    switch = network["a"]
    switch.protocol, switch.states = "cdp", {"e1": 1, "e2": 1}
    for number, (name, port) in enumerate(zip(ids, far_ports, strict=True)):
        row = {4: bytes([192, 0, 2, number]), 6: name, 7: port, 9: b"\0\0\0\x29"}
        switch.extra |= {f"{CDP}.2.1.1.{c}.{number + 2}.1": it for c, it in row.items()}
    network.refresh()
    assert discover(network)["nodes"] == 1 + count
    assert ("doubt" in out.read_text()) == is_doubted


@pytest.mark.parametrize("name", ["198.51.100.7", ""])
async def test_a_neighbour_cannot_name_an_address_to_ask(
    start_network, discover, out, start_polling, name
):
    network = start_network("a:e1 b:e1")
    hears(network["a"], "e2", b"\1\xc6\x33\x64\7", name, subtype=5)
    await asyncio.to_thread(discover, network)
    assert list(nodes(out)) == ["a", "b", "198.51.100.7~name"]
    assert await start_polling(network, out.read_text())() == {}


def test_a_table_that_gives_errors_is_warned_of_and_prunes_nothing(triangle, discover, out):
    discover(triangle)
    triangle["a"].trouble = lambda oid, rows: GEN_ERR if oid.startswith(f"{LLDP}.4") else 0
    result = discover(triangle, "--prune")
    assert result["warnings"] == ["what a knows of LLDP is missing: its reply is an error."]
    assert len(cables(out)) == 3


def test_only_a_device_that_never_answered_has_no_agent(triangle, discover, out):
    def without_agent():
        discover(triangle, "--timeout", 1)
        return [name for name, node in nodes(out).items() if node.get("snmp") is False]

    triangle["c"].silent = True
    assert without_agent() == without_agent() == ["c"]
    triangle["c"].silent, triangle["b"].silent = False, True
    assert without_agent() == []


def test_ports_that_are_up_with_no_neighbour_are_counted(triangle, discover, out):
    triangle["a"].states |= {"e3": 1, "e4": 1, "e5": 2, "e3.10": 1, "br0": 1, "bond0": 1}
    triangle.refresh()
    discover(triangle)
    assert [node.get("unlinked_ports") for node in nodes(out).values()] == [2, None, None]
    out.write_text(out.read_text() + '[[link]]\nends = ["a", "server"]\nports = ["e3", ""]\n')
    assert discover(triangle)["changed"] == ["a has unlinked_ports = 1"]
    triangle.unplug("a:e4")
    assert discover(triangle)["changed"] == ["a no longer has unlinked_ports = 1"]


def test_a_link_has_the_speed_of_its_slower_end_or_a_lower_one(start_network, discover, out):
    network = start_network("a:e1 b:e1")
    network["a"].extra[f"{IF_X}.15.2"], network["b"].extra[f"{IF_X}.15.2"] = 10_000, 2500
    network.refresh()
    discover(network)
    text = out.read_text()
    for listed, kept in ('"2500M"', True), ("2.5e9", True), ('"2M"', True), ('"40G"', False):
        out.write_text(text.replace('"2500M"', listed))
        assert discover(network)["written"] != kept
    assert out.read_text() == text


def test_a_first_configuration_works_and_overwrites_nothing(triangle, discover, tmp_path):
    (tmp_path / "etc").mkdir()
    config, token = tmp_path / "etc/config.toml", tmp_path / "etc/http-token"
    discover(triangle, "--config-out", config, "--dry-run")
    assert not config.exists()
    assert discover(triangle, "--config-out", config)["config_written"]
    setup = Arguments(config=config).load()
    Poller(setup, Memory())
    assert (setup.config.poll.port, setup.config.mqtt.enabled) == (triangle.port, False)
    assert (setup.config.topology.vantage, stat.S_IMODE(token.stat().st_mode)) == (["a"], 0o600)

    secret = token.read_text()
    config.write_text("# mine")
    assert not discover(triangle, "--config-out", config)["config_written"]
    assert discover(triangle, "--config-out", config.with_name("other.toml"))["config_written"]
    assert (config.read_text(), token.read_text()) == ("# mine", secret)
