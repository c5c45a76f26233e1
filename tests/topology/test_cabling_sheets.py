"""Tables as people keep them: with spare ports, plans, panels and no header."""

import random

import pytest

PORTS = "Device A,Port A,Device B,Port B"
CHAIN = ["x:e1--y:e1", "y:e2--z:e1"]


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(
    "text",
    [
        "Node Type,Node,Node Interface,Peer Type,Peer Node,Peer Interface,Node Interface Enabled\n"
        "spine,x,e1,leaf,y,e1,True\nleaf,y,e1,spine,x,e1,True\nleaf,y,e2,leaf,z,e1,True\n"
        "spine,x,e2,leaf,z,e2,False\n",
        "SWITCH,SWITCH PORT,CONNECTED DEVICE,CONNECTED PORT\nx,e1,y,e1\ny,e2,z,e1\n",
        "Near,,Far,\nDevice,Port,Device,Port\nx,e1,y,e1\ny,e2,z,e1\n",
        "Port,Device,Peer,Port\ne1,x,y,e1\ne2,y,z,e1\n",
        f"{PORTS}\nRack 1,,,\nx,e1,y,e1\nx,e2,,\nx,e3\ny,e2,z,e1\nz,e2,-,-\n,,z,e3\ny,e3,UNUSED,\n",
        f"{PORTS},Status\nx,e1,y,e1,In service\ny,e2,z,e1,\nx,e2,z,e2,PLANNED (Q3)\n",
        f"{PORTS},Installed\nx,e1,y,e1,yes\ny,e2,z,e1,Y\nx,e2,z,e2,no\n",
        f"{PORTS},State\nx,e1,y,e1,Texas\ny,e2,z,e1,Ohio\n",
        f"Cabling,,,,\n#,{PORTS}\n1,x,e1,y,e1\n2,y,e2,z,e1\n",
        f"{PORTS}\nx,e1.7,y,e1.7\nx,e1,y,e1\ny,e1.7,x,e1.7\ny,e2,z,e1\ny,e2.9,z,e1 VLAN 9\n",
        f"{PORTS}\nx,e1,y,\ny,e1,x,\nx,e1,y,\ny,e2,z,e1\n",
        "x:e1,y:e1\ny:e2,z:e1\n",
        "from,to\nx : e1,y : e1\ny:e2,z:e1\nz:e1,y:e2\n",
        "x e1,y e1\ny e2,z e1\n",
        "x (e1),y (e1)\ny (e2),z (e1)\n",
        "x,e1,y,e1\ny,e2,z,e1\n",
        "x,e1,y,e1,blue\ny,e2,z,e1,red\n",
        "x,y,e1,e1\ny,z,e2,e1\n",
        f"{PORTS}\nx,e1,P,Front 1\nP,Rear 01,y,e1\ny,e2,P,Front 2\nP,Rear 02,z,e1\n",
        f"{PORTS}\nx,e1,PP-1,1\nPP-1,1,y,e1\ny,e2,PP-1,2\nz,e1,PP-1,2\n",
        f"{PORTS}\nx,e1,odf1,1F\nodf1,1R,odf2,7R\nodf2,7F,y,e1\ny,e2,z,e1\n",
        f"{PORTS},Type B\nx,e1,W,1,Patch panel\ny,e1,W,1,Patch panel\ny,e2,z,e1,switch\n",
    ],
)
def test_a_sheet_gives_the_cables_that_are_there(text, separator, one):
    loaded = one(text.replace(",", separator))
    assert (sorted(loaded.links), sorted(loaded.nodes)) == (CHAIN, ["x", "y", "z"])
    assert (loaded.doubtful, loaded.topology.warnings) == ([], [])


@pytest.mark.parametrize(
    ("text", "nodes"),
    [
        ("1 2 0,5\n1 3 0,5\n", ["1", "2", "3"]),
        ("x y 1,5\nz w 2,25\n", ["x", "y", "z", "w"]),
        ("1;2;0,5\n1;3;1\n", ["1", "2", "3"]),
        ("1 2 3 4\n3 2 1 4\n", ["1", "2", "3"]),
        ("p,49,q,1\nr,49,s,1\n", ["p", "q", "r", "s"]),
        ("p:1,q:1\nr:1,q:2\n", ["p", "q", "r"]),
        ("p:9100,q:9100\nq:9100,r:9100\n", ["p:9100", "q:9100", "r:9100"]),
        ("as:1,as:2\nas:3,as:4\n", ["as:1", "as:2", "as:3", "as:4"]),
        ("fd00::e1,fd00::e2\n", ["fd00::e1", "fd00::e2"]),
    ],
)
def test_nodes_are_told_from_weights_and_ports(text, nodes, one):
    assert one(text).nodes == nodes


