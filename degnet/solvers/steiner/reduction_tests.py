"""Reduction tests that compare a tree with others. Each keeps some optimal tree, and says what it assumes.

T. Polzin and S. Vahdati Daneshmand, Improved algorithms for the Steiner problem in networks, 2001; I. Ljubić and
others, An algorithmic framework for the exact solution of the prize-collecting Steiner tree problem, 2006.
"""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from degnet.graphs.chains import chains
from degnet.graphs.graph import Graph
from degnet.graphs.jit import kernel
from degnet.graphs.primitives import pop, push
from degnet.graphs.search import shortest_paths
from degnet.graphs.spanning import Tree
from degnet.model.arrays import Floats, Ints, Mask, ints, mask_of
from degnet.model.budget import SLICE, checkpoint
from degnet.solvers.steiner.remainder import Paths, Remainder
from degnet.solvers.steiner.walks import MOST_EDGES, Terrain, drop_long_edges, measure_stars, walks

_WALK = 60


def reduce(rest: Remainder, upper: float) -> Remainder:
    """Apply each test for as long as it pays. Only trees that cost less than `upper` need be kept."""
    last: dict[Callable[[Remainder], Remainder], float] = {}
    while len(rest.graph):
        before = len(rest.graph)
        for test in (by_regions, by_prizes, by_walks, by_stars):
            size = len(rest.graph)
            if size and size < last.get(test, np.inf):
                checkpoint()
                rest = test(by_degree(rest))
                last[test] = size if len(rest.graph) < 0.99 * size else 0.9 * size
        rooted = by_root(rest, upper)
        if rooted is rest and len(rest.graph) > 0.995 * before:
            break
        rest, last = rooted, last if rooted is rest else {}
    return by_degree(rest)


def by_root(rest: Remainder, upper: float) -> Remainder:
    """Prizes alone. A tree may as well add the dearest prize if it holds a node from which the way there pays.

    So that prize is a terminal if a tree without all those nodes costs too much. The way passes no limited node.
    """
    if rest.is_terminal.any() or len(rest.members):
        return rest
    root = int(rest.prizes.argmax())
    drawn = _drawn_to(*rest.graph.adjacency, rest.graph.cost, rest.prizes, rest.is_free, root)
    if rest.offset + rest.prizes[drawn].sum() < upper * (1 + 1e-12):
        return rest
    return rest.with_terminals(ints([root]))


def by_degree(rest: Remainder) -> Remainder:
    """Any feature. A node that is wanted for nothing goes if it has one edge or one port, and two edges become one.

    A fixed link between nodes with no limit is merged. So is a terminal's only edge, if there is another terminal.
    """
    graph, is_wanted = rest.graph, rest.is_pinned | (rest.prizes > 0)
    is_dead = rest.ports < np.where(is_wanted, 1, 2)
    gone = (is_dead[graph.tail] | is_dead[graph.head]) & ~rest.is_fixed
    merged = rest.is_fixed & rest.is_free[graph.tail] & rest.is_free[graph.head]
    if gone.any() or merged.any():
        return by_degree(rest.changed(gone, merged))
    degree = graph.degrees()
    if ((degree <= 2) & ~is_wanted).any():
        fate, tail, head, cost, count = chains(*graph.adjacency, graph.tail, graph.head, graph.cost, is_wanted)
        parts = np.flatnonzero((fate >= 0) & ~rest.is_fixed)
        cost[fate[rest.is_fixed]] = np.inf  # each is its own chain, and stays as it is
        rest = rest.changed(~rest.is_fixed, new=Paths(tail[:count], head[:count], cost[:count], fate[parts], parts))
        graph, degree = rest.graph, rest.graph.degrees()
    hangs = rest.is_terminal & (degree == 1) & rest.is_free
    merged = hangs[graph.tail] | hangs[graph.head]
    is_full = graph.degrees(merged) > rest.ports
    merged &= ~is_full[graph.tail] & ~is_full[graph.head]
    if merged.any() and rest.is_terminal.sum() > 1:
        return rest.changed(np.zeros(len(graph), dtype=np.bool_), merged)
    return rest


def by_prizes(rest: Remainder) -> Remainder:
    """No group. A prize with one edge goes if that costs as much, or else is merged into a neighbour with no limit.

    One with two edges that each cost as much is bypassed. And with no limit or fixed link anywhere, an edge is merged
    if it is the cheapest at one end, and each end's prize would pay for it.
    """
    if not rest.prizes.any() or len(rest.members):
        return rest
    for _ in range(30):
        graph, before = rest.graph, len(rest.graph)
        worth = np.where(rest.is_terminal, np.inf, rest.prizes)
        if rest.is_free.all() and not rest.is_fixed.any():
            order = np.argsort(graph.cost, kind="stable")
            cheapest = np.full(graph.n, len(graph))
            for ends in (graph.tail, graph.head):
                np.minimum.at(cheapest, ends[order], np.arange(len(graph)))
            merged = mask_of(len(graph), order[cheapest[cheapest < len(graph)]])
            merged &= graph.cost <= np.minimum(worth[graph.tail], worth[graph.head])
            rest = rest.changed(np.zeros(len(graph), dtype=np.bool_), merged) if merged.any() else rest
        graph = rest.graph
        hangs = (graph.degrees() == 1) & ~rest.is_pinned & rest.is_free
        leaf = np.where(hangs[graph.tail], graph.tail, graph.head)
        once = hangs[graph.tail] != hangs[graph.head]
        gone = (hangs[graph.tail] & hangs[graph.head]) | (once & (rest.prizes[leaf] <= graph.cost))
        if not rest.is_terminal.any():
            gone &= once
        merged = once & ~gone & rest.is_free[graph.tail] & rest.is_free[graph.head]
        rest = rest.changed(gone, merged) if gone.any() or merged.any() else rest
        rest = _bypass(rest, 2)
        checkpoint()
        if len(rest.graph) >= 0.995 * before:
            break
    return rest


