"""The schedule of a search for a two-connected network: tours, exchanges that use the spare ports, and the LP."""

import numpy as np

from degnet.engine.branch_and_cut import Proof
from degnet.engine.cutting import CutLP
from degnet.engine.schedule import Budget, Step, follow
from degnet.graphs.candidates import Candidates, best_per_node, union
from degnet.graphs.graph import Graph
from degnet.model.arrays import Floats, ints
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.rings.designs import Designs
from degnet.solvers.rings.formulation import TwoConnectedFormulation
from degnet.solvers.rings.moats import MoatPrices
from degnet.solvers.rings.tours import LARGEST_CROSSING, TourSearch

_LP_WORK, _PATIENCE = 50, 5e10  # per squared count of nodes, for which the LP starts; and at the latest
_GUESS_SHARE = 0.25  # of the LP's work, for the designs that follow its points


class RingSearch:
    """Finds a first design and tunes the moat prices when it is made."""

    def __init__(self, instance: Instance, run: Run, budget: Budget) -> None:
        self.instance, self.run, self._budget, n = instance, run, budget, instance.n
        self.candidates = candidates = Candidates(instance, run)
        self.designs, self.roomy = Designs(instance, run), bool(instance.max_degree.max() > 2)
        self.tours: TourSearch | None = None
        self._proof: Proof | None = None
        self._guessed = self._may_guess = 0.0
        if instance.degrees(ints(instance.fixed)).max() <= 2:
            self.tours = TourSearch(candidates, run, self._offer)
            self.tours.aim(np.zeros(n), candidates.graph, candidates.graph.cost)
            self.tours.search(0)
        self.prices = prices = MoatPrices(instance, run, candidates)
        self._promise(candidates.graph.cost)
        if not run.best:
            self._kick(min(n * 3e4, 1e9))
            budget.spent += self._repair(3e4 * n)
        if not run.proved:
            prices.ascend(steps := 100 if n < 500 else 300 if n < 30_000 else 150)
            budget.spent += 100 * steps * len(prices.graph)
        self._promise(excess := prices.excess())
        if self.tours:
            self.tours.aim(prices.prices, prices.graph, excess)

    def _promise(self, score: Floats) -> None:
        self.designs.promising = self.prices.graph.ids[best_per_node(self.prices.graph, score, 4)]

    def _offer(self, design: Graph) -> None:
        self.run.offer(design.ids, design.total)

    def solve(self) -> None:
        n, steps = self.instance.n, [Step("the LP", self._lp, 4.0, is_last_resort=True)]
        if self.tours:
            steps[:0] = [Step("kicks", self._kick, 1.0), Step("restarts", self._restart, 1.0)]
        steps.insert(-1, Step("exchanges", self._exchange, 0.5))
        try:
            follow(steps, self.run, self._budget, 1e5 * min(n, 20_000))
        finally:
            if self._proof:
                self._proof.close()

    def _kick(self, work: float) -> float:
        if not self.tours or self.run.proved:
            return 0.0
        before = self.tours.work
        self.tours.search(int(work / self.tours.kick_work))
        return self.tours.work - before

    def _restart(self, work: float) -> float:
        """New tours, whose better parts the best one takes over."""
        assert self.tours is not None
        tours, before, kicks = self.tours, self.tours.work, 3 * self.instance.n
        while (
            self.instance.n <= LARGEST_CROSSING
            and tours.work + kicks * tours.kick_work <= before + work
            and not self.run.proved
        ):
            tours.restart(kicks)
        return tours.work - before

    def _repair(self, work: float) -> float:
        """A network from the best tour although it lacks edges, or else from all candidates."""
        if self.run.best:
            return 0.0
        if self.tours and self.tours.order is not None:
            return self.designs.close_gaps(self.tours.links(self.tours.order), self.candidates.graph, work)
        return self.designs.thin_out(self.candidates.graph, None, work)

    def _exchange(self, work: float) -> float:
        done = self._repair(work / 2) if self.tours else 0.0
        return done + (self.designs.improve(work - done) if self.roomy or not self.run.best else 0.0)

    def _lp(self, work: float) -> float:
        """The LP starts from the promising edges."""
        instance, run, prices = self.instance, self.run, self.prices
        if self._proof is None:
            if work < min(_LP_WORK * instance.n**2, _PATIENCE):
                return 0.0
            best = run.best.edges if run.best else self.designs.ids
            core = union(best, ints(instance.fixed), prices.graph.ids[prices.tree.edges], self.designs.promising)
            form = TwoConnectedFormulation(self.candidates, Graph.of(instance, core), self._follow)
            self._proof = Proof(CutLP(form, run, price_every=5))
        self._guessed, self._may_guess = 0.0, _GUESS_SHARE * work
        return self._proof.go_on(work) + self._guessed

    def _follow(self, graph: Graph, values: Floats) -> None:
        """Build designs from the edges of high LP value: by pruning, and a tour unless it uses many spare ports."""
        n, spare = self.instance.n, values.sum() - self.instance.n
        if self._guessed > self._may_guess:
            return
        if self.tours and spare < 0.03 * n:
            before = self.tours.work
            self.tours.search(min(n // 4, 500), graph.sub(np.lexsort((graph.cost, -np.round(values, 6)))))
            self._guessed += self.tours.work - before
        if self.roomy:
            support = values > 0.01
            self._guessed += self.designs.thin_out(graph.sub(support), (graph.cost * (1.01 - values))[support], 2e4 * n)
