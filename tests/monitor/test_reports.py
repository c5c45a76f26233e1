"""How reports combine, and how they survive a changed topology."""

import networkx as nx

from tests.support.memory import NOW, Watch


def cables(*links):
    """Make a graph from ("a:port", "b:port", attributes)."""
    graph = nx.MultiGraph()
    for one, other, *attributes in links:
        (a, _, a_port), (b, _, b_port) = one.partition(":"), other.partition(":")
        graph.add_edge(a, b, ports={a: a_port or None, b: b_port or None}, **dict(*attributes))
    return graph


TWO = cables(("a:Et1", "b:Et1", {"id": "one"}), ("a:Et2", "b:Et2", {"id": "two"}))


def test_a_link_is_down_while_either_port_is():
    watch = Watch(TWO)
    watch.down(node="a", port="Ethernet1")
    assert watch.up(node="b", port="Et1") == "unchanged"
    assert watch.failed_links() == ["one"]
    watch.up(link="one")
    assert watch.failed_links() == []
    watch.down(link="one")
    watch.up(node="a", port="Et1")
    assert watch.failed_links() == ["one"]


def test_up_for_a_pair_undoes_only_down_for_the_pair():
    watch = Watch(TWO)
    watch.down(link="one")
    watch.down(link=["b", "a"])
    assert watch.failed_links() == ["one", "two"]
    watch.up(link=["a", "b"])
    assert watch.failed_links() == ["one"]
    watch.down(link=["a", "b"])
    watch.up(link="two")
    assert watch.failed_links() == ["one"]


def test_a_report_is_stale_only_against_a_later_time_for_the_same_thing():
    watch = Watch(TWO)
    assert watch.up(node="a", time=NOW - 10) == "unchanged"
    assert watch.down(node="a", time=NOW - 20) == "stale"
    assert watch.down(node="b", time=NOW - 20) == "applied"
    assert watch.down(node="a", time=NOW - 10) == "applied"
    assert watch.up(node="a") == "applied"
    assert watch.down(node="a", time=NOW - 11) == "stale"
    assert watch.up(node="a", port="Et1", time=NOW - 1) == "unchanged"
    assert watch.down(node="b", port="Et1", time=NOW - 5) == "applied"
    assert watch.down(link="one", time=NOW - 9) == "stale"
    assert watch.monitor.sequence == 4


def test_an_older_up_for_one_link_does_not_undo_a_down_for_the_pair():
    watch = Watch(TWO)
    watch.down(link=["a", "b"], time=NOW - 10)
    watch.up(link="one", time=NOW - 3600)
    watch.up(link="two", time=NOW - 5)
    assert watch.failed_links() == ["one"]


def test_a_wrong_clock_counts_as_no_time():
    watch = Watch(TWO)
    watch.down(node="a", time=NOW + 86_400)
    assert watch.up(node="a", time=NOW - 10) == "applied"
    assert watch.down(node="a", time="1970-01-01T00:00:05Z") == "applied"


def test_times_and_the_sequence_survive_a_restart():
    watch = Watch(TWO)
    watch.down(link="one", time=NOW - 20)
    watch.up(link="one", time=NOW - 10)
    again = Watch(TWO, saved=watch.saved)
    assert (again.down(link="one", time=NOW - 15), again.monitor.sequence) == ("stale", 2)


def test_what_has_recovered_leaves_no_record():
    watch = Watch(TWO)
    watch.down(link="one")
    assert ("link", "one") in watch.saved
    watch.up(link="one")
    assert {kind for kind, _ in watch.saved} == {"monitor"}


def moved(old, new, **subject):
    watch = Watch(cables(*old))
    watch.down(**subject)
    return Watch(cables(*new), saved=watch.saved)


def test_a_port_stays_down_when_the_ends_are_swapped():
    watch = moved([("a:1", "b:2")], [("c", "b"), ("b:2", "a:1")], node="a", port="1")
    assert watch.up(node="b", port="2") == "unchanged"
    assert watch.up(node="a", port="1") == "applied"


def test_parallel_links_with_no_id_are_told_apart_by_their_groups():
    north, south = ("a", "b", {"groups": ["north"]}), ("a", "b", {"groups": ["south"]})
    assert moved([north, south], [south, north], link="a--b").failed_links() == ["a--b~2"]


def test_a_report_follows_a_link_that_gains_an_id_or_ports():
    assert moved([("a", "b")], [("a:1", "b:1", {"id": "x"})], link="a--b").failed_links() == ["x"]


def test_a_report_follows_the_ports_when_ids_are_renumbered():
    old = [("a:1", "b:1", {"id": "1"}), ("a:2", "b:2", {"id": "2"})]
    new = [("a:2", "b:2", {"id": "1"}), ("a:1", "b:1", {"id": "2"})]
    assert moved(old, new, link="1").failed_links() == ["2"]


def test_a_port_that_is_recabled_stays_down():
    watch = moved([("a:1", "b:1")], [("a:1", "c:1")], node="a", port="1")
    assert (watch.failed_links(), watch.dropped) == (["a:1--c:1"], [])


def test_a_report_on_what_is_gone_is_dropped_and_named():
    assert moved([("a", "b")], [("a", "c")], node="b").dropped == [("node", "b")]
    watch = moved([("a", "b"), ("a", "b")], [("a", "b")], link="a--b~2")
    assert (watch.failed_links(), watch.dropped) == ([], [("link", "a--b~2")])
