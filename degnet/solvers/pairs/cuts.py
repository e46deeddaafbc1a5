"""The cut LP of survivable networks (the paper's LP (2)) and its prize-collecting form (LP (4)).

With penalties, z_i is the share of pair i that is left unmet. For a cut δ(S) that separates the pair and any F in it,
x(δ(S) ∖ F) ≥ (r_i − |F|)(1 − z_i). The penalty is the Lovász extension of π; see `penalty_terms`.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from degnet.engine.edge_model import Cut, EdgeFormulation
from degnet.engine.formulation import VIOLATION, ZERO, Row, violated
from degnet.graphs.candidates import Candidates
from degnet.graphs.disjoint import Ways
from degnet.graphs.flows import Network, subtrees
from degnet.graphs.graph import Graph, classes
from degnet.model.arrays import Floats, Ints, floats, ints, mask_of
from degnet.model.penalties import Pair
from degnet.model.run import Run
from degnet.solvers.pairs.penalty_terms import penalty_terms

_NESTED = 4


class PairFormulation(EdgeFormulation):
    """Every pair must be served. `guide` builds designs from the edges, their values and the pairs' unmet shares."""

    def __init__(
        self,
        candidates: Candidates,
        pairs: Sequence[Pair],
        bounds: Ints,
        guide: Callable[[Graph, Floats, Floats], None] | None = None,
        extra_cost: Floats | Sequence[float] = (),
    ) -> None:
        super().__init__(candidates, candidates.graph, extra_cost)
        self.bounds, self._guide = bounds, guide
        self.source, self.target, self.requirement = (
            ints([getattr(pair, key) for pair in pairs]) for key in ("source", "target", "requirement")
        )

    def unmet(self, x: Floats) -> Floats:
        """z, by pair."""
        return np.zeros(len(self.source))

    def first_rows(self) -> Iterable[Row]:
        ends = np.union1d(self.source, self.target)
        return chain(self.make_degree_rows(self.bounds), self._rows(ints([v]) for v in ends))

    def _rows(self, sets: Iterable[Ints]) -> Iterator[Row]:
        """Each set's cut, with the largest requirement that crosses it."""
        for nodes in sets:
            inside = mask_of(self.graph.n, nodes)
            if need := self.requirement[inside[self.source] != inside[self.target]].max(initial=0):
                yield self.cut_row(Cut("cut", self.smaller_side(nodes)), float(need))

    def separate(self, x: Floats) -> list[Row]:
        return self._link_cuts(x) or self.node_cuts(x)

    def node_cuts(self, x: Floats) -> list[Row]:
        """Where paths share no node: without some nodes A, a pair still has r − |A| across every cut."""
        if self.instance.disjoint != "nodes":
            return []
        (support, values), served, rows = self.support(x), 1 - self.unmet(x), []
        ways = Ways(support, True)
        for i in np.flatnonzero((self.requirement > 1) & (served > ZERO)).tolist():
            ends, share = (int(self.source[i]), int(self.target[i])), float(served[i])
            for s, t in (ends, ends[::-1]):
                for nodes, lost in ways.weak_cuts(
                    np.minimum(values, share), share, s, ints([t]), self.requirement[i] * share
                ):
                    cut = Cut("cut", nodes, lost=lost)
                    rows += self._rows_without(i, cut, support.ids[cut.covers(support) & (values > share + 1e-9)])
        return violated(rows, x)

    def _rows_without(self, i: int, cut: Cut, fuller: Ints) -> list[Row]:
        """`fuller` are the cut's edges whose value is above the pair's served share."""
        return [self.cut_row(cut, float(self.requirement[i] - len(cut.lost)))]

    def _link_cuts(self, x: Floats) -> list[Row]:
        support, values = self.support(x)
        n, graph = support.n, self.graph
        label = support.components()
        apart = label[self.source] != label[self.target]
        loose = mask_of(n, label[np.r_[self.source[apart], self.target[apart]]])
        sets = [nodes for nodes in classes(label) if loose[nodes[0]]] if apart.any() else []
        if len(self.source) >= n:
            parent, value = Network(n, support.tail, support.head).cut_tree(values)
            sets += subtrees(parent, 1 + np.flatnonzero(value[1:] < self.requirement.max() - VIOLATION))
            return violated(self._rows(sets), x)
        usable, exact = np.flatnonzero(self.upper[self.first :] > 0), Network(n, support.tail, support.head)
        stars = [own for own in self._stars if self._weak_sets(exact, values, own, 1)]
        crept = Network(n, graph.tail[usable], graph.head[usable]), x[self.first :][usable] + _creep(graph)
        for network, capacity in (crept, (exact, values)):
            weak = (nodes for own in stars for nodes in self._weak_sets(network, capacity, own, _NESTED))
            if rows := violated(self._rows(chain(sets, weak)), x):
                return rows
        return []

    @cached_property
    def _stars(self) -> list[Ints]:
        """The pairs of each source, those that want more first, so that one sweep can serve them all."""
        return [own[np.argsort(-self.requirement[own], kind="stable")] for own in classes(self.source)]

    def _weak_sets(self, network: Network, capacity: Floats, pairs: Ints, depth: int) -> list[Ints]:
        source, targets, needs = int(self.source[pairs[0]]), self.target[pairs], floats(self.requirement[pairs])
        if len(pairs) == 1 and depth > 1:
            return _both_ways(network, capacity, source, int(targets[0]), float(needs[0]))
        found = network.weak_sets(capacity, capacity, source, targets, needs, depth=depth, afresh=True)
        return [nodes for _, nodes in found]

    def accept(self, x: Floats, run: Run) -> None:
        self.guess(np.rint(x), run)

    def guess(self, x: Floats, run: Run) -> None:
        if self._guide:
            self._guide(self.graph, x[self.first :], self.unmet(x))


