"""Annealing a spanning tree by edge exchanges, with fines for edges beyond the bounds."""

import math
from typing import NamedTuple

import numpy as np

from degnet.graphs.candidates import Candidates
from degnet.graphs.graph import Graph
from degnet.graphs.jit import kernel, step
from degnet.graphs.primitives import stream, uniform
from degnet.graphs.spanning import Tree
from degnet.model.arrays import Floats, Ints, Mask, ints
from degnet.model.budget import SLICE
from degnet.model.run import Run

_MOVES_PER_CALL = 200_000
_COPIED_UP_TO = 2000  # nodes; a larger tree is kept only as it stands at the end of a call


class _Pool(NamedTuple):
    tail: Ints
    head: Ints
    cost: Floats
    movable: Mask


class _Tree(NamedTuple):
    parent: Ints
    via: Ints  # each node's edge to its parent
    over: Ints  # its degree less its bound
    best: Ints  # `via` of the cheapest tree seen that keeps the bounds


class _Stage(NamedTuple):
    fine: Floats  # by node, for an edge too many
    heat: float
    moves: int


def anneal(candidates: Candidates, tree: Ints, pool: Ints, fine: Floats, heat: float, moves: int, run: Run) -> None:
    """Exchange edges of the tree for ones of the pool, both given by id, and offer the best tree within the bounds.

    An edge too many at node v costs fine[v], more and more as the heat falls to zero.
    """
    instance, state = candidates.instance, stream(run.rng)
    graph = Graph.of(instance, np.r_[tree, np.setdiff1d(pool, tree)])
    start = graph.sub(np.arange(len(tree)))
    parent, via = Tree.of(start, start.cost).parents(start)
    over = ints(start.degrees()) - instance.max_degree
    edges = _Pool(graph.tail, graph.head, graph.cost, ~graph.among(instance.fixed))
    stages = max(2 if heat == 0 else 10, moves // _MOVES_PER_CALL)
    for stage in range(stages + 1):
        left = max(0.0, 1 - stage / max(stages - 1, 1))
        penalty = fine * (1 + 2 * (1 - left) if stage < stages - 1 and heat else 1e6)
        done, setting = 0, _Stage(penalty, heat * left**2, moves // stages)
        while True:
            best = via.copy()
            done = _exchange(edges, _Tree(parent, via, over, best), setting, done, 5 * SLICE, state)
            chosen = graph.sub(best[best >= 0])
            if (chosen.degrees() <= instance.max_degree).all():
                run.offer(chosen.ids, chosen.total, node=0)
            if run.proved or not len(graph):
                return
            run.check_time()
            if done == setting.moves:
                break


@kernel
def _exchange(pool: _Pool, tree: _Tree, stage: _Stage, move: int, work: int, state: Ints) -> int:
    """Add an edge and remove the best one of its cycle, counting on from `move`, and return the count."""
    n, m, heat, excess = len(tree.parent), len(pool.cost), stage.heat, 0
    mark = np.zeros(n, np.int64)
    for v in range(n):
        excess += max(tree.over[v], 0)
    value, record = 0.0, np.inf if excess else 0.0
    while move < stage.moves and work > 0 and m:
        move += 1
        e = int(uniform(state) * m) if heat > 0 else (move + state[0] % m) % m
        u, v = pool.tail[e], pool.head[e]
        if tree.via[u] == e or tree.via[v] == e:
            continue
        top, climbed = _meet(tree.parent, u, v, mark, move)
        work -= 2 * climbed
        added = _count(tree, u, v, 1)
        change = _priced(pool, tree, stage, e, u, v)
        saving, low, side = _best_to_remove(pool, tree, stage, u, v, top)
        if low < 0 or change - saving > (-heat * math.log(uniform(state) + 1e-300) if heat > 0 else 0.0):
            _count(tree, u, v, -1)
            continue
        excess += added + _count(tree, low, tree.parent[low], -1)
        value += pool.cost[e] - pool.cost[tree.via[low]]
        _rehang(tree, side, u + v - side, e, low)
        if excess == 0 and value < record and n <= _COPIED_UP_TO:
            record = value
            _keep(tree)
    if excess == 0 and value < record:
        _keep(tree)
    return move


@step
def _meet(parent: Ints, a: int, b: int, mark: Ints, stamp: int) -> tuple[int, int]:
    """Climb from both nodes in turn. Return where they meet, and the steps that it took."""
    top, steps = -1, 0
    while top < 0:
        if a >= 0:
            top, mark[a], a = a if mark[a] == stamp else -1, stamp, parent[a]
        a, b, steps = b, a, steps + 1
    return top, steps


@step
def _count(tree: _Tree, u: int, v: int, edges: int) -> int:
    """Count one edge more or less at two nodes, and return how the excess over the bounds changes."""
    before = max(tree.over[u], 0) + max(tree.over[v], 0)
    tree.over[u] += edges
    tree.over[v] += edges
    return int(max(tree.over[u], 0) + max(tree.over[v], 0) - before)


@step
def _priced(pool: _Pool, tree: _Tree, stage: _Stage, e: int, u: int, v: int) -> float:
    """The cost of a counted edge, with the fines of those of its ends that are over their bounds."""
    fine, over = stage.fine, tree.over
    return float(pool.cost[e] + (fine[u] if over[u] > 0 else 0.0) + (fine[v] if over[v] > 0 else 0.0))


@step
def _best_to_remove(pool: _Pool, tree: _Tree, stage: _Stage, u: int, v: int, top: int) -> tuple[float, int, int]:
    """Of the edges between u and v: the most that one saves, its lower node or -1, and which of the two lies below."""
    saving, low, side = -np.inf, -1, -1
    for end in (u, v):
        w = end
        while w != top:
            gain = _priced(pool, tree, stage, tree.via[w], w, tree.parent[w])
            if gain > saving and pool.movable[tree.via[w]]:
                saving, low, side = gain, w, end
            w = tree.parent[w]
    return saving, low, side


@step
def _rehang(tree: _Tree, w: int, above: int, link: int, low: int) -> None:
    """Hang w from `above`, and turn the path from w up to `low` round."""
    while above != low:
        tree.parent[w], tree.via[w], w, above, link = above, link, tree.parent[w], w, tree.via[w]


@step
def _keep(tree: _Tree) -> None:
    for w in range(len(tree.via)):
        tree.best[w] = tree.via[w]
