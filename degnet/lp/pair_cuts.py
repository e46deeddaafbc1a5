"""The cut LP of survivable networks (the paper's LP (2)) and its prize-collecting form (LP (4)).

With penalties, z_i is the share of pair i that is left unmet. For a cut δ(S) that separates the pair and any F in it,
x(δ(S) ∖ F) ≥ (r_i − |F|)(1 − z_i). The penalty is the Lovász extension of π: additive ones are costs on z, and for the
others a column t, the share of the full penalty, is held above π's marginal values along orders of the pairs.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from degnet.graphs.candidates import Candidates
from degnet.graphs.flows import Network, subtrees
from degnet.graphs.graph import Graph
from degnet.lp.edge_model import Cut, EdgeFormulation, violated
from degnet.lp.formulation import VIOLATION, ZERO, Row
from degnet.model.arrays import Floats, Ints, floats, ints, mask_of
from degnet.model.penalties import Additive, Pair
from degnet.model.run import Run

_NESTED = 4
_CREEP = 5e-3  # added to every capacity at first, so that of the violated cuts one with few edges is found


class PairFormulation(EdgeFormulation):
    """Every pair must be served. `guide` builds designs from the edges, their values and the pairs' unmet shares."""

    def __init__(
        self,
        candidates: Candidates,
        pairs: Sequence[Pair],
        bounds: Ints,
        guide: Callable[[Graph, Floats, Floats], None] | None = None,
        extra_cost: Sequence[float] = (),
    ) -> None:
        super().__init__(candidates, candidates.graph, extra_cost)
        self.bounds, self._guide = bounds, guide
        self.source, self.target, self.requirement = (
            ints([getattr(pair, key) for pair in pairs]) for key in ("source", "target", "requirement")
        )

    def unmet(self, x: Floats) -> Floats:
        """z, by pair."""
        return np.zeros(len(self.source))

    def first_rows(self) -> list[Row]:
        ends = np.union1d(self.source, self.target)
        return self.make_degree_rows(self.bounds) + self._rows([ints([v]) for v in ends])

    def _rows(self, sets: Sequence[Ints]) -> list[Row]:
        """Each set's cut, with the largest requirement that crosses it."""
        rows = []
        for nodes in sets:
            inside = mask_of(self.graph.n, nodes)
            if need := self.requirement[inside[self.source] != inside[self.target]].max(initial=0):
                rows.append(self.cut_row(Cut("cut", self.smaller_side(nodes)), float(need)))
        return rows

    def separate(self, x: Floats) -> list[Row]:
        support, values = self.support(x)
        n, graph = support.n, self.graph
        label = support.components()
        apart = label[self.source] != label[self.target]
        sets = [np.flatnonzero(label == v) for v in np.union1d(label[self.source[apart]], label[self.target[apart]])]
        if len(self.source) >= n:
            parent, value = Network(n, support.tail, support.head).cut_tree(values)
            sets += subtrees(parent, 1 + np.flatnonzero(value[1:] < self.requirement.max() - VIOLATION))
            return violated(self._rows(sets), x)
        usable = np.flatnonzero(self.upper[self.first :] > 0)
        crept = Network(n, graph.tail[usable], graph.head[usable]), x[self.first :][usable] + _CREEP
        for network, capacity in (crept, (Network(n, support.tail, support.head), values)):
            for s, t, need in zip(self.source, self.target, self.requirement, strict=True):
                sets += _both_ways(network, capacity, s, t, float(need))
            if rows := violated(self._rows(sets), x):
                return rows
        return []

    def accept(self, x: Floats, run: Run) -> None:
        self.guess(np.rint(x), run)

    def guess(self, x: Floats, run: Run) -> None:
        if self._guide:
            self._guide(self.graph, x[self.first :], self.unmet(x))


class PrizeFormulation(PairFormulation):
    """The extra columns are z, then t unless the penalty is additive."""

    def __init__(self, candidates: Candidates, guide: Callable[[Graph, Floats, Floats], None] | None = None) -> None:
        instance = candidates.instance
        pairs, self.additive = instance.pairs, isinstance(instance.penalty, Additive)
        self.full_penalty = instance.penalty.value(pairs, range(len(pairs)))
        extra = [p.penalty or 0.0 for p in pairs] if self.additive else [0.0] * len(pairs) + [self.full_penalty]
        super().__init__(candidates, pairs, instance.max_degree, guide, extra)
        self.integer[len(pairs) : self.first] = False
        self.priority[: len(pairs)] = 1
        if self.additive:  # a pair that costs nothing to leave would only give the search more to branch on
            worthless = np.flatnonzero(self.cost[: len(pairs)] == 0)
            self.requirement[worthless], self.lower[worthless] = 0, 1.0

    def unmet(self, x: Floats) -> Floats:
        return x[: len(self.source)]

    def first_rows(self) -> list[Row]:
        ends = [(i, v) for i in np.flatnonzero(self.requirement).tolist() for v in (self.source[i], self.target[i])]
        return self.make_degree_rows(self.bounds) + [self._pair_row(i, ints([v]), ()) for i, v in ends]

    def _pair_row(self, i: int, nodes: Ints, omitted: tuple[int, ...]) -> Row:
        need = float(self.requirement[i] - len(omitted))
        row = self.cut_row(Cut("pair", self.smaller_side(nodes), omitted=omitted, pair=i), need)
        row.columns, row.values = np.append(row.columns, i), np.append(row.values, need)
        return row

    def separate(self, x: Floats) -> list[Row]:
        support, values = self.support(x)
        served, graph = 1 - self.unmet(x), self.graph
        crept = Network(graph.n, graph.tail, graph.head), x[self.first :] + _CREEP
        rows: list[Row] = []
        for network, capacity in (crept, (Network(graph.n, support.tail, support.head), values)):
            for i in np.flatnonzero(served > ZERO).tolist():
                need = int(self.requirement[i])
                capped = np.minimum(capacity, served[i])
                for nodes in _both_ways(network, capped, self.source[i], self.target[i], need * served[i]):
                    inside = mask_of(graph.n, nodes)
                    omitted = support.ids[(inside[support.tail] != inside[support.head]) & (values > served[i] + 1e-9)]
                    if len(omitted) < need:
                        rows.append(self._pair_row(i, nodes, tuple(omitted.tolist())))
            if rows := violated(rows, x):
                break
        return rows + self.penalty_rows(x)

    def penalty_rows(self, x: Floats) -> list[Row]:
        """The row of the Lovász extension at x, if x violates it."""
        if self.additive or not self.full_penalty:
            return []
        z, pairs = self.unmet(x), self.instance.pairs
        order = np.argsort(-z, kind="stable")
        totals = floats([self.instance.penalty.value(pairs, order[:size].tolist()) for size in range(len(z) + 1)])
        row = Row(np.r_[order, len(z)], np.r_[-np.diff(totals) / self.full_penalty, 1.0], 0.0, cut=order)
        return [row] if row.violation(x) > 1e-8 else []

    def describe(self, row: Row, dual: float) -> dict[str, Any]:
        if isinstance(row.cut, Cut):
            return super().describe(row, dual)
        return {"kind": "penalty", "order": row.cut.tolist(), "multiplier": dual / self.full_penalty}


def _both_ways(network: Network, capacity: Floats, s: int, t: int, need: float) -> list[Ints]:
    """Nested cuts below `need` around t, and then around s."""
    found = network.weak_sets(capacity, capacity, s, ints([t]), need, depth=_NESTED)
    if found:
        found += network.weak_sets(capacity, capacity, t, ints([s]), need, depth=_NESTED)
    return [nodes for _, nodes in found]
