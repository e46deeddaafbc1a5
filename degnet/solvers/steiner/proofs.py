"""The steps that close a gap that the other bounds leave: subsets of the targets, branching on nodes, and the LP."""

import numpy as np

from degnet.engine.branch_and_cut import Proof
from degnet.engine.cutting import CutLP
from degnet.graphs.graph import Graph
from degnet.model.arrays import Floats
from degnet.solvers.steiner import subset_search
from degnet.solvers.steiner.bounds import Bounds
from degnet.solvers.steiner.branching import NodeBranching
from degnet.solvers.steiner.designs import Designs
from degnet.solvers.steiner.directed_cuts import DirectedFormulation

_LABELS = (50_000, 1_000_000)  # that the subset search has room for, in turn
_SOONEST, _LATEST = 4, 400  # work per squared count of edges, for which the LP starts
_PATIENCE = 2e10  # work, for which a step starts however wide the gap is


class Proofs:
    """Each step returns its work, and goes on where it paused. Without `testing` there is only the LP."""

    def __init__(self, bounds: Bounds, designs: Designs, testing: bool) -> None:
        self._core, self._bounds, self._designs, self._testing = bounds.core, bounds, designs, testing
        self._subsets: subset_search.SubsetSearch | None = None
        self._nodes: NodeBranching | None = None
        self._lp: Proof | None = None
        self._labels, self._guessed = list(_LABELS), 0.0

    @property
    def are_under_way(self) -> bool:
        return (self._lp is not None and self._lp.is_branching) or self._nodes is not None

    def close(self) -> None:
        if self._lp:
            self._lp.close()

    def _can_pay(self, work: float) -> bool:
        """Branching takes time exponential in the gap, measured in what the tree pays for one key node."""
        run = self._core.run
        width = (1 - run.bound / run.upper) * self._core.keys
        return work > _PATIENCE or (self._bounds.is_stalled and work > 2e6 * 10 ** min(width, 9))

    def all_subsets(self, work: float) -> float:
        """`subsets`, if there is room for every label, so that it must succeed."""
        core, demands = self._core, self._core.demands
        most = core.graph.n * 2 ** min(len(demands.terminals) + len(demands.groups) - 1, 30)
        return self.subsets(work) if most <= _LABELS[-1] else 0.0

    def subsets(self, work: float) -> float:
        core, ascent, done = self._core, self._bounds.plain, 0.0
        if self._subsets is None:
            done = 100 * len(core.graph) * (len(core.demands.terminals) + sum(map(len, core.demands.groups)))
            if not (self._testing and ascent and self._labels and work > done):
                return 0.0
            if not subset_search.applies(core.instance, core.demands, core.graph):
                return 0.0
            self._subsets = subset_search.SubsetSearch(ascent, self._labels.pop(0), core.run)
        done += self._subsets.go_on(work)
        self._subsets = None if self._subsets.labels.is_over else self._subsets
        return done

    def branch(self, work: float) -> float:
        if self._nodes is None:
            if not (self._testing and self._core.run.best and self._can_pay(work)):
                return 0.0
            self._nodes = NodeBranching(self._core)
        return self._nodes.go_on(work)

    def lp(self, work: float) -> float:
        """The directed cut LP, and then branch-and-cut. With no design yet it starts early, and dives."""
        run, size = self._core.run, len(self._core.graph)
        if self._lp is None:
            if work < min((_LATEST if run.best and not self._can_pay(work) else _SOONEST) * size**2, _PATIENCE):
                return 0.0
            self._lp = Proof(CutLP(self._formulation(), run), self._rule_out)
        self._guessed = 0.0
        return self._lp.go_on(work) + self._guessed

    def _rule_out(self, lp: CutLP) -> None:
        if self._testing and lp.run.best:
            lp.simplex.close(np.flatnonzero(lp.bound + self._network.detours(lp.reduced) > lp.run.cutoff))

    def _guess(self, graph: Graph, values: Floats) -> None:
        self._guessed += self._designs.grow(values, 1000 * len(graph))

    def _formulation(self) -> DirectedFormulation:
        ascent, best, run = self._bounds.plain, self._bounds.best, self._core.run
        assert ascent is not None and best is not None
        self._network = network = ascent.network
        form = DirectedFormulation(network, ascent.sets(), self._guess)
        best = best if best.network is network else ascent
        detours = network.detours(best.reduced)
        if len(network.edge) > 8 * network.source:
            form.core[: len(network.edge)] = False
            form.core[np.argsort(detours, kind="stable")[: 3 * network.source]] = True
            form.core |= ascent.reduced <= 0
        if self._testing and run.best:
            form.upper[best.bound + detours > run.cutoff] = 0.0
        return form
