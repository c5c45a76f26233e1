"""TopoHub's networks with their demands, for cutwatch and for NetGraph."""

import numpy as np
import topohub

from tests.routing.brute import inventory_of

_ROOM = 1e12  # NetGraph admits only what fits.


def network(key, metrics=False):
    """Give an inventory and its demands, each in both directions. A metric is a link's length."""
    document = topohub.get(key)
    links = [(link["source"], link["target"]) for link in document["edges"]]
    lengths = [max(1, round(link["dist"])) for link in document["edges"]]
    metric = {link: (it, it) if metrics else (1, 1) for link, it in enumerate(lengths)}
    given = document["graph"]["demands"]
    demands = [(u, v, rate) for u in given for v, rate in given[u].items()]
    return inventory_of(len(document["nodes"]), links, link_metric=metric), demands


def both_ways(demands):
    return [*demands, *((v, u, rate) for u, v, rate in demands)]


class NetGraph:
    """All that does not depend on the failure is prepared once."""

    def __init__(self, inventory, demands):
        import ngraph
        from ngraph.analysis.demand import ExpandedDemand

        model = ngraph.Network()
        for node in range(inventory.graph.node_count):
            model.add_node(ngraph.Node(str(node)))
        self._ids = []
        for link, (u, v) in enumerate(inventory.graph.ends.tolist()):
            added = ngraph.Link(str(u), str(v), capacity=_ROOM, cost=inventory.link_metric[link][0])
            model.add_link(added)
            self._ids.append(added.id)
        self._context = context = ngraph.analyze(model)
        policy = ngraph.FlowPolicyPreset.SHORTEST_PATHS_ECMP
        self._demands = [ExpandedDemand(str(u), str(v), rate, 0, policy) for u, v, rate in demands]
        self._volumes = [rate for *_, rate in demands]
        to_id = context.node_mapper.to_id
        self._ends = [(to_id(str(u)), to_id(str(v))) for u, v, _ in demands]
        edges = map(context.edge_mapper.decode_ext_id, context.multidigraph.ext_edge_ids_view())
        self._ports = [2 * self._ids.index(it.link_id) + (it.direction == "rev") for it in edges]

    def loads(self, fail):
        import netgraph_core
        from ngraph.analysis.placement import place_demands

        context = self._context
        flows = netgraph_core.FlowGraph(context.multidigraph)
        nodes = context.build_node_mask({str(node) for node in fail.nodes})
        links = context.build_edge_mask({self._ids[link] for link in fail.links})
        place_demands(
            self._demands, self._volumes, flows, context, nodes, links, resolved_ids=self._ends
        )
        return np.bincount(self._ports, weights=flows.edge_flow_view())
