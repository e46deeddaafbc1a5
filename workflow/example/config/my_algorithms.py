"""An algorithm and a rounding of your own. degnet verifies their designs, and runs them again after an edit."""

import math
from typing import Any

from networkx.utils import UnionFind

import degnet


def greedy_tree(instance: degnet.Instance, *, seed: int, time_limit: float | None) -> list[tuple[Any, Any]] | None:
    """Kruskal's algorithm, passing over the links of sites that have no port left."""
    graph = instance.to_networkx()
    ports = dict(graph.nodes(data="max_degree", default=math.inf))
    components, tree = UnionFind(), []
    for u, v, _ in sorted(graph.edges(data="cost"), key=lambda link: link[2]):
        if ports[u] > 0 and ports[v] > 0 and components[u] != components[v]:
            components.union(u, v)
            ports[u] -= 1
            ports[v] -= 1
            tree.append((u, v))
    return tree if len(tree) == len(graph) - 1 else None


def singh_lau(instance: degnet.Instance, relaxation: degnet.Relaxation) -> Any:
    """A rounding of the LP's solution x: remove one limit at a time, where that risks at most one link too many."""
    while any(edge.x < 1 for edge in relaxation.edges):
        support = relaxation.to_networkx()
        limits = support.nodes(data="max_degree")
        # Try another rule here. The report shows any run that then breaks the guarantee in config.yaml.
        node = next(v for v, limit in limits if limit is not None and support.degree(v) <= limit + 1)
        relaxation = relaxation.resolve(drop="unused", unlimit=[node])
    return relaxation.to_networkx()
