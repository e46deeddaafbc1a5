"""Partition cuts: without any one node a two-connected design still spans, so p parts are joined by p − 1 edges.

They matter at hubs, whose many cheap edges meet every plain cut while the rest stays all but disconnected.
"""

import numpy as np

from degnet.engine.edge_model import Cut, EdgeFormulation
from degnet.engine.formulation import ZERO, Row
from degnet.graphs.dense_sets import overfull_sets
from degnet.graphs.graph import Graph, components
from degnet.model.arrays import Floats, Ints, ints

_MOST_HUBS = 12  # tried in one round, those of largest degree first
_DEPTH = 0.02


def partitions(form: EdgeFormulation, support: Graph, values: Floats) -> list[Row]:
    """Violated rows, from merging the nodes for as long as some set holds a tree's worth of edges."""
    degree, rows = support.degrees(values), []
    hubs = np.argsort(-degree, kind="stable")[:_MOST_HUBS]
    for hub in hubs[degree[hubs] > 2 + _DEPTH].tolist():
        kept = (support.tail != hub) & (support.head != hub)
        rest, x = support.sub(kept), values[kept]
        label = rest.sub(x > 1 - ZERO).components()
        while True:
            least, label = np.unique(label, return_inverse=True)
            across = label[rest.tail] != label[rest.head]
            minor = Graph(len(least), rest.ids, label[rest.tail], label[rest.head], x).sub(across)
            if not (sets := [nodes for nodes in overfull_sets(minor, minor.cost) if len(nodes) > 1]):
                break
            firsts = np.repeat(ints([nodes[0] for nodes in sets]), [len(nodes) for nodes in sets])
            label = components(minor.n, firsts, np.concatenate(sets))[label]
        # The hub is a part by itself, and does not count.
        if minor.n > 3 and minor.cost.sum() < minor.n - 2 - _DEPTH:
            rows.append(form.cut_row(_cut(label, hub), minor.n - 2.0))
    return rows


def _cut(label: Ints, hub: int) -> Cut:
    sizes = np.bincount(label)
    sizes[label[hub]] = 0
    nodes = np.flatnonzero((label != sizes.argmax()) & (label != label[hub]))
    return Cut("partition", nodes, without=hub, parts=label)
