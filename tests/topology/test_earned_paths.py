"""What only looks like a second path is none, or is in doubt. What is one stays sure."""

import json

import networkx as nx
import pytest

from cutwatch.topology import InputError
from cutwatch.topology._load import read
from tests.support.command import cutwatch

HEADER = "Device A,Port A,Device B,Port B"
CHAIN = "core,Et1,dist,Et49\ndist,Et1,edge,Et49\n"
BRIEF = "Device ID           Local Intf     Hold-time  Capability      Port ID\n"


def has_spare(loaded):
    """Tell whether core surely reaches edge without dist."""
    inventory, doubts = loaded.inventory, loaded.inventory.doubts
    core, dist, edge = map(inventory.node, ("core", "dist", "edge"))
    closed = {dist, *doubts.nodes, *doubts.paths, *inventory.endpoints} - {core, edge}
    ends = enumerate(inventory.graph.ends.tolist())
    graph = nx.Graph(both for link, both in ends if link not in doubts.links)
    graph.add_nodes_from([core, edge])
    graph.remove_nodes_from(closed)
    return nx.has_path(graph, core, edge)


def brief(*rows):
    lines = (f"{name:20}{port:15}120        {able:16}{far}\n" for name, port, able, far in rows)
    return BRIEF + "".join(lines)


@pytest.mark.parametrize(
    ("rows", "is_spare"),
    [
        ("core,Et2,x,1\nedge,Et2,x,2", True),
        ("core,Serial0/0,edge,Serial0/1", True),
        ("core,Po1,edge,Po1", True),
        ("core,Gi0/0,edge,Gi0/0\ncore,Gi0/1,y,Gi0/1", True),
        ("core,Console,x,1\nedge,con0,x,2", False),
        ("core,RS232,x,1\nedge,RS-232,x,2", False),
        ("core,PS-A,x,1\nedge,Inlet,x,2", False),
        ("core,PSU1,x,Outlet 1\nedge,PS 2,x,Outlet 2", False),
        ("core,Mg0/RP0/CPU0/0,x,Gi0/1\nedge,Mg0/RSP0/CPU0/0,x,Gi0/2", False),
        ("core,re0:mgmt-0,edge,Et2", False),
        ("core,em0.0,edge,Et2\ncore,xe-0/0/1,y,Et1", False),
        ("core,Gi0/0,edge,Et2\ncore,Gi1/0/1,y,Et1", False),
        ("core,Et2,Frei,\nedge,Et2,Frei,-", False),
        ("core,Et2,Available,\nedge,Et2,Available,", False),
        ("core,Vlan10,edge,Vlan10", False),
        ("core,Tunnel0,edge,Tunnel0", False),
        ("core,Et2,x,1\nx,1R,y,Et1\nedge,Et2,x,2\nx,2R,z,Et1", False),
        ("core,Et2,x,1A\nx,1B,y,Et1\nedge,Et2,x,2A\nx,2B,z,Et1", False),
        ("core,Et2,x,F1\nx,R1,edge,Et2", True),
        ("core,Et2,R12-U40,1\nedge,Et2,R12-U40,7", False),
        ("core,Et2,R12-U40,Gi0/1\nedge,Et2,R12-U40,Gi0/7", True),
        ("core,Et2,sw-R12-U40,1\nedge,Et2,sw-R12-U40,7", True),
        ("core,gr-0/0/0.0,edge,gr-0/0/0.0", False),
        ("core,ce49,edge,Gi1/0/1 [LACP]", True),
        ("core,Et2,x,LC1\nedge,Et2,x,LC7", False),
        ("core,COM1,x,1\nedge,Netzteil 1,x,2", False),
        ("core,Gi0/0 (Mgmt),edge,Et2", False),
        ("core,Et2 (planned),edge,Et2", False),
        ("core,sfp-sfpplus1 (ISP),x,igb0\nedge,1/1/c1/1,x,A7", True),
        ("core,Et2,Spare 1,Et1\nedge,Et2,Spare 1,Et2", False),
        ("core,Et2,x (future),Et1\nedge,Et2,x (future),Et2", False),
        ("core,Et2,long-na…,Et1\nedge,Et2,long-na…,Et2", False),
        ("core,Et2,〃,Et1\nedge,Et2,〃,Et2", False),
        ("Planned links,,,\ncore,Et2,edge,Et2", False),
        ("Management,,,\nx,1,y,1\nUplinks,,,\ncore,Et2,edge,Et2", True),
        ("core,Et2,spare-sw,Et1\nedge,Et2,spare-sw,Et2", True),
    ],
)
def test_rows_of_a_sheet(one, rows, is_spare):
    assert has_spare(one(f"{HEADER}\n{CHAIN}{rows}\n")) is is_spare


