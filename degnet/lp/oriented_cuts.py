"""The pairs' LP with the design oriented, which is much stronger than the undirected one alone.

Nodes that must share a component form the classes 0, 1, …; where pairs may go unmet, each pair is a class. Class k's
first node is the root of a tree with its own copy of the arcs, unless the class joins the tree of an earlier one:
z[k, l] says that class l is in tree k (Schmidt, Zey and Margot's model of Steiner forests).

By Nash-Williams' theorem the design can be oriented so that a pair with r paths keeps ⌊r/2⌋ each way. Its bridges may
point away from the roots, so the trees fit into the same orientation (Magnanti and Raghavan).
"""

import numpy as np

from degnet.graphs.flows import Network
from degnet.graphs.graph import bucket, leaving
from degnet.lp.edge_model import violated
from degnet.lp.formulation import VIOLATION, ZERO, Formulation, Row, terms
from degnet.lp.pair_cuts import PairFormulation
from degnet.model.arrays import Floats, Ints, ints
from degnet.model.run import Run

_NESTED = 2
_CREEPS = (1e-2, 0.0)  # shares of the need that are added to every capacity, in turn, to find cuts of few arcs


class OrientedFormulation(Formulation):
    """The columns are those of `plain`, which must list every edge; z; each tree's arcs; and the orientation's arcs."""

    def __init__(self, plain: PairFormulation, classes: list[list[int]]) -> None:
        self.plain, self.graph, self.classes, self.optional = plain, plain.graph, classes, plain.first > 0
        graph, count, size = plain.graph, len(classes), len(plain.cost)
        self.tail, self.head = np.r_[graph.tail, graph.head], np.r_[graph.head, graph.tail]
        self.doubled = np.flatnonzero(plain.requirement > 1)
        layers = count + bool(len(self.doubled))
        super().__init__(np.r_[plain.cost, np.zeros(count * count + layers * len(self.tail))])
        self.lower[:size], self.integer[:size], self.priority[:size] = plain.lower, plain.integer, 2 * plain.priority
        self.z = size + np.arange(count * count).reshape(count, count)
        self.first = size + count * count + len(self.tail) * np.arange(layers)
        self.trees = self.first[:count]
        self.upper[self.z[np.tril_indices(count, -1)]], self.priority[self.z], self.integer[self.first[0] :] = (
            0,
            1,
            False,
        )
        self.is_member = np.zeros(graph.n, dtype=np.bool_)
        for first, members in zip(self.trees, classes, strict=True):
            earlier = self.is_member & (not self.optional)
            self.upper[first + np.flatnonzero(earlier[self.tail] | earlier[self.head] | (self.head == members[0]))] = 0
            self.is_member[members] = True
        start, order = bucket(self.head, graph.n)
        self._entering = start, self.tail[order], order
        self._flows = Network(graph.n, graph.tail, graph.head)

    def _into(self, v: int) -> Ints:
        start, _, arcs = self._entering
        return arcs[start[v] : start[v + 1]]

    def _wanted(self, k: int) -> list[tuple[int, int]]:
        """The nodes that tree k may have to reach, each with the column that says whether it does."""
        root, later = self.classes[k][0], range(k, len(self.classes))
        return [(v, int(self.z[k, late])) for late in later for v in self.classes[late] if v != root]

    def first_rows(self) -> list[Row]:
        m, rows = len(self.graph), []
        for e in range(m):
            arcs = self.first[-1:] if len(self.doubled) else self.trees
            rows.append(Row(*terms((ints([self.plain.first + e]), 1.0), (np.r_[arcs, arcs + m] + e, -1.0)), 0.0))
        for arc in range(2 * m if len(self.doubled) else 0):
            rows.append(Row(*terms((self.first[-1:] + arc, 1.0), (self.trees + arc, -1.0)), 0.0))
        for k, first in enumerate(self.trees):
            homes = np.r_[self.z[: k + 1, k], ints([k] if self.optional else [])]
            rows.append(Row(homes, np.ones(len(homes)), float(not self.optional or self.plain.requirement[k] > 0), 1.0))
            rows += [Row(ints([self.z[k, k], joins]), np.array([1.0, -1.0]), 0.0) for joins in self.z[k, k + 1 :]]
            for v, joins in self._wanted(k):
                entries = terms((first + self._into(v), 1.0), (ints([joins]), -1.0))
                rows.append(Row(*entries, 0.0, np.inf if self.optional else 0.0))
        for row in rows:
            row.permanent = True
        return rows + self.plain.first_rows()

    def separate(self, x: Floats) -> list[Row]:
        rows = violated(self._local_rows(x), x)
        for k, first in enumerate(self.trees.tolist()):
            nodes, columns = ints(self._wanted(k)).reshape(-1, 2).T
            for i, arcs in self._weak_cuts(x, first, self.classes[k][0], nodes, x[columns]):
                rows.append(Row(*terms((arcs, 1.0), (columns[i : i + 1], -1.0)), 0.0))
        plain = self.plain
        for i in self.doubled.tolist():
            half, unmet = float(plain.requirement[i] // 2), ints([i] if self.optional else [])
            for s, t in ((plain.source[i], plain.target[i]), (plain.target[i], plain.source[i])):
                for _, arcs in self._weak_cuts(x, self.first[-1], s, ints([t]), half * (1 - plain.unmet(x)[i : i + 1])):
                    rows.append(Row(*terms((arcs, 1.0), (unmet, half)), half))
        if self.optional or len(self.doubled) or not rows:
            rows += plain.separate(x[: len(plain.cost)])
        return violated(rows, x)

    def _local_rows(self, x: Floats) -> list[Row]:
        """A node has one parent in all the trees, and none if it is a root; a needless leaf or a loose edge is not used."""
        n, m, rows = self.graph.n, len(self.graph), []
        roots, own = ints([members[0] for members in self.classes]), self.z.diagonal()
        parents = np.bincount(roots, x[own], n)
        for first, root in zip(self.trees.tolist(), roots.tolist(), strict=True):
            y = x[first : first + 2 * m]
            into, out = np.bincount(self.head, y, n), np.bincount(self.tail, y, n)
            parents += into
            for v in np.flatnonzero((into > out + VIOLATION) & ~self.is_member).tolist():
                rows.append(
                    Row(*terms((first + (self._into(v) + m) % (2 * m), 1.0), (first + self._into(v), -1.0)), 0.0)
                )
            loose = (y + np.roll(y, m) > into[self.tail] + VIOLATION) & (self.tail != root) & (y > ZERO)
            for arc in np.flatnonzero(loose).tolist():
                others = self._into(self.tail[arc])
                others = others[self.tail[others] != self.head[arc]]
                rows.append(Row(*terms((first + others, 1.0), (ints([first + arc]), -1.0)), 0.0))
        for v in np.flatnonzero(parents > 1 + VIOLATION).tolist():
            columns = np.r_[(self.trees[:, None] + self._into(v)).ravel(), own[roots == v]]
            rows.append(Row(columns, np.ones(len(columns)), upper=1.0))
        return rows

    def _weak_cuts(self, x: Floats, first: int, root: int, nodes: Ints, needs: Floats) -> list[tuple[int, Ints]]:
        """Cuts of the arcs from column `first` on that let less than its need through to a node, with its position."""
        m, order = len(self.graph), np.argsort(-needs, kind="stable")[: np.count_nonzero(needs > VIOLATION)]
        for creep in _CREEPS if len(order) else ():
            capacity = (x[first : first + 2 * m] + creep * needs.max()) * self.upper[first : first + 2 * m]
            found = self._flows.weak_sets(
                capacity[:m], capacity[m:], root, nodes[order], needs[order], depth=_NESTED, afresh=True
            )
            cuts = [(int(order[i]), first + leaving(*self._entering, members, -1)) for i, members in found]
            if cuts := [(i, arcs) for i, arcs in cuts if x[arcs].sum() < needs[i] - VIOLATION]:
                return cuts
        return []

    def accept(self, x: Floats, run: Run) -> None:
        self.plain.accept(x[: len(self.plain.cost)], run)

    def guess(self, x: Floats, run: Run) -> None:
        self.plain.guess(x[: len(self.plain.cost)], run)
