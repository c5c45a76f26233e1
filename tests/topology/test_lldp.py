import json

import pytest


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
