"""The schedule of a search for a Steiner tree, on a graph that reduction tests keep shrinking."""

from collections.abc import Callable
from functools import partial

import numpy as np

from degnet.engine.schedule import Budget, Step, follow
from degnet.model.arrays import Mask, floats
from degnet.solvers.steiner.bounds import Bounds
from degnet.solvers.steiner.core import Core
from degnet.solvers.steiner.designs import Designs
from degnet.solvers.steiner.proofs import Proofs
from degnet.solvers.steiner.reduction_tests import reduce
from degnet.solvers.steiner.remainder import Remainder

_CERTIFIED_SHARE = 0.99  # of the lower bound; below it, flows on the whole graph go on beside those on a reduced one
_GROWING = 1000  # work per edge, for annealing a tree that has just been grown


class SteinerSearch:
    """`core` is what the tests have left of `whole`. Each new one starts its bounds, designs and proofs afresh."""

    def __init__(self, whole: Core, budget: Budget, is_window: bool = False) -> None:
        self._whole, self._run, self._budget, self._is_window = whole, whole.run, budget, is_window
        self._testing, self._is_tested = whole.run.options.get("reduction_tests", True), is_window
        self._enter(whole, Remainder.of(whole.graph, whole.demands, whole.is_fixed))
        self._whole_bounds, self._limited = self._bounds, np.flatnonzero(~self._rest.is_free)

    def _enter(self, core: Core, rest: Remainder) -> None:
        """All at once, so that a step which runs out of memory leaves the search as it was."""
        proofs = Proofs(bounds := Bounds(core), designs := Designs(core), self._testing)
        self.core, self._rest, self._bounds, self._designs, self._proofs = core, rest, bounds, designs, proofs

    def solve(self, start: Mask | None = None) -> None:
        """Search, from a tree with these edges if they are given, until the design is proved or the budget is spent."""
        steps = [
            Step("the flows", self._flow, 2.0),
            *design_steps(lambda: self._designs, self._then_shrink, not self._is_window),
            Step("the subset search", lambda work: self._proofs.subsets(work), 0.5),
            Step("the subset search", lambda work: self._proofs.all_subsets(work), 8.0),
            Step("branching", lambda work: self._proofs.branch(work), 2.0),
            Step("the LP", lambda work: self._proofs.lp(work), 1.0, is_last_resort=True),
            Step("the certificate", self._certify, 0.25),
        ]
        try:
            self._budget.spent += self._open(start)
            follow(steps, self._run, self._budget, 3e6 + 3000 * len(self.core.graph))
            with self._run.if_it_fits("the certificate"):
                self._certify(max(5e7, self._budget.spent / 5))
        finally:
            self._leave()

    def _open(self, start: Mask | None) -> float:
        """Take a first look at the core, and at each smaller one that this leads to."""
        run, work = self._run, 0.0
        while not run.proved:
            size = len(self.core.graph)
            work += self._designs.grow(None if start is None else floats(start), _GROWING * size) + self._ascend()
            work += 3e6 + 5000 * size
            if (start := self._shrink(0.9)) is None:
                break
        return work

    def _ascend(self) -> float:
        """Ascend from one root after another and grow a tree on the tight arcs, while that shrinks the graph or gap."""
        run, bounds, designs, size, work, idle = self._run, self._bounds, self._designs, len(self.core.graph), 0.0, 0
        while not run.proved and idle < 2 and bounds.has_roots_left:
            before, gap = bounds.ruled_out().sum(), run.upper - run.bound
            ascent = bounds.ascend()
            work += ascent.work + 600 * size
            if not run.proved:
                designs.guide = ascent.guide()
                work += designs.grow(designs.guide, _GROWING * size)
            gone = bounds.ruled_out().sum()
            if self._testing and run.best and (not self._is_tested or gone > size / 2):
                break
            idle = 0 if gone - before > 0.05 * size or run.upper - run.bound < 0.8 * gap else idle + 1
        return work

    def _shrink(self, share: float) -> Mask | None:
        """Go on with a smaller core if the tests leave at most this share of the edges, or find a first terminal.

        Return the edges that the best tree has left in it.
        """
        core, run, rest = self.core, self._run, self._rest
        if not self._testing or not run.best or run.proved:
            return None
        gone, needed, is_rooted = self._bounds.ruled_out(), self._bounds.ruled_in(), rest.is_terminal.any()
        if self._is_tested and gone.sum() <= 0.6 * (1 - share) * len(gone) and (is_rooted or not len(needed)):
            return None
        self._is_tested, left = True, reduce(rest.with_terminals(needed).changed(gone), run.upper)
        if len(left.graph) >= share * len(gone) and left.is_terminal.any() == is_rooted:
            return None
        self._leave()
        self._enter(self._whole.part(left, True), left)
        return left.project(core.draft.used if core.draft else np.zeros_like(gone), len(rest.steps))

    def _shrink_if_it_pays(self) -> float:
        """Starting afresh loses more the further the flows and the proofs have come."""
        start = self._shrink(0.5 if self._proofs.are_under_way else 0.9 if self._bounds.is_stalled else 0.75)
        return 0.0 if start is None else self._open(start)

    def _then_shrink(self, act: Callable[[float], float], work: float) -> float:
        upper, done = self._run.upper, act(work)
        return done + (self._shrink_if_it_pays() if self._run.upper < upper else 0.0)

    def _flow(self, work: float) -> float:
        done = 0.0
        while not self._run.proved and not self._proofs.are_under_way and (more := self._bounds.flow(work - done)):
            if self._bounds.shares is not None and not self._run.proved:
                self._designs.guide = self._bounds.shares
                more += self._designs.grow(self._designs.guide, more / 10)
            done += more + self._shrink_if_it_pays()
        return done

    def _certify(self, work: float) -> float:
        """Only a bound on the whole graph has a certificate."""
        run, bounds, done = self._run, self._whole_bounds, 0.0
        if self._is_window or run.certified_bound is None or (self.core is self._whole and not run.proved):
            return 0.0
        while run.certified_bound < _CERTIFIED_SHARE * run.bound and (more := bounds.flow(work - done)):
            done += more
        return done

    def _leave(self) -> None:
        """Free what the proofs hold, and pass the prices of the ports on to the whole."""
        self._proofs.close()
        if self.core is not self._whole and (prices := self.core.run.limit_prices):
            images = zip(self._limited.tolist(), self._rest.image(self._limited).tolist(), strict=True)
            self._run.limit_prices = {v: prices[own] for v, own in images if own in prices}


def design_steps(
    designs: Callable[[], Designs], take: Callable[[Callable[[float], float], float], float], windows: bool
) -> list[Step]:
    """The steps of whichever `Designs` is the present one, each run by `take`."""
    acts: dict[str, Callable[[float], float]] = {
        "restarts": lambda work: designs().restart(work),
        "annealing": lambda work: designs().anneal(work),
    }
    if windows:
        acts["annealing regions"] = lambda work: designs().anneal_regions(work)
        acts["merging"] = lambda work: designs().merge(work, _solve_window)
        acts["windows"] = lambda work: designs().windows(work, _solve_window)
    return [Step(name, partial(take, act), 0.5) for name, act in acts.items()]


def _solve_window(core: Core, rest: Remainder, start: Mask, work: float) -> tuple[float, bool]:
    budget, small = Budget(work, spent=5e6 + 5000 * len(rest.graph)), reduce(rest, core.run.upper)
    part = core.part(small, False)
    SteinerSearch(part, budget, is_window=True).solve(small.project(start, 0))
    return budget.spent, part.run.proved
