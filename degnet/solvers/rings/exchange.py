"""Local search among two-connected graphs: add the new edges of an alternating walk, then prune around it."""

from typing import NamedTuple

import numpy as np

from degnet.graphs.graph import Adjacency, Graph
from degnet.graphs.jit import inner, kernel, step
from degnet.graphs.primitives import uniform
from degnet.model.arrays import Floats, Ints, Mask, ints
from degnet.model.budget import paced
from degnet.solvers.rings.pruning import Paths, removable

_STEPS_PER_CALL, _WORK_PER_STEP = 1_000_000, 20
_MOST_TOUCHED = 64


class _Pool(NamedTuple):
    lists: Adjacency
    tail: Ints
    head: Ints
    cost: Floats
    movable: Mask


class _Design(NamedTuple):
    used: Mask
    degree: Ints
    over: Ints  # the degree less the bound


class _Move(NamedTuple):
    flipped: Ints  # the edges added, and then those removed
    touched: Ints  # the used edges at the ends of those added
    urge: Floats  # to remove each of them; -1 once it was tried
    paths: Paths


def exchange(graph: Graph, is_fixed: Mask, ports: Ints, used: Mask, work: float, state: Ints) -> None:
    """Improve the two-connected `used` in place, first by its excess over the limits."""
    pool, degree = _Pool(graph.adjacency, graph.tail, graph.head, graph.cost, ~is_fixed), ints(graph.degrees(used))
    flipped, touched = np.empty(2 * _MOST_TOUCHED, np.int64), np.empty(_MOST_TOUCHED, np.int64)
    design, move = (
        _Design(used, degree, degree - ports),
        _Move(flipped, touched, np.empty(_MOST_TOUCHED), Paths.among(graph.n)),
    )
    steps = int(work / _WORK_PER_STEP) + 1
    for done in paced(range(0, steps, _STEPS_PER_CALL)):
        _search(pool, design, move, min(steps - done, _STEPS_PER_CALL), state)


@kernel
def _search(pool: _Pool, design: _Design, move: _Move, work: int, state: Ints) -> None:
    while work > 0:
        work -= 50 + _try_move(pool, design, move, state)


@inner
def _try_move(pool: _Pool, design: _Design, move: _Move, state: Ints) -> int:
    """Add, prune, and take it all back if the design got worse. Return the work."""
    flips, excess, change = _add_along_walk(pool, design, move, state)
    count, work = _touch(pool, design, move, flips, state), 0
    for _ in range(count):
        e = _most_urgent(pool, design, move, count)
        if design.used[e] and design.degree[pool.tail[e]] > 2 and design.degree[pool.head[e]] > 2:
            design.used[e] = False
            spare, effort = removable(pool.lists, design.used, pool.tail[e], pool.head[e], move.paths)
            design.used[e], work = True, work + effort
            if spare:
                move.flipped[flips], flips = e, flips + 1
                excess, change = excess + _flip(pool, design, e), change - pool.cost[e]
    if excess > 0 or (excess == 0 and change > 0):
        for i in range(flips - 1, -1, -1):
            _flip(pool, design, move.flipped[i])
    return work


@step
def _flip(pool: _Pool, design: _Design, e: int) -> int:
    """Add an edge or remove it, and return how the excess over the bounds changes."""
    design.used[e] = not design.used[e]
    sign, excess = 1 if design.used[e] else -1, 0
    for end in (pool.tail[e], pool.head[e]):
        excess += max(design.over[end] + sign, 0) - max(design.over[end], 0)
        design.degree[end] += sign
        design.over[end] += sign
    return excess


@step
def _add_along_walk(pool: _Pool, design: _Design, move: _Move, state: Ints) -> tuple[int, int, float]:
    """Walk along used and new edges in turn, if possible from a node over its bound.

    Returns how many edges that added, and their excess and cost.
    """
    (start, other, edge), n = pool.lists, len(design.degree)
    v = int(uniform(state) * n)
    for _ in range(8):
        v = v if design.over[v] > 0 else int(uniform(state) * n)
    added, excess, cost = 0, 0, 0.0
    for turn in range(2 + 2 * int(uniform(state) * 4)):
        chosen, luck = -1, -1.0
        for slot in range(start[v], start[v + 1]):
            draw = uniform(state)
            if design.used[edge[slot]] == (turn % 2 == 0) and draw > luck:
                chosen, luck = slot, draw
        if chosen < 0:
            break
        if turn % 2:
            move.flipped[added], added = edge[chosen], added + 1
            excess, cost = excess + _flip(pool, design, edge[chosen]), cost + pool.cost[edge[chosen]]
        v = other[chosen]
    return added, excess, cost


@step
def _touch(pool: _Pool, design: _Design, move: _Move, added: int, state: Ints) -> int:
    """List the edges that might go, dear and old ones with the most urge, and return their count."""
    count = 0
    for i in range(added):
        new = move.flipped[i]
        for end in (pool.tail[new], pool.head[new]):
            for slot in range(pool.lists.start[end], pool.lists.start[end + 1]):
                e = pool.lists.edge[slot]
                if design.used[e] and pool.movable[e] and count < _MOST_TOUCHED:
                    move.urge[count] = pool.cost[e] * (0.5 + uniform(state)) * (0.2 if e == new else 1)
                    move.touched[count], count = e, count + 1
    return count


@step
def _most_urgent(pool: _Pool, design: _Design, move: _Move, count: int) -> int:
    """The next edge to try. Those with the most ends over their bounds come first."""
    best, most = 0, -1
    for i in range(count):
        e = move.touched[i]
        crowded = -1 if move.urge[i] < 0 else int(design.over[pool.tail[e]] > 0) + int(design.over[pool.head[e]] > 0)
        if crowded > most or (crowded == most and move.urge[i] > move.urge[best]):
            best, most = i, crowded
    move.urge[best] = -1.0
    return int(move.touched[best])
