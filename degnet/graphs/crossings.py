"""For every edge of an instance, the total weight of the node sets that it crosses.

With p(v) the weight of the sets that hold v, the edge uv crosses p(u) + p(v) − 2 · (the weight that holds both). A
sweep over u keeps that last term up to date for all v, and has little to change if neighbours follow each other.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from degnet.graphs.candidates import Candidates
from degnet.graphs.graph import Adjacency, Graph, bucket
from degnet.graphs.jit import kernel, step
from degnet.model.arrays import Floats, Ints, floats, ints
from degnet.model.budget import SLICE
from degnet.model.edges import CompleteEdges

_CHUNK = 1 << 19


class _Family(NamedTuple):
    """Set s is members[start[s]:start[s + 1]], and node v is in the sets holding[first_of[v]:first_of[v + 1]]."""

    start: Ints
    members: Ints
    weight: Floats
    first_of: Ints
    holding: Ints
    total: Floats  # p, by node


class _Close(NamedTuple):
    """Room for the pairs whose distance in `space`, which is in the sweep's order, is below their sum plus `margin`."""

    space: Floats
    margin: float
    ids: Ints
    sums: Floats


def crossing_sums(
    candidates: Candidates,
    order: Ints,
    singles: Floats,
    sets: Sequence[tuple[Ints, float]],
    cost_weight: float,
    below: float,
) -> Iterator[tuple[Graph, Floats]]:
    """Edges with their sums, in pieces. Some whose weighted cost less their sum is `below` or more may be left out.

    `singles` are the weights of the sets of one node.
    """
    n, whole, edges = len(order), candidates.whole, candidates.instance.edges
    sizes, weights = ints([len(nodes) for nodes, _ in sets]), floats([weight for _, weight in sets])
    members = np.concatenate([ints([]), *(nodes for nodes, _ in sets)])
    owners = np.repeat(np.arange(len(sets)), sizes)
    total = singles + np.bincount(members, weights[owners], n)
    first_of, slots = bucket(members, n)
    family = _Family(np.r_[0, np.cumsum(sizes)], members, weights, first_of, owners[slots], total)
    first, work = 0, 10 * SLICE + 2 * len(members)
    if whole is not None:
        sums = np.empty(len(whole))
        while first < n:
            candidates.run.check_time()
            first = _sum_listed(family, order, first, whole.adjacency, sums, work)
        yield whole, sums
        return
    assert isinstance(edges, CompleteEdges)
    space, margin = candidates.space[order] * cost_weight, below + cost_weight * candidates.slack
    close = _Close(space, margin, np.empty(_CHUNK + n, dtype=np.int64), np.empty(_CHUNK + n))
    while first < n:
        candidates.run.check_time()
        first, count = _sum_close(family, order, first, close, work)
        yield Graph.of(candidates.instance, close.ids[:count].copy()), close.sums[:count]


@kernel
def _sum_listed(family: _Family, order: Ints, first: int, lists: Adjacency, sums: Floats, work: int) -> int:
    """Fill `sums` by edge, for the nodes from order[first] on. Return where to go on."""
    shared, seen = np.zeros(len(order), np.float64), np.zeros(len(family.weight), np.int64)
    i, total, (start, other, edge) = first, family.total, lists
    while i < len(order) and work > 0:
        u = order[i]
        work -= _move_on(family, order[i - 1] if i > first else -1, u, i, shared, seen)
        for slot in range(start[u], start[u + 1]):
            sums[edge[slot]] = total[u] + total[other[slot]] - 2 * shared[other[slot]]
        i += 1
    return i


@kernel
def _sum_close(family: _Family, order: Ints, first: int, close: _Close, work: int) -> tuple[int, int]:
    """List the close pairs with their sums, likewise. Return where to go on, and how many there are."""
    shared, seen = np.zeros(len(order), np.float64), np.zeros(len(family.weight), np.int64)
    n, i, count, total, (space, margin, ids, sums) = len(order), first, 0, family.total, close
    while i < n and count < _CHUNK and work > 0:
        u = order[i]
        work -= n - i + _move_on(family, order[i - 1] if i > first else -1, u, i, shared, seen)
        for j in range(i + 1, n):
            v = order[j]
            credit, square = total[u] + total[v] - 2 * shared[v], 0.0
            for d in range(3):
                square += (space[i, d] - space[j, d]) ** 2
            if credit + margin > 0 and square < (credit + margin) ** 2:
                ids[count], sums[count], count = min(u, v) * n + max(u, v), credit, count + 1
        i += 1
    return i, count


@step
def _move_on(family: _Family, before: int, u: int, turn: int, shared: Floats, seen: Ints) -> int:
    """Make shared[v] the weight of the sets that hold u and v, from what it was for `before` or -1. Return the work.

    seen[s] is 0 unless set s is counted, and then the last turn that wanted it, plus 1.
    """
    work = 0
    for slot in range(family.first_of[u], family.first_of[u + 1]):
        s = family.holding[slot]
        work += 1 + (2 * _spread(family, s, family.weight[s], shared) if seen[s] == 0 else 0)
        seen[s] = turn + 1
    if before >= 0:
        for slot in range(family.first_of[before], family.first_of[before + 1]):
            s = family.holding[slot]
            if seen[s] == turn:
                seen[s] = 0
                _spread(family, s, -family.weight[s], shared)
    return work


@step
def _spread(family: _Family, s: int, weight: float, shared: Floats) -> int:
    for j in range(family.start[s], family.start[s + 1]):
        shared[family.members[j]] += weight
    return int(family.start[s + 1] - family.start[s])
