import json
import random
from collections import defaultdict

import networkx as nx
import pytest

from cutwatch.topology import InputError


def seen(name, far_port, chassis_id=None, description=None):
    chassis = {"id": {"type": "mac", "value": chassis_id or f"id-{name}"}}
    return {
        "chassis": {name: chassis} if name else chassis,
        "port": {"id": {"type": "ifname", "value": far_port}, "descr": description},
    }


def lldpd(*neighbours):
    items = [{port: seen(*rest)} for port, *rest in neighbours]
    return {"lldp": {"interface": items[0] if len(items) == 1 else items}}


def test_both_ends_of_a_cable_are_one_link_in_any_dialect(folder):
    json0 = {
        "name": "Ethernet2",
        "chassis": [{"id": [{"value": "id-x"}], "name": [{"value": "x.example.net"}]}],
        "port": [{"id": [{"value": "swp2"}]}],
    }
    loaded = folder(
        {
            "x.json": lldpd(("swp1", "Y.example.net", "Gi0/1"), ("swp2", "z", "Et2")),
            "y.json": {"GigabitEthernet0/1": [{"hostname": "x", "port": "swp1"}]},
            "z.json": {"lldp": [{"interface": [json0]}]},
        }
    )
    assert loaded.links == ["x:swp1--y:GigabitEthernet0/1", "x:swp2--z:Ethernet2"]
    assert loaded.named("x.example.net") == "x"
    assert not loaded.topology.warnings


@pytest.mark.parametrize("far_ports", [("02:00:00:00:00:01", "02:00:00:00:00:02"), ("501", "502")])
def test_port_ids_that_are_not_names_do_not_double_cables(far_ports, folder):
    loaded = folder(
        {
            "x.json": lldpd(("eth1", "y", far_ports[0]), ("eth2", "y", far_ports[1])),
            "y.json": lldpd(("eth3", "x", far_ports[0]), ("eth4", "x", far_ports[1])),
        }
    )
    assert loaded.links == ["x:eth1--y:eth3", "x:eth2--y:eth4"]
    assert "as their ports do not match: x--y" in loaded.said


def test_a_description_can_name_the_port(folder):
    loaded = folder(
        {
            "x.json": lldpd(
                ("eth1", "y", "502", None, "ge-0/0/2.0"), ("eth2", "y", "501", None, "ge-0/0/1")
            ),
            "y.json": lldpd(("ge-0/0/1", "x", "7"), ("ge-0/0/2", "x", "8")),
        }
    )
    assert loaded.links == ["x:eth1--y:ge-0/0/2", "x:eth2--y:ge-0/0/1"]


def test_a_neighbour_heard_twice_on_one_port_is_one_link(one):
    neighbours = [
        ("swp1", "y", "Gi1"),
        ("swp1", "y.example.net", "Gi1"),
        ("swp1.10", "y", "Gi1.10"),
    ]
    assert one(lldpd(*neighbours), "x.json").links == ["x:swp1--y:Gi1"]


def test_hosts_in_two_domains_stay_apart(one):
    loaded = one(lldpd(("e1", "sw.kiel.net", "1"), ("e2", "sw.ulm.net", "1")), "x.json")
    assert loaded.nodes == ["x", "sw.kiel.net", "sw.ulm.net"]


def test_unnamed_devices_stay_apart(one):
    loaded = one(
        lldpd(("e1", "localhost", "1", "a"), ("e2", "localhost", "1", "b"), ("e3", None, "1", "c"))
    )
    assert loaded.nodes == ["net", "localhost~a", "localhost~b", "c"]


def test_one_name_on_two_chassis_is_pointed_out(one):
    assert (
        "more than one chassis id" in one(lldpd(("e1", "y", "1", "a"), ("e2", "y", "2", "b"))).said
    )


def test_the_local_name_comes_from_the_file_if_it_is_there(one):
    chassis = {"local-chassis": {"chassis": {"x": {"id": {"value": "1"}, "mgmt-ip": "192.0.2.1"}}}}
    loaded = one(json.dumps(chassis) + json.dumps(lldpd(("e1", "y", "e2"))))
    assert (loaded.links, loaded.named("192.0.2.1")) == (["x:e1--y:e2"], "x")


def test_a_file_may_have_lldp_in_its_name(folder):
    files = {"lldp_x.json": lldpd(("e1", "y", "e2")), "y-lldp.json": lldpd(("e2", "x", "e1"))}
    assert folder(files).links == ["x:e1--y:e2"]


def test_a_misnamed_file_is_pointed_out(folder):
    files = {"first.json": lldpd(("e1", "y", "e2")), "y.json": lldpd(("e2", "x", "e1"))}
    assert 'no neighbour reports "first"' in folder(files).said


