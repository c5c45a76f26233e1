import pytest

from cutwatch.topology import InputError

CABLES = """a,a_port,b,b_port,groups
oob-1,1,x,Management1,rack
oob-1,2,y,eth0,lab
x,Et1,y,Et1,rack
srv[1],eth0,y,Et2,
"""


def test_a_node_goes_with_its_links_and_the_groups_that_it_empties(one):
    loaded = one(CABLES, exclude_nodes=["OOB-*", "srv[1]"])
    assert (loaded.nodes, loaded.groups) == (["x", "y"], {"rack": ["x:Et1--y:Et1"]})
    assert "excluded 2 nodes and 3 links: oob-1, srv[1]." in loaded.said


@pytest.mark.parametrize(
    ("glob", "left"),
    [("man*", 3), ("Ma1", 3), ("eth0", 2), ("y:eth0", 3), ("srv*:eth*", 3), ("Ethernet*", 2)],
)
def test_a_port_takes_its_link_away_and_leaves_the_nodes(glob, left, one):
    loaded = one(CABLES, exclude_ports=[glob])
    assert (len(loaded.nodes), len(loaded.links)) == (4, left)


def test_an_exclusion_that_matches_nothing_is_pointed_out(one):
    said = one(CABLES, exclude_nodes=["oob1"], exclude_ports=["mgmt*"]).said
    assert '"oob1" matches no node. Did you mean "oob-1"?' in said
    assert '"mgmt*" matches no port' in said


def test_excluding_everything_is_an_error(one):
    with pytest.raises(InputError, match="leave no node"):
        one(CABLES, exclude_nodes=["*"])
