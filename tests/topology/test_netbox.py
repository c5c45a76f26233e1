import json

import pytest

KINDS = {"F": "frontport", "R": "rearport", "P": "powerport", "C": "consoleport"}


def port(text):
    """Read "device/port". A letter and a space before it give a kind other than interface."""
    kind, rest = (KINDS[text[0]], text[2:]) if text[1] == " " else ("interface", text)
    device, name = rest.split("/")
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
