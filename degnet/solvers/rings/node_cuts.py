"""Cuts that a two-connected network must cross: twice in the graph, and once without any one node."""

from collections.abc import Iterator

import numpy as np

from degnet.engine.edge_model import Cut, EdgeFormulation
from degnet.engine.formulation import Row
from degnet.graphs.flows import Network
from degnet.graphs.graph import Graph, classes, components
from degnet.graphs.search import depth_first
from degnet.model.arrays import Floats, Ints, mask_of


def edge_cuts(form: EdgeFormulation, support: Graph, values: Floats) -> Iterator[Row]:
    """Rows x(δ(S)) ≥ 2 that may be violated; one is, if any is."""
    sets = classes(support.components())
    if len(sets) == 1:
        order = depth_first(*support.adjacency)[0]
        found = Network(support.n, support.tail, support.head).weak_sets(values, values, order[0], order[1:], 2.0)
        sets = [nodes for _, nodes in found]
    return (form.cut_row(Cut("cut", form.smaller_side(nodes)), 2.0) for nodes in sets)


def node_cuts(form: EdgeFormulation, support: Graph, values: Floats, nodes: Ints) -> Iterator[Row]:
    """Rows x(δ(S) in G − a) ≥ 1 that may be violated, for each a among `nodes`.

    Edges at 1 are contracted first, so for a tree J at 1 this is a minimum cut in the graph of the components of J − a.
    """
    whole, part, part_values = (
        support.sub(values > 1 - 1e-9),
        support.sub(values <= 1 - 1e-9),
        values[values <= 1 - 1e-9],
    )
    for a in nodes.tolist():
        form.candidates.run.check_time()
        kept = (whole.tail != a) & (whole.head != a)
        least = components(support.n, whole.tail[kept], whole.head[kept])
        label = (np.cumsum(least == np.arange(support.n)) - 1)[least]
        count = int(label.max()) + 1
        if count <= 2:
            continue
        tail, head = label[part.tail], label[part.head]
        across = (tail != head) & (part.tail != a) & (part.head != a)
        others = np.delete(np.arange(count), label[a])
        others = others[np.argsort(-np.bincount(label)[others], kind="stable")]
        network, capacity = Network(count, tail[across], head[across]), part_values[across]
        for _, parts in network.weak_sets(capacity, capacity, others[0], others[1:], 1.0):
            inside = np.flatnonzero(mask_of(count, parts)[label])
            yield form.cut_row(Cut("cut", form.smaller_side(inside, a), without=a), 1.0)
