"""Hypothesis strategies for instances of the cost problems."""

import math
import random
from itertools import combinations

import networkx as nx
from hypothesis import strategies as st

from degnet.formats import as_instance
from degnet.model.posing import pose

COST_PROBLEMS = (
    "spanning-tree",
    "two-connected",
    "survivable",
    "prize-collecting",
    "steiner-tree",
    "terminal-steiner",
    "group-steiner",
)
COSTS = {
    "ties": lambda rng: rng.randint(0, 3),
    "whole": lambda rng: rng.randint(1, 30),
    "real": lambda rng: rng.uniform(0, 10),
    "close": lambda rng: 10**8 + rng.randint(0, 3),
    "spread": lambda rng: rng.randint(1, 9) * 10 ** rng.choice([0, 3, 7]),
}


def instances(problem, **shape):
    """Instances drawn from a seed, which spreads them more evenly than drawing each part would."""
    return st.integers(0, 2**32).map(lambda seed: random_instance(problem, seed, **shape))


def random_instance(problem, seed, nodes=(2, 7), most_edges=11, extras=True, most_paths=3, names=False):
    """`extras` allows fixed links and node prizes, which most approximations do not take."""
    rng = random.Random(seed)
    n, cost = max(rng.randint(*nodes), rng.randint(*nodes)), rng.choice(list(COSTS.values()))
    graph = nx.MultiGraph(problem=problem)
    graph.add_nodes_from(range(n))
    pairs = list(combinations(range(n), 2))
    links = rng.sample(pairs, min(len(pairs), rng.choice([most_edges, most_edges - 1, rng.randint(n - 1, most_edges)])))
    if len(links) < most_edges and rng.random() < 0.4:
        links.append(rng.choice(links))
    share = 0.2 if extras and rng.random() < 0.25 else 0
    graph.add_edges_from((u, v, {"cost": cost(rng), "fixed": rng.random() < share}) for u, v in links)
    choices = rng.choice([[None], [2], [2, 3], [3], [1, 2, 3, None], [2, 2, 3, 4], [0, 1, 2, 2, 3, 3, 3, 4, None]])
    for v in graph:
        if (limit := rng.choice(choices)) is not None:
            graph.nodes[v]["max_degree"] = limit

    def some(most):
        return rng.sample(range(n), rng.randint(1, min(n, most)))

    if problem in ("survivable", "prize-collecting"):
        graph.graph.update(_pairs(rng, n, problem, cost, most_paths))
    elif problem == "group-steiner":
        graph.graph["groups"] = [some(3) for _ in range(rng.randint(1, max(4, n // 2)))]
    elif problem == "steiner-tree" and extras and rng.random() < 0.3:
        graph.graph["terminals"] = some(2)[: rng.randint(0, 2)]
        for v in some(n):
            graph.nodes[v]["prize"] = 2 * cost(rng) + 1
    elif problem in ("steiner-tree", "terminal-steiner"):
        graph.graph["terminals"] = terminals = some(n)
        if problem == "terminal-steiner":
            graph.graph["leaves"] = terminals[: rng.randint(1, 4)]
    return _named(graph) if names else graph


def posed(graph, problem=None):
    """The graph as the algorithms get it."""
    return pose(as_instance(graph), problem)


def _named(graph):
    """With strings for nodes, whose hashes differ from process to process."""
    data = graph.graph
    data.update({key: list(map(str, data[key])) for key in ("terminals", "leaves") if key in data})
    data["groups"] = [list(map(str, group)) for group in data.get("groups", ())]
    for pair in data.get("pairs", ()):
        pair.update(source=str(pair["source"]), target=str(pair["target"]))
    return nx.relabel_nodes(graph, str)


def _pairs(rng, n, problem, cost, most_paths):
    most, rooted = rng.randint(1, most_paths), rng.random() < 0.25
    pairs = []
    for _ in range(rng.choice([1, 2, 3, 4, n + 1])):
        u, v = (0, rng.randrange(1, n)) if rooted else rng.sample(range(n), 2)
        pairs.append({"source": u, "target": v, "requirement": rng.randint(rng.random() > 0.05, most)})
    if problem == "survivable":
        return {"pairs": pairs}
    for pair in pairs:
        pair["penalty"] = rng.randint(0, 4) * cost(rng)
    weights = [pair["penalty"] for pair in pairs]
    sets = [{"pairs": rng.sample(range(len(pairs)), rng.randint(1, len(pairs))), "penalty": w} for w in weights]
    penalty = rng.choice(
        [
            {"type": "additive"},
            {"type": "additive"},
            {"type": "capped", "cap": sum(weights) // 2},
            {"type": "coverage", "sets": sets},
            lambda unmet: math.sqrt(max(weights) * sum(weights[i] for i in sorted(unmet))),
        ]
    )
    return {"pairs": pairs, "penalty": penalty}
