"""Spanning trees within degree bounds: Kruskal's algorithm with ports, and annealing by edge exchanges."""

import math

import numpy as np

from degnet.graphs.candidates import Candidates
from degnet.graphs.forests import greedy_forest
from degnet.graphs.graph import Graph, classes
from degnet.graphs.jit import kernel
from degnet.graphs.primitives import stream, uniform
from degnet.graphs.spanning import Tree
from degnet.model.arrays import Floats, Ints, Mask, ints
from degnet.model.budget import SLICE
from degnet.model.edges import CompleteEdges
from degnet.model.run import Run

_MOVES_PER_CALL = 200_000


def greedy_tree(candidates: Candidates, first: Ints, prices: Floats) -> Ints:
    """The ids of a spanning tree that prefers the edges `first`, then low priced costs. It may exceed bounds."""
    instance, bounds = candidates.instance, candidates.instance.max_degree

    def extend(forest: Graph, more: Ints, limits: Ints = bounds) -> Graph:
        both = Graph.of(instance, np.r_[forest.ids, more])
        return both.sub(greedy_forest(both, np.arange(len(both)), limits))

    def by_price(graph: Graph) -> Ints:
        return graph.ids[np.argsort(graph.cost + prices[graph.tail] + prices[graph.head], kind="stable")]

    fixed = Graph.of(instance, ints(instance.fixed))
    forest = extend(fixed, np.r_[first, by_price(candidates.graph)])
    if len(forest) < instance.n - 1 and not candidates.exhaustive:
        free, whole = forest.degrees() < bounds, candidates.whole
        if whole is not None:
            forest = extend(forest, by_price(whole.sub(free[whole.tail] & free[whole.head])))
        while whole is None and len(forest) < instance.n - 1:
            candidates.run.check_time()
            before, forest = len(forest), extend(forest, by_price(_bridges(candidates, forest)))
            if len(forest) == before:
                break
    if len(forest) < instance.n - 1 or instance.fixed:  # whatever the bounds say, the tree spans and holds those
        forest = extend(fixed, np.r_[forest.ids, by_price(candidates.graph)], np.full(instance.n, instance.n))
    return forest.ids


def _bridges(candidates: Candidates, forest: Graph) -> Graph:
    """In a complete graph, edges from a free node of each component to the nearest free nodes of others."""
    from scipy.spatial import KDTree

    instance, label = candidates.instance, forest.components()
    assert isinstance(instance.edges, CompleteEdges)
    free = np.flatnonzero(forest.degrees() < instance.max_degree)
    parts = sorted((free[part] for part in classes(label[free])), key=len)
    ends = np.concatenate([ints([]), *(part[:4] for part in parts[:-1])])
    found = [ints([])]
    for others in (parts[-1], ends) if len(ends) else ():
        nearest = KDTree(candidates.space[others]).query(
            candidates.space[ends], list(range(1, min(len(others), 6) + 1))
        )[1]
        u, v = np.repeat(ends, nearest.shape[1]), others[nearest.ravel()]
        found.append(instance.edges.ids(u, v)[label[u] != label[v]])
    return Graph.of(instance, np.concatenate(found))


def anneal(candidates: Candidates, tree: Ints, pool: Ints, fine: Floats, heat: float, moves: int, run: Run) -> None:
    """Exchange edges of the tree for ones of the pool, both given by id, and offer the best tree within the bounds.

    An edge too many at node v costs fine[v], more and more as the heat falls to zero.
    """
    instance, state = candidates.instance, stream(run.rng)
    graph = Graph.of(instance, np.r_[tree, np.setdiff1d(pool, tree)])
    start = graph.sub(np.arange(len(tree)))
    parent, via = Tree.of(start, start.cost).parents(start)
    over, movable = ints(start.degrees()) - instance.max_degree, ~graph.among(instance.fixed)
    stages = max(2 if heat == 0 else 10, moves // _MOVES_PER_CALL)
    for stage in range(stages + 1):
        left = max(0.0, 1 - stage / max(stages - 1, 1))
        penalty = fine * (1 + 2 * (1 - left) if stage < stages - 1 and heat else 1e6)
        done = 0
        while True:
            best = via.copy()
            done = _exchange(
                graph.tail, graph.head, graph.cost, movable, parent, via, over, penalty, heat * left**2, done,
                moves // stages, 5 * SLICE, best, state,
            )  # fmt: skip
            chosen = graph.sub(best[best >= 0])
            if (chosen.degrees() <= instance.max_degree).all():
                run.offer(chosen.ids, chosen.total, node=0)
            if run.proved or not len(graph):
                return
            run.check_time()
            if done == moves // stages:
                break


@kernel
def _exchange(
    tail: Ints, head: Ints, cost: Floats, movable: Mask, parent: Ints, via: Ints, over: Ints, fine: Floats, heat: float,
    move: int, moves: int, work: int, best: Ints, state: Ints,
) -> int:  # fmt: skip
    """Add an edge and remove the best one of its cycle, counting on from `move`, and return the count.

    `best` gets the cheapest tree seen that keeps the bounds.
    """
    n, excess = len(parent), 0
    mark = np.zeros(n, np.int64)
    for v in range(n):
        excess += max(over[v], 0)
    value, record = 0.0, np.inf if excess else 0.0
    while move < moves and work > 0 and len(cost):
        move += 1
        e = int(uniform(state) * len(cost)) if heat > 0 else (move + state[0] % len(cost)) % len(cost)
        u, v = tail[e], head[e]
        if via[u] == e or via[v] == e:
            continue
        a, b, top = u, v, -1
        while top < 0:  # climb from both ends in turn, up to where they meet
            if a >= 0:
                top, mark[a], a = a if mark[a] == move else -1, move, parent[a]
            a, b, work = b, a, work - 2
        change = cost[e] + (fine[u] if over[u] >= 0 else 0.0) + (fine[v] if over[v] >= 0 else 0.0)
        over[u] += 1
        over[v] += 1
        saving, low, side = -np.inf, -1, -1
        for end in (u, v):
            w = end
            while w != top:
                gain = (
                    cost[via[w]] + (fine[w] if over[w] > 0 else 0.0) + (fine[parent[w]] if over[parent[w]] > 0 else 0.0)
                )
                if gain > saving and movable[via[w]]:
                    saving, low, side = gain, w, end
                w = parent[w]
        if low < 0 or change - saving > (-heat * math.log(uniform(state) + 1e-300) if heat > 0 else 0.0):
            over[u] -= 1
            over[v] -= 1
            continue
        excess += int(over[u] > 0) + int(over[v] > 0) - int(over[low] > 0) - int(over[parent[low]] > 0)
        over[low] -= 1
        over[parent[low]] -= 1
        value += cost[e] - cost[via[low]]
        w, above, link = side, u + v - side, e
        while above != low:
            parent[w], via[w], w, above, link = above, link, parent[w], w, via[w]
        if excess == 0 and value < record and n <= 2000:
            record = value
            for w in range(n):
                best[w] = via[w]
    for w in range(n if excess == 0 and value < record else 0):
        best[w] = via[w]
    return move
