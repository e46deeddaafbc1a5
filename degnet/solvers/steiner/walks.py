"""Special distances by short local searches, and the two tests that use them.

Take an edge out of a tree, and let a walk join its two ends. Some stretch of the walk between two nodes of the tree
joins the pieces again, and collects the prizes on its way. A terminal is always in the tree, so it is like an endless
prize. The walk's special distance is its dearest stretch, less those prizes. The nodes within it must have no limit.

E. Uchoa, Reduction tests for the prize-collecting Steiner problem, 2006. C. Duin and A. Volgenant, Reduction tests for
the Steiner problem in graphs, 1989. D. Rehfeldt and T. Koch, Implications, conflicts, and reductions for Steiner trees,
2023, for the profit of passing next to a terminal.
"""

from typing import NamedTuple

import numpy as np

from degnet.graphs.graph import Adjacency
from degnet.graphs.jit import inner, kernel, step
from degnet.graphs.primitives import pop, push
from degnet.model.arrays import Floats, Ints, Mask

MOST_EDGES = 5  # of a node that is bypassed


class Terrain(NamedTuple):
    adjacency: Adjacency
    cost: Floats
    is_alive: Mask
    is_free: Mask
    prize: Floats  # inf at a terminal
    profit: Floats  # what a node saves the terminal at the end of its edge `profit_by`, on a walk without that edge
    profit_by: Ints
    work: Ints  # one number: the edges that may still be looked at


class Walks(NamedTuple):
    """By node. `stretch`, `worst` and `detour` are inf and `place` is -1 between two searches."""

    stretch: Floats  # the dearest that ends here
    worst: Floats
    detour: Floats  # the least special distance by a walk that does not begin with an edge to this node
    first: Ints  # the slot of the walk's first edge
    last: Ints
    detour_first: Ints
    heap: Ints
    place: Ints
    reached: Ints


def walks(n: int) -> Walks:
    return Walks(*np.full((3, n), np.inf), *np.full((6, n), -1))


@inner
def _explore(terrain: Terrain, walks: Walks, source: int, limit: float, most: int) -> int:
    """Look at about `most` edges on walks within the limit, and return how many nodes that has reached."""
    (start, other, edge), count = terrain.adjacency, 1
    walks.stretch[source], walks.worst[source], walks.reached[0] = 0.0, 0.0, source
    waiting = push(walks.heap, walks.place, walks.stretch, 0 * source, source)
    while waiting and most > 0:
        u, waiting = pop(walks.heap, walks.place, walks.stretch, waiting)
        most -= start[u + 1] - start[u]
        terrain.work[0] -= 4 + start[u + 1] - start[u]
        by = terrain.profit_by[u]
        profit = terrain.profit[u] if by != walks.last[u] and terrain.is_alive[by] else 0.0
        for slot in range(start[u], start[u + 1]):
            v, e = other[slot], edge[slot]
            gain = terrain.prize[u] + (profit if e != by else 0.0)
            stretch = terrain.cost[e] + max(walks.stretch[u] - gain, 0.0)
            if stretch > limit or not terrain.is_alive[e] or v == source:
                continue
            worst, first = max(walks.worst[u], stretch), slot if u == source else walks.first[u]
            if walks.worst[v] == np.inf:
                walks.reached[count], count = v, count + 1
            if other[first] != v and worst < walks.detour[v]:
                walks.detour[v], walks.detour_first[v] = worst, edge[first]
            if stretch < walks.stretch[v] and (walks.place[v] >= 0 or walks.worst[v] == np.inf):
                walks.stretch[v], walks.worst[v], walks.first[v], walks.last[v] = stretch, worst, first, e
                waiting = push(walks.heap, walks.place, walks.stretch, waiting, v) if terrain.is_free[v] else waiting
    return count


@step
def _forget(walks: Walks, count: int) -> None:
    for i in range(count):
        v = walks.reached[i]
        walks.stretch[v], walks.worst[v], walks.detour[v], walks.place[v] = np.inf, np.inf, np.inf, -1


@kernel
def drop_long_edges(terrain: Terrain, walks: Walks, is_fixed: Mask, u: int, most: int) -> int:
    """From node u on, an edge dies if a detour among the living is no longer. Return the node to go on with."""
    start, other, edge = terrain.adjacency
    while u < len(terrain.prize) and terrain.work[0] > 0:
        limit = -1.0
        for slot in range(start[u], start[u + 1]):
            limit = max(limit, terrain.cost[edge[slot]]) if terrain.is_alive[edge[slot]] else limit
        count = _explore(terrain, walks, u, limit, most + 8 * (start[u + 1] - start[u]))
        for slot in range(start[u], start[u + 1]):
            v, e = other[slot], edge[slot]
            if walks.detour[v] <= terrain.cost[e] and not is_fixed[e] and terrain.is_alive[walks.detour_first[v]]:
                terrain.is_alive[e] = False
        _forget(walks, count)
        u += 1
    return u


@kernel
def measure_stars(
    terrain: Terrain, walks: Walks, ends: Ints, limits: Floats, special: Floats, i: int, most: int
) -> int:
    """From row i on, lower special[i, a, b] to a special distance between ends[i, a] and ends[i, b]."""
    while i < len(ends) and terrain.work[0] > 0:
        for a in range(ends.shape[1] - 1):
            count = _explore(terrain, walks, ends[i, a], limits[i], most)
            for b in range(ends.shape[1]):
                found = min(special[i, a, b], walks.worst[ends[i, b]], walks.detour[ends[i, b]])
                special[i, a, b] = special[i, b, a] = found
            _forget(walks, count)
        i += 1
    return i
