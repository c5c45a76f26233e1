"""Networks to test on, and networkx's answers for them."""

import random
from contextlib import contextmanager
from copy import copy
from itertools import chain, combinations

import networkx as nx

from cutwatch_core import Decremental, Network
from cutwatch_core._inventory import Selection
from cutwatch_core._network import inventory_of
from cutwatch_core._schemes.bundles import Bundles


def atlas(most_nodes):
    """Give every simple graph of up to so many nodes, up to isomorphism."""
    # The atlas is in order of size, and these are the counts up to each.
    return [nx.graph_atlas(i) for i in range({5: 53, 6: 209}[most_nodes])]


def subsets(items, most):
    return chain.from_iterable(combinations(items, size) for size in range(most + 1))


def multigraph(seed, forest=False):
    """Give a small network that is likely to have islands, parallel links and loops."""
    rng = random.Random(seed)
    n = rng.randint(1, 24)
    if forest:
        links = [(rng.randrange(node), node) for node in range(1, n) if rng.random() < 0.9]
    else:
        links = [(rng.randrange(n), rng.randrange(n)) for _ in range(rng.randint(0, 3 * n))]
    links += [link[::-1] for link in links if rng.random() < 0.2]
    links += [(node, node) for node in range(n) if rng.random() < 0.1]
    rng.shuffle(links)
    return Network.from_links(links, nodes=rng.sample(range(n), n))


def simple_graph(graph):
    """Give the kernel's form of a networkx graph."""
    return Bundles(inventory_of(Network.from_networkx(graph)).graph).graph


def lower_bound_graph(side, seed=1):
    """Give the paper's graph: random links from each ("u", i) to the ("v", j), and all v to t."""
    rng = random.Random(seed)
    us, vs = ([(letter, i) for i in range(side)] for letter in "uv")
    links = [(u, v) for u in us for v in vs if rng.random() < 0.5]
    return Network.from_links([*links, *((v, "t") for v in vs)], nodes=us)


@contextmanager
def borrowed(intact):
    """Lend a copy of a Decremental to delete from, which spares building its index again."""
    if intact._scheme is None:
        yield Decremental(Network(intact._inventory))
    else:
        live = copy(intact)
        with intact._scheme.without(Selection()) as live._scheme:
            yield live


class Recount:
    """The components that networkx finds, once some link ids and nodes are taken out."""

    def __init__(self, graph, links=(), nodes=()):
        links = set(links)
        left = nx.Graph()
        left.add_nodes_from(graph)
        left.add_edges_from((a, b) for a, b, key in graph.edges(keys=True) if key not in links)
        left.remove_nodes_from(nodes)
        components = list(nx.connected_components(left))
        self.count = len(components)
        self._label = {node: label for label, nodes in enumerate(components) for node in nodes}

    def connected(self, u, v):
        return u in self._label and self._label[u] == self._label.get(v)