class PrizeFormulation(PairFormulation):
    """The extra columns are z, then the penalty's own. No design that matters pays more than `ceiling` in penalties."""

    def __init__(
        self,
        candidates: Candidates,
        guide: Callable[[Graph, Floats, Floats], None] | None = None,
        ceiling: float = math.inf,
    ) -> None:
        instance, count = candidates.instance, len(candidates.instance.pairs)
        self.penalty = penalty_terms(instance, ceiling)
        super().__init__(candidates, instance.pairs, instance.max_degree, guide, self.penalty.cost)
        self.integer[count : self.first] = self.penalty.whole
        self.priority[: self.first] = self.integer[: self.first]
        # A pair that costs nothing to leave would only give the search more to branch on.
        self.requirement[self.penalty.worthless], self.lower[self.penalty.worthless] = 0, 1.0

    def unmet(self, x: Floats) -> Floats:
        return x[: len(self.source)]

    def first_rows(self) -> Iterable[Row]:
        ends = [(i, v) for i in np.flatnonzero(self.requirement).tolist() for v in (self.source[i], self.target[i])]
        return chain(self.make_degree_rows(self.bounds), (self.pair_row(i, ints([v]), ()) for i, v in ends))

    def pair_row(self, i: int, nodes: Ints, omitted: tuple[int, ...], lost: tuple[int, ...] = ()) -> Row:
        need = float(self.requirement[i] - len(omitted) - len(lost))
        nodes = nodes if lost else self.smaller_side(nodes)
        row = self.cut_row(Cut("pair", nodes, omitted=omitted, pair=i, lost=lost), need)
        row.columns, row.values = np.append(row.columns, i), np.append(row.values, need)
        return row

    def _rows_without(self, i: int, cut: Cut, fuller: Ints) -> list[Row]:
        is_left = len(fuller) + len(cut.lost) < self.requirement[i]
        return [self.pair_row(i, cut.nodes, tuple(fuller.tolist()), cut.lost)] if is_left else []

    def separate(self, x: Floats) -> list[Row]:
        support, values = self.support(x)
        crept = Network(support.n, self.graph.tail, self.graph.head), x[self.first :] + _creep(self.graph)
        exact = Network(support.n, support.tail, support.head), values
        for network, capacity in (crept, exact):
            if rows := violated(self._pair_rows(network, capacity, 1 - self.unmet(x), support, values), x):
                break
        return (rows or self.node_cuts(x)) + self.penalty.separate(x)

    def _pair_rows(
        self, network: Network, capacity: Floats, served: Floats, support: Graph, values: Floats
    ) -> Iterator[Row]:
        for i in np.flatnonzero(served > ZERO).tolist():
            need, capped = int(self.requirement[i]), np.minimum(capacity, served[i])
            for nodes in _both_ways(network, capped, self.source[i], self.target[i], need * served[i]):
                inside = mask_of(support.n, nodes)
                omitted = support.ids[(inside[support.tail] != inside[support.head]) & (values > served[i] + 1e-9)]
                if len(omitted) < need:
                    yield self.pair_row(i, nodes, tuple(omitted.tolist()))

    def describe(self, row: Row, dual: float) -> dict[str, Any]:
        return super().describe(row, dual) if isinstance(row.cut, Cut) else self.penalty.describe(row, dual)


def _creep(graph: Graph) -> float:
    """What is added to every capacity at first, so that of the violated cuts one with few edges is found.

    A flow then takes a path for each such share, so a large graph gets a coarser one.
    """
    return 5e-3 if graph.n < 1000 else 4e-2


def _both_ways(network: Network, capacity: Floats, s: int, t: int, need: float) -> list[Ints]:
    """Nested cuts below `need` around t, and then around s."""
    found = network.weak_sets(capacity, capacity, s, ints([t]), need, depth=_NESTED)
    if found:
        found += network.weak_sets(capacity, capacity, t, ints([s]), need, depth=_NESTED)
    return [nodes for _, nodes in found]
