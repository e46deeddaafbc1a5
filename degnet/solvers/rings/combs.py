"""Comb cuts, for designs that must be tours.

For a handle H and an odd number k of disjoint teeth that each lie partly in it, a tour crosses their borders at least
3k + 1 times in all. Where sets that are crossed just twice have been shrunk to nodes, a blossom is such a comb.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from degnet.engine.edge_model import Cut, EdgeFormulation
from degnet.engine.formulation import Row
from degnet.graphs.graph import Graph, components, leaving
from degnet.model.arrays import Floats, Ints, floats, mask_of
from degnet.solvers.rings.blossoms import violated_blossoms

_SHRINKINGS = 8
_TIGHT = 0.05  # by how much a set that is shrunk may be crossed more than twice
_MOST_SETS = 150


def combs(form: EdgeFormulation, support: Graph, values: Floats, sets: Sequence[Ints]) -> Iterator[Row]:
    """Violated combs, from a few random ways to shrink some of these sets and then edges at 1."""
    rng = form.candidates.run.rng
    tight = [nodes for nodes in sets if values[leaving(*support.adjacency, nodes, -1)].sum() < 2 + _TIGHT]
    for _ in range(_SHRINKINGS):
        label = _shrunk(support, values, [tight[i] for i in rng.permutation(len(tight))[:_MOST_SETS]], rng)
        minor = _minor(support, values, label)
        for handle, teeth in violated_blossoms(minor, np.minimum(minor.cost, 1.0)):
            ends = np.column_stack([minor.tail[teeth], minor.head[teeth]])
            if len(np.unique(ends)) == ends.size >= 6:
                parts = tuple(np.flatnonzero((label == u) | (label == v)) for u, v in ends.tolist())
                nodes = form.smaller_side(np.flatnonzero(mask_of(minor.n, handle)[label]))
                yield form.cut_row(Cut("comb", nodes, teeth=parts), 3.0 * len(parts) + 1)


def _shrunk(support: Graph, values: Floats, sets: list[Ints], rng: np.random.Generator) -> Ints:
    """A label for each node, from 0 on."""
    label, is_taken, share = np.arange(support.n), np.zeros(support.n, dtype=np.bool_), rng.random()
    for nodes in sets:
        if rng.random() < share and not is_taken[nodes].any():
            label[nodes], is_taken[nodes] = nodes[0], True
    label = np.unique(label, return_inverse=True)[1]
    for _ in range(rng.integers(1, 5)):
        minor = _minor(support, values, label)
        whole = minor.sub(minor.cost > 1 - _TIGHT / 2)
        if len(whole) == minor.n:
            break
        # A path of such edges keeps one of them, to be a tooth, or is shrunk whole.
        path, order = whole.components()[whole.tail], rng.permutation(len(whole))
        spared = order[np.unique(path[order], return_index=True)[1]]
        whole = whole.sub(~mask_of(len(whole), spared[rng.random(len(spared)) < rng.uniform(0.4, 0.95)]))
        label = np.unique(components(minor.n, whole.tail, whole.head), return_inverse=True)[1][label]
    return label


def _minor(support: Graph, values: Floats, label: Ints) -> Graph:
    """The graph of the labels, with the sum of the values between each two as the cost."""
    n, u, v = int(label.max()) + 1, label[support.tail], label[support.head]
    keys, edge = np.unique((np.minimum(u, v) * n + np.maximum(u, v))[u != v], return_inverse=True)
    return Graph(n, np.arange(len(keys)), *np.divmod(keys, n), floats(np.bincount(edge, values[u != v], len(keys))))
