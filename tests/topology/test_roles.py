"""Which nodes are endpoints, and what is in doubt where nothing says."""

import json
import random
import re
import shlex
import tomllib
from collections import Counter

import pytest

from cutwatch._config.loading import Arguments
from cutwatch._monitor.monitor import Monitor
from cutwatch._monitor.probes import read_probe
from cutwatch._names.ports import port_key
from cutwatch.topology._check.advice import advise
from tests.support.command import cutwatch, cutwatch_json

FABRIC = "a,a_port,b,b_port\n" + "".join(
    f"leaf{leaf},swp5{spine},spine{spine},swp{leaf}\n" for leaf in (1, 2, 3) for spine in (1, 2)
)
SERVERS = "".join(f"srv{n},eth{k},leaf{k + 1},swp{n}\n" for n in (1, 2) for k in (0, 1))
ZEUS = "zeus,,leaf1,\nzeus,,leaf2,\n"


def node(name, more):
    return f'[[node]]\nname = "{name}"\n{more}\n'


@pytest.mark.parametrize(
    "text",
    [
        node("x", "transit = false") + '[[link]]\nends = ["x", "y"]',
        'graph [ node [ id 0 label "x" transit 0 ] node [ id 1 label "y" transit 1 ] ]',
        '<graphml><key id="d" for="node" attr.name="transit"/><graph><node id="y"/>'
        '<node id="x"><data key="d">False</data></node></graph></graphml>',
        json.dumps({"nodes": [{"id": "x", "transit": False}, {"id": "y"}], "links": []}),
        "graph { x [transit=false]; x -- y }",
        'graph { x [function="host"]; y [function="leaf"] }',
        'graph { x [function="oob-anything"]; y [function="host", transit=true] }',
    ],
)
def test_a_file_states_an_endpoint(text, one):
    assert one(text).endpoints == ["x"]


def test_a_role_survives_merging_and_exclusions(folder):
    files = {
        "a.csv": "gone,w\nw,X\nX,y\ny,z\n",
        "b.dot": 'graph { x [function="host"]; y [function="host"]; z [function="leaf"] }',
        "c.toml": node("y", "transit = true") + node("z", 'transit = false\nchassis_id = "c"'),
    }
    loaded = folder(files, exclude_nodes=["gone"])
    assert loaded.endpoints == ["X", "z"]
    assert loaded.topology.chassis_ids == {loaded.inventory.node("z"): "c"}


def test_settings_and_flags_add_up_and_transit_wins(write):
    settings = '[topology]\npath = "net"\nendpoints = "S*"\ntransit = ["x", "s2"]'
    net = "graph { x [transit=false]; x -- y -- s1 -- s2 -- s3 }"
    config = write({"net": net, "c.toml": settings}) / "c.toml"
    inventory = Arguments(config=config, endpoints=["y"], transit=["s3"]).load().topology.inventory
    assert sorted(map(inventory.name, inventory.endpoints)) == ["s1", "y"]


@pytest.mark.parametrize(
    ("option", "glob", "hint"),
    [("endpoints", "spnie*", "spine*"), ("transit", "laef1", "leaf1")],
)
def test_a_glob_that_matches_nothing_gets_a_suggestion(option, glob, hint, one):
    (warning,) = one(FABRIC, **{option: [glob]}).topology.warnings
    assert f'"{glob}" matches no node. Did you mean "{hint}"' in warning


@pytest.mark.parametrize(
    ("rows", "doubtful", "endpoints", "ports"),
    [
        ("", [], [], []),
        (ZEUS, [], [], []),
        ("oob,1,leaf1,swp9\noob,2,leaf2,swp9\n", ["oob"], ["oob"], []),
        ("oob,1,leaf1,swp9\n", [], [], []),
        ("grey,1,leaf1,eth0\ngrey,2,spine1,Management1\n", ["grey"], ["grey"], []),
        ("leaf1,mgmt0,leaf2,swp9\n", ["leaf1:mgmt0--leaf2:swp9"], [], ["mgmt0"]),
        ("db,eno1,leaf1,swp1\ndb,eno2,leaf2,swp1\n", ["db"], ["db"], []),
        ("srv1,eth0,leaf1,swp1\nsrv1,eth1,leaf1,swp2\n", [], [], []),
        (SERVERS, ["srv1", "srv2"], ["srv*"], []),
        (SERVERS + "srv1,,srv2,\nsrv3,,leaf1,\n", ["srv1", "srv2"], ["srv1", "srv2"], []),
        (ZEUS.replace("zeus", "server-leaf4"), [], [], []),
        (ZEUS.replace("zeus", "r1.mgmt.example.net"), [], [], []),
    ],
    ids=range(12),
)
def test_a_false_path_is_doubted_until_the_advice_is_taken(rows, doubtful, endpoints, ports, one):
    loaded = one(FABRIC + rows)
    advice = advise(loaded.topology)
    assert (loaded.doubtful, advice.endpoints, advice.exclude_ports) == (doubtful, endpoints, ports)
    assert len(advice.warnings) == bool(doubtful)
    assert not loaded.inventory.doubts.nodes
    assert not one(FABRIC + rows, endpoints=endpoints, exclude_ports=ports).doubtful
    assert not one(FABRIC + rows, transit=endpoints or ["leaf2"]).doubtful


