from collections import Counter
from itertools import combinations, pairwise

import networkx as nx
import pytest

from cutwatch_core._inventory import Group
from cutwatch_core._risk import paths
from cutwatch_core._risk.base.effort import Effort
from cutwatch_core._risk.paths import redundancies
from tests.risk.brute import random_snapshot, real_snapshot, snapshot_of
from tests.risk.truth import endpoint_snapshot, recount_of


def most_paths(graph, u, v, *, share_nodes):
    """Count by a flow in networkx, whose own connectivity functions merge parallel links."""
    if u not in graph or v not in graph:
        return 0
    flows = nx.DiGraph()
    for node in graph:
        flows.add_edge((node, "in"), (node, "out"), **({} if share_nodes else {"capacity": 1}))
        for other in graph[node]:
            flows.add_edge((node, "out"), (other, "in"), capacity=len(graph[node][other]))
    return nx.maximum_flow_value(flows, (u, "out"), (v, "in"))


def check(snapshot, pairs):
    recount = recount_of(snapshot)
    for (u, v), found in zip(pairs, redundancies(snapshot, pairs, Effort(2)), strict=True):
        live = recount.between(u, v)
        assert found.link_disjoint == most_paths(live, u, v, share_nodes=True)
        assert found.node_disjoint == most_paths(live, u, v, share_nodes=False)
        assert len(found.link_cut) == found.link_disjoint
        assert not recount.connected(u, v, found.link_cut)
        if live.has_edge(u, v):
            assert found.node_cut is None
        else:
            assert len(set(found.node_cut) - {u, v}) == found.node_disjoint
            assert not recount.connected(u, v, [recount.first_node + n for n in found.node_cut])
        check_paths(recount, live, u, v, found)

        left = {
            group: most_paths(recount.between(u, v, [group]), u, v, share_nodes=True)
            for group in recount.elements[recount.first_group :]
            if recount.selection([group]).nodes.isdisjoint((u, v))
        }
        assert found.shared_groups == {g: n for g, n in left.items() if n < found.link_disjoint - 1}
        assert not found.truncated


def check_paths(recount, live, u, v, found):
    assert len(found.paths) == found.link_disjoint
    for path in found.paths:
        nodes = [u, *(path[1::2] - recount.first_node).tolist(), v]
        assert len(set(nodes)) == len(nodes)
        for (a, b), link in zip(pairwise(nodes), path[::2].tolist(), strict=True):
            assert live.has_edge(a, b, link)
    uses = Counter(element for path in found.paths for element in path.tolist())
    reused = [element for element, count in uses.items() if count > 1]
    assert all(element >= recount.first_node for element in reused)
    assert bool(reused) == (found.node_disjoint < found.link_disjoint)


def test_counts_cuts_and_shared_groups_on_random_multigraphs():
    for seed in range(250):
        snapshot = random_snapshot(seed, most_nodes=14, density=2.5)
        last = snapshot.inventory.graph.node_count - 1
        check(snapshot, [(0, last), (1, 0), (last, last // 2)])


def test_a_path_may_start_or_end_at_an_endpoint_and_never_passes_one():
    for seed in range(100):
        snapshot = endpoint_snapshot(seed)
        last = snapshot.inventory.graph.node_count - 1
        check(snapshot, [(0, last), (1, 0), (last, last - 1)])


@pytest.mark.parametrize(("key", "failures"), [("sndlib/germany50", 0), ("sndlib/ta2", 8)])
def test_real_networks(key, failures):
    check(real_snapshot(key, failures), list(combinations([0, 7, 21, 33, 49], 2)))


def test_a_short_path_that_blocks_two_others_is_undone():
    trap = [(0, 1), (1, 2), (2, 3), (3, 4), (1, 5), (5, 6), (6, 7), (7, 4)]
    trap += [(0, 8), (8, 9), (9, 10), (10, 3)]
    check(snapshot_of(11, trap), [(0, 4), (4, 0)])


def test_a_count_that_is_cut_short_says_so_and_claims_no_cut(monkeypatch):
    monkeypatch.setattr(paths, "MOST_PATHS", 3)
    [found] = redundancies(snapshot_of(2, [(0, 1)] * 5), [(0, 1)], Effort())
    assert (found.link_disjoint, found.link_cut, found.truncated) == (3, None, True)


def test_groups_that_were_not_all_tried_say_so(monkeypatch):
    monkeypatch.setattr(paths, "MOST_GROUPS", 2)
    snapshot = snapshot_of(2, [(0, 1)] * 2, [Group((), (0, 1))] * 3)
    [found] = redundancies(snapshot, [(0, 1)], Effort())
    assert (len(found.shared_groups), found.truncated) == (2, True)
