"""The pairs' LP with the design oriented, which is much stronger than the undirected one alone.

Nodes that must share a component form the classes 0, 1, …; where pairs may go unmet, each node is a class. Each of the
first few classes roots a tree, with its own copy of the arcs, unless it is in the tree of an earlier one: z[k, l] says
that class l is in tree k. This extends Schmidt, Zey and Margot's model of Steiner forests.

By Nash-Williams' theorem the design can be oriented so that a pair with r paths keeps ⌊r/2⌋ each way. Its bridges may
point away from the roots, so the trees fit into the same orientation.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from degnet.engine.formulation import VIOLATION, ZERO, Formulation, Row, leading, terms, violated
from degnet.graphs.flows import Network
from degnet.graphs.graph import bucket, leaving
from degnet.model.arrays import Floats, Ints, Mask, floats, ints
from degnet.model.budget import checkpoint
from degnet.model.demands import linked_sets
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.pairs.cuts import PairFormulation, PrizeFormulation
from degnet.solvers.pairs.routing import essential

_NESTED = 2
_CREEPS = (1e-2, 0.0)  # shares of the need that are added to every capacity, in turn, to find cuts of few arcs


def classes_of(instance: Instance) -> tuple[list[list[int]], int]:
    """The classes, and how many of the first ones it takes to touch every pair."""
    if not instance.posed_as.uses("penalties"):
        classes = sorted(linked_sets(instance), key=len, reverse=True)
        return classes, len(classes)
    pairs = left = [pair for pair in instance.pairs if pair.requirement]
    cover: list[int] = []
    while left:
        checkpoint()
        ends = [v for pair in left for v in (pair.source, pair.target)]
        cover.append(int(np.bincount(ends, np.repeat([pair.penalty or 1.0 for pair in left], 2)).argmax()))
        left = [pair for pair in left if cover[-1] not in (pair.source, pair.target)]
    return [[v] for v in dict.fromkeys(cover + [v for pair in pairs for v in (pair.source, pair.target)])], len(cover)


class OrientedFormulation(Formulation):
    """The columns are the extra ones of `plain`, which must list every edge; z; and then layers of arcs.

    Each of the `count` trees has a layer. One more holds the arcs that are in no tree, if there can be any. An edge's
    value is the sum of its arcs in all layers. Only the arcs of the edges in `core` start in the LP.
    """

    def __init__(self, plain: PairFormulation, classes: list[list[int]], count: int, core: Mask) -> None:
        self.plain, self.graph, self.classes, self.optional = plain, plain.graph, classes, plain.first > 0
        graph, size = plain.graph, plain.first
        self.tail, self.head = np.r_[graph.tail, graph.head], np.r_[graph.head, graph.tail]
        self.class_of = np.full(graph.n, len(classes))
        for number, members in enumerate(classes):
            self.class_of[members] = number
        self.pairs = np.flatnonzero(plain.requirement)
        self.ends = self.class_of[plain.source[self.pairs]], self.class_of[plain.target[self.pairs]]
        self.covered = bool((np.minimum(*self.ends) < count).all())
        needed = self.optional | essential(graph.n, np.column_stack([plain.source, plain.target, plain.requirement]))
        self.doubled = np.flatnonzero(needed & (plain.requirement > 1))
        layers = count + bool(len(self.doubled) or plain.instance.fixed or not self.covered)

        super().__init__(np.r_[plain.cost[:size], np.zeros(count * len(classes)), np.tile(graph.cost, 2 * layers)])
        self.integer[:size], self.priority[:size] = plain.integer[:size], plain.priority[:size]
        self.lower[:size] = plain.lower[:size]
        self.z = size + np.arange(count * len(classes)).reshape(count, -1)
        self.first = size + self.z.size + len(self.tail) * np.arange(layers)
        self.trees = self.first[:count]
        self.upper[self.z[np.tril_indices(count, -1)]], self.priority[self.z] = 0, 1
        self.core[self.first[0] :] = np.tile(core, 2 * layers)
        for k, first in enumerate(self.trees):
            shut = (np.minimum(self.class_of[self.tail], self.class_of[self.head]) < k) | (self.head == classes[k][0])
            self.upper[first + np.flatnonzero(shut)] = 0
        start, order = bucket(self.head, graph.n)
        self._entering = start, self.tail[order], order
        self._degree_rows = plain.make_degree_rows(plain.bounds)
        # For each tree, the nodes that it may have to reach, each with the column that says whether it does.
        wanted = [ints([v for later in classes[k:] for v in later][1:]) for k in range(count)]
        self._wanted = [(nodes, self.z[k, self.class_of[nodes]]) for k, nodes in enumerate(wanted)]

    def _into(self, v: int) -> Ints:
        start, _, arcs = self._entering
        return arcs[start[v] : start[v + 1]]

    def _in_all_layers(self, arcs: Ints) -> Ints:
        return (self.first[:, None] + arcs).ravel()

    def _edge_row(self, e: int, least: float) -> Row:
        columns = self._in_all_layers(ints([e, e + len(self.graph)]))
        return Row(columns, np.ones(len(columns)), least, 1.0)

    def _projected(self, x: Floats) -> Floats:
        """The point of `plain` that x stands for."""
        return np.r_[x[: self.plain.first], x[self.first[0] :].reshape(-1, len(self.graph)).sum(axis=0)]

    def _lifted(self, row: Row) -> Row:
        """A row of `plain`, all of whose edges have the coefficient 1."""
        extra = row.columns < self.plain.first
        edges = row.columns[~extra] - self.plain.first
        arcs = self._in_all_layers(np.r_[edges, edges + len(self.graph)])
        values = np.r_[row.values[extra], np.ones(len(arcs))]
        return Row(np.r_[row.columns[extra], arcs], values, row.lower, row.upper, limits=row.limits)

    def first_rows(self) -> list[Row]:
        rows = [self._edge_row(e, 1.0) for e in np.flatnonzero(self.plain.lower[self.plain.first :]).tolist()]
        for number, homes in enumerate(self.z.T):
            rows.append(Row(homes.copy(), np.ones(len(homes)), float(number < len(homes)), 1.0))
        for first, (nodes, columns) in zip(self.trees, self._wanted, strict=True):
            for i, v in enumerate(nodes.tolist()):
                rows.append(Row(*terms((first + self._into(v), 1.0), (columns[i : i + 1], -1.0)), 0.0, 0.0))
        for row in rows:
            row.permanent = True
        return rows

    def separate(self, x: Floats) -> list[Row]:
        plain, point, size = self.plain, self._projected(x), len(self.tail)
        rows = self._membership_rows(x) + self._local_rows(x)
        rows += [self._edge_row(e, 0.0) for e in np.flatnonzero(point[plain.first :] > 1 + VIOLATION).tolist()]
        rows += map(self._lifted, violated(self._degree_rows, point))
        values, usable = x[self.first[0] :].reshape(-1, size).sum(axis=0), floats(self.core[self.first[-1] :])
        rows = violated(chain(rows, self._tree_rows(x), self._both_way_rows(values, usable, plain.unmet(x))), x)
        if not rows or (plain.requirement > 2).any() or not (self.covered or self.optional):
            rows += leading(map(self._lifted, plain.separate(point)))
            return rows
        rows += leading(map(self._lifted, plain.node_cuts(point)))
        return rows + (plain.penalty.separate(point) if isinstance(plain, PrizeFormulation) else [])

    def _tree_rows(self, x: Floats) -> Iterator[Row]:
        """Each tree reaches its members."""
        for k, (first, (nodes, columns)) in enumerate(zip(self.trees.tolist(), self._wanted, strict=True)):
            layer = slice(first, first + len(self.tail))
            usable = self.upper[layer] * self.core[layer]
            for i, arcs in self._weak_cuts(x[layer], usable, self.classes[k][0], nodes, x[columns]):
                yield Row(*terms((first + arcs, 1.0), (columns[i : i + 1], -1.0)), 0.0)

    def _both_way_rows(self, values: Floats, usable: Floats, unmet: Floats) -> Iterator[Row]:
        """A pair keeps half of its paths each way."""
        plain = self.plain
        for i in self.doubled.tolist():
            half, own = float(plain.requirement[i] // 2), ints([i] if self.optional else [])
            for s, t in ((plain.source[i], plain.target[i]), (plain.target[i], plain.source[i])):
                for _, arcs in self._weak_cuts(values, usable, s, ints([t]), half * (1 - unmet[i : i + 1])):
                    yield Row(*terms((self._in_all_layers(arcs), 1.0), (own, half)), half)

    def _membership_rows(self, x: Floats) -> list[Row]:
        """Only a tree with its own root has members, and a pair whose ends are not in the same tree is unmet."""
        z, rows = x[self.z], []
        for k, number in np.argwhere(z > z.diagonal()[:, None] + VIOLATION).tolist():
            rows.append(Row(self.z[k, [k, number]], floats([1, -1]), 0.0))
        for one, other in (self.ends, self.ends[::-1]) if self.optional else ():
            apart = np.maximum(z[:, one] - z[:, other], 0)
            for i in np.flatnonzero(apart.sum(axis=0) > x[self.pairs] + VIOLATION).tolist():
                trees = self.z[apart[:, i] > 0]
                parts = (self.pairs[i : i + 1], 1.0), (trees[:, one[i]], -1.0), (trees[:, other[i]], 1.0)
                rows.append(Row(*terms(*parts), 0.0))
        return rows

    def _local_rows(self, x: Floats) -> list[Row]:
        """A node has one parent in all the trees; no leaf is needless and no edge loose."""
        n, m, rows = self.graph.n, len(self.graph), []
        parents = np.zeros(n)
        for first, members in zip(self.trees.tolist(), self.classes, strict=False):
            checkpoint()
            y = x[first : first + 2 * m]
            into, out = np.bincount(self.head, y, n), np.bincount(self.tail, y, n)
            parents += into
            for v in np.flatnonzero((into > out + VIOLATION) & (self.class_of == len(self.classes))).tolist():
                parts = (first + (self._into(v) + m) % (2 * m), 1.0), (first + self._into(v), -1.0)
                rows.append(Row(*terms(*parts), 0.0))
            loose = (y + np.roll(y, m) > into[self.tail] + VIOLATION) & (self.tail != members[0]) & (y > ZERO)
            for arc in np.flatnonzero(loose).tolist():
                others = self._into(self.tail[arc])
                others = others[self.tail[others] != self.head[arc]]
                rows.append(Row(*terms((first + others, 1.0), (ints([first + arc]), -1.0)), 0.0))
        for v in np.flatnonzero(parents > 1 + VIOLATION).tolist():
            columns = (self.trees[:, None] + self._into(v)).ravel()
            rows.append(Row(columns, np.ones(len(columns)), upper=1.0))
        return rows

    def _weak_cuts(
        self, values: Floats, usable: Floats, root: int, nodes: Ints, needs: Floats
    ) -> list[tuple[int, Ints]]:
        """Cuts of arcs that let less than its need through from the root to a node, with that node's position."""
        m, order = len(self.graph), np.argsort(-needs, kind="stable")[: np.count_nonzero(needs > VIOLATION)]
        for creep in _CREEPS if len(order) else ():
            capacity = values + creep * needs.max() * usable
            edges = np.flatnonzero(capacity[:m] + capacity[m:])
            network = Network(self.graph.n, self.graph.tail[edges], self.graph.head[edges])
            forward, backward = capacity[edges], capacity[m + edges]
            found = network.weak_sets(forward, backward, root, nodes[order], needs[order], depth=_NESTED, afresh=True)
            cuts = [(int(order[i]), leaving(*self._entering, members, -1)) for i, members in found]
            if cuts := [(i, arcs) for i, arcs in cuts if values[arcs].sum() < needs[i] - VIOLATION]:
                return cuts
        return []

    def accept(self, x: Floats, run: Run) -> None:
        self.plain.accept(self._projected(x), run)

    def guess(self, x: Floats, run: Run) -> None:
        self.plain.guess(self._projected(x), run)