def test_napalm_detail_with_facts(one):
    neighbour = {
        "remote_system_name": "",
        "remote_chassis_id": "0200.0000.00AB",
        "remote_port": "e2",
    }
    document = {"get_facts": {"hostname": "x"}, "get_lldp_neighbors_detail": {"e1": [neighbour]}}
    assert one(document).links == ["02:00:00:00:00:ab:e2--x:e1"]


def test_a_device_with_no_neighbours_is_a_node(folder):
    assert folder({"x.json": {"lldp": {}}, "y.json": lldpd(("e1", "z", "e1"))}).nodes == [*"xyz"]


def napalm(**devices):
    """Read "port name far-port, …" for each device."""
    rows = {name: [row.split() for row in said.split(",")] for name, said in devices.items()}
    return {
        name: {
            port: [{"hostname": row[1], "port": row[2]} for row in its if row[0] == port]
            for port, _, _ in its
        }
        for name, its in rows.items()
    }


@pytest.mark.parametrize(
    ("capabilities", "is_endpoint"),
    [
        ({"Station": True, "Bridge": False}, True),
        ({"Router": False}, True),
        ({"Tel": True, "Bridge": True}, False),
        ({}, False),
    ],
)
def test_neither_bridge_nor_router_is_an_endpoint(capabilities, is_endpoint, one):
    document = lldpd(("e1", "y", "e1"))
    listed = [{"type": kind, "enabled": enabled} for kind, enabled in capabilities.items()]
    document["lldp"]["interface"]["e1"]["chassis"]["y"]["capability"] = listed
    assert one(document).inventory.endpoints == ({1} if is_endpoint else set())


@pytest.mark.parametrize("name", ["localhost", "None", "Switch", "MikroTik", "OpenWrt"])
def test_a_factory_name_is_no_path(name, one):
    loaded = one(napalm(x=f"e1 {name} e1", y=f"e1 {name} e2"))
    assert loaded.nodes == ["x", "y", f"{name}~x:e1", f"{name}~y:e1"]


def test_devices_with_a_factory_name_are_found_by_their_own_files(one):
    loaded = one(napalm(x="e1 Switch e9, e2 Switch e9", y="e9 x e1", z="e9 x e2"))
    assert (loaded.links, loaded.doubtful) == (["x:e1--y:e9", "x:e2--z:e9"], [])


def test_one_name_on_two_chassis_is_not_relied_on(folder):
    def links(far_port):
        x, z = lldpd(("e1", "y", "e1", "a")), lldpd(("e1", "y", far_port, "b"))
        return folder({"x.json": x, "z.json": z})

    assert links("e2").doubtful == ["x:e1--y:e1", "y:e2--z:e1"]
    assert links("e1").links == ["x:e1--y~a:e1", "y~b:e1--z:e1"]


LONG = "east-wing-aggregation-"


def test_names_cut_at_both_ends_of_a_cable_are_found(one):
    cut = LONG[:20]
    devices = {f"{LONG}1": f"e1 {cut} e2", f"{LONG}2": f"e2 {cut} e1", f"{LONG}3": "e1 x e1"}
    loaded = one(napalm(**devices, x=f"e1 {cut} e1"))
    assert loaded.links == [f"{LONG}1:e1--{LONG}2:e2", f"{LONG}3:e1--x:e1"]


def test_a_cut_name_that_nothing_settles_is_doubtful(one):
    assert len(one(napalm(x=f"e1 {LONG[:20]} e1", y=f"e1 {LONG[:20]} e2")).doubtful) == 2


def test_a_name_cut_in_its_domain_is_whole_enough(one):
    loaded = one(napalm(x="e1 y.campus.example.network e1", z="e1 y.campus.example.net e2"))
    assert (len(loaded.nodes), loaded.doubtful) == (3, [])


def test_a_device_takes_the_name_that_it_announces(one):
    loaded = one(napalm(x="e1 y e7", first="e7 x e1, e8 z e3", second="e3 y e8"))
    assert (loaded.links, loaded.named("second")) == (["x:e1--y:e7", "y:e8--z:e3"], "z")


def test_a_device_that_may_be_there_twice_is_doubtful(one):
    loaded = one(napalm(x="e1 y 7", first="e7 x 1, e8 z 3", z="e3 y 8"))
    assert loaded.doubtful == ["first", "y"]


def test_files_that_are_all_misnamed_are_doubtful(one):
    assert one(napalm(first="e1 y e2", second="e2 x e1")).doubtful == ["first", "second", "x", "y"]
    assert not one(napalm(x="e1 s e1, e2 t e1", y="e1 s e2, e2 t e2")).doubtful


