import json
import random

import pytest

from cutwatch.topology import InputError
from cutwatch.topology._load import read

KINDS = {"F": "frontport", "R": "rearport", "P": "powerport", "C": "consoleport"}


def port(text):
    """Read "device/port". A letter and a space before it give a kind other than interface."""
    if text.startswith("T "):
        circuit, side = text[2:].split("/")
        end = {"circuit": {"id": circuit, "cid": circuit.partition("@")[0]}, "term_side": side}
        return {"object_type": "circuits.circuittermination", "object": end}
    kind, rest = (KINDS[text[0]], text[2:]) if text[1] == " " else ("interface", text)
    device, name = rest.split("/", 1)
    owner = {"id": device, "name": device.partition("@")[0]}
    return {"object_type": f"dcim.{kind}", "object": {"id": text, "name": name, "device": owner}}


def cable(a, b, **more):
    sides = {"a_terminations": a.split("+"), "b_terminations": b.split("+")}
    return {key: [*map(port, ends)] for key, ends in sides.items()} | more


def page(*cables, count=None, start=1):
    results = [each | {"id": number} for number, each in enumerate(cables, start)]
    return {"count": count or len(results), "results": results}


def test_only_data_cables_that_are_in_place_count(one):
    loaded = one(
        page(
            cable("x/1", "y/1", label="C-17"),
            cable("x/2", "y/2", status={"value": "planned"}),
            cable("P x/PSU", "P pdu/1"),
            cable("C x/con", "C ts/1"),
            cable("x/3", "y/3") | {"b_terminations": []},
        )
    )
    assert (loaded.nodes, loaded.links) == (["x", "y"], ["C-17"])
    assert len(loaded.topology.notes) == 4


@pytest.mark.parametrize(("front", "rear"), [("Port {}", "Port {}"), ("Front {}", "Rear 0{}")])
def test_a_panel_passes_port_to_port(front, rear, one):
    loaded = one(
        page(
            cable("w/1", f"F pp/{front.format(1)}"),
            cable("x/1", f"F pp/{front.format(2)}"),
            cable(f"R pp/{rear.format(1)}", "y/1"),
            cable(f"R pp/{rear.format(2)}", "z/1"),
        )
    )
    assert loaded.groups == {"pp": ["w:1--y:1", "x:1--z:1"]}
    assert sorted(loaded.nodes) == [*"wxyz"]


TRUNK = page(
    cable("w/1", "F p/1"),
    cable("x/1", "F p/2"),
    cable("R p/MPO", "R q/MPO"),
    cable("F q/1", "y/1"),
    cable("F q/2", "z/1"),
)


def test_a_trunk_is_not_guessed_at(one):
    loaded = one(TRUNK)
    assert not loaded.links
    assert "/api/dcim/front-ports/" in loaded.said


@pytest.mark.parametrize("newer", [False, True])
def test_front_ports_give_the_positions_on_a_trunk(newer, folder):
    def front(panel, name, position):
        rear = f"R {panel}/MPO"
        mapping = {"rear_port": {"id": rear, "name": "MPO"}, "rear_port_position": position}
        mapping = {"rear_ports": [mapping | {"rear_port": rear}]} if newer else mapping
        return port(f"F {panel}/{name}")["object"] | mapping

    fronts = [front("p", 1, 1), front("p", 2, 2), front("q", 1, 2), front("q", 2, 1)]
    loaded = folder({"cables.json": TRUNK, "front-ports.json": {"results": fronts}})
    links = ["w:1--z:1", "x:1--y:1"]
    assert loaded.groups == {"p": links, "q": links, "cable 3": links}


def test_a_cable_with_many_ends_is_no_redundancy(one):
    assert one(page(cable("x/1+x/2", "y/1+y/2"))).links == ["x:1--y:1"]
    assert one(page(cable("x/1", "y/1+y/2"))).links == ["x:1--y:1"]
    assert one(page(cable("x/1", "y/1+z/1"))).groups == {"cable 1": ["x:1--y:1", "x:1--z:1"]}


