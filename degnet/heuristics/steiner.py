"""`heuristic` for the Steiner problems: dual ascent, trees grown on its tight arcs, reduction tests, and the LP."""

import math

import numpy as np

from degnet.graphs.graph import Graph
from degnet.heuristics.tree_growth import Grower
from degnet.lp.arborescence import Arborescence, root_choices
from degnet.lp.ascent import Ascent, ascend
from degnet.lp.cutting import CutLP
from degnet.lp.directed_cuts import DirectedFormulation
from degnet.lp.diving import dive
from degnet.model.arrays import Ints, ints
from degnet.model.demands import Demands, tree_demands, tree_value
from degnet.model.instance import Instance
from degnet.model.run import Run

_LP_WORK = 3e8
_SEARCH_WORK = 3e7  # edges times moves
_CERTIFIED_SHARE = 0.985  # of the objective; below it, a proof on the reduced graph is followed by an LP on the whole


def solve(instance: Instance, run: Run) -> None:
    """For an instance that has `tree_demands`."""
    search = SteinerSearch(instance, run)
    search.reduce()
    search.grower.improve(search.graph, min(5000, int(_SEARCH_WORK / (len(search.graph) + instance.n))))
    if not run.proved:
        lp = search.root_lp(_LP_WORK)
        if not run.proved:
            dive(lp, _LP_WORK / 3)
    search.certify(_LP_WORK / 2)


class SteinerSearch:
    """`graph` holds every design that is better than the run's, and `ascent` is the best dual on it."""

    def __init__(self, instance: Instance, run: Run) -> None:
        demands = tree_demands(instance)
        assert demands is not None
        self.instance, self.run, self.demands = instance, run, demands
        self.graph = self.whole = Graph.of(instance)
        self.grower = Grower(instance, demands, run)
        self.testing = run.options.get("reduction_tests", True)
        self.ascent: Ascent | None = None
        self.first_ascent: Ascent | None = None
        self.lp: CutLP | None = None

    def reduce(self) -> None:
        """Ascend from one root after another, for as long as that shrinks the graph or the gap."""
        run, grower = self.run, self.grower
        if (node := _single_node(self.demands)) is not None:
            run.offer([], tree_value(self.instance, self.demands, ints([]), node), node)
            if run.proved:
                return
        grower.grow(self.graph, self.graph.cost, 1)
        choices, idle = root_choices(self.graph, self.demands), 0
        for turn in range(100):
            before = len(self.graph), run.upper - run.bound
            ascent = self._ascend(choices[turn % len(choices)])
            if self.first_ascent is None or (ascent.network.certifies and ascent.bound > self.first_ascent.bound):
                self.first_ascent = ascent
            if self.ascent is None or ascent.bound >= self.ascent.bound:
                self.ascent = ascent
            if run.proved:
                return
            tight = self.graph.sub(ascent.network.edges_of(ascent.reduced <= 0) | self.graph.among(self.instance.fixed))
            grower.grow(tight, tight.cost, 3, 20)
            if run.proved:
                return
            self._eliminate(ascent)
            gained = len(self.graph) < 0.95 * before[0] or run.upper - run.bound < 0.8 * before[1]
            idle = 0 if gained else idle + 1
            if idle >= min(3, len(choices)):
                break
        if self.ascent is not None and self.ascent.network.graph is not self.graph:
            self.ascent = self._ascend(self.ascent.network.roots)

    def _ascend(self, roots: Ints) -> Ascent:
        self.run.check_time()
        return ascend(Arborescence(self.instance, self.graph, self.demands, roots), self.run)

    def _eliminate(self, ascent: Ascent) -> None:
        """The one reduction test, by reduced costs. Resting on a relaxation, it holds under any bounds and leaves."""
        if self.testing and self.run.best:
            network = ascent.network
            alive = network.edges_of(ascent.bound + network.detours(ascent.reduced) <= self.run.cutoff)
            alive |= self.graph.among(self.instance.fixed)
            if not alive.all():
                self.graph = self.graph.sub(alive)

    def root_lp(self, work: float = math.inf) -> CutLP:
        """The LP on the reduced graph, with the arcs ruled out that its reduced costs allow."""
        assert self.ascent is not None
        ascent, run = self.ascent, self.run
        form = self._formulation(ascent, [])
        if self.testing and run.best and not ascent.network.certifies:
            form.upper[ascent.bound + ascent.network.detours(ascent.reduced) > run.cutoff] = 0.0
        self.lp = lp = CutLP(form, run)
        lp.solve_root(strict=True, work=work)
        if self.testing and run.best and not run.proved:
            for arc in np.flatnonzero(lp.bound + ascent.network.detours(lp.reduced) > run.cutoff).tolist():
                lp.simplex.set_bounds(arc, 0.0, 0.0)
        return lp

    def _formulation(self, ascent: Ascent, more: list[Ints]) -> DirectedFormulation:
        network = ascent.network
        form = DirectedFormulation(network, more or ascent.sets(), self.grower.follow)
        if len(network.edge) > 8 * network.source:
            form.core[: len(network.edge)] = False
            form.core[np.argsort(network.detours(ascent.reduced), kind="stable")[: 3 * network.source]] = True
            form.core |= ascent.reduced <= 0
        return form

    def certify(self, work: float) -> None:
        """Raise the certified bound on the whole graph, if it lags far behind what the reduced graph has shown."""
        run, goal = self.run, _CERTIFIED_SHARE * self.run.upper
        if self.first_ascent and run.best and (run.certified_bound or 0) < min(goal, run.bound * _CERTIFIED_SHARE):
            lp = CutLP(self._formulation(self.first_ascent, []), run)
            lp.solve(work=work, goal=goal)


def _single_node(demands: Demands) -> int | None:
    """The best node that is a design by itself, if there is one."""
    wanted = [{v} for v in demands.terminals[:2].tolist()] + [set(group) for group in demands.groups]
    return min(set.intersection(*wanted), default=None) if wanted else int(demands.prizes.argmax())
