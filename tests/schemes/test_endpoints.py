"""The paper's engines and labels take every node for a transit node, and say so."""

import warnings
from dataclasses import replace

import pytest

from cutwatch_core import Decremental, Network, labels
from cutwatch_core._network import inventory_of

PATH = Network.from_links(["ab", "bc"])
THROUGH_AN_ENDPOINT = Network(replace(inventory_of(PATH), endpoints=frozenset({1})))


def joined(way, network):
    if isinstance(way, str):
        return Decremental(network, way).connected("a", "c")
    marked = way(network)
    return not labels.is_cut(marked["a"], marked["c"])


@pytest.mark.parametrize(
    "way", ["tree", "euler", "low-degree", "cutwidth", labels.mark, labels.mark_known]
)
def test_the_caller_is_warned_once_and_only_of_endpoints(way):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert joined(way, PATH)
        assert not joined("preorder", THROUGH_AN_ENDPOINT)
        assert not caught
        assert joined(way, THROUGH_AN_ENDPOINT)
    [warning] = caught
    assert 'endpoint, such as "b"' in str(warning.message)
    assert warning.filename == __file__
