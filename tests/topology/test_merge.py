import os

import pytest

from cutwatch.topology import InputError, load
from cutwatch.topology._load import read

CABLES = "a,a_port,b,b_port\ncore,Et1,dist,Et1\ncore,Et2,dist,Et2\ndist,Et3,edge,Et1\n"
FIRST, SECOND, THIRD = LINKS = ["core:Et1--dist:Et1", "core:Et2--dist:Et2", "dist:Et3--edge:Et1"]


@pytest.fixture
def annotated(folder):
    return lambda text, **options: folder({"a.toml": text, "cables.csv": CABLES}, **options)


def test_toml_adds_aliases_and_groups_to_nodes(annotated):
    loaded = annotated('[[node]]\nname = "EDGE"\naliases = ["192.0.2.3"]\ngroups = ["feed"]')
    assert (loaded.nodes, loaded.topology.format) == (["core", "dist", "edge"], "csv+toml")
    assert (loaded.named("192.0.2.3"), loaded.groups) == ("edge", {"feed": ["edge"]})


@pytest.mark.parametrize(
    ("detail", "members"),
    [
        ("", [FIRST, SECOND]),
        ('ports = ["Ethernet2", "Ethernet2"]', [SECOND]),
        ('ports = ["", "Et2"]', [SECOND]),
        ('ports = ["Et2", "Et2"]\nid = "up-2"', ["up-2"]),
    ],
)
def test_toml_adds_groups_to_links_and_doubles_none(detail, members, annotated):
    loaded = annotated(f'[[link]]\nends = ["dist", "core"]\ngroups = ["duct"]\n{detail}')
    assert (len(loaded.links), loaded.groups) == (3, {"duct": members})


def test_a_group_may_list_members_from_another_file(annotated):
    loaded = annotated(
        f'[[group]]\nname = "g"\nnodes = ["core"]\nlinks = ["{SECOND}", ["edge", "dist"]]'
    )
    assert loaded.groups == {"g": ["core", SECOND, THIRD]}


def test_a_cable_on_other_ports_is_another_cable_and_is_pointed_out(annotated):
    loaded = annotated('[[link]]\nends = ["dist", "edge"]\nports = ["Et9", "Et9"]')
    assert loaded.links == [*LINKS, "dist:Et9--edge:Et9"]
    assert "as a further cable" in loaded.said


def test_a_misspelt_node_is_pointed_out(annotated):
    assert 'Did you mean "core"?' in annotated('[[node]]\nname = "coer"\ngroups = ["feed"]').said


def test_a_pair_has_as_many_links_as_the_file_with_most(folder):
    loaded = folder({"1.csv": "dist,core\nedge,dist\nedge,far\n", "2.csv": CABLES})
    assert sorted(loaded.links) == [*LINKS, "edge--far"]


def test_a_name_matches_with_or_without_its_domain(folder):
    loaded = folder({"1.csv": CABLES, "2.csv": "Edge.example.net,dist.example.net\n"})
    assert (loaded.links, loaded.named("Edge.example.net")) == (LINKS, "edge")


def test_hosts_in_two_domains_are_not_made_one(folder):
    loaded = folder({"1.csv": "sw,x\n", "2.csv": "sw.kiel.net,y\n", "3.csv": "sw.ulm.net,z\n"})
    assert "sw.ulm.net" in loaded.nodes
    assert len(folder({"1.csv": "sw,x\n", "2.csv": "sw.kiel.net,sw.ulm.net\n"}).nodes) == 4


def test_a_guess_at_which_cable_is_meant_is_pointed_out(annotated):
    loaded = annotated('[[link]]\nends = ["core", "dist"]\nid = "up-1"')
    assert loaded.links == ["up-1", SECOND, THIRD]
    assert "matched 1 link by order alone" in loaded.said


def test_toml_can_say_that_two_files_mean_one_node(folder):
    same = '[[node]]\nname = "edge"\naliases = ["192.0.2.3"]'
    assert folder({"1.csv": CABLES, "2.csv": "192.0.2.3,dist\n", "3.toml": same}).links == LINKS


def test_ids_within_one_file_mean_nothing_in_another(folder):
    gml = 'graph [ node [ id 0 label "x" ] node [ id 1 label "y" ] edge [ source 0 target 1 ] ]'
    assert folder({"1.gml": gml, "2.csv": "0,1\n"}).links == ["x--y", "0--1"]


def test_a_folder_may_hold_other_things(write):
    others = {
        "README.md": "Our network",
        "cables.csv.bak": "old,older\n",
        "config.toml": '[topology]\npath = "."',
        "map.png": b"\x89PNG\r\n",
        "package.json": {"name": "x"},
        "token": "very secret",
    }
    path = write({"cables.csv": CABLES, ".hidden": "p,q\n", **others})
    (path / "state").mkdir()
    os.mkfifo(path / "pipe")
    topology = read([path])
    assert topology.inventory.names.items == ["core", "dist", "edge"]
    assert "skipped 7 files holding no topology" in topology.notes[0]


@pytest.mark.parametrize("content", ["", '{"lldp": {"interf', bytes(64)])
def test_a_damaged_file_in_a_folder_is_an_error(content, folder):
    with pytest.raises(InputError, match=r"sw1\.json"):
        folder({"cables.csv": CABLES, "sw1.json": content})


def test_a_folder_without_a_topology_is_an_error(folder):
    with pytest.raises(InputError, match="holds no topology file"):
        folder({"README.md": "Our network"})


def test_a_named_format_leaves_the_toml_alone(annotated):
    assert annotated('[[node]]\nname = "core"\ngroups = ["g"]', format="csv").groups == {
        "g": ["core"]
    }


def test_load_takes_a_path_a_folder_or_a_list(write):
    path = write({"cables.csv": CABLES}) / "cables.csv"
    for named in (path, str(path), path.parent, [str(path), path, path.parent]):
        assert load(named).links == tuple(LINKS)
    assert load(path, exclude_nodes="co*").links == (THIRD,)