@pytest.mark.parametrize(
    ("heading", "usual", "cell", "is_spare"),
    [
        ("Cable Type", "SMF", "Cat6", True),
        ("Cable Type", "SMF", "RJ45 rollover", False),
        ("Purpose", "", "OOB", False),
        ("Purpose", "OOB", "OOB", True),
        ("Notes", "", "has mgmt VLAN too", True),
        ("Source Port Status", "up", "disabled", False),
        ("Shutdown", "no", "yes", False),
        ("PoE Enabled", "yes", "no", True),
        ("PoE", "enabled", "disabled", True),
        ("Notes", "", "disabled", False),
        ("Notes", "", "PoE: disabled", True),
        ("Notes", "", "PoE off; not patched", False),
        ("Notes", "", "OOB trunk", False),
        ("Notes", "", "mgmt trunk", False),
        ("Notes", "", "VLANs 10 20 mgmt", True),
        ("STP Status", "Forwarding", "Blocking", True),
        ("Date ordered", "2023-04-01", "2023-04-02", True),
        ("Fibres spare", "4", "2", True),
        ("Notes", "", "cold spare; not patched", False),
        ("Notes", "", "no shutdown", True),
        ("Patched?", "Y", "N", False),
        ("Done", "x", "", False),
        ("Tagged", "x", "", True),
        ("Decommissioned", "", "2023-04-01", False),
        ("Build Status", "Done", "Not started", False),
        ("Rx Power", "-3", "1", True),
        ("Row", "C12", "C14", True),
        ("Notes", "", "trunk with data and mgmt", True),
        ("Oper", "up", "down", False),
        ("VRF", "default", "management", False),
        ("VLANs", "10;20", "mgmt;10;20", True),
        ("Purpose", "uplink", "vPC peer keepalive", False),
    ],
)
def test_another_column_of_a_sheet(one, heading, usual, cell, is_spare):
    chain = CHAIN.replace("\n", f",{usual}\n")
    assert has_spare(one(f"{HEADER},{heading}\n{chain}core,Et2,edge,Et2,{cell}\n")) is is_spare


@pytest.mark.parametrize("word", ["Site", "Building"])
@pytest.mark.parametrize(("place", "is_spare"), [("hq", True), ("Depot", False)])
def test_one_name_in_two_places(one, folder, word, place, is_spare):
    header = f"{HEADER},{word} A,{word} B\n"
    first = header + CHAIN.replace("\n", ",HQ,HQ\n") + "core,Et2,x,Et1,HQ,HQ\n"
    last = f"edge,Et2,x,Et2,HQ,{place}\n"
    assert has_spare(one(first + last)) is is_spare
    if word == "Site":
        assert has_spare(folder({"1.csv": first, "2.csv": header + last})) is is_spare


def test_a_bundle_beside_its_members_is_their_group(one, folder):
    members, bundle = "a,Et1,b,Et1,\na,Et2,b,Et2,\n", "a,Port-Channel 1,b,ae0,lag\n"
    header = f"{HEADER},id\n"
    apart = folder({"1.csv": header + bundle, "2.csv": header + members})
    for loaded in (one(header + bundle + members), apart):
        assert loaded.links == loaded.groups["lag"] == ["a:Et1--b:Et1", "a:Et2--b:Et2"]


def test_a_slot_tells_two_ports_apart(one):
    loaded = one("From,Slot,Port,To,Slot,Port\na,1,7,b,1,1\na,2,7,b,1,2\n")
    assert loaded.links == ["a:1/7--b:1", "a:2/7--b:2"]


@pytest.mark.parametrize(
    "header",
    [
        '"Name\n(Device A)","Port\n(Device A)","Name\n(Device B)","Port\n(Device B)"',
        "Device A (required),Port A [short],Device B (required),Port B [short]",
    ],
)
def test_headings_with_brackets(one, header):
    assert one(f"{header}\n{CHAIN}").links == ["core:Et1--dist:Et49", "dist:Et1--edge:Et49"]


