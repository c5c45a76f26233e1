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


def test_an_unknown_zigbee_address_is_no_path_between_routers(one):
    unknown = "0xffffffffffffffff"
    assert len(one(zigbee((unknown, 8, "0xa1"), (unknown, 9, "0xa2"))).nodes) == 4
    assert one(zigbee((unknown, 2, "0xa1"))).links == ["hall/lamp 1--hall/lamp 2"]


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
