"""Pruning and annealing a network with r routes between all nodes.

After any change it still has them if the ends of each edge that was taken out do: a cut that has become too small lost
an edge. So a move is a short walk that takes edges out and puts near ones in, and only one that would be kept needs
flows.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from degnet.graphs.graph import Adjacency
from degnet.graphs.jit import inner, kernel, step
from degnet.graphs.primitives import uniform
from degnet.model.arrays import Floats, Ints, Mask
from degnet.solvers.meshes.detours import Detours, has_detours

MOST_STEPS = 12  # of a walk
_SCAN = 6  # the work for an arc
EXCESS, STEPS, WORK = range(3)  # the places in `Mesh.counts`
# Numba would compile a function once more for each plain constant that it is called with.
_USED: Any = np.True_
_FREE: Any = np.False_


class Ground(NamedTuple):
    adjacency: Adjacency  # the likeliest edges first
    tail: Ints
    head: Ints
    cost: Floats
    is_fixed: Mask
    ports: Ints
    need: int


class Mesh(NamedTuple):
    used: Mask
    degree: Ints
    walk: Ints  # the edges that the move has changed
    counts: Ints
    change: Floats  # of the cost, since the move began
    state: Ints


@inner
def _flip(ground: Ground, mesh: Mesh, e: int) -> None:
    sign = -1 if mesh.used[e] else 1
    mesh.used[e] = sign > 0
    mesh.change[0] += sign * ground.cost[e]
    for v in (ground.tail[e], ground.head[e]):
        mesh.counts[EXCESS] += sign * (mesh.degree[v] + (sign > 0) > ground.ports[v])
        mesh.degree[v] += sign


@inner
def _pick(ground: Ground, mesh: Mesh, v: int, used: bool, closing: bool) -> int:
    """An edge at v that the walk has not changed, or −1: a used one at random, or a likely one that is not used.

    With `closing`, it is the first whose other end has a link to spare or lacks one, if there is any.
    """
    start, other, edge = ground.adjacency
    found, count = -1, 0
    for slot in range(start[v], start[v + 1]):
        e, is_new = edge[slot], mesh.used[edge[slot]] == used and not ground.is_fixed[edge[slot]]
        for i in range(mesh.counts[STEPS] if is_new else 0):
            is_new &= mesh.walk[i] != e
        if is_new:
            count += 1
            if closing and (mesh.degree[other[slot]] - ground.need) * (1 if used else -1) > 0:
                return e
            if used and uniform(mesh.state) * count < 1:
                found = e
            elif not used and found < 0 and uniform(mesh.state) < 0.4:
                found = e
                if not closing:
                    break
    return found


@step
def _walk(ground: Ground, mesh: Mesh, v: int) -> bool:
    """False if it leaves a node with too few links."""
    e, state = _pick(ground, mesh, v, uniform(mesh.state) < 0.7, uniform(mesh.state) < 0.3), mesh.state
    while e >= 0:
        _flip(ground, mesh, e)
        mesh.walk[mesh.counts[STEPS]] = e
        mesh.counts[STEPS] += 1
        short = crowded = roomy = -1
        for i in range(mesh.counts[STEPS]):
            for w in (ground.tail[mesh.walk[i]], ground.head[mesh.walk[i]]):
                short = w if mesh.degree[w] < ground.need else short
                crowded = w if mesh.degree[w] > ground.ports[w] and mesh.used[mesh.walk[i]] else crowded
                roomy = w if mesh.degree[w] > ground.need and mesh.walk[i] == e and mesh.used[e] else roomy
        if mesh.counts[STEPS] == MOST_STEPS:
            return short < 0
        closing = uniform(state) < 0.7
        if crowded >= 0 and uniform(state) < 0.9:
            e = _pick(ground, mesh, crowded, _USED, closing)
        elif roomy >= 0 and uniform(state) < 0.6:
            e = _pick(ground, mesh, roomy, _USED, closing)
        elif short >= 0:
            e = _pick(ground, mesh, short, _FREE, closing)
        else:
            return True
        if e < 0:
            return short < 0
    return False


@kernel
def anneal(ground: Ground, mesh: Mesh, detours: Detours, nodes: Ints, heat: float, fine: float, work: int) -> None:
    """Start walks at these nodes. Each port beyond a limit costs the fine."""
    counts = mesh.counts
    work += counts[WORK]
    while counts[WORK] < work:
        excess, counts[STEPS], mesh.change[0] = counts[EXCESS], 0, 0.0
        is_kept = _walk(ground, mesh, nodes[int(uniform(mesh.state) * len(nodes))])
        loss = mesh.change[0] + fine * (counts[EXCESS] - excess)
        is_kept &= loss <= -heat * math.log(1 - uniform(mesh.state))
        counts[WORK] += 60 + 120 * counts[STEPS]
        for i in range(counts[STEPS]):
            e = mesh.walk[i]
            if is_kept and not mesh.used[e]:
                is_kept, scanned = has_detours(detours, mesh.used, ground.tail[e], ground.head[e], ground.need)
                counts[WORK] += 100 + _SCAN * scanned
        for i in range(0 if is_kept else counts[STEPS]):
            _flip(ground, mesh, mesh.walk[i])


@kernel
def prune(ground: Ground, mesh: Mesh, detours: Detours, order: Ints, only_crowded: bool) -> None:
    """Take out each of these edges that the routes can do without; or only those at a node beyond its limit."""
    for e in order:
        u, v = ground.tail[e], ground.head[e]
        is_due = not only_crowded or mesh.degree[u] > ground.ports[u] or mesh.degree[v] > ground.ports[v]
        if is_due and mesh.used[e] and min(mesh.degree[u], mesh.degree[v]) > ground.need:
            _flip(ground, mesh, e)
            is_spare, scanned = has_detours(detours, mesh.used, u, v, ground.need)
            mesh.counts[WORK] += 100 + _SCAN * scanned
            if not is_spare:
                _flip(ground, mesh, e)