def test_two_names_of_one_chassis_are_one_node(folder):
    mac = "02:00:00:00:00:01"
    files = {"x.json": lldpd(("e1", "old", "e1", mac)), "z.json": lldpd(("e1", "new", "e2", mac))}
    loaded = folder(files)
    assert (len(loaded.nodes), loaded.named("new")) == (3, "old")


def test_a_shared_segment_is_a_node(one):
    loaded = one(napalm(x="e1 y e2, e1 z e3", y="e2 x e1, e2 z e3", z="e3 x e1, e3 y e2"))
    assert loaded.links == [f"segment~x:e1--{end}" for end in ("x:e1", "y:e2", "z:e3")]
    assert not loaded.doubtful
    assert one(napalm(x="e1 y e2, e1 z e3")).doubtful == ["segment~x:e1"]


@pytest.mark.parametrize("its_file", [{}, {"m": "p1 x e1, p2 y e1"}])
def test_what_is_heard_through_a_switch_is_no_cable(its_file, one):
    loaded = one(napalm(x="e1 m p1, e1 y e1", y="e1 m p2, e1 x e1", **its_file))
    assert sorted(loaded.links) == ["m:p1--x:e1", "m:p2--y:e1"]


@pytest.mark.parametrize("vlan", ["Vlan20", "vlan_guests", "irb.20", "br0", "bond0", "e1.20"])
def test_a_cable_heard_on_a_vlan_too_is_one_link(vlan, one):
    loaded = one(
        napalm(x=f"{vlan} y {vlan}, e1 y e2", y=f"e2 x e1, {vlan.replace('e1', 'e2')} x q")
    )
    assert (len(loaded.links), loaded.doubtful) == (1, [])


def test_what_may_be_only_a_vlan_is_doubtful(one):
    assert one(napalm(x="vlan9 y vlan9")).doubtful == ["x:vlan9--y:vlan9"]
    assert one(napalm(x="e1 y e1, guests y guests")).doubtful == ["x:guests--y:guests"]


@pytest.mark.parametrize(
    "content", ["", "\n", "{}", '{"lldp": {}}', "% LLDP is not enabled\n", '{"failed": true}']
)
def test_a_device_whose_file_is_empty_is_named_and_doubtful(content, folder):
    loaded = folder({"a.json": content, "x.json": lldpd(("e1", "a", "e1"))})
    assert (loaded.links, loaded.doubtful) == (["a:e1--x:e1"], ["a"])
    assert "is empty for 1 device: a." in loaded.topology.warnings[0]


def test_an_empty_file_of_another_kind_is_still_an_error(folder):
    with pytest.raises(InputError, match=r"ducts\.toml: the file is empty"):
        folder({"ducts.toml": "", "x.json": lldpd(("e1", "y", "e1"))})


def test_an_empty_entry_among_devices_is_doubtful(one):
    assert one(napalm(x="e1 y e1") | {"y": {}, "z": None}).doubtful == ["y", "z"]


def test_whatever_devices_are_called_no_sure_path_is_invented(one):
    """Each port of a random network has a name of its own, which tells its true device."""
    rng = random.Random(1)
    for round in range(120):
        graph = nx.gnm_random_graph(7, 10, seed=round)
        announced = {n: rng.choice([f"r{n}", "localhost", f"{LONG}{n}"]) for n in graph}
        keys = {n: announced[n] if announced[n] != "localhost" else f"r{n}" for n in graph}
        keys[0] = "Rack 0"
        asked = [n for n in graph if graph[n] and rng.random() < 0.8]
        loaded = one(
            {
                keys[n]: {
                    f"p{n}/{m}": [{"hostname": announced[m][:20], "port": f"p{m}/{n}"}]
                    for m in graph[n]
                }
                for n in asked
            }
        )
        inventory, devices = loaded.inventory, defaultdict(set)
        for link, ports in inventory.ports.items():
            if link not in inventory.doubts.links:
                for node, port in zip(inventory.graph.ends_of(link), ports, strict=True):
                    devices[node].add(port[1])
        assert all(len(its) == 1 for its in devices.values()), round
        cables = [frozenset(ports) for ports in inventory.ports.values()]
        ports = {port for cable in cables for port in cable}
        assert all(f"p{n}/{m}" in ports for n in asked for m in graph[n]), round
        twice = [link for link, cable in enumerate(cables) if cables.count(cable) > 1]
        for link in twice:
            ends = inventory.graph.ends_of(link)
            is_stub = min(map(inventory.graph.degree, ends)) == 1
            assert is_stub or link in inventory.doubts.links or {*ends} & {*inventory.doubts.paths}
