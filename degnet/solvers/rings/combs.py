"""Comb cuts, for designs that must be tours.

A comb has p nested handles H, and a node's depth is the number that hold it. It has an odd number t ≥ 3 of disjoint
teeth T, each with a node of depth 0 and one of depth p, and w(T) is the longest step between the depths in T. Every
tour has Σ x(δ(H)) + Σ w(T) x(δ(T)) ≥ p(t + 1) + 2 Σ w(T): Fleischmann's star inequality. See docs/certificates.md.

Where sets that are crossed just twice have been shrunk to nodes, a blossom is a comb with one handle.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from degnet.engine.edge_model import Cut, EdgeFormulation
from degnet.engine.formulation import Row
from degnet.graphs.graph import Graph, components, leaving
from degnet.model.arrays import Floats, Ints, floats, ints, mask_of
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
        minor = minor_of(support, values, label)
        for handle, teeth in violated_blossoms(minor, np.minimum(minor.cost, 1.0)):
            ends = np.column_stack([minor.tail[teeth], minor.head[teeth]])
            if len(np.unique(ends)) == ends.size >= 6:
                parts = [np.flatnonzero((label == u) | (label == v)) for u, v in ends.tolist()]
                yield comb_row(form, ints(mask_of(minor.n, handle)[label]), parts)


def comb_row(form: EdgeFormulation, depth: Ints, teeth: Sequence[Ints]) -> Row:
    """The row of a comb, with as few and as small handles as say the same."""
    depth = depth // np.gcd.reduce(depth)
    depth = depth.max() - depth if 2 * depth.mean() > depth.max() else depth
    outer, *inner = (np.flatnonzero(depth > d) for d in range(depth.max()))
    weights = tuple(int(np.diff(np.sort(depth[tooth])).max()) for tooth in teeth)
    cut = Cut("comb", outer, teeth=tuple(teeth), weights=weights, inner=tuple(inner))
    return form.cut_row(cut, (1 + len(inner)) * (len(teeth) + 1) + 2.0 * sum(weights))


def _shrunk(support: Graph, values: Floats, sets: list[Ints], rng: np.random.Generator) -> Ints:
    """A label for each node, from 0 on."""
    label, is_taken, share = np.arange(support.n), np.zeros(support.n, dtype=np.bool_), rng.random()
    for nodes in sets:
        if rng.random() < share and not is_taken[nodes].any():
            label[nodes], is_taken[nodes] = nodes[0], True
    label = np.unique(label, return_inverse=True)[1]
    for _ in range(rng.integers(1, 5)):
        minor = minor_of(support, values, label)
        whole = minor.sub(minor.cost > 1 - _TIGHT / 2)
        if len(whole) == minor.n:
            break
        label = paths_shrunk(whole, rng.uniform(0.4, 0.95), rng)[label]
    return label


def paths_shrunk(paths: Graph, chance: float, rng: np.random.Generator) -> Ints:
    """A label for each node, from 0 on. With this chance a path keeps one edge, to be a tooth, and else none."""
    path, order = paths.components()[paths.tail], rng.permutation(len(paths))
    spared = order[np.unique(path[order], return_index=True)[1]]
    rest = paths.sub(~mask_of(len(paths), spared[rng.random(len(spared)) < chance]))
    return np.unique(components(paths.n, rest.tail, rest.head), return_inverse=True)[1]


def minor_of(support: Graph, values: Floats, label: Ints) -> Graph:
    """The graph of the labels, with the sum of the values between each two as the cost."""
    n, u, v = int(label.max()) + 1, label[support.tail], label[support.head]
    keys, edge = np.unique((np.minimum(u, v) * n + np.maximum(u, v))[u != v], return_inverse=True)
    return Graph(n, np.arange(len(keys)), *np.divmod(keys, n), floats(np.bincount(edge, values[u != v], len(keys))))