@pytest.mark.parametrize(
    ("text", "doubtful"),
    [
        (f"{PORTS},Status\nx,e1,y,e1,flaky\ny,e2,z,e1,up\n", CHAIN[:1]),
        (f"{PORTS},Notes\nx,e1,y,e1,Planned for May\ny,e2,z,e1,new optics\n", CHAIN[:1]),
        (f"{PORTS},Status\nx,e1,y,e1,up\ny,e1,x,Ethernet1,disabled\ny,e2,z,e1,up\n", CHAIN[:1]),
        ("from,to\nx,N/A\ny,N/A\n", ["N/A"]),
        ("from,to\nx,localhost\ny,localhost\n", ["localhost"]),
        ("from,to\nx,panel-1\ny,panel-1\nz,panel-1\n", ["panel-1"]),
        (f"{PORTS}\nx,e1,panel-1,1\ny,e1,panel-1,2\n", ["panel-1"]),
    ],
)
def test_what_a_sheet_leaves_open_is_doubted(text, doubtful, one):
    assert one(text).doubtful == doubtful


@pytest.mark.parametrize(
    ("rows", "cables"),
    [
        ("x,e1.7,y,e1.7\nx,e1.8,y,e1.8\nx,e2.7,y,e2.7\n", 2),
        ("x,1.1,y,port1.1\nx,1.2,y,port1.2\n", 2),
        ("x,e1,y,\ny,e1,x,\nx,e2,p,\nx,e3,q,\nx,e4,r,\n", 4),
        ("x,e1,y,\nx,e2,y,\ny,e1,x,\n", 2),
    ],
)
def test_each_cable_counts_once(rows, cables, one):
    assert len(one(f"{PORTS}\n{rows}").links) == cables


def test_a_toml_file_vouches_for_a_doubtful_link(folder):
    files = {"net.csv": f"{PORTS},Status\nx,e1,y,e1,flaky\n"}
    assert folder(files).doubtful
    for more in ("", 'ports = ["e1", "e1"]'):
        assert not folder(files | {"more.toml": f'[[link]]\nends = ["x", "y"]\n{more}'}).doubtful


def test_a_server_is_an_endpoint_by_its_type(one):
    text = "Node,Peer Node,Peer Type\nx,zeus,server\ny,zeus,server\nx,y,leaf\n"
    assert one(text).endpoints == ["zeus"]


def test_a_cable_that_ends_in_a_panel_leads_nowhere(one):
    loaded = one(f"{PORTS}\nx,e1,P,front 1\nP,rear 2,y,e1\n")
    assert (loaded.nodes, loaded.links) == (["x", "y"], [])
    assert "left out 2 cables with no way through a patch panel, at P:front 1" in loaded.said


def test_links_cut_up_by_panels_come_back_whole_with_the_panels_as_groups(folder):
    rng = random.Random(1)
    for _ in range(20):
        rows, links, groups = [], [], {}
        for n in range(1, 9):
            one, other = (f"n{k}" for k in sorted(rng.sample(range(5), 2)))
            links.append(f"{one}:e{n}--{other}:e{n}")
            near = f"{one},e{n}"
            for panel in rng.sample("PQR", rng.randrange(4)):
                entry, way_out = rng.sample(["front", "rear"], 2)
                rows.append([near, f"{panel},{entry} {n}"])
                near = f"{panel},{way_out} {n}"
                groups.setdefault(panel, set()).add(links[-1])
            rows.append([near, f"{other},e{n}"])
        lines = [",".join(rng.sample(row, 2)) + "\n" for row in rng.sample(rows * 2, 2 * len(rows))]
        loaded = folder({f"{k}.csv": f"{PORTS}\n" + "".join(lines[k::2]) for k in (0, 1)})
        assert sorted(loaded.links) == sorted(links)
        assert {name: set(members) for name, members in loaded.groups.items()} == groups


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("flowchart LR\n  a --> b\n", "Mermaid"),
        ("@startuml\na -- b\n@enduml\n", "PlantUML"),
        ("hostname r1\n!\ninterface Gi0/1\n no shutdown\n", "a device's configuration"),
        ("lldp.eth0.via=LLDP\nlldp.eth0.rid=1\n", "key-value"),
        ("nodedef>name VARCHAR\na\n", "GDF"),
        ('<?xml version="1.0"?>\n<mxfile host="x"><diagram/></mxfile>', "draw.io"),
        ('<gexf version="1.3"><graph/></gexf>', "GEXF"),
        ('{"project_id": "1", "topology": {"links": [], "nodes": []}}', "GNS3"),
    ],
)
def test_a_known_format_that_is_not_read_is_named(text, name, refusal):
    assert name in refusal(text)