def test_the_two_strands_of_a_fibre_are_one_link(one):
    cables = cable("x/1", "F p/1+F p/2"), cable("R p/1+R p/2", "y/1")
    assert one(page(*cables)).links == ["x:1--y:1"]


def test_panels_cabled_in_a_circle_end_the_trace(one):
    assert not one(page(cable("x/1", "F p/1"), cable("R p/1", "F p/1"))).links


def test_pages_are_read_together(one, folder):
    first = page(cable("x/1", "F p/1"), count=2)
    second = page(cable("R p/1", "y/1"), count=2, start=2)
    for loaded in (
        folder({"1.json": first, "2.json": second, "3.json": second}),
        one(json.dumps(first) + "\n" + json.dumps(second)),
        one([first, second]),
        one(first["results"] + second["results"]),
    ):
        assert (loaded.links, loaded.topology.warnings) == (["x:1--y:1"], [])
    assert "NetBox has 2 cables, and only 1 are here" in one(first).said


def test_devices_with_one_name_at_two_sites_stay_apart(one):
    assert len(one(page(cable("sw@kiel/1", "x/1"), cable("sw@ulm/1", "y/1"))).nodes) == 4


def test_the_table_that_the_web_page_exports(one):
    loaded = one(
        "ID;Label;Termination A;Termination B;Device A;Device B;Status;Type\n"
        "1;;Et1;Port 1;x;rack4;Connected;CAT6\n"
        "2;;Port 1;Et1;rack4;y;Connected;CAT6\n"
        "3;;Et1;Port 2;z;rack4;Connected;CAT6\n"
        "4;;PSU0;Outlet 1;x;pdu;Connected;\n"
        "5;;Et2;Et2;x;y;Planned;CAT6\n"
    )
    assert (loaded.links, list(loaded.groups)) == (["x:Et1--y:Et1"], ["rack4"])
    assert "told by their names" in loaded.said


def test_an_export_without_devices_is_refused(refusal):
    assert '"All Data"' in refusal("ID,Termination A,Termination B\n1,Et1,Et1\n")


def doubts(loaded):
    return {loaded.links[link]: each.detail for link, each in loaded.inventory.doubts.links.items()}


def test_a_circuit_is_a_link_named_by_its_id_also_through_panels(one):
    loaded = one(
        page(
            cable("x/1", "T WAN-1/A"),
            cable("T WAN-1/Z", "y/1"),
            cable("x/2", "F p/1"),
            cable("R p/1", "T WAN-2/A"),
            cable("z/1", "T WAN-2/Z"),
        )
    )
    assert (loaded.nodes, loaded.links) == ([*"xyz"], ["WAN-1", "WAN-2"])
    assert (loaded.groups, loaded.topology.warnings) == ({"p": ["WAN-2"]}, [])


def test_circuits_in_a_row_are_groups_of_one_link(one):
    loaded = one(page(cable("x/1", "T a/A"), cable("T a/Z", "T b/A"), cable("T b/Z", "y/1")))
    assert loaded.groups == {"a": ["x:1--y:1"], "b": ["x:1--y:1"]}


@pytest.mark.parametrize("other", ["WAN@2/A", "WAN@2/Z", "MPLS/Z"])
def test_half_a_circuit_keeps_its_device_and_joins_nothing(other, one):
    loaded = one(page(cable("x/1", "T WAN@1/A"), cable("y/1", f"T {other}")))
    assert (loaded.nodes, loaded.links) == (["x", "y"], [])
    assert "no second end for 2 circuits" in loaded.said


@pytest.mark.parametrize(
    ("status", "links", "doubtful"), [("active", 1, 0), ("offline", 1, 1), ("planned", 0, 0)]
)
def test_the_status_of_a_circuit_counts(status, links, doubtful, folder):
    circuit = {"id": "c", "cid": "c", "status": {"value": status}, "termination_a": {"id": 1}}
    cables = page(cable("x/1", "T c/A"), cable("T c/Z", "y/1"))
    loaded = folder({"cables.json": cables, "circuits.json": {"count": 1, "results": [circuit]}})
    assert (len(loaded.links), len(doubts(loaded))) == (links, doubtful)


