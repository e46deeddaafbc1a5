"""A directed LP for Steiner forests, much stronger than the undirected one (Schmidt, Zey and Margot, 2021).

The pairs link their nodes into classes 0, 1, …. Class k's first node is the root of a tree of its own, with its own
copy of the arcs, unless the class joins the tree of an earlier one: z[k, l] says that class l is in tree k.
"""

from collections.abc import Callable

import numpy as np

from degnet.graphs.flows import Network
from degnet.graphs.graph import Graph, bucket, leaving
from degnet.lp.edge_model import violated
from degnet.lp.formulation import VIOLATION, ZERO, Formulation, Row, terms
from degnet.model.arrays import Floats, Ints, ints
from degnet.model.instance import Instance
from degnet.model.run import Run

_NESTED = 3
_CREEP = 1e-4


class ForestFormulation(Formulation):
    """The columns are z, row by row, and then each tree's arcs. `guide` builds designs from edge values."""

    def __init__(
        self, instance: Instance, graph: Graph, classes: list[list[int]], guide: Callable[[Graph, Floats], None]
    ) -> None:
        self.instance, self.graph, self.classes, self._guide = instance, graph, classes, guide
        self.tail, self.head = np.r_[graph.tail, graph.head], np.r_[graph.head, graph.tail]
        count, arcs = len(classes), len(self.tail)
        super().__init__(np.r_[np.zeros(count * count), np.tile(graph.cost, 2 * count)])
        self.z = np.arange(count * count).reshape(count, count)
        self.first = count * count + arcs * np.arange(count)
        self.upper[self.z[np.tril_indices(count, -1)]] = 0
        self.priority[self.z] = 1
        self.class_of = np.full(graph.n, count)
        for k, members in enumerate(classes):
            self.class_of[members] = k
            shut = (self.class_of[self.tail] < k) | (self.class_of[self.head] < k) | (self.head == members[0])
            self.upper[self.first[k] + np.flatnonzero(shut)] = 0
        start, order = bucket(self.head, graph.n)
        self._entering = start, self.tail[order], order
        self._flows = Network(graph.n, graph.tail, graph.head)

    def _into(self, v: int) -> Ints:
        start, _, arcs = self._entering
        return arcs[start[v] : start[v + 1]]

    def _out_of(self, v: int) -> Ints:
        return (self._into(v) + len(self.graph)) % len(self.tail)

    def _in_all(self, arcs: Ints) -> Ints:
        return (self.first[:, None] + arcs).ravel()

    def first_rows(self) -> list[Row]:
        rows = []
        for late, members in enumerate(self.classes):
            rows.append(Row(self.z[: late + 1, late].copy(), np.ones(late + 1), 1.0, 1.0, permanent=True))
            for k in range(late + 1):
                joins = ints([self.z[k, late]])
                if k < late:
                    rows.append(Row(*terms((ints([self.z[k, k]]), 1.0), (joins, -1.0)), 0.0, permanent=True))
                for v in members[k == late :]:
                    rows.append(
                        Row(*terms((self.first[k] + self._into(v), 1.0), (joins, -1.0)), 0.0, 0.0, permanent=True)
                    )
        return rows

    def _edge_values(self, x: Floats) -> Floats:
        return x[self.first[0] :].reshape(-1, len(self.graph)).sum(axis=0)

    def separate(self, x: Floats) -> list[Row]:
        n, m, rows = self.graph.n, len(self.graph), []
        for v in np.flatnonzero(
            self.graph.degrees(self._edge_values(x)) > self.instance.max_degree + VIOLATION
        ).tolist():
            columns = self._in_all(np.r_[self._into(v), self._out_of(v)])
            rows.append(Row(columns, np.ones(len(columns)), upper=float(self.instance.max_degree[v]), limits=v))
        parents = np.zeros(n)
        for k, first in enumerate(self.first.tolist()):
            y = x[first : first + 2 * m]
            into, out = np.bincount(self.head, y, n), np.bincount(self.tail, y, n)
            parents += into
            for v in np.flatnonzero((into > out + VIOLATION) & (self.class_of == len(self.classes))).tolist():
                rows.append(Row(*terms((first + self._out_of(v), 1.0), (first + self._into(v), -1.0)), 0.0))
            loose = (y + np.roll(y, m) > into[self.tail] + VIOLATION) & (self.tail != self.classes[k][0]) & (y > ZERO)
            for arc in np.flatnonzero(loose).tolist():
                others = self._into(self.tail[arc])
                others = others[self.tail[others] != self.head[arc]]
                rows.append(Row(*terms((first + others, 1.0), (ints([first + arc]), -1.0)), 0.0))
            rows += self._cuts(k, x, _CREEP) or self._cuts(k, x, 0.0)
        for v in np.flatnonzero(parents > 1 + VIOLATION).tolist():
            columns = self._in_all(self._into(v))
            rows.append(Row(columns, np.ones(len(columns)), upper=1.0))
        return violated(rows, x)

    def _cuts(self, k: int, x: Floats, creep: float) -> list[Row]:
        """Tree k enters each set that holds a node of class l, and not its root, by z[k, l]."""
        m, first, root = len(self.graph), int(self.first[k]), self.classes[k][0]
        nodes = ints([v for members in self.classes[k:] for v in members if v != root])
        needs = x[self.z[k, self.class_of[nodes]]]
        order = np.argsort(-needs, kind="stable")[: np.count_nonzero(needs > VIOLATION)]
        capacity = (x[first : first + 2 * m] + creep) * self.upper[first : first + 2 * m]
        found = self._flows.weak_sets(
            capacity[:m], capacity[m:], root, nodes[order], needs[order], depth=_NESTED, afresh=True
        )
        rows = []
        for i, members in found:
            joins = ints([self.z[k, self.class_of[nodes[order[i]]]]])
            rows.append(Row(*terms((first + leaving(*self._entering, members, -1), 1.0), (joins, -1.0)), 0.0))
        return violated(rows, x)

    def accept(self, x: Floats, run: Run) -> None:
        self.guess(np.rint(x), run)

    def guess(self, x: Floats, run: Run) -> None:
        self._guide(self.graph, np.minimum(self._edge_values(x), 1.0))
