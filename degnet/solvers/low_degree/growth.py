"""Local searches on one anchored question of the k problems. Each offers its tree and says whether it found one."""

from collections.abc import Iterator

import igraph
import numpy as np

from degnet.graphs.primitives import stream
from degnet.model.arrays import Floats, ints, mask_of
from degnet.model.run import Run
from degnet.solvers.low_degree.graph import Growth, starts
from degnet.solvers.low_degree.moves import ANCHOR, OUTSIDE, Question, anneal
from degnet.solvers.low_degree.paths import Path, Walk, rotate, worm

_SLICE = 10_000_000  # the work between two looks at the clock


def grow(growth: Growth, work: int, temperature: float, run: Run, guide: Floats | None = None) -> bool:
    """Build a tree greedily, preferring the arcs that `guide` values, and anneal it."""
    graph, arcs, (weight, target) = growth.graph, growth.arcs, growth.graph.weights()
    n, tail, head = graph.n, graph.tail[arcs], graph.head[arcs]
    start = starts(n, tail)
    onwards = np.diff(start)
    appeal = np.minimum(growth.cap, onwards) + 0.5 * graph.terminal + 0.3 * np.log1p(onwards) + run.rng.random(n)
    v = graph.root
    while v is not None and growth.into[v] >= 0:
        appeal[v], v = 2 * n + 10, int(graph.tail[growth.into[v]])
    arcs = arcs[np.argsort(tail * n + np.argsort(np.argsort(-appeal))[head])]
    if guide is not None:
        arcs = arcs[np.lexsort((-guide[arcs].round(2), tail))]
    question = Question(start, tail, graph.head[arcs], growth.cap, weight, graph.height, target)
    into = np.full(n, OUTSIDE)
    into[growth.anchors] = ANCHOR
    state = stream(run.rng)
    slices = max(8, work // _SLICE) if work else 1
    for heat in np.geomspace(temperature or 0.1, 0.08, slices).tolist():
        run.check_time()
        if anneal(question, into, heat, work // slices, state) >= target:
            growth.offer(run, arcs[into[into >= 0]])
            return True
    return False


def follow(growth: Growth, work: int, temperature: float, run: Run) -> bool:
    """Look for a tree that is one path."""
    graph, retreat = growth.graph, temperature**2 / 10
    both_ways = bool((graph.reverse >= 0).all())
    path = ints((_rotated if both_ways else _wormed)(growth, work, retreat, run))
    if len(path):
        graph.offer(run, graph.find(path[:-1], path[1:]), int(path[0]))
    return len(path) > 0


def _rotated(growth: Growth, work: int, retreat: float, run: Run) -> list[int]:
    """An undirected path may pass through its anchor, and slide off it unless it is the root."""
    graph, cap, state = growth.graph, growth.cap.copy(), stream(run.rng)
    first, keep = (int(growth.anchors[0]), -1) if graph.root is None else (graph.root, graph.root)
    if not graph.directed:
        cap[growth.anchors], cap[first] = graph.limit[growth.anchors] > 1, 1
    arcs = np.flatnonzero((cap[graph.tail] > 0) & (cap[graph.head] >= 0))
    walk = Walk(starts(graph.n, graph.tail[arcs]), graph.head[arcs], *graph.weights(), retreat)
    two_ended = bool(not graph.directed and graph.limit[first] > 1)
    longest = graph.n if graph.diameter is None else graph.diameter + 1
    path, length = Path(np.full(graph.n, first), longest, keep, two_ended), 1
    for share in _slices(work, run):
        length, total = rotate(walk, path, length, share, state)
        if total >= walk.target:
            return list(path.nodes[:length])
    return []


def _wormed(growth: Growth, work: int, retreat: float, run: Run) -> list[int]:
    """The walk is slow to come back from beyond the largest strong component, so it stays within if that may do."""
    graph, state = growth.graph, stream(run.rng)
    tail, head = graph.tail[growth.arcs], graph.head[growth.arcs]
    links = igraph.Graph(graph.n, np.column_stack([tail, head]), directed=True)
    largest = max(links.connected_components("strong"), key=len)
    core = mask_of(graph.n, links.subcomponent(largest[0], "in"))
    if graph.terminal[core].sum() >= graph.k:
        tail, head = tail[core[head]], head[core[head]]
    walk = Walk(starts(graph.n, tail), head, graph.terminal, graph.k, retreat)
    before, end = np.full(graph.n, -1), int(growth.anchors[0])
    for share in _slices(work, run):
        end, total = worm(walk, before, end, share, state)
        if total:
            path = [end]
            while before[path[-1]] >= 0:
                path.append(before[path[-1]])
            return path[::-1]
    return []


def _slices(work: int, run: Run) -> Iterator[int]:
    for done in range(0, work, _SLICE):
        run.check_time()
        yield min(_SLICE, work - done)