@pytest.mark.parametrize(
    ("profile", "lane", "comes_out"),
    [
        ("trunk-2c4p", "1/3", "1/3"),
        ("trunk-2c4p-shuffle", "1/4", "2/2"),
        ("trunk-2c4p-shuffle", "2/1", "1/3"),
        ("TRUNK_2C4P_SHUFFLE", "2/4", "2/4"),
        ("trunk-4c4p-shuffle", "2/3", "3/2"),
    ],
)
def test_a_profile_says_where_a_strand_comes_out(profile, lane, comes_out, folder):
    panels = range(1, 5 if "4c" in profile else 3)
    lanes = [(panel, position) for panel in panels for position in range(1, 5)]
    fronts = [
        port(f"F {side}{panel}/{position}")["object"]
        | {"rear_port": {"name": "mpo"}, "rear_port_position": position}
        for side in "ab"
        for panel, position in lanes
    ]
    trunk = ("+".join(f"R {side}{panel}/mpo" for panel in panels) for side in "ab")
    cables = page(
        cable("x/1", f"F a{lane}"),
        cable(*trunk, profile={"value": profile}),
        *(cable(f"F b{panel}/{position}", f"y/{panel}/{position}") for panel, position in lanes),
    )
    loaded = folder({"cables.json": cables, "fronts.json": fronts})
    assert (loaded.links, doubts(loaded)) == ([f"x:1--y:{comes_out}"], {})


def test_a_shuffled_breakout_pairs_its_ends(one):
    far = "+".join(f"s{n}/1" for n in range(1, 9))
    loaded = one(page(cable("x/1+y/1", far, profile="breakout-2c4p-8c1p-shuffle")))
    assert sorted(loaded.links) == [f"s{n}:1--{end}:1" for n, end in enumerate("xxyyxxyy", 1)]


@pytest.mark.parametrize("profile", [None, "trunk-2c9p-shuffle"])
def test_ends_that_nothing_pairs_are_doubtful(profile, one):
    assert len(doubts(one(page(cable("w/1+x/1", "y/1+z/1", profile=profile))))) == 2


def test_a_wireless_link_is_a_link(folder):
    radio = {"id": 1, "interface_a": port("y/w")["object"], "interface_b": port("z/w")["object"]}
    planned = radio | {"id": 2, "interface_a": port("x/w")["object"], "status": "planned"}
    loaded = folder({"c.json": page(cable("x/1", "y/1")), "w.json": page(radio, planned)})
    assert (loaded.links, loaded.topology.warnings) == (["x:1--y:1", "y:w--z:w"], [])


def test_a_graphql_reply(one, refusal):
    def end(kind, device, name):
        return [{"__typename": kind, "name": name, "device": {"name": device}}]

    def row(a, b, status="CONNECTED"):
        return {"a_terminations": a, "b_terminations": b, "status": status}

    def leased(side):
        return [
            {"__typename": "CircuitTerminationType", "term_side": side, "circuit": {"cid": "c"}}
        ]

    cables = [
        row(end("InterfaceType", "x", "1"), end("FrontPortType", "p", "1")),
        row(end("RearPortType", "p", "1"), leased("A")),
        row(leased("Z"), end("InterfaceType", "y", "1")),
        row(end("InterfaceType", "x", "2"), end("InterfaceType", "y", "2"), "STATUS_PLANNED"),
        row(end("PowerPortType", "x", "a"), end("PowerOutletType", "y", "b")),
    ]
    reply = {"data": {"cable_list": cables, "device_list": [{"name": "y", "role": "Server"}]}}
    loaded = one(reply)
    assert (loaded.groups, loaded.inventory.endpoints) == ({"p": ["c"]}, {1})
    assert "timed out" in refusal(reply | {"errors": [{"message": "timed out"}]})


def nautobot(number, status):
    ends = {f"termination_{side}": port(f"{side}/{number}")["object"] for side in "ab"}
    return (
        ends | {f"termination_{side}_type": "dcim.interface" for side in "ab"} | {"status": status}
    )


