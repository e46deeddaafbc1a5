"""Section 6: an undirected k-tree whose degree is within O((s log s / Δ*)^(1/3)) of the least, Δ*, for s terminals.

The paper names the method and gives no steps. These are ours, and docs/problems/k-trees.md has the proof. Merge all
terminals into one tree by Fürer and Raghavachari's algorithm. Where that is stuck at a degree above D, a few blocked
nodes split the graph into many parts, of which an optimal tree can meet only a share Δ*/(D − 2). So give up equally
many terminals in every part, and merge the rest again. When the degree reaches D, the optimal tree has lost at most
sΔ*/(D − 2) terminals, and Theorem 1.2 fetches as many as are missing.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import igraph
import numpy as np

from degnet.approx import k_arborescence
from degnet.approx.furer_raghavachari import SPARE_WORK, LowDegreeTree
from degnet.model.arrays import Ints
from degnet.model.guarantee import promise
from degnet.model.instance import Instance
from degnet.model.run import Infeasible, Run
from degnet.solvers.low_degree.bounds import bound_degree


def solve(instance: Instance, run: Run) -> None:
    """`iterative-merging`. Degree limits are ignored."""
    graph = k_arborescence.unlimited_graph(instance)
    bound_degree(graph, run)
    s, stages = len(instance.terminals), []
    for growth in k_arborescence.roots(graph):
        nearest = np.argmin(np.where(graph.terminal > 0, growth.depth, graph.n + 1))
        tree, band = LowDegreeTree(graph, int(nearest) if graph.root is None else graph.root), None
        own: list[list[int]] = []
        for _ in rounds(tree, run):
            own += [[tree.degree, tree.terminals]] * (not own or tree.degree < own[-1][0])
            is_short = tree.terminals < graph.k
            if is_short and band != (band := (tree.degree - 1).bit_length()):
                _complete(instance, tree, run)
            balance = (s * run.bound**2 * math.log(s)) ** (1 / 3)
            if run.proved or (tree.degree <= balance and (is_short or tree.work > SPARE_WORK)):
                break
        stages.append(own)
    if not run.best:
        raise Infeasible
    statement = "degree O((s log s / Δ*)^(1/3)) times the least, Δ*, for s terminals"
    run.guarantee = promise(f"{statement}; the nodes' own limits are ignored")
    run.details |= {"k": graph.k, "terminals": s} | ({"stages": stages[0]} if len(stages) == 1 else {})


def rounds(tree: LowDegreeTree, run: Run) -> Iterator[None]:
    """Merge the kept terminals, pause, and give some up, until the degree is as low as is of any use."""
    while True:
        parts = tree.lower(run)
        yield
        if parts is None:
            return
        _give_up(tree, parts)


def _give_up(tree: LowDegreeTree, parts: Ints) -> None:
    """As many terminals in each part but the root's as the poorest has, the deepest first."""
    nodes = np.flatnonzero(tree.kept & (parts >= 0) & (parts != parts[tree.root]))
    nodes = nodes[np.lexsort((-tree.depth[nodes], parts[nodes]))]
    _, first, counts = np.unique(parts[nodes], return_index=True, return_counts=True)
    tree.kept[nodes[np.arange(len(nodes)) - np.repeat(first, counts) < counts.min()]] = False
    tree.prune()


def _complete(instance: Instance, tree: LowDegreeTree, run: Run) -> None:
    """Add a tree on the missing number of other terminals, by Theorem 1.2."""
    graph, rest = tree.graph, run.child()
    others = tuple(np.flatnonzero((graph.terminal > 0) & (tree.depth < 0)).tolist())
    k_arborescence.solve(replace(instance, root=tree.root, terminals=others, k=graph.k - tree.terminals), rest)
    assert rest.best is not None
    added = instance.edges.take(rest.best.edges)
    arcs = np.r_[tree.arcs, graph.find(added.tail, added.head)]
    both = igraph.Graph(graph.n, np.column_stack([graph.tail[arcs], graph.head[arcs]]))
    graph.offer(run, arcs[both.spanning_tree(range(len(arcs)), return_tree=False)], tree.root)