def by_walks(rest: Remainder) -> Remainder:
    """Any feature. An edge goes if a walk through nodes with no limit has no dearer special distance."""
    terrain, scratch, node = _terrain(rest, True), walks(rest.graph.n), 0
    while node < rest.graph.n:
        checkpoint()
        terrain.work[0] = SLICE
        node = drop_long_edges(terrain, scratch, rest.is_fixed, node, _WALK)
    return rest if terrain.is_alive.all() else rest.changed(~terrain.is_alive)


def _terrain(rest: Remainder, with_prizes: bool) -> Terrain:
    graph = rest.graph
    profit, profit_by = np.zeros(graph.n), np.full(graph.n, -1)
    if with_prizes and rest.is_free.all() and not rest.is_fixed.any():
        _profits(*graph.adjacency, graph.cost, rest.is_terminal, profit, profit_by)
    prize = np.where(rest.is_terminal, np.inf, rest.prizes * with_prizes)
    alive = np.ones(len(graph), dtype=np.bool_)
    return Terrain(graph.adjacency, graph.cost, alive, rest.is_free, prize, profit, profit_by, ints([0]))


def by_stars(rest: Remainder) -> Remainder:
    """Any feature, around nodes with no limit. A node is bypassed if walks join any three or more of its neighbours
    as cheaply as it does."""
    for degree in range(3, MOST_EDGES + 1):
        rest = _bypass(rest, degree)
    return rest


def _bypass(rest: Remainder, degree: int) -> Remainder:
    """Put an edge for each two of its edges in the place of a node that some optimal tree at most passes through."""
    graph = rest.graph
    start, other, edge = graph.adjacency
    nodes = np.flatnonzero((np.diff(start) == degree) & ~rest.is_pinned & rest.is_free)
    slots = start[nodes, None] + np.arange(degree)
    able = rest.prizes[nodes] <= graph.cost[edge[slots]].min(axis=1)
    able &= rest.is_free[other[slots]].all(axis=1) | (degree == 2)
    nodes, ends, edges = nodes[able], other[slots[able]], edge[slots[able]]
    if not len(nodes):
        return rest
    cost, prize = graph.cost[edges], rest.prizes[nodes]
    through = cost[:, :, None] + cost[:, None, :] - prize[:, None, None]
    special = np.full(through.shape, np.inf)
    terrain, scratch, row = _terrain(rest, False), walks(graph.n), 0 if degree > 2 else len(nodes)
    limits = np.sort(cost, axis=1)[:, -2:].sum(axis=1)
    while row < len(nodes):
        checkpoint()
        terrain.work[0] = SLICE
        row = measure_stars(terrain, scratch, ends, limits, special, row, _WALK)
    able = np.ones(len(nodes), dtype=np.bool_)
    for size in range(3, degree + 1):
        for some in map(list, combinations(range(degree), size)):
            able &= _spanning_costs(special[:, some][:, :, some]) <= cost[:, some].sum(axis=1) - prize
    a, b = np.triu_indices(degree, 1)
    is_needed = through[:, a, b] <= special[:, a, b]
    able &= is_needed.sum(axis=1) <= degree
    able[able] = _apart(start, other, edge, nodes[able])
    if not able.any():
        return rest
    star, pair = np.nonzero(is_needed & able[:, None])
    a, b, owners = a[pair], b[pair], np.tile(np.arange(len(star)), 2)
    new = Paths(ends[star, a], ends[star, b], through[star, a, b], owners, np.r_[edges[star, a], edges[star, b]])
    return rest.changed(mask_of(len(graph), edges[able].ravel()), new=new)


def _spanning_costs(distances: Floats) -> Floats:
    """The cost of a minimum spanning tree for each square matrix."""
    rows, total = np.arange(len(distances)), np.zeros(len(distances))
    nearest, is_in = distances[:, 0].copy(), np.tile(np.arange(distances.shape[1]) == 0, (len(rows), 1))
    for _ in range(distances.shape[1] - 1):
        left = np.where(is_in, np.inf, nearest)
        v = left.argmin(axis=1)
        total, is_in[rows, v], nearest = total + left[rows, v], True, np.minimum(nearest, distances[rows, v])
    return total