def test_nautobots_statuses(one):
    statuses = [{"name": "Connected"}, {"name": "Planned"}, {"name": "Cut"}, {"id": "7"}]
    loaded = one(page(*(nautobot(*each) for each in enumerate(statuses))))
    assert loaded.links == ["a:0--b:0", "a:2--b:2", "a:3--b:3"]
    assert list(doubts(loaded)) == ["a:2--b:2", "a:3--b:3"]


def test_a_reply_too_shallow_to_name_devices_is_refused(refusal):
    shallow = nautobot(1, None)
    shallow["termination_a"]["device"] = {"id": "7", "object_type": "dcim.device", "url": "/7/"}
    assert "depth=2" in refusal(page(shallow))


def test_breakouts_and_circuits_in_the_export(one):
    loaded = one(
        "ID,Termination A,Termination B,Device A,Device B\n"
        '1,e9,"e1,e1",x,"y,z"\n'
        '2,e8,"e2,e3",x,"v,w"\n'
        '3,e7,e1,x,"Hall 2, east"\n'
        "4,e6,WAN-1: Termination A,x,\n"
        "5,WAN-1: Termination Z,e1,,far\n"
    )
    assert loaded.groups == {
        "cable 1": ["x:e9--y:e1", "x:e9--z:e1"],
        "cable 2": ["v--x:e8", "w--x:e8"],
    }
    assert loaded.links[4:] == ["Hall 2, east:e1--x:e7", "WAN-1"]


DEVICES = {"w": "Server access switch", "x": "Database server", "y": "OOB switch", "z": "Spine"}


@pytest.mark.parametrize(
    "devices",
    [
        {
            "count": 4,
            "results": [
                {"id": name, "name": name, "device_type": {}, "role": {"name": role}}
                for name, role in DEVICES.items()
            ],
        },
        "Name,Role,Manufacturer\n" + "".join(f"{n},{role},Acme\n" for n, role in DEVICES.items()),
    ],
    ids=["api", "csv"],
)
def test_the_role_of_a_server_makes_an_endpoint(devices, folder):
    loaded = folder({"cables": page(cable("w/1", "x/1"), cable("y/1", "z/1")), "devices": devices})
    assert (loaded.nodes, loaded.inventory.endpoints) == ([*"wxyz"], {1, 2})


def test_a_device_that_is_not_active_is_doubtful(folder):
    device = {"name": "y", "device_type": {}, "status": "planned"}
    device["primary_ip"] = {"address": "192.0.2.1/24"}
    loaded = folder({"c": page(cable("x/1", "y/1")), "d": {"count": 1, "results": [device]}})
    assert (list(loaded.inventory.doubts.nodes), loaded.named("192.0.2.1")) == ([1], "y")


def mutated(value, rng):
    """Replace one value, somewhere inside, with something of another shape."""
    if not value or not isinstance(value, dict | list) or rng.random() < 0.12:
        return rng.choice([None, True, 0, 99, "", "x", "A", [], [None], [{}], {}, {"id": {}}])
    key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
    changed = value.copy()
    changed[key] = mutated(value[key], rng)
    return changed


def test_a_damaged_reply_gives_a_result_or_a_clear_error(tmp_path):
    cables = page(
        cable("x/1", "F p/1", profile="single-1c2p"),
        cable("R p/1+R p/2", "T c/A+y/1", profile="trunk-2c4p-shuffle"),
        cable("T c/Z", "z/1"),
        nautobot(1, {"name": "Connected"}),
    )
    mapping = {"position": 1, "rear_port": "R p/1", "rear_port_position": 2}
    lists = {
        "cable_list": cables["results"],
        "front_port_list": [port("F p/1")["object"] | {"rear_ports": [mapping]}],
        "device_list": [{"name": "x", "role": {"name": "Server"}, "primary_ip": {"address": "a"}}],
        "circuit_list": [{"cid": "c", "status": "active", "provider": {"name": "p"}}],
    }
    rng, path = random.Random(1), tmp_path / "net"
    for _ in range(150):
        path.write_text(json.dumps(mutated(rng.choice([cables, {"data": lists}]), rng)))
        try:
            assert len(read([path], format="netbox").inventory.names)
        except InputError as error:
            assert str(path) in str(error)
