"""True optima of tiny instances of the cost problems, by trying every set of edges. Shares no code with degnet."""

from collections import Counter
from itertools import combinations

import networkx as nx


def optimum(graph, problem, keep_limits=True):
    """The least objective of a networkx instance, or None if it has no design."""
    return min((value for value, excess in designs(graph, problem) if not (excess and keep_limits)), default=None)


def fewest_extra_ports(graph, problem):
    return min((excess for _, excess in designs(graph, problem)), default=None)


def designs(graph, problem):
    """(objective, total ports over the limits) of every design."""
    edges = [(u, v, data["cost"], data.get("fixed")) for u, v, data in graph.edges(data=True)]
    fixed, free = [e for e in edges if e[3]], [e for e in edges if not e[3]]
    limits = {v: limit for v, limit in graph.nodes(data="max_degree") if limit is not None}
    for size in range(len(free) + 1):
        for chosen in combinations(free, size):
            links = [e[:2] for e in (*fixed, *chosen)]
            degree = Counter(v for link in links for v in link)
            penalty = _penalty(graph, problem, links, degree)
            if penalty is not None:
                excess = sum(max(0, degree[v] - limit) for v, limit in limits.items())
                yield sum(e[2] for e in (*fixed, *chosen)) + penalty, excess


def _penalty(graph, problem, links, degree):
    """What these links leave to pay, or None if they are no design."""
    data, nodes = graph.graph, list(graph)
    if problem == "two-connected":
        if len(nodes) < 3 or any(degree[v] < 2 for v in nodes):
            return None
        return 0 if all(_connected([u for u in nodes if u != v], links) for v in nodes) else None
    if problem in ("survivable", "prize-collecting"):
        unmet = {i for i, pair in enumerate(data["pairs"]) if not _served(links, degree, pair)}
        return (None if unmet else 0) if problem == "survivable" else price(data, unmet)
    if links and (len(links) != len(degree) - 1 or not _connected(list(degree), links)):
        return None
    required = set(nodes if problem == "spanning-tree" else data.get("terminals", ()))
    missed = [
        sum(prize or 0 for v, prize in graph.nodes(data="prize") if v not in tree)
        for tree in ([set(degree)] if links else [{v} for v in nodes])
        if required <= tree and all(tree & set(group) for group in data.get("groups", ()))
    ]
    return min(missed) if missed and all(degree[v] <= 1 for v in data.get("leaves", ())) else None


def _reached(start, links):
    seen, size = {start}, 0
    while size < (size := len(seen)):
        seen.update(w for u, v in links if u in seen or v in seen for w in (u, v))
    return seen


def _connected(nodes, links):
    return _reached(nodes[0], [link for link in links if link[0] in nodes and link[1] in nodes]) == set(nodes)


def _served(links, degree, pair):
    """By Menger's theorem: no r − 1 links separate the pair."""
    source, target, need = pair["source"], pair["target"], pair["requirement"]
    if need == 0 or min(degree[source], degree[target]) < need:
        return need == 0
    return all(target in _reached(source, rest) for rest in combinations(links, len(links) - need + 1))


def price(data, unmet):
    penalty = data.get("penalty", {"type": "additive"})
    if callable(penalty):
        return penalty(frozenset(unmet))
    if penalty["type"] == "coverage":
        return sum(entry["penalty"] for entry in penalty["sets"] if unmet & set(entry["pairs"]))
    return min(sum(data["pairs"][i]["penalty"] for i in unmet), penalty.get("cap", float("inf")))


def build(edges, limits=None, **attributes):
    """An instance from (u, v, cost) or (u, v, cost, fixed), with one limit for all nodes or a dict of limits."""
    graph = nx.MultiGraph(**attributes)
    graph.add_edges_from((u, v, {"cost": cost, "fixed": bool(fixed)}) for u, v, cost, *fixed in edges)
    if limits is not None:
        nx.set_node_attributes(graph, limits, "max_degree")
    return graph
