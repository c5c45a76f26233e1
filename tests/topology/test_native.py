import pytest

LINK = '[[link]]\nends = ["x", "y"]\n'


def test_everything_that_the_format_holds(one):
    loaded = one("""
        version = 1
        [[node]]
        name = "core1"
        aliases = ["192.0.2.1"]
        groups = ["power-a"]
        lat = 54.3
        lon = 10.1
        availability = 0.9999
        [[link]]
        ends = ["192.0.2.1", "dist1"]
        id = "c1-d1"
        ports = ["Ethernet1", "Ethernet49"]
        groups = ["duct-7"]
        availability = 0.99
        [[link]]
        ends = ["dist1", 7]
        ports = ["Et1", ""]
        [[group]]
        name = "duct-7"
        nodes = ["7"]
        links = [["7", "DIST1"]]
        availability = 0.999
    """)
    inventory = loaded.inventory
    assert (loaded.nodes, loaded.links) == (["core1", "dist1", "7"], ["c1-d1", "7--dist1:Et1"])
    assert loaded.groups == {"power-a": ["core1"], "duct-7": ["7", "c1-d1", "7--dist1:Et1"]}
    assert inventory.ports == {0: ("Ethernet1", "Ethernet49"), 1: ("Et1", None)}
    assert (loaded.named("192.0.2.1"), loaded.place("core1")) == ("core1", (10.1, 54.3))
    assert (inventory.node_availability, inventory.link_availability) == ({0: 0.9999}, {0: 0.99})
    assert inventory.groups["duct-7"].availability == 0.999
    assert not loaded.said


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("version = 2\n[[site]]", "version 2, for a newer cutwatch"),
        ('[[links]]\nends = ["x", "y"]', 'unknown key "links". Did you mean "link"?'),
        (f'{LINK}{LINK}group = "g"', 'line 3: link 2: unknown key "group". Did you mean "groups"?'),
        ('[link]\nends = ["x", "y"]', "write [[link]], with two brackets"),
        ('[[link]]\nends = ["x"]', "line 1: link 1: ends: should be a list of two"),
        ('[[link]]\nends = ["x", " "]', "should not be empty"),
        ('[[link]]\nends = ["x", y]', "not valid TOML: Invalid value (at line 2"),
        (f'{LINK}id = "l"\n{LINK}id = "l"', 'line 4: two links have the id "l"'),
        (f"{LINK}availability = 99.9", "availability: should be less than or equal to 1"),
        ('[[node]]\nname = "x"\nlat = 1', "lat and lon go together"),
        (f'{LINK}[[group]]\nname = "g"\nlinks = ["x-y"]', 'line 3: group "g": no link "x-y". Did'),
        ('[topology]\npath = "net.csv"', "this is a configuration"),
    ],
)
def test_a_mistake_is_refused_with_its_place(text, cause, refusal):
    assert cause in refusal(text, "net.toml")


def test_a_group_with_no_members_is_left_out(one):
    loaded = one(f'{LINK}groups = ["duct-7"]\n[[group]]\nname = "duct7"\navailability = 0.9')
    assert list(loaded.groups) == ["duct-7"]
    assert 'group "duct7" has no members, so it is left out. Did you mean "duct-7"?' in loaded.said


def test_an_alias_of_two_nodes_stands_for_neither(one):
    loaded = one("".join(f'[[node]]\nname = "{name}"\naliases = ["vip"]\n' for name in "xy"))
    assert loaded.inventory.find_node("vip") is None
    assert "several nodes have: vip" in loaded.said


def test_a_file_can_state_its_own_doubts(one):
    text = '[[node]]\nname = "b"\ndoubt = "it may be a hub"\n'
    text += '[[link]]\nends = ["a", "b"]\ndoubt = "one end hears it"\n'
    doubts = one(text).inventory.doubts
    assert doubts.paths[0][:2] == ("topology", "it may be a hub")
    assert doubts.links[0][:2] == ("topology", "one end hears it")
    assert not doubts.nodes
    assert one(text, transit=["b"]).doubtful == ["a--b"]
