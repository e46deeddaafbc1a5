"""Theorem 1.2: a k-arborescence whose out-degree is within O(√(k log k / Δ*)) of the least, Δ*.

ν_α(W) is the number of terminals, up to k, that a flow from the nodes W reaches when every node passes at most α. It
is submodular, and an optimal tree falls into Δ*⌊k/(α+1)⌋ + 1 pieces of at most α terminals (Lemma 3.3), so the greedy
cover W has at most ln k + 1 times as many nodes. The flow's arcs and the paths from the root to W hold a k-arborescence
of out-degree at most α + |W|.

A terminal takes its unit of flow as the paper's pendant copy would, so it may also relay. A k-tree is the same on arcs
both ways. Lemma 3.2 asks only that the root reach the pieces, so without a root any node of their component serves.
"""

import heapq
import math
from collections.abc import Iterator
from dataclasses import replace

import igraph
import numpy as np

from degnet.graphs.graph import classes, components
from degnet.graphs.supply import Supply
from degnet.model.arrays import Ints, ints
from degnet.model.guarantee import promise
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.run import Infeasible, Run
from degnet.solvers.low_degree.bounds import bound_degree
from degnet.solvers.low_degree.graph import Growth, KGraph


def solve(instance: Instance, run: Run) -> None:
    """Try the α of each guess of Δ*, until α alone passes the best degree found. Degree limits are ignored."""
    graph = unlimited_graph(instance)
    k = graph.k
    bound_degree(graph, run)
    run.guarantee = promise("degree O(√(k log k / Δ*)) times the least, Δ*; the nodes' own limits are ignored")
    guesses = range(min(k, max(1, int(run.bound))), k + 1)
    alphas = sorted({min(k, math.ceil(math.sqrt(k * guess * (math.log(k) + 1)))) for guess in guesses})
    for growth in roots(graph):
        for alpha in alphas:
            if run.proved or alpha > max(run.upper, alphas[0]):
                break
            cover, carrying = _greedy_cover(growth, alpha, run)
            if growth.offer(run, _arborescence(growth, np.union1d(carrying, _paths_to(growth, cover)))):
                most = alpha + len(cover) + (not graph.directed)
                run.details.update(k=k, alpha=alpha, pieces=len(cover), degree_bound=most)
    if not run.best:
        raise Infeasible


def unlimited_graph(instance: Instance) -> KGraph:
    """The theorems on k terminals know neither a diameter nor the nodes' own limits."""
    if instance.diameter is not None:
        raise instance.error("no approximation takes a diameter; use --method heuristic or exact")
    return KGraph(replace(instance, max_degree=np.full(instance.n, UNBOUNDED)))


def roots(graph: KGraph) -> Iterator[Growth]:
    """The root, or the busiest node of each component, where it reaches k terminals."""
    roots = [graph.root]
    if graph.root is None:
        busy = np.bincount(graph.tail, minlength=graph.n)
        parts = classes(components(graph.n, graph.tail, graph.head))
        roots = [int(part[busy[part].argmax()]) for part in parts if graph.terminal[part].sum() >= graph.k]
    for root in roots:
        growth = graph.anchored(graph.n, [root or 0])
        if graph.terminal[growth.depth < graph.n].sum() >= graph.k:
            yield growth


def _greedy_cover(growth: Growth, alpha: int, run: Run) -> tuple[list[int], Ints]:
    """Steps 1 and 2: the nodes W, and the arcs J_W that carry flow in F_α(W), where node v is the arc v → n + v."""
    graph, arcs = growth.graph, growth.arcs
    n, tail, head = graph.n, graph.tail[arcs], graph.head[arcs]
    network = Supply(
        np.r_[n + tail, np.arange(n)],
        np.r_[head, n + np.arange(n)],
        np.r_[np.full(len(arcs), graph.k), np.full(n, alpha)],
        np.r_[np.zeros(n), graph.terminal],
    )
    # Gains only fall, so a node whose fresh gain matches the best stale one is the greedy choice.
    stale = [(-alpha, int(growth.depth[v]), v) for v in np.flatnonzero(growth.depth < n).tolist()]
    heapq.heapify(stale)
    cover, missing = [], graph.k
    while missing:
        run.check_time()
        _, depth, v = heapq.heappop(stale)
        gain = network.send(v, min(alpha, missing), keep=False)
        if stale and gain < min(-stale[0][0], missing):
            heapq.heappush(stale, (-gain, depth, v))
        else:
            missing -= network.send(v, gain)
            cover.append(v)
    return cover, arcs[network.flow()[: len(arcs)] > 0]


def _paths_to(growth: Growth, cover: list[int]) -> Ints:
    """T_W: shortest paths from the root to W."""
    arcs = set()
    for v in cover:
        while (arc := int(growth.into[v])) >= 0 and arc not in arcs:
            arcs.add(arc)
            v = int(growth.graph.tail[arc])
    return ints(sorted(arcs))


def _arborescence(growth: Growth, arcs: Ints) -> Ints:
    """Step 3 allows any arborescence within these arcs, and a depth-first one branches little."""
    graph = growth.graph
    support = igraph.Graph(graph.n, np.column_stack([graph.tail[arcs], graph.head[arcs]]), directed=True)
    order, parents = support.dfs(int(growth.anchors[0]))
    return graph.find(ints(parents[1:]), ints(order[1:]))