def by_regions(rest: Remainder) -> Remainder:
    """No limit or fixed link. Special distances along the terminals' Voronoi regions, which reach any distance.

    And let P be a shortest path from a terminal to another. If every other edge at the terminal, or out of its region,
    costs as much as all of P, then P's edge there is merged: the tests of the nearest vertex and of the short link.
    """
    graph, terminals = rest.graph, np.flatnonzero(rest.is_terminal)
    if not len(terminals) or not rest.is_free.all() or rest.is_fixed.any():
        return rest
    distance, last, region = shortest_paths(*graph.adjacency, graph.cost, terminals)
    kept = region[graph.tail] >= 0
    near, far = region[graph.tail], region[graph.head]
    borders = np.flatnonzero(near != far)
    through = distance[graph.tail] + graph.cost + distance[graph.head]
    regions = Graph(graph.n, borders, near[borders], far[borders], through[borders])
    tree = Tree.of(regions, regions.cost)
    special = np.maximum(distance[graph.tail], distance[graph.head])
    special[borders] = np.maximum(special[borders], tree.bottleneck(regions.tail, regions.head))
    kept &= special > graph.cost
    # The paths that the test relies on must stay, which is what lets it remove edges on a tie.
    kept[last[last >= 0]] = kept[borders[tree.edges]] = True
    taken = _contractible(graph.tail, graph.head, graph.cost, kept, through, last, region)
    return rest.with_terminals(graph.tail[taken]).changed(~kept, taken) if taken.any() or not kept.all() else rest


@kernel
def _apart(start: Ints, other: Ints, edge: Ints, nodes: Ints) -> Mask:
    """Some of the nodes, no two of them neighbours."""
    is_next, chosen = np.zeros(len(start), np.bool_), np.zeros(len(nodes), np.bool_)
    for i in range(len(nodes)):
        chosen[i] = not is_next[nodes[i]]
        for slot in range(start[nodes[i]], start[nodes[i] + 1]):
            is_next[other[slot]] |= chosen[i]
    return chosen


@kernel
def _drawn_to(start: Ints, other: Ints, edge: Ints, cost: Floats, prize: Floats, is_free: Mask, root: int) -> Mask:
    n = len(prize)
    heap, place, loss, drawn = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n), np.zeros(n, np.bool_)
    for v in range(n):
        place[v], loss[v] = -1, np.inf
    loss[root] = 0.0
    waiting = push(heap, place, loss, n - n, root)
    while waiting:
        u, waiting = pop(heap, place, loss, waiting)
        drawn[u] = True
        for slot in range(start[u], start[u + 1]):
            v, there = other[slot], loss[u] - prize[u] + cost[edge[slot]]
            if there <= 0 and there < loss[v] and is_free[v] and not drawn[v]:
                loss[v] = there
                waiting = push(heap, place, loss, waiting, v)
    return drawn


@kernel
def _profits(start: Ints, other: Ints, edge: Ints, cost: Floats, is_terminal: Mask, profit: Floats, by: Ints) -> None:
    """A terminal's nearest neighbour, once in the tree, saves it the difference to its second edge."""
    for t in range(len(is_terminal)):
        best, least, second = -1, np.inf, np.inf
        for slot in range(start[t], start[t + 1] if is_terminal[t] else 0):
            second = min(second, max(least, cost[edge[slot]]))
            if cost[edge[slot]] < least:
                best, least = slot, cost[edge[slot]]
        if second < np.inf and second - least > profit[other[best]]:
            profit[other[best]], by[other[best]] = second - least, edge[best]


@kernel
def _contractible(tail: Ints, head: Ints, cost: Floats, kept: Mask, through: Floats, last: Ints, region: Ints) -> Mask:
    """The edges that pass the nearest vertex or short link test, in regions that no earlier one has changed."""
    n = len(region)
    border, first, rival = np.empty(n, np.int64), np.empty(n, np.int64), np.empty((2, n), np.float64)
    for v in range(n):
        border[v], first[v], rival[0, v], rival[1, v] = -1, -1, np.inf, np.inf
    for e in range(len(cost)):
        for t in (region[tail[e]], region[head[e]]):
            if kept[e] and region[tail[e]] != region[head[e]] and (border[t] < 0 or through[e] < through[border[t]]):
                border[t] = e
    for t in range(n):
        if border[t] >= 0:
            first[t], v = border[t], tail[border[t]] if region[tail[border[t]]] == t else head[border[t]]
            while v != t:
                first[t], v = last[v], tail[last[v]] + head[last[v]] - v
    for e in range(len(cost)):
        for v in (tail[e], head[e]):
            if kept[e] and e != first[v]:
                rival[0, v] = min(rival[0, v], cost[e])
            if kept[e] and region[tail[e]] != region[head[e]] and e != border[region[v]]:
                rival[1, region[v]] = min(rival[1, region[v]], cost[e])
    taken, changed = np.zeros(len(cost), np.bool_), np.zeros(n, np.bool_)
    for t in range(n):
        if border[t] >= 0 and not changed[t] and max(rival[0, t], rival[1, t]) >= through[border[t]]:
            e = first[t] if rival[0, t] >= through[border[t]] else border[t]
            taken[e] = changed[region[tail[e]]] = changed[region[head[e]]] = True
    return taken
