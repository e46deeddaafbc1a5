"""Blossom cuts for designs in which every node has at least two edges.

For a handle H and an odd set F of edges that leave it, x(E(H)) + x(δ(H) ∖ F) ≥ |H| − (|F| − 1)/2. It is violated when
x(δ(H) ∖ F), Σ_F (1 − x_e) and the amounts by which H's degrees exceed 2 add up to less than 1.
"""

from collections.abc import Iterator

import numpy as np

from degnet.engine.edge_model import Cut, EdgeFormulation
from degnet.engine.formulation import ZERO, Row
from degnet.graphs.flows import Network, subtrees
from degnet.graphs.graph import Graph, classes, leaving
from degnet.model.arrays import Floats, Ints
from degnet.model.budget import paced

_LARGEST_PART = 600  # for a cut tree; a larger part is tried only as a whole
_DEPTH = 0.01


def blossoms(form: EdgeFormulation, support: Graph, values: Floats) -> Iterator[Row]:
    for handle, teeth in violated_blossoms(support, values):
        cut = Cut("blossom", handle, omitted=tuple(support.ids[teeth].tolist()))
        yield form.cut_row(cut, len(handle) - (len(teeth) - 1) / 2)


def violated_blossoms(support: Graph, values: Floats) -> Iterator[tuple[Ints, Ints]]:
    """Handles from a cut tree of each fractional component (Letchford, Reinelt and Theis), and their teeth."""
    split = np.flatnonzero(values < 1 - ZERO)
    loose, weight = support.sub(split), np.minimum(values[split], 1 - values[split])
    surplus = np.maximum(support.degrees(values) - 2, 0.0)
    label, place = loose.components(), np.zeros(support.n, dtype=np.int64)
    for edges in paced(classes(label[loose.tail]) if len(split) else []):
        nodes = np.flatnonzero(label == label[loose.tail[edges[0]]])
        handles = [nodes]
        if 3 < len(nodes) <= _LARGEST_PART:
            # Node 0 stands for all that is outside, joined to each node by its surplus degree.
            place[nodes] = 1 + np.arange(len(nodes))
            tail = np.r_[place[loose.tail[edges]], np.zeros_like(nodes)]
            network = Network(len(nodes) + 1, tail, np.r_[place[loose.head[edges]], place[nodes]])
            parent, value = network.cut_tree(np.r_[weight[edges], surplus[nodes]])
            sides = subtrees(parent, 1 + np.flatnonzero(value[1:] < 1 - _DEPTH))
            handles = [nodes[side - 1] for side in sides if len(side) > 2]
        found = [entry for handle in handles if (entry := _teeth(support, values, surplus, handle))]
        found.sort(key=lambda entry: (round(entry[0], 6), len(entry[1])))
        yield from ((handle, teeth) for _, handle, teeth in found[: 5 + len(nodes) // 8])


def _teeth(support: Graph, values: Floats, surplus: Floats, handle: Ints) -> tuple[float, Ints, Ints] | None:
    """The slack, the handle and the best odd set of teeth for it, if that blossom is violated."""
    edges = leaving(*support.adjacency, handle, -1)
    if len(edges) < 3:
        return None
    x = values[edges]
    teeth = x > 0.5
    if teeth.sum() % 2 == 0:
        teeth[np.abs(x - 0.5).argmin()] ^= True
    slack = float(np.where(teeth, 1 - x, x).sum() + surplus[handle].sum())
    return (slack, handle, edges[teeth]) if slack < 1 - _DEPTH else None