@pytest.mark.parametrize(
    "text",
    [
        f"Gerät,Anschluss,Gegenstelle,Buchse\n{CHAIN}",
        "Art,Raum,Von,Nach\nGlas,R1,core,dist\nGlas,R2,dist,edge\n",
        "Upper Switch,Lower Switch\ncore,dist\ndist,edge\n",
    ],
)
def test_an_unknown_header_is_refused(refusal, text):
    assert "does not say which columns" in refusal(text)


@pytest.mark.parametrize(
    ("name", "able", "far_ports", "is_spare"),
    [
        ("x", "B", ("Gi0/1", "Gi0/2"), True),
        ("x", "B", ("0000.5e00.5301", "0000.5e00.5302"), False),
        ("T46", "B,T", ("WAN", "LAN"), False),
        ("long-na...", "B", ("Gi0/1", "Gi0/2"), False),
    ],
)
def test_one_name_that_two_devices_hear(folder, name, able, far_ports, is_spare):
    files = {
        f"{device}.txt": brief(("dist", "Gi0/1", "B", f"Gi0/{n}"), (name, "Gi0/2", able, far))
        for n, (device, far) in enumerate(zip(("core", "edge"), far_ports, strict=True))
    }
    assert has_spare(folder(files)) is is_spare


def test_a_name_that_fills_a_wide_column_is_cut(folder):
    def table(n):
        rows = [("Device ID", "Local Intf Hold-time Capability Port ID")]
        rows += [("dist", f"Te0/0 120 R Te0/{n}"), ("n" * 40, f"Te0/1 120 R Te0/{n}")]
        return "".join(f"{name:41}{rest}\n" for name, rest in rows)

    assert not has_spare(folder({"core.txt": table(1), "edge.txt": table(2)}))


def test_a_port_that_hears_a_switch_which_does_not_hear_it(folder):
    loaded = folder(
        {
            "edge.txt": brief(("dist", "Gi0/1", "B", "Gi0/1"), ("core", "Gi0/1", "B", "Gi0/7")),
            "dist.txt": brief(("edge", "Gi0/1", "B", "Gi0/1"), ("core", "Gi0/2", "B", "Gi0/2")),
            "core.txt": brief(("dist", "Gi0/2", "B", "Gi0/2")),
        }
    )
    assert not has_spare(loaded)
    assert not loaded.inventory.doubts.paths


def test_a_port_that_hears_two_switches_with_no_file(folder):
    def hears(ports, far):
        return brief(*((name, port, "B", far) for name, port in zip("xy", ports, strict=True)))

    loaded = folder({"a.txt": hears(["e1", "e1"], "e7"), "b.txt": hears(["e1", "e2"], "e8")})
    assert {"segment~a:e1--x:e7", "segment~a:e1--y:e7"} <= {*loaded.doubtful}


def test_two_ports_with_one_description_are_two_cables(one):
    text = "Local Interface    Parent Interface    Chassis Id          Port info    System Name\n"
    for port in "01":
        text += f"xe-0/0/{port}           ae0                 00:00:5e:00:53:02   to-core1     b\n"
    loaded = one(text, "a.txt")
    assert (loaded.links, loaded.doubtful) == (["a:xe-0/0/0--b", "a:xe-0/0/1--b"], [])


def test_rows_that_wrap(one):
    text = "Device-ID          Local Intrfce  Hldtme Capability  Platform      Port ID\n"
    text += f"b                   Eth1/3         141    S         Some Model-48\n{'':55}Ten1/0/7\n"
    text += f"The Hall Camera\n{'':20}Eth1/4         141    S         Model         eth0\n"
    assert one(text, "a.txt").links == ["a:Eth1/3--b:Ten1/0/7", "The Hall Camera:eth0--a:Eth1/4"]


def test_another_makers_list_is_read_whole_or_refused(one, refusal):
    text = "<a>display lldp neighbor\nGE1/0/1 has 1 neighbor(s):\n\nNeighbor index :1\n"
    text += "Chassis type   :MAC address\nChassis ID     :0000-5e00-5301\n"
    text += "Port ID :GE1/0/9\nPort description :uplink\nSystem name :dist\n"
    assert one(text).links == ["a:GE1/0/1--dist:GE1/0/9"]
    assert "Huawei's table" in refusal(text + "Some new field\nChassis ID :0000-5e00-5302\n")


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("x.log", "LOCAL-PORT  CHASSIS-ID  PORT-ID  TTL  SYS-NAME\n", "Aruba CX's"),
        ("x.txt", "Local Port  Neighbor Name  Age\np1  b  7\np2  c  9\n", "LLDP or CDP"),
        ("dist.json", '{"ports": [["1", "b"]]}', "named for a device"),
    ],
)
def test_a_devices_file_is_never_passed_over(folder, name, text, cause):
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        folder({"core.txt": brief(("dist", "Gi0/1", "B", "Gi0/1")), name: text})


