"""Tree problems with every feature, and their optima by enumeration or by the plain model."""

import random
from collections import Counter

import networkx as nx
import numpy as np
from hypothesis import strategies as st

from degnet.graphs.graph import Graph
from degnet.model.run import Run
from degnet.model.step import objective_step
from degnet.solvers.steiner.core import Core
from degnet.verifier.design import measure
from tests.enumeration import optimum
from tests.strategies import COST_PROBLEMS, COSTS, posed, random_instance
from tests.stress import plain
from tests.stress.draw import Amount, Case, Link

FEATURES = ("plain", "limits", "leaves", "fixed", "groups", "rooted prizes", "prizes", "limited prizes", "all")
seeds = st.integers(0, 2**32)


def tiny(seed):
    """An instance and its optimum by enumeration, or None."""
    graph = random_instance(COST_PROBLEMS[4 + seed % 3], seed, nodes=(4, 8))
    return posed(graph), optimum(graph, graph.graph["problem"])


def mesh(features, seed):
    """A thinned grid of 12 to 42 nodes with a few chords, and its optimum by the plain model, or None."""
    rng = random.Random(seed)
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(rng.randint(3, 6), rng.randint(4, 7)))
    n, cost = len(grid), COSTS[rng.choice(["ties", "whole", "whole", "real"])]
    ends = [e for e in grid.edges if rng.random() < 0.9] + [rng.sample(range(n), 2) for _ in range(rng.randint(0, n))]
    every = features == "all"
    share = 0.06 * (every or features == "fixed")
    links = [Link(u, v, Amount(c := cost(rng), c), rng.random() < share) for u, v in ends]
    case = Case("steiner-tree", n, "", links, {}, terminals=rng.sample(range(n), rng.randint(2, n // 3)))
    if every or "limit" in features:
        case.limits = {v: rng.choice([1, 2, 2, 3]) for v in rng.sample(range(n), rng.randint(1, n // 2))}
    if features == "leaves":
        case.problem, case.leaves = "terminal-steiner", case.terminals[: rng.randint(1, 4)]
    elif features == "groups" or (every and seed % 2):
        case.problem, case.terminals = "group-steiner", case.terminals[: rng.randint(0, 2)]
        case.groups = [rng.sample(range(n), rng.randint(2, 3)) for _ in range(rng.randint(3, 8))]
    elif every or "prizes" in features:
        case.terminals = case.terminals[: rng.randint(1, 3) * (every or "rooted" in features)]
        size = rng.choice([1, 1, 3])
        case.prizes = {v: Amount(p := size * cost(rng) + 1, p) for v in rng.sample(range(n), rng.randint(3, n))}
    best = plain.optimum(case)
    return posed(nx.node_link_graph(case.to_json(), edges="edges")), best and float(plain.value(case, best))


def core_of(instance, seed=0):
    return Core(instance, Graph.of(instance), Run(seed, step=objective_step(instance)))


def value_of(core, draft):
    """By the verifier, which rejects what is no design."""
    found = measure(core.instance, np.flatnonzero(draft.inside), core.graph.ids[draft.used])
    degrees = Counter(np.r_[core.graph.tail[draft.used], core.graph.head[draft.used]].tolist())
    assert draft.excess == sum(max(count - core.demands.bounds[v], 0) for v, count in degrees.items())
    return found.objective
