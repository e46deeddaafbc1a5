"""Tiny instances of the k problems, and their true optima by trying every set of edges."""

import random
from collections import Counter
from itertools import combinations

import networkx as nx
from hypothesis import strategies as st


def k_instances(**shape):
    return st.integers(0, 2**32).map(lambda seed: random_k_instance(seed, **shape))


def random_k_instance(seed, limits=True, diameters=True):
    """A bushy tree with a few more edges, so that degrees above 2 occur."""
    rng = random.Random(seed)
    n, directed = rng.randint(2, 8), rng.random() < 0.4
    graph = nx.MultiDiGraph(problem="k-arborescence") if directed else nx.MultiGraph(problem="k-tree")
    graph.add_nodes_from(range(n))
    links = [(rng.randrange(rng.randint(1, v)), v) for v in range(1, n) if rng.random() < 0.97]
    links += [rng.sample(range(n), 2) for _ in range(rng.randint(0, 11 - len(links)))]
    graph.add_edges_from((u, v, {"cost": rng.randint(0, 3)}) for u, v in links)
    root = 0 if directed else rng.choice([None, None, rng.randrange(n)])
    others = [v for v in graph if v != root]
    terminals = rng.sample(others, rng.choice([len(others), rng.randint(1, len(others))]))
    graph.graph.update(terminals=terminals, k=rng.choice([len(terminals), rng.randint(1, len(terminals))]))
    if root is not None:
        graph.graph["root"] = root
    if diameters and not directed and rng.random() < 0.6:
        graph.graph["diameter"] = rng.choice([0, 1, 2, 3, 3, 4, 4, 5])
    if limits and rng.random() < 0.5:
        for v in rng.sample(range(n), n // 2):
            graph.nodes[v]["max_degree"] = rng.choice([0, 1, 2, 2, 2, 3, 3])
    return graph


def least_degree(graph):
    """The optimum, or None if there is no design."""
    data = graph.graph
    terminals, root = set(data["terminals"]), data.get("root")
    if root is None and data["k"] == 1:
        return 0
    values = []
    for size in range(1, len(graph)):
        for links in combinations(graph.edges(), size):
            degree = Counter(v for link in links for v in link)
            if len(degree) != size + 1 or len(terminals & set(degree)) < data["k"] or root not in (None, *degree):
                continue
            if any(degree[v] > limit for v, limit in graph.nodes(data="max_degree", default=size)):
                continue
            if graph.is_directed() and {v for _, v in links} != set(degree) - {root}:
                continue
            value = max((Counter(u for u, _ in links) if graph.is_directed() else degree).values())
            if value < min(values, default=len(graph)):
                tree = nx.Graph(links)
                if nx.is_connected(tree) and nx.diameter(tree) <= data.get("diameter", size):
                    values.append(value)
    return min(values, default=None)