def test_a_role_in_a_file_clears_the_doubt(folder):
    roles = node("srv1", "transit = true") + node("srv2", "transit = false")
    assert not folder({"net.csv": FABRIC + SERVERS, "roles.toml": roles}).doubtful


@pytest.mark.parametrize("name", ["host{}", "sw{}-mgmt"])
def test_a_network_that_is_all_named_so_is_not_doubted(name, one):
    ring = "".join(f"{name.format(n)},{name.format((n + 1) % 5)}\n" for n in range(5))
    assert not one(f"from,to\n{ring}").doubtful


def test_the_hub_of_a_wheel_gets_advice_and_no_doubt(one):
    loaded = one("".join(f"hub,r{n}\nr{n},r{(n + 1) % 6}\n" for n in range(6)))
    assert (advise(loaded.topology).endpoints, loaded.doubtful) == (["hub"], [])


@pytest.mark.parametrize("twin", ["Spine1", "spine1.example.net"])
def test_one_name_spelt_two_ways_is_no_spare(twin, one):
    text = FABRIC + ZEUS.replace("zeus", twin)
    assert one(text).doubtful == sorted([twin, "spine1"])
    assert not one(text, transit=["spine1*"]).doubtful


def test_hosts_of_one_name_in_two_domains_are_two(one):
    assert not one("r1.east,r1.west\nr1.west,r2\nr2,r1.east\n").doubtful


def test_exactly_the_links_that_share_a_port_are_doubted(one):
    rng = random.Random(1)
    ports = ["", "Gi0/1", "GigabitEthernet0/1", "Gi1/1", "ge-0/0/10", "ge-0/0/10.0", "wan", "WAN"]
    pairs = [(f"n{a}", f"n{b}") for a in range(8) for b in range(a)]
    for _ in range(30):
        rows = [(a, rng.choice(ports), b, rng.choice(ports)) for a, b in rng.sample(pairs, 8)]
        plugs = [[(r[n], port_key(r[n + 1])) for n in (0, 2) if r[n + 1]] for r in rows]
        uses = Counter(plug for both in plugs for plug in both)
        loaded = one("a,a_port,b,b_port\n" + "".join(",".join(row) + "\n" for row in rows))
        wanted = {k for k, both in enumerate(plugs) if any(uses[plug] > 1 for plug in both)}
        assert set(loaded.inventory.doubts.links) == wanted


@pytest.mark.parametrize("rows", ["x,1,y,1,g\nx,1,z,1,g\n", "x,Po1,y,1,\nx,Po1,z,1,\n"])
def test_a_group_or_a_bundle_may_share_a_port(rows, one):
    assert not one(f"a,a_port,b,b_port,groups\n{rows}").doubtful


def test_check_names_the_endpoints_and_gives_advice_that_can_be_pasted(write):
    path = write({"net.csv": FABRIC + SERVERS + ZEUS}) / "net.csv"
    shown = cutwatch("check", path, "--endpoint", "z*").stdout
    assert 'zeus  (matches "z*")' in shown
    flags = shlex.split(re.search(r"add (--endpoint.*) or,", shown)[1])
    assert tomllib.loads(re.search(r"endpoints = .*", shown)[0]) == {"endpoints": flags[1::2]}
    before, after = cutwatch_json("check", path), cutwatch_json("check", path, *flags)
    assert [(d["name"], d["why"]) for d in before["doubts"]] == [
        ("srv1", "topology"),
        ("srv2", "topology"),
    ]
    assert after["endpoints"] == [{"name": f"srv{n}", "why": 'matches "srv*"'} for n in (1, 2)]
    assert not after["doubts"]
    assert all(before[key] == after[key] for key in ("bridges", "cut_nodes", "components"))


@pytest.mark.parametrize(
    ("failed", "safe"),
    [
        ({"nodes": ["spine01"]}, True),
        ({"nodes": ["leaf01"]}, True),
        ({"nodes": ["spine01", "spine02"]}, False),
        ({"nodes": ["leaf01", "leaf02"]}, False),
        ({"links": [["leaf01", n] for n in ("spine01", "spine02", "leaf02")]}, False),
    ],
)
def test_the_reference_fabric_needs_no_configuration(failed, safe, corpus):
    setup = Arguments(corpus / "ptm-dot/reference_topology.dot").load()
    monitor = Monitor(setup.snapshot, setup.config, 0, {})
    probe = read_probe({"fail": failed})
    reply = monitor.probe(probe, monitor.question(probe), 0)
    assert reply["verdict"] == ("safe" if safe else "unsafe")
