"""Reduction tests for one anchored question of the k problems.

They need costs to play no part and no link to be fixed, so that a tree can lose any leaf that it does not need. Limits,
a root and a diameter are allowed: a swap of two dead ends at one parent changes no degree and no depth.
"""

from dataclasses import replace

import igraph
import numpy as np

from degnet.model.arrays import Ints, ints, mask_of
from degnet.solvers.low_degree.graph import Growth, hops, starts


def reduced(growth: Growth) -> tuple[Growth, Ints]:
    """Drop arcs that some minimal tree avoids, and find each node's hops to the nearest node worth reaching."""
    graph, n, arcs = growth.graph, growth.graph.n, growth.arcs
    tail, head = graph.tail[arcs], graph.head[arcs]

    # An arc into a node that lies on every way to its tail would close a cycle.
    entered = np.column_stack([np.r_[tail, np.full(len(growth.anchors), n)], np.r_[head, growth.anchors]])
    above = np.nan_to_num(igraph.Graph(n + 1, entered, directed=True).dominator(n), nan=-1).astype(np.int64)
    below = np.flatnonzero(above >= 0)
    dominators = igraph.Graph(n + 1, np.column_stack([above[below], below]), directed=True)
    order, size, first = dominators.dfs(n)[0], np.ones(n + 1, dtype=np.int64), np.zeros(n + 1, dtype=np.int64)
    first[order] = np.arange(len(order))
    for v in reversed(order[1:]):
        size[above[v]] += size[v]
    arcs = arcs[(first[tail] < first[head]) | (first[tail] >= first[head] + size[head])]
    tail, head = graph.tail[arcs], graph.head[arcs]

    # Dead-end terminals with the same one parent are alike, and it can take only so many.
    alone = (np.bincount(head, minlength=n) == 1) & ~mask_of(n, tail) & (graph.terminal > 0)
    twins = np.flatnonzero(alone[head])
    rank = np.arange(len(twins)) - np.searchsorted(tail[twins], tail[twins])
    arcs = np.delete(arcs, twins[rank >= growth.cap[tail[twins]]])
    tail, head = graph.tail[arcs], graph.head[arcs]

    # A node is of use only on the way to a terminal or to the root, within the depth limit.
    backwards = np.argsort(head, kind="stable")
    slack = hops(starts(n, head), tail[backwards], ints(np.flatnonzero(graph.weights()[0])), n)[0]
    useful = growth.depth[tail] + 1 + slack[head] <= graph.height
    return replace(growth, arcs=arcs[useful]), slack