def test_what_is_skipped_is_a_caveat(folder):
    files = {"net.csv": f"{HEADER}\n{CHAIN}", "README.md": "x", "net.csv.bak": "x"}
    assert folder(files).inventory.caveats == ()
    assert folder(files | {"more.json": '{"a": 1}'}).inventory.caveats == (
        "topology: skipped 1 file holding no topology: more.json.",
    )


def test_a_log_that_only_mentions_neighbours_is_skipped(folder):
    log = "Jan 2 %LLDP-5-NEIGHBOR_NEW: chassisId 0000.5e00.5301, system name b, local port Et1\n"
    loaded = folder({"core.txt": brief(("dist", "Gi0/1", "B", "Gi0/1")), "dist.log": log})
    assert "dist.log" in loaded.inventory.caveats[0]


def test_caveats_are_few(folder):
    caveats = folder({f"{n}.csv": f"a,b\nx,y{n}\nx,y{n}\n" for n in range(20)}).inventory.caveats
    assert caveats[0].startswith("0.csv: repeated entries")
    assert caveats[8:] == ("topology: cutwatch check lists 12 more warnings.",)


def port(device, name, **more):
    return {"object_type": "dcim.interface", "name": name, "device": {"name": device}, **more}


def page(*results):
    return {"count": len(results), "results": results}


def cable(one, other):
    return {"termination_a": one, "termination_b": other, "status": {"name": "Connected"}}


CABLES = [cable(port("core", "1"), port("dist", "1")), cable(port("dist", "2"), port("edge", "1"))]


@pytest.mark.parametrize(
    ("fields", "is_spare"),
    [
        ({"enabled": True, "status": {"name": "Active"}}, True),
        ({"enabled": False}, False),
        ({"status": {"name": "Planned"}}, False),
        ({"status": {"name": "Failed"}}, False),
        ({"mgmt_only": True}, False),
    ],
)
def test_a_port_in_netbox_or_nautobot(one, folder, fields, is_spare):
    its, far = port("core", "2", **{"mgmt_only": False} | fields), port("edge", "2")
    assert has_spare(one(page(*CABLES, cable(its, far)))) is is_spare
    files = {"c.json": page(*CABLES, cable(port("core", "2"), far)), "i.json": page(its)}
    assert has_spare(folder(files)) is is_spare


