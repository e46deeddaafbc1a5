"""networkx's Steiner tree, which is Mehlhorn's 2-approximation."""

from typing import Any

import networkx as nx
from networkx.algorithms.approximation import steiner_tree

from degnet.model.instance import Instance
from degnet.peers.graphs import answer, limits_bind, simple_graph


def solve(instance: Instance, *, seed: int, time_limit: float | None) -> dict[str, Any]:
    """A plain Steiner tree, with no bound."""
    graph, first = simple_graph(instance), next(iter(instance.terminals), -1)
    if instance.problem != "steiner-tree" or instance.prizes is not None or limits_bind(instance, graph):
        raise NotImplementedError("networkx has Steiner trees without limits or prizes only")
    if not nx.is_connected(graph):
        graph = graph.subgraph(nx.node_connected_component(graph, first)).copy()
        if not all(t in graph for t in instance.terminals):
            return {"status": "infeasible"}
    return answer(instance, steiner_tree(graph, list(instance.terminals), method="mehlhorn").edges, False, node=first)
