"""Small multigraphs for property tests."""

import networkx as nx
from hypothesis import strategies as st

GROUPS = ["g0", "g1", "g2"]


@st.composite
def multigraphs(draw, most_nodes=9, most_links=14, groups=False):
    """Draw a graph with islands, parallel links and loops. Its links are "L0", "L1" and so on."""
    names = [f"n{node}" for node in range(draw(st.integers(1, most_nodes)))]
    some_groups = st.lists(st.sampled_from(GROUPS), max_size=2 * groups, unique=True)
    graph = nx.MultiGraph()
    for name in names:
        graph.add_node(name, groups=draw(st.just([]) | some_groups))
    ends = st.tuples(st.sampled_from(names), st.sampled_from(names))
    for number, (a, b) in enumerate(draw(st.lists(ends, max_size=most_links))):
        graph.add_edge(a, b, f"L{number}", id=f"L{number}", groups=draw(some_groups))
    return graph


def random_multigraph(rng, nodes, links, groups=False):
    """Make the same kind of graph from a seeded generator, for sizes that hypothesis avoids."""

    def some_groups():
        return rng.sample(GROUPS, rng.choice([0, 0, 0, 1, 1, 2]) * groups)

    graph = nx.MultiGraph()
    for node in range(nodes):
        graph.add_node(f"n{node}", groups=some_groups() if rng.random() < 0.3 else [])
    for number in range(links):
        a, b = f"n{rng.randrange(nodes)}", f"n{rng.randrange(nodes)}"
        graph.add_edge(a, b, f"L{number}", id=f"L{number}", groups=some_groups())
    return graph


def link_ids(graph):
    return [key for *_, key in graph.edges(keys=True)]


def with_endpoints(graph, rng, share=0.35):
    """Make some nodes endpoints, and give a few of those a twin on the same neighbours."""
    for node in [node for node in graph if rng.random() < share]:
        graph.nodes[node]["transit"] = False
        if rng.random() < 0.3:
            graph.add_node(f"{node}t", transit=False, groups=[])
            for _, other, key in list(graph.edges(node, keys=True)):
                name = f"{key}{node}t"
                graph.add_edge(f"{node}t", other, name, id=name, groups=[])
    return graph
