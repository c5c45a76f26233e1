"""Layouts, judged by what makes a drawing readable."""

import random
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cutwatch._map.layout import lay_out
from cutwatch_core._risk.base.effort import Effort
from tests.map.networks import fat_tree, leaf_spine


def draw(links, known=None, nodes=(), geographic=True):
    """Give the style, and each name's point."""
    names = list(dict.fromkeys([*(end for link in links for end in link), *nodes]))
    place = {name: at for at, name in enumerate(names)}
    ends = np.array([[place[a], place[b]] for a, b in links], dtype=np.intp).reshape(-1, 2)
    coordinates = {place[name]: at for name, at in (known or {}).items()}
    drawing = lay_out(list(map(str, names)), ends, coordinates, geographic, Effort())
    return drawing.style, dict(zip(names, drawing.points, strict=True))


def rows(points):
    heights = sorted({point.imag for point in points.values()})
    ordered = sorted(points, key=lambda name: points[name].real)
    return [[name for name in ordered if points[name].imag == y] for y in heights]


@pytest.mark.parametrize(
    ("links", "roles"),
    [
        (leaf_spine(4, 12), ["spine", "leaf"]),
        (leaf_spine(2, 4, hosts=2), ["spine", "leaf", "host"]),
        (fat_tree(4), ["core", "agg", "tor", "host"]),
    ],
)
def test_a_fabric_has_a_row_for_each_role(links, roles):
    style, points = draw(links)
    assert style == "tiers"
    found = [{name.rstrip("0123456789-") for name in row} for row in rows(points)]
    assert found == [{role} for role in roles]


def test_a_fabric_is_found_without_telling_names():
    number = {name: at for at, name in enumerate(nx.Graph(fat_tree(4)))}
    _, points = draw([(number[a], number[b]) for a, b in fat_tree(4)])
    assert list(map(len, rows(points))) == [4, 8, 8, 16]


def test_leaves_run_in_the_order_of_their_numbers():
    assert rows(draw(leaf_spine(2, 12))[1])[1] == [f"leaf{k}" for k in range(1, 13)]


@pytest.mark.parametrize("side", [8, 25])
def test_a_grid_is_drawn_unfolded(side):
    style, points = draw(list(nx.grid_2d_graph(side, side).edges))
    assert style == "mesh"
    pairs = list(combinations(list(points)[::3], 2))
    drawn = [abs(points[a] - points[b]) for a, b in pairs]
    true = [np.hypot(a[0] - b[0], a[1] - b[1]) for a, b in pairs]
    assert np.corrcoef(drawn, true)[0, 1] > 0.9


@pytest.mark.parametrize("links", [fat_tree(4), list(nx.barabasi_albert_graph(60, 2, 1).edges)])
def test_the_order_of_the_file_changes_nothing(links):
    shuffled = [link[::-1] for link in random.Random(1).sample(links, len(links))]
    assert draw(shuffled) == draw(links)


@settings(max_examples=40)
@given(st.lists(st.tuples(st.integers(0, 11), st.integers(0, 11)), max_size=25), st.data())
def test_any_multigraph_gives_each_node_a_place_of_its_own(links, data):
    places = st.tuples(st.sampled_from([-180, 0, 1, 179]), st.sampled_from([-90, 0, 1, 90]))
    known = data.draw(st.dictionaries(st.integers(0, 11), places))
    points = list(draw(links, known, nodes=range(12))[1].values())
    assert np.isfinite(points).all()
    assert min(abs(a - b) for a, b in combinations(points, 2)) > 1e-3


def test_north_is_up_and_a_node_without_coordinates_lies_among_its_neighbours():
    known = {"oslo": (10.7, 59.9), "rome": (12.5, 41.9), "bern": (7.4, 46.9), "graz": (15.4, 47.1)}
    style, points = draw([("oslo", "relay"), ("relay", "rome"), ("bern", "graz")], known)
    assert style == "mercator"
    assert points["oslo"].imag < points["relay"].imag < points["rome"].imag
    assert points["bern"].real < points["graz"].real


def test_a_network_across_the_date_line_stays_in_one_piece():
    _, points = draw([("suva", "apia")], {"suva": (178.4, -18.1), "apia": (-171.8, -13.8)})
    assert points["apia"].real - points["suva"].real == pytest.approx(9.8)


def test_a_fabric_at_one_site_is_not_drawn_as_a_dot():
    links = leaf_spine(2, 8)
    assert draw(links, dict.fromkeys(nx.Graph(links), (8.7, 50.1)))[0] == "tiers"


def test_a_management_switch_that_is_an_endpoint_goes_above_the_rows():
    fabric = [*leaf_spine(2, 4, hosts=2), ("spine1", "spine2")]
    names = list(dict.fromkeys(end for link in fabric for end in link))
    links = [*fabric, *(("oob", name) for name in names)]
    names.append("oob")
    ends = np.array([[names.index(end) for end in link] for link in links])
    endpoints = [at for at, name in enumerate(names) if name.startswith(("host", "oob"))]
    drawing = lay_out(names, ends, {}, True, Effort(), endpoints)
    found = rows(dict(zip(names, drawing.points, strict=True)))
    assert [{name[:3] for name in row} for row in found] == [{"oob"}, {"spi"}, {"lea"}, {"hos"}]
