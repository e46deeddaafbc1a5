"""An algorithm of your own. degnet verifies what it returns, and runs it again whenever this file changes."""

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
