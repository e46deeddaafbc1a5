"""Local search among two-connected graphs: add the new edges of an alternating walk, then prune around it."""

import math

import numpy as np

from degnet.graphs.graph import Graph
from degnet.graphs.jit import kernel
from degnet.graphs.primitives import stream, uniform
from degnet.model.arrays import Floats, Ints, Mask, ints
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.rings.pruning import removable

_WORK_PER_CALL = 2_000_000
_MOST_TOUCHED = 64


def exchange(instance: Instance, graph: Graph, used: Mask, work: float, run: Run) -> None:
    """Improve the two-connected `used` in place, first by its excess over the bounds, and offer it if that is none."""
    over, movable = ints(graph.degrees(used)) - instance.max_degree, ~graph.among(instance.fixed)
    state, degree = stream(run.rng), ints(graph.degrees(used))
    while True:
        if over.max() <= 0:
            run.offer(graph.ids[used], math.fsum(graph.cost[used].tolist()))
        if work <= 0 or run.proved:
            return
        run.check_time()
        _walk(
            *graph.adjacency,
            graph.tail,
            graph.head,
            graph.cost,
            movable,
            used,
            degree,
            over,
            int(min(work, _WORK_PER_CALL)),
            state,
        )
        work -= _WORK_PER_CALL


@kernel
def _walk(
    start: Ints, other: Ints, edge: Ints, tail: Ints, head: Ints, cost: Floats, movable: Mask, used: Mask, degree: Ints,
    over: Ints, work: int, state: Ints,
) -> None:  # fmt: skip
    n = len(degree)
    space, log = np.zeros((4, n), np.int64), np.empty(2 * _MOST_TOUCHED, np.int64)
    touched, urge = np.empty(_MOST_TOUCHED, np.int64), np.empty(_MOST_TOUCHED, np.float64)
    while work > 0:
        work -= 50
        v = int(uniform(state) * n)
        for _ in range(8):
            v = v if over[v] > 0 else int(uniform(state) * n)
        changes = count = excess = 0
        change = 0.0
        for step in range(2 + 2 * int(uniform(state) * 4)):  # along a used edge, then along a new one, in turn
            chosen, luck = -1, -1.0
            for slot in range(start[v], start[v + 1]):
                draw = uniform(state)
                if used[edge[slot]] == (step % 2 == 0) and draw > luck:
                    chosen, luck = slot, draw
            if chosen < 0:
                break
            if step % 2:
                log[changes], used[edge[chosen]] = edge[chosen], True
                changes += 1
                change += cost[edge[chosen]]
                for end in (v, other[chosen]):
                    degree[end] += 1
                    over[end] += 1
                    excess += over[end] > 0
            v = other[chosen]
        for i in range(changes):
            for end in (tail[log[i]], head[log[i]]):
                for slot in range(start[end], start[end + 1]):
                    e = edge[slot]
                    if used[e] and movable[e] and count < _MOST_TOUCHED:
                        touched[count], urge[count] = e, cost[e] * (0.5 + uniform(state)) * (0.2 if e == log[i] else 1)
                        count += 1
        for _ in range(count):
            best, most = 0, -1
            for i in range(count):
                e = touched[i]
                crowded = -1 if urge[i] < 0 else int(over[tail[e]] > 0) + int(over[head[e]] > 0)
                if crowded > most or (crowded == most and urge[i] > urge[best]):
                    best, most = i, crowded
            e, urge[best] = touched[best], -1.0
            if used[e] and degree[tail[e]] > 2 and degree[head[e]] > 2:
                used[e] = False
                spare, effort = removable(start, other, edge, used, tail[e], head[e], space)
                used[e], work = not spare, work - effort
                if spare:
                    log[changes] = e
                    changes += 1
                    change -= cost[e]
                    for end in (tail[e], head[e]):
                        excess -= over[end] > 0
                        degree[end] -= 1
                        over[end] -= 1
        if excess > 0 or (excess == 0 and change > 0):
            for i in range(changes - 1, -1, -1):
                e = log[i]
                used[e] = not used[e]
                for end in (tail[e], head[e]):
                    degree[end] += 1 if used[e] else -1
                    over[end] += 1 if used[e] else -1
