"""For every edge of an instance, the total weight of the node sets that it crosses.

With p(v) the weight of the sets that hold v, the edge uv crosses p(u) + p(v) − 2 · (the weight that holds both). A
sweep over u keeps that last term up to date for all v, and has little to change if neighbours follow each other.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from degnet.graphs.candidates import Candidates
from degnet.graphs.graph import Graph, bucket
from degnet.graphs.jit import kernel
from degnet.model.arrays import Floats, Ints, floats, ints
from degnet.model.budget import SLICE
from degnet.model.edges import CompleteEdges

_CHUNK = 1 << 19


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
    family = (np.r_[0, np.cumsum(sizes)], members, weights, first_of, owners[slots], total)
    first, work = 0, 10 * SLICE + 2 * len(members)
    if whole is not None:
        sums = np.empty(len(whole))
        while first < n:
            candidates.run.check_time()
            first, _ = _sweep(order, first, *family, *whole.adjacency, np.zeros((0, 3)), 0.0, ints([]), sums, work)
        yield whole, sums
        return
    assert isinstance(edges, CompleteEdges)
    pairs, sums, none = np.empty(_CHUNK + n, dtype=np.int64), np.empty(_CHUNK + n), ints([])
    space, margin = candidates.space[order] * cost_weight, below + cost_weight * candidates.slack
    while first < n:
        candidates.run.check_time()
        first, count = _sweep(order, first, *family, none, none, none, space, margin, pairs, sums, work)
        yield Graph.of(candidates.instance, pairs[:count].copy()), sums[:count]


@kernel
def _sweep(
    order: Ints, first: int, set_start: Ints, members: Ints, weights: Floats, first_of: Ints, holding: Ints,
    total: Floats, start: Ints, other: Ints, edge: Ints, space: Floats, margin: float, pairs: Ints, sums: Floats,
    work: int,
) -> tuple[int, int]:  # fmt: skip
    """Fill `sums` by edge if there are adjacency lists, or else list the close pairs of `space` from `first` on."""
    n = len(order)
    shared, seen = np.zeros(n, np.float64), np.zeros(len(weights), np.int64)
    count, i = 0, first
    while i < n and count < _CHUNK and work > 0:
        u = order[i]
        for slot in range(first_of[u], first_of[u + 1]):
            s = holding[slot]
            work -= 1
            if seen[s] == 0:
                work -= 2 * (set_start[s + 1] - set_start[s])
                for j in range(set_start[s], set_start[s + 1]):
                    shared[members[j]] += weights[s]
            seen[s] = i + 1
        if i > first:
            for slot in range(first_of[order[i - 1]], first_of[order[i - 1] + 1]):
                s = holding[slot]
                if seen[s] == i:
                    seen[s] = 0
                    for j in range(set_start[s], set_start[s + 1]):
                        shared[members[j]] -= weights[s]
        if len(start):
            for slot in range(start[u], start[u + 1]):
                sums[edge[slot]] = total[u] + total[other[slot]] - 2 * shared[other[slot]]
        else:
            work -= n - i
            for j in range(i + 1, n):
                v = order[j]
                credit, square = total[u] + total[v] - 2 * shared[v], 0.0
                for d in range(3):
                    square += (space[i, d] - space[j, d]) ** 2
                if credit + margin > 0 and square < (credit + margin) ** 2:
                    pairs[count], sums[count] = min(u, v) * n + max(u, v), credit
                    count += 1
        i += 1
    return i, count
