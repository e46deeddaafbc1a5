"""Proofs that no tree of a given degree holds k terminals, by counting and by matchings."""

from collections.abc import Iterator

import numpy as np

from degnet.graphs.supply import Supply
from degnet.model.arrays import Floats, Ints, Mask, ints
from degnet.model.run import Infeasible, Run
from degnet.solvers.low_degree.graph import Growth, KGraph, hops, starts

_WALK_WORK = 3_000_000  # arcs sorted in one count of walks
_ANCHOR_WORK = 10_000_000  # arcs read to refute one degree, anchor by anchor
_OVERHEAD = 2_000  # what any step on the graph costs, in arcs


def least_degree(graph: KGraph) -> int:
    """The degree that any tree of k terminals has."""
    links = graph.k - (graph.root is None)
    return min(links, 1 if graph.directed else 2)


def bound_degree(graph: KGraph, run: Run) -> None:
    """Raise the run's bound to the least degree that is not refuted, or raise `Infeasible` if all are."""
    low, high, stride = max(least_degree(graph), int(run.bound)), int(min(run.upper, graph.largest_degree + 1)), 1
    run.raise_bound(low)
    while low < high:
        degree = min(low + stride - 1, (low + high) // 2)
        if _refuted(graph, degree, run):
            low, stride = degree + 1, 2 * stride
            run.raise_bound(low)
        else:
            high = degree
    if low > graph.largest_degree:
        raise Infeasible


def questions(graph: KGraph, degree: int, run: Run, walks: "PricedWalks | None" = None) -> Iterator[Growth | None]:
    """Anchored questions, the likeliest first, of which one has an answer if a tree of this degree exists.

    A question that the bounds settle is None, so that callers can count the work. Without a root or a diameter, each
    anchor is left out of the later questions.
    """
    without = np.zeros(graph.n, dtype=np.bool_)
    for anchors in _anchors(graph, degree, run):
        if without[anchors[0]] or (walks and walks.refutes(anchors)):
            continue
        run.check_time()
        growth = graph.anchored(degree, anchors, without)
        run.check_time()
        reached = growth.depth < graph.n
        fits = graph.terminal[reached].sum() >= graph.k and (graph.root is None or bool(reached[graph.root]))
        yield growth if fits and matching_bound(growth) >= graph.k else None
        if graph.root is None and graph.diameter is None:
            without[anchors[0]] = True
            without |= reached & (growth.cap > 0) & (not fits)  # their trees lie within the same nodes
            if fits and not _room_anywhere(graph, degree, without):
                return


def step_work(graph: KGraph) -> int:
    """The work of posing one question."""
    return len(graph.tail) + graph.n + _OVERHEAD


def matching_bound(growth: Growth) -> int:
    """Every terminal below an anchor needs a parent, and a parent has few children."""
    graph, anchors = growth.graph, growth.anchors
    arms = int(growth.cap[anchors].sum()) if growth.is_path else None
    own = int(graph.terminal[anchors].sum())
    return own + _parented(graph, growth.arcs, growth.cap, arms, graph.k - own)


def _refuted(graph: KGraph, degree: int, run: Run) -> bool:
    budget = _ANCHOR_WORK // step_work(graph) + 1
    return all(growth is None and i < budget for i, growth in enumerate(questions(graph, degree, run)))


def _room_anywhere(graph: KGraph, degree: int, without: Mask) -> bool:
    """The matching bound for a tree that hangs from any one of its leaves."""
    cap = np.where(without, -1, graph.children(degree)[0])
    arcs = np.flatnonzero((cap[graph.tail] > 0) & (cap[graph.head] >= 0))
    return 2 + _parented(graph, arcs, cap, 1 if cap.max() <= 1 else None, graph.k - 2) >= graph.k


def _parented(graph: KGraph, arcs: Ints, cap: Ints, arms: int | None, enough: int) -> int:
    """The most terminals that can be given parents, up to `enough`. If the tree is so many paths, only their last
    nodes can be dead ends, which have no arc onwards.
    """
    n, tail, head = graph.n, graph.tail[arcs], graph.head[arcs]
    wanted = graph.terminal[head] > 0
    ends = 0
    if arms is not None:
        onwards = np.bincount(tail, minlength=n)[head] - np.isin(graph.reverse[arcs], arcs, kind="table")
        ends = min(arms, len(np.unique(head[wanted & (onwards == 0)])))
        wanted &= onwards > 0
    tail, head, source = tail[wanted], head[wanted], 2 * n
    network = Supply(
        np.r_[np.full(n, source), tail],
        np.r_[np.arange(n), n + head],
        np.r_[np.maximum(cap, 0), np.ones(len(tail))],
        np.r_[np.zeros(n), graph.terminal, 0],
    )
    return ends + network.send(source, max(0, enough - ends))


def _anchors(graph: KGraph, degree: int, run: Run) -> list[list[int]]:
    """The anchors that the count of walks does not rule out."""
    n, k, (cap, free) = graph.n, graph.k, graph.children(degree)
    if graph.diameter is None and graph.root is None and not _room_anywhere(graph, degree, np.zeros(n, dtype=np.bool_)):
        return []
    below, around = _count_walks(graph, cap, free, run)
    busy = np.bincount(graph.tail, minlength=n)
    near = np.ones(n, dtype=np.bool_)
    if graph.root is not None:
        radius = 0 if graph.diameter is None else graph.height
        near = hops(starts(n, graph.tail), graph.head, ints([graph.root]), radius)[0] < n
    if graph.diameter is None or graph.diameter % 2 == 0:
        nodes = np.flatnonzero(near & (around >= k))
        return [[v] for v in nodes[np.lexsort((-busy[nodes], -around[nodes]))].tolist()]
    u, v, both = graph.tail, graph.head, below + below[graph.reverse]
    arcs = np.flatnonzero((u < v) & (near[u] | near[v]) & (both >= k) & (cap[u] >= 0) & (cap[v] >= 0))
    arcs = arcs[np.lexsort((-np.minimum(busy[u], busy[v])[arcs], -both[arcs]))]
    centres: list[list[int]] = np.column_stack([u[arcs], v[arcs]]).tolist()
    return centres


class PricedWalks:
    """Under a diameter, the prices that refute one anchor refute most that are like it, in one pass for all.

    A node is in the tree once at most. So a tree has no more terminals than the sum of all prices, plus the heaviest
    tree of walks that never turn back, in which a node weighs its terminal less its price each time that it is met.
    """

    def __init__(self, graph: KGraph, degree: int) -> None:
        self._graph, self._degree = graph, degree
        self._by_node, self._by_arc = np.zeros(graph.n, dtype=np.bool_), np.zeros(len(graph.tail) + 1, dtype=np.bool_)

    def refutes(self, anchors: list[int]) -> bool:
        if len(anchors) == 1:
            return bool(self._by_node[anchors[0]])
        return bool(self._by_arc[self._graph.find(ints(anchors[:1]), ints(anchors[1:]))[0]])

    def learn(self, prices: Floats, run: Run) -> None:
        graph, (cap, free) = self._graph, self._graph.children(self._degree)
        if graph.diameter is None or graph.height * step_work(graph) > 10 * _WALK_WORK:
            return
        weight, start, usable = graph.terminal - prices, starts(graph.n, graph.tail), cap[graph.head] >= 0
        below, around = np.where(usable, weight[graph.head], -np.inf), weight
        for _ in range(graph.height):
            run.check_time()
            gains = np.maximum(below, 0.0)
            ranked = np.r_[0.0, np.cumsum(gains[np.lexsort((-gains, graph.tail))])]
            best, one_more, anchored = (
                ranked[start[:-1] + np.clip(c, 0, np.diff(start))] - ranked[start[:-1]] for c in (cap, cap + 1, free)
            )
            onwards = np.minimum(best[graph.head], one_more[graph.head] - np.r_[gains, 0.0][graph.reverse])
            below, around = np.where(usable, weight[graph.head] + onwards, -np.inf), weight + anchored
        needed = graph.k - prices.sum() - 1e-6 - 1e-12 * len(graph.tail) * np.abs(around).max()
        self._by_node |= around < needed
        self._by_arc[:-1] |= below + np.r_[below, np.inf][graph.reverse] < needed


def _count_walks(graph: KGraph, cap: Ints, free: Ints, run: Run) -> tuple[Ints, Ints]:
    """Bounds on the terminals beyond each arc, and around each node as the anchor, up to k.

    A node counts with the best of its arcs onwards, so a tree-shaped graph is counted exactly. Within a depth limit the
    counts grow level by level; otherwise they start at k and fall, and hold after any number of rounds.
    """
    rounds = max(1, min(_WALK_WORK // step_work(graph), graph.n))
    levels = graph.height <= max(rounds, 8)
    usable = cap[graph.head] >= 0
    below = usable * (graph.terminal[graph.head] if levels else graph.k)
    around = graph.terminal
    start = starts(graph.n, graph.tail)
    first, count = start[:-1], np.diff(start)
    for _ in range(graph.height if levels else rounds):
        run.check_time()
        ranked = below[np.argsort(graph.tail * (graph.k + 1) - below, kind="stable")]
        sums = np.r_[0, np.cumsum(ranked)]
        best, one_more, anchored = (sums[first + np.clip(c, 0, count)] - sums[first] for c in (cap, cap + 1, free))
        around = np.minimum(graph.terminal + anchored, graph.k)
        # Without the arc back, the best `cap` arcs are those of before, or the best cap + 1 less that arc.
        back = np.r_[below, 0][graph.reverse]
        onwards = np.minimum(best[graph.head], one_more[graph.head] - back)
        before, below = below, usable * np.minimum(graph.terminal[graph.head] + onwards, graph.k)
        if (before == below).all():
            break
    return below, around
