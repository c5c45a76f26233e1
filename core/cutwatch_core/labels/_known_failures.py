"""Section 5.1: labels for when the marker knows the failures S(u) that matter to each node u.

The marker deletes S(u) from section 4's structure, and reads off H which intervals of the tree's
tour u can still reach. A label is u's number in the tree's preorder and the ends of those
intervals, so it takes O(|S| log n) bits, where a failed node counts once for each of its tree
links. Decoding reads them, and makes one binary search.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from cutwatch_core._inventory import LinkRef, Node, Selection
from cutwatch_core._network import Network, inventory_of
from cutwatch_core._schemes import warn_of_endpoints
from cutwatch_core._schemes.low_degree import LowDegree
from cutwatch_core._schemes.space import MAX_BYTES

from ._format import Kind, Reader, header, pack, pack_rising, sealed


def mark_known(
    network: Network,
    *,
    links: Mapping[Node, Iterable[LinkRef]] | None = None,
    nodes: Mapping[Node, Iterable[Node]] | None = None,
    max_bytes: int = MAX_BYTES,
) -> dict[Node, bytes]:
    """Give each node a label that holds what it can reach after its own set of failures.

    `links` and `nodes` map a node to what fails for it. `is_cut(labels[u], labels[v])` then tells
    whether u's failures separate u from v. `max_bytes` limits the index that the marker builds.

    >>> from cutwatch_core.labels import is_cut
    >>> labels = mark_known(Network.from_links(["ab", "bc"]), links={"a": [("b", "c")]})
    >>> is_cut(labels["a"], labels["c"]), is_cut(labels["c"], labels["a"])
    (True, False)
    """
    inventory = inventory_of(network)
    warn_of_endpoints(inventory, "labels take")
    failures = [Selection()] * inventory.graph.node_count
    asked = [(name, inventory.select(links=some)) for name, some in (links or {}).items()]
    asked += [(name, inventory.select(nodes=some)) for name, some in (nodes or {}).items()]
    for name, more in asked:
        node = inventory.node(name)
        so_far = failures[node]
        failures[node] = Selection(so_far.links | more.links, so_far.nodes | more.nodes)
    owners = defaultdict(list)
    for node, failed in enumerate(failures):
        owners[failed].append(node)

    intact = LowDegree(inventory, max_bytes=max_bytes)
    position = np.asarray(intact.position)
    # By position on the tour: how many nodes first occur before it.
    before = np.searchsorted(np.sort(position), np.arange(intact.line.boxes.size + 1)).tolist()
    start = header(Kind.KNOWN_FAILURES, inventory, position)
    labels = [b""] * len(failures)
    for failed, its_owners in owners.items():
        with intact.without(failed) as engine:
            for node in its_owners:
                at = engine.position[node]
                # Where two intervals touch, or one holds no node, their ends cancel out.
                ends: set[int] = set()
                for low, high in () if node in failed.nodes else engine.line.reach(at):
                    ends ^= {before[low]} ^ {before[high]}
                labels[node] = sealed(start + pack([before[at]]) + pack_rising(sorted(ends)))
    return dict(zip(network.nodes, labels, strict=True))


def decode(u: Reader, v: Reader) -> bool:
    u.numbers(1)
    return bisect_right(u.rising(), v.numbers(1)[0]) % 2 == 0
