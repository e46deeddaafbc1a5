"""Dead ends and paths of nodes with two edges."""

import numpy as np

from degnet.graphs.jit import kernel
from degnet.model.arrays import Floats, Ints, Mask

_GONE = -1


@kernel
def chains(
    start: Ints, other: Ints, edge: Ints, tail: Ints, head: Ints, cost: Floats, is_kept: Mask
) -> tuple[Ints, Ints, Ints, Floats, int]:
    """Peel the dead ends, and then make one edge of each path whose inner nodes have two edges. Kept nodes stay.

    Return each edge's path, or -1 in a dead end or a loop, and the paths' tails, heads, costs and count.
    """
    n, m = len(is_kept), len(cost)
    degree, fate, path = np.empty(n, np.int64), np.empty(m, np.int64), np.empty(m, np.int64)
    fate[:] = m
    for v in range(n):
        degree[v] = start[v + 1] - start[v]
    for first in range(n):
        v = first
        while degree[v] == 1 and not is_kept[v]:
            slot = start[v]
            while fate[edge[slot]] == _GONE:
                slot += 1
            fate[edge[slot]], degree[v], v = _GONE, 0, other[slot]
            degree[v] -= 1
    new_tail, new_head, new_cost, count = np.empty(m, np.int64), np.empty(m, np.int64), np.empty(m, np.float64), 0
    for u in range(n):
        for first in range(start[u], start[u + 1] if degree[u] != 2 or is_kept[u] else 0):
            slot, v, steps, total = first, u, 0, 0.0
            while fate[edge[slot]] == m:
                path[steps], fate[edge[slot]], v = edge[slot], _GONE, other[slot]
                steps, total = steps + 1, total + cost[edge[slot]]
                for onward in range(start[v], start[v + 1] if degree[v] == 2 and not is_kept[v] else 0):
                    slot = onward if fate[edge[onward]] == m else slot
            if v != u:
                for i in range(steps):
                    fate[path[i]] = count
                new_tail[count], new_head[count], new_cost[count] = u, v, total
                count += 1
    for e in range(m):
        fate[e] = _GONE if fate[e] == m else fate[e]
    return fate, new_tail, new_head, new_cost, count
