"""Dynamic programming over subsets of a few terminals or groups, as an A* search within a budget of labels.

A label (v, I) is the cheapest tree that hangs from v and meets the targets I. It grows by an arc or merges with a label
at the same node. Two things keep the labels few:

- The cuts of a dual ascent that hold v, or belong to a target outside I, must be entered by the rest of the design.
- A label is useless if the targets I can be tied more cheaply to targets outside I, which the rest must hold anyway.

Both swap one part of a tree for another, so no limit may bind but those of terminals with one port, at which nothing
merges. That is why no group may hold a terminal. Every target must be required, and no link fixed.

S. Hougardy, J. Silvanus and J. Vygen, Dijkstra meets Steiner, Mathematical Programming Computation 9, 2017.
"""

import numpy as np

from degnet.graphs.graph import Graph
from degnet.graphs.search import shortest_paths
from degnet.graphs.spanning import Tree
from degnet.model.arrays import Ints, ints, mask_of
from degnet.model.demands import Demands, Feature, tree_value
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.steiner.ascent import Ascent
from degnet.solvers.steiner.labels import Arcs, Estimates, LabelSearch

_ALLOWED = Feature.GROUPS | Feature.LEAVES
_MOST_TARGETS = 62  # the bits of an int64
_MOST_SETUP = 2e7  # nodes of targets times edges
_WORK_PER_SCAN = 4.0
_ROUNDING = 1e-14  # of the size of a key


def applies(instance: Instance, demands: Demands, graph: Graph) -> bool:
    """Whether the search is right for these demands, and has few enough targets."""
    features, targets = demands.features(instance, graph.degrees()), len(demands.terminals) + len(demands.groups)
    apart = len(demands.without_met_groups().groups) == len(demands.groups)
    members = len(demands.terminals) + sum(map(len, demands.groups))
    least = 3 if Feature.LEAVES in features else 2  # two leaves may be joined directly, which `far` does not foresee
    return features in _ALLOWED and apart and least <= targets <= _MOST_TARGETS and members * len(graph) <= _MOST_SETUP


class SubsetSearch:
    """It offers a best design of the ascent's graph and proves it, or raises the bound as far as the labels reach."""

    def __init__(self, ascent: Ascent, most_labels: int, run: Run) -> None:
        self._ascent, self._run, self.labels = ascent, run, LabelSearch(*_prepared(ascent, run), most_labels)

    def go_on(self, work: float) -> float:
        ascent, run, net = self._ascent, self._run, self._ascent.network
        done = _WORK_PER_SCAN * self.labels.go_on(work / _WORK_PER_SCAN)
        tree, node = self.labels.best()
        if node >= 0:
            edges = net.graph.sub(np.unique(net.edge[tree]))
            ids = edges.ids[Tree.of(edges, edges.cost).edges]  # edges of cost zero may have closed cycles
            run.offer(ids, tree_value(net.instance, net.demands, ids, node), node)
        if run.best:
            # Each key has the toll in it, so a toll far above the design's cost leaves their order in doubt.
            run.raise_bound(min(self.labels.bound - _ROUNDING * (run.upper + ascent.toll), run.upper))
        return done


def _prepared(ascent: Ascent, run: Run) -> tuple[Arcs, Estimates, Ints]:
    net = ascent.network
    graph, demands, n = net.graph, net.demands, net.source
    sets = [ints([t]) for t in demands.terminals] + [ints(group) for group in demands.groups]
    root = next(i for i, nodes in enumerate(sets) if np.array_equal(nodes, net.roots))
    is_leaf = mask_of(n, demands.terminals) & (demands.bounds == 1)

    # ahead[t, v]: the duals of target t's cuts that do not hold v. A label at v that meets t has paid for those.
    ahead = np.empty((len(sets), net.size))
    for t, (nodes, sizes, amounts) in enumerate(ascent.chains()):
        raised = np.r_[0.0, np.cumsum(amounts)]
        ahead[t] = raised[-1]
        ahead[t, nodes] = raised[np.searchsorted(sizes, np.arange(len(nodes)), side="right")]
    base = ascent.bound + shortest_paths(*net.exiting, ascent.reduced, ints([n]))[0][:n]
    base[net.roots] += ascent.toll if len(net.roots) == 1 else 0.0

    # far[t, v]: the most that it costs to tie v to a design that meets t, whichever node or neighbour it meets t at.
    length = np.where(is_leaf[graph.tail] | is_leaf[graph.head], np.inf, graph.cost)
    start, other, _ = graph.adjacency
    far = np.zeros((len(sets), n))
    for t, nodes in enumerate(sets):
        around = other[start[nodes[0]] : start[nodes[0] + 1]]
        for v in around[~is_leaf[around]] if len(nodes) == 1 and is_leaf[nodes[0]] else nodes:
            run.check_time()
            far[t] = np.maximum(far[t], shortest_paths(*graph.adjacency, length, ints([v]))[0])
    between = np.array([far[:, nodes].max(axis=1) for nodes in sets])

    first = ints([(v, t) for t, nodes in enumerate(sets) if t != root for v in nodes.tolist()])
    limit = run.cutoff + 1e-12 * (run.upper + ascent.toll)
    arcs = Arcs(net.entering, net.cost, is_leaf, mask_of(n, net.roots))
    whole = ((1 << len(sets)) - 1) ^ (1 << root)
    estimates = Estimates(whole, base, ahead[:, :n].T.copy(), far.T.copy(), between, limit)
    return arcs, estimates, first