def test_each_leg_of_a_breakout_follows_its_lane(one):
    ends = {key: port(key, "p") for key in ("a1", "a2", "b1", "b3", "b4")} | {"b2": None}
    mapping = [{"a_connector": (b + 1) // 2, "b_connector": b} for b in range(1, 5)]
    loaded = one(page({"id": "c", "terminations": ends, "cable_type": {"mapping": mapping}}))
    assert loaded.links == loaded.groups["cable c"] == ["a1:p--b1:p", "a2:p--b3:p", "a2:p--b4:p"]
    assert not loaded.doubtful


def test_a_port_on_a_line_card_needs_its_device(one, refusal):
    def reply(bay):
        on_card = port("", "3/1", module={"parent_module_bay": bay}) | {"device": None}
        return page(cable(on_card, port("b", "1")))

    assert one(reply({"parent_device": {"name": "a"}})).links == ["a:3/1--b:1"]
    assert "ends on a module" in refusal(reply({"id": "bay"}))


def test_a_stack_is_a_chain_that_may_be_a_ring(folder):
    chassis = {"id": 1, "name": "stack", "master": {"id": "dist"}}
    members = [
        {"id": name, "name": name, "device_type": {}, "virtual_chassis": chassis, "vc_position": n}
        for n, name in enumerate(["core", "dist", "edge"])
    ]
    loaded = folder(
        {"c.json": page(cable(port("core", "1"), port("x", "1"))), "d.json": page(*members)}
    )
    assert loaded.links[1:] == ["core--dist", "dist--edge", "core--edge"]
    assert not has_spare(loaded)
    assert loaded.named("stack") == "dist"
    assert loaded.groups == {"stack~stack": ["core", "dist", "edge"]}


def test_a_panel_with_a_plain_name_in_netboxs_export(one):
    rows = "e1,1,core,x\n1R,e1,x,dist\ne2,2,dist,x\n2R,e1,x,edge\n"
    loaded = one("Termination A,Termination B,Device A,Device B\n" + rows)
    assert loaded.links == ["core:e1--dist:e1", "dist:e2--edge:e1"]


def test_netbox_gives_the_speed_of_the_slowest_part(one):
    def circuit(cid, rate):
        kind, its = "circuits.circuittermination", {"cid": cid, "commit_rate": rate}
        return [
            cable(
                port(side, cid, speed=10**6),
                {"object_type": kind, "circuit": its, "term_side": side},
            )
            for side in "AZ"
        ]

    direct = cable(port("a", "1", speed=10**7), port("b", "1", type={"value": "2.5gbase-t"}))
    inventory = one(page(direct, *circuit("slow", 50_000), *circuit("vague", None))).inventory
    speeds = {inventory.link_id(link): bps for link, bps in inventory.link_speed.items()}
    assert speeds == {"a:1--b:1": 2.5e9, "slow": 5e7}


@pytest.mark.parametrize(
    ("heading", "cell", "is_spare"),
    [
        ("Notes", "to be installed", False),
        ("Notes", "cable removed 2023", False),
        ("Notes", "label removed", True),
        ("Planned", "x", False),
        ("mgmt_only", "true", False),
        ("mgmt_only", "false", True),
        ("Description", "HA heartbeat", False),
    ],
)
def test_what_a_further_column_says_of_a_spare(one, heading, cell, is_spare):
    chain = CHAIN.replace("\n", ",\n")
    assert has_spare(one(f"{HEADER},{heading}\n{chain}core,Et2,edge,Et2,{cell}\n")) == is_spare


@pytest.mark.parametrize(("other", "count"), [("gw.lab.b", 4), ("gw.lab.example.net", 3)])
def test_one_more_label_does_not_make_a_name_the_same_node(tmp_path, other, count):
    (tmp_path / "a.csv").write_text("a,b\nc1,gw.lab\n")
    (tmp_path / "b.csv").write_text(f"a,b\nc2,{other}\n")
    assert read([tmp_path]).inventory.graph.node_count == count


@pytest.mark.parametrize(
    ("other_id", "count"), [("00:00:00:00:00:02", 4), ("00:00:00:00:00:01", 3)]
)
def test_a_shortened_name_with_another_chassis_id_is_another_node(tmp_path, other_id, count):
    for port, (name, chassis) in enumerate([("fw", "00:00:00:00:00:01"), ("fw.dmz", other_id)]):
        neighbour = {
            "chassis": {name: {"id": {"type": "mac", "value": chassis}}},
            "port": {"id": {"type": "ifname", "value": f"swp{port}"}},
        }
        listed = {"lldp": {"interface": [{"swp1": neighbour}]}}
        (tmp_path / f"c{port}.json").write_text(json.dumps(listed))
    assert read([tmp_path]).inventory.graph.node_count == count


def test_an_unknown_header_over_one_row_is_refused(refusal):
    assert "the header" in refusal("Gerät,Anschluss,Gegenstelle,Gegenport\nnoc,Et1,c1,Et1\n")


@pytest.mark.parametrize(
    ("name", "more", "is_safe"),
    [
        ("x", {}, True),
        # A server is one thing. If it does not forward, nothing reached edge by way of dist.
        ("server1", {}, True),
        ("panel-1", {}, False),
        ("localhost", {}, False),
        ("x", {"x.toml": '[[node]]\nname = "x"\ndoubt = "only its name shows it"'}, False),
        ("panel-1", {"x.toml": '[[node]]\nname = "panel-1"\ntransit = true'}, True),
    ],
)
def test_a_crossing_inside_a_doubtful_node_is_no_spare(write, name, more, is_safe):
    """The real way to edge may be by dist and the node. Its cable from core then leads to z."""
    rows = f"a,b\ncore,dist\ndist,{name}\n{name},edge\ncore,{name}\n{name},z\ncore,y\n"
    ask = ["what-if", write({"net.csv": rows} | more), "--vantage", "core", "--node"]
    answer = cutwatch(*ask, "dist", status=0 if is_safe else 1)
    assert answer.stdout.startswith("SAFE" if is_safe else "UNSURE")
    assert cutwatch(*ask, "y").stdout.startswith("SAFE")


def test_a_node_that_is_spelt_twice_fails_as_one(write):
    path = write({"net.csv": "a,b\ncore,dist\ncore,Dist\nDist,edge\n"})
    answer = cutwatch("what-if", path, "--vantage", "core", "--node", "dist", status=1)
    assert answer.stdout.startswith("UNSURE")


@pytest.mark.parametrize(
    ("row", "is_sure"),
    [("a,Et2,b,Et2", True), ("a,Trunk1,b,Trunk1", False), ("b,,a,", False), ("a,TBD,b,-", False)],
)
def test_a_second_row_for_a_pair_must_be_a_second_cable(one, row, is_sure):
    assert len(one(f"{HEADER}\na,Et1,b,Et1\n{row}\n").doubtful) == (0 if is_sure else 1)


def test_odd_ports_are_sure_where_they_are_the_rule_or_are_vouched_for(one, folder):
    assert not one(f"{HEADER}\na,Buchse 1,b,Buchse 1\nb,Buchse 2,a,Buchse 2\n").doubtful
    text = f"{HEADER}\n{CHAIN}core,Buchse 1,edge,Et2\n"
    link = '[[link]]\nends = ["core", "edge"]\nports = ["Buchse 1", "Et2"]'
    assert not has_spare(one(text))
    assert has_spare(one(text, transit=["core"]))
    assert has_spare(folder({"net.csv": text, "more.toml": link}))


@pytest.mark.parametrize(
    ("name", "is_spare"),
    [
        ("rack2.csv", True),
        ("cable-management.csv", True),
        ("console_links.csv", False),
        ("planned.csv", False),
    ],
)
def test_the_name_of_a_file_is_a_remark_on_its_links(one, folder, name, is_spare):
    more = f"{HEADER}\ncore,7,x,1\nedge,7,x,2\n"
    assert has_spare(folder({"net.csv": f"{HEADER}\n{CHAIN}", name: more})) is is_spare
    assert not one(more, name).doubtful


@pytest.mark.parametrize(("site", "is_spare"), [("HQ", True), ("Depot", False)])
def test_a_lone_column_of_sites(one, site, is_spare):
    rows = CHAIN.replace("\n", ",HQ\n") + f"x,Et1,core,Et2,HQ\nx,Et2,edge,Et2,{site}\n"
    assert has_spare(one(f"{HEADER},Site\n{rows}")) is is_spare


@pytest.mark.parametrize(
    ("role", "is_spare"),
    [
        ("Server Switch", True),
        ("Server Access", True),
        ("Core Server", False),
        ("Fiber Panel", False),
        ("Hypervisor", False),
        ("OOB Switch", False),
    ],
)
def test_a_role_means_the_same_in_every_format(one, role, is_spare):
    rows = CHAIN.replace("\n", ",\n") + f"core,Et2,x,1,{role}\nedge,Et2,x,2,{role}\n"
    drawing = f'graph {{ core -- dist -- "edge" -- x -- core; x [role="{role}"] }}'
    device = {"name": "x", "role": {"name": role}}
    ends = [("core", "1"), ("edge", "2")]
    more = [cable(port(it, "2"), port("x", far) | {"device": device}) for it, far in ends]
    for content in (f"{HEADER},Type B\n{rows}", drawing, page(*CABLES, *more)):
        assert has_spare(one(content)) is is_spare


@pytest.mark.parametrize(
    ("remark", "is_spare"), [("new uplink", True), ("planned for May", False), ("OOB", False)]
)
def test_a_remark_means_the_same_in_every_format(one, remark, is_spare):
    rows = CHAIN.replace("\n", ",\n") + f"core,Et2,edge,Et2,{remark}\n"
    drawing = f'graph {{ core -- dist -- "edge"; core -- "edge" [label="{remark}"] }}'
    spare = cable(port("core", "2"), port("edge", "2")) | {"description": remark}
    for content in (f"{HEADER},Notes\n{rows}", drawing, page(*CABLES, spare)):
        assert has_spare(one(content)) is is_spare


def test_a_sheet_of_management_links_is_doubted_beside_a_written_network(folder):
    written = "".join(f'[[link]]\nends = ["dist", "{end}"]\n' for end in ("core", "edge"))
    sheet = f"{HEADER},Notes\ncore,Et2,edge,Et2,OOB\n"
    assert not has_spare(folder({"net.toml": written, "more.csv": sheet}))
