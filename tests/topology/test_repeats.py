"""A cable is counted once."""

from collections import Counter

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.topology import writers

PAIRS = st.tuples(st.sampled_from("uvwxy"), st.sampled_from("uvwxy")).filter(lambda p: p[0] != p[1])


@settings(max_examples=50)
@given(links=st.lists(PAIRS, min_size=1, max_size=12), rng=st.randoms())
def test_a_file_that_lists_both_directions_has_each_link_once(links, rng, one):
    rows = [*links, *(link[::-1] for link in links)]
    rng.shuffle(rows)
    inventory = one(writers.csv(rows)).inventory
    read = [frozenset(map(inventory.name, ends)) for ends in inventory.graph.ends.tolist()]
    assert Counter(read) == Counter(map(frozenset, links))


def test_a_few_links_seen_from_one_end_do_not_double_the_rest(one):
    chain = [(f"n{n}", f"n{n + 1}") for n in range(8)]
    loaded = one(writers.csv([*chain, *(link[::-1] for link in chain[1:])]))
    assert len(loaded.links) == 8
    assert "merged 7 links listed in both directions" in loaded.said


def test_other_repeats_are_parallel_links_and_are_pointed_out(one):
    loaded = one("x,y\ny,z\ny,x\n")
    assert loaded.links == ["x--y", "y--z", "x--y~2"]
    assert "parallel links between 1 pair of nodes: x--y." in loaded.said


def test_ids_or_ports_tell_parallel_links_apart(one):
    for text in ("a,b,id\nx,y,l1\ny,x,l2\n", "a,b,a_port,b_port\nx,y,1,1\ny,x,2,2\n"):
        loaded = one(text)
        assert (len(loaded.links), loaded.said) == (2, "")


def test_row_numbers_do_not_tell_the_two_directions_apart(one):
    assert one("a,b,id\nx,y,1\ny,x,2\ny,z,3\nz,y,4\n").links == ["1", "3"]


def test_one_cable_under_short_and_long_port_names_is_one_link(one):
    loaded = one("a,a_port,b,b_port,groups\nx,Gi0/1,y,Et1,g\ny,Ethernet1,x,GigabitEthernet0/1,h\n")
    assert loaded.groups == {"g": ["x:Gi0/1--y:Et1"], "h": ["x:Gi0/1--y:Et1"]}


def test_a_port_takes_one_cable_to_a_neighbour(one):
    loaded = one("a,a_port,b,b_port\nx,Et1,y,Et1\nx,Et1,y,Et2\n")
    assert loaded.links == ["x:Et1--y:Et1"]
    assert "on a port that is taken: x:Et1--y:Et2" in loaded.said


def test_each_direction_may_give_its_own_port(one):
    assert one("host,port,neighbor\nx,Et1,y\ny,Et2,x\n").links == ["x:Et1--y:Et2"]


def test_a_repeated_row_with_its_id_is_one_link(one):
    assert one("a,b,id\nx,y,l1\ny,z,l2\nx,y,l1\n").links == ["l1", "l2"]
