"""What the peers share: their input graph and the form of their answer."""

from collections.abc import Iterable
from typing import Any

import networkx as nx

from degnet.model.edges import listed
from degnet.model.instance import Instance


def simple_graph(instance: Instance) -> "nx.Graph[int]":
    """The nodes by position, and the cheapest link between each two as its `weight`."""
    if instance.fixed:
        raise NotImplementedError("it takes no fixed links")
    _, edges = listed(instance.edges)
    graph: nx.Graph[int] = nx.Graph()
    graph.add_nodes_from(range(instance.n))
    for u, v, cost in zip(edges.tail.tolist(), edges.head.tolist(), edges.cost.tolist(), strict=True):
        if not graph.has_edge(u, v) or cost < graph[u][v]["weight"]:
            graph.add_edge(u, v, weight=cost)
    return graph


def limits_bind(instance: Instance, graph: "nx.Graph[int]") -> bool:
    """Whether some node has more candidate links than its limit."""
    return any(degree > instance.max_degree[v] for v, degree in graph.degree)


def answer(
    instance: Instance, links: Iterable[tuple[int, int]], proved: bool, bound: float | None = None, node: int = -1
) -> dict[str, Any]:
    """A design under the instance's names. `node` is the whole of a tree that has no link."""
    edges = [(instance.nodes[u], instance.nodes[v]) for u, v in links]
    lone = {} if edges or node < 0 else {"nodes": [instance.nodes[node]]}
    return {"edges": edges, "status": "optimal" if proved else "feasible", "lower_bound": bound} | lone
