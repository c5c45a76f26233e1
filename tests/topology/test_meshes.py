"""NetJSON, Zigbee2MQTT and meshviewer."""

import pytest


def test_netjson_ends_may_be_local_addresses(one):
    graph = {
        "type": "NetworkGraph",
        "nodes": [
            {"id": "10.0.0.1", "label": "x", "local_addresses": ["10.1.0.1", "192.168.1.1"]},
            {
                "id": "10.0.0.2",
                "local_addresses": ["192.168.1.1"],
                "location": {"lat": 1, "lng": 2},
            },
        ],
        "links": [
            {"source": "10.1.0.1", "target": "10.0.0.2"},
            {"source": "10.0.0.2", "target": "10.0.0.1"},
            {"source": "10.0.0.2", "target": "192.168.1.1"},
            {"source": "10.0.0.2"},
        ],
    }
    for document in (graph, {"type": "NetworkCollection", "collection": [graph, graph]}):
        loaded = one(document)
        assert loaded.links == ["10.0.0.2--x"]
        assert (loaded.named("10.1.0.1"), loaded.place("10.0.0.2")) == ("x", (2, 1))
        assert "without both a source and a target" in loaded.said


def zigbee(*links):
    nodes = [
        {"ieeeAddr": f"0xa{n}", "friendlyName": f"hall/lamp {n}", "networkAddress": n}
        for n in (1, 2)
    ]
    edges = [
        {"source": {"ieeeAddr": source, "networkAddress": short}, "target": {"ieeeAddr": target}}
        for source, short, target in links
    ]
    return {"nodes": nodes, "links": edges}


@pytest.mark.parametrize("wrapping", [(), ("value", "data"), ("value", "data", "payload")])
def test_zigbee_nodes_have_their_friendly_names(wrapping, one):
    document = zigbee(("0xa1", 1, "0xa2"), ("0xA2", 2, "0xa1"))
    for key in wrapping:
        document = {key: document}
    loaded = one(document)
    assert (loaded.links, loaded.named("0xa1")) == (["hall/lamp 1--hall/lamp 2"], "hall/lamp 1")


@pytest.mark.parametrize("unknown", ["0xFFFFFFFFFFFFFFFF", "0x0000000000000000"])
def test_a_placeholder_address_is_no_device(unknown, one):
    loaded = one(zigbee((unknown, 8, "0xa1"), (unknown, 9, "0xa2"), ("0xa1", 1, unknown)))
    assert (len(loaded.nodes), loaded.links) == (2, [])
    assert "3 links to a placeholder address" in loaded.said


def test_a_link_known_by_a_short_address_alone_is_doubtful(one):
    guess = ("0xffffffffffffffff", 2, "0xa1")
    assert list(one(zigbee(guess)).inventory.doubts.links) == [0]
    confirmed = one(zigbee(guess, ("0xa1", 1, "0xa2")))
    assert (len(confirmed.links), confirmed.inventory.doubts.links) == (1, {})


def test_zigbee_types_give_the_roles_and_the_vantage(one):
    kinds = ["Router", "Coordinator", "EndDevice", "Unknown"]
    document = zigbee(("0xa9", 9, "0xa0"))
    document["nodes"] = [{"ieeeAddr": f"0xa{n}", "type": kind} for n, kind in enumerate(kinds)]
    loaded = one(document)
    assert (loaded.topology.vantage, loaded.inventory.endpoints) == ({1}, {2})
    assert set(loaded.inventory.doubts.paths) == {3, 4}


def test_a_freifunk_gateway_is_the_vantage(one):
    nodes = [{"node_id": "01", "is_gateway": False}, {"node_id": "02", "is_gateway": True}]
    assert one({"nodes": nodes, "links": []}).topology.vantage == {1}


def test_a_drawn_zigbee_map_is_refused(refusal):
    assert '"raw"' in refusal({"data": {"type": "graphviz", "value": "digraph G {}"}})


def test_meshviewer_has_a_link_for_each_pair_of_radios(one):
    nodes = [
        {"node_id": "01", "hostname": "x", "location": {"latitude": 1, "longitude": 2}},
        {"node_id": "02", "hostname": "y", "addresses": ["2001:db8::2"]},
    ]
    keys = ("source", "source_addr", "target", "target_addr")
    rows = [("01", "a", "02", "c"), ("02", "c", "01", "a"), ("01", "a", "02", "d")]
    loaded = one({"nodes": nodes, "links": [dict(zip(keys, row, strict=True)) for row in rows]})
    assert loaded.links == ["x:a--y:c", "x:a--y:d"]
    assert (loaded.named("2001:db8::2"), loaded.place("01")) == ("y", (2, 1))
