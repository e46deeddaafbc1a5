"""The plans for `k-connected`.

One route is a spanning tree, and two that share no node a two-connected network; those go to their own searches. For
the others, annealing and the cut LP follow the schedule. `heuristic` stops after an amount of work, and `exact` goes
on.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from degnet.engine.branch_and_cut import Proof
from degnet.engine.cutting import CutLP
from degnet.engine.schedule import Budget, Step, follow
from degnet.graphs.candidates import Candidates
from degnet.graphs.graph import Graph
from degnet.graphs.spanning import Tree
from degnet.model.arrays import Floats, ints
from degnet.model.instance import Instance
from degnet.model.run import Infeasible, Run
from degnet.solvers.meshes.designs import Designs, enough_links
from degnet.solvers.meshes.formulation import MeshFormulation
from degnet.solvers.meshes.prices import bound_by_degrees
from degnet.solvers.rings import solve as rings
from degnet.solvers.rings.designs import is_two_connected
from degnet.solvers.rings.search import RingSearch
from degnet.solvers.trees import solve as trees

_GUESS_SHARE = 0.25  # of the LP's work, for the designs that follow its points
_LP_WORK, _PATIENCE = 20, 5e10  # per squared count of nodes, for which the LP starts; and at the latest
_RINGS_FROM = 100  # nodes


def heuristic(instance: Instance, run: Run) -> None:
    if instance.routes == 1:
        run.details["algorithm"] = "lagrangian-search"
        _as_a_tree(instance, run, trees.heuristic)
    elif instance.problem == "two-connected":
        run.details["algorithm"] = "ring-search"
        rings.heuristic(instance, run)
    else:
        _Search(instance, run).solve(Budget.of_a_heuristic(instance))


def exact(instance: Instance, run: Run) -> None:
    if instance.routes == 1:
        run.details["algorithm"] = "subtour-cuts"
        _as_a_tree(instance, run, trees.exact)
    elif instance.problem == "two-connected":
        run.details["algorithm"] = "ring-cuts"
        rings.exact(instance, run)
    else:
        _Search(instance, run).solve(Budget(math.inf))


def _as_a_tree(instance: Instance, run: Run, algorithm: Callable[[Instance, Run], None]) -> None:
    """The fixed links that close a cycle only take their ports and add their cost."""
    if instance.problem == "spanning-tree":
        algorithm(instance, run)
        return
    fixed = Graph.of(instance, ints(instance.fixed))
    forest = fixed.ids[Tree.of(fixed, fixed.cost).edges]
    spare = fixed.sub(~fixed.among(forest))

    def relay(value: float | None, bound: float) -> None:
        if child.best:
            design = Graph.of(instance, np.r_[child.best.edges, spare.ids])
            run.offer(design.ids, design.total)
        run.raise_bound(run.upper if child.proved else min((bound + spare.total) * (1 - 1e-15), run.upper))

    child, ports = run.child(step=run.step, on_progress=relay), instance.max_degree - instance.degrees(spare.ids)
    parts = {"max_degree": ports, "fixed": tuple(sorted(forest.tolist())), "requirement": None, "disjoint": None}
    tree = replace(instance, problem="spanning-tree", **parts)  # type: ignore[arg-type]
    if ports.min() < 1 or ports.sum() < 2 * (instance.n - 1):
        raise Infeasible
    algorithm(tree, child)


class _Search:
    def __init__(self, instance: Instance, run: Run) -> None:
        self._instance, self._run, self._candidates = instance, run, Candidates(instance, run)
        self._designs = Designs(instance, enough_links(self._candidates), run)
        self._proof: Proof | None = None
        self._guessed = self._may_guess = 0.0

    def solve(self, budget: Budget) -> None:
        n, run, designs = self._instance.n, self._run, self._designs
        budget.spent += bound_by_degrees(self._candidates, run)
        if self._instance.routes == 2 and n >= _RINGS_FROM and is_two_connected(self._candidates.graph):
            self._start_from_rings()
        effort = 1e6 + 2e4 * n
        steps = [Step("restarts", lambda work: designs.restart(work) if work > self._least_work else 0.0, 0.5)]
        steps += [Step("annealing", designs.improve, 1.0), Step("the LP", self._lp, 4.0, True, least_share=1 / 3)]
        budget.spent += 0.0 if run.best else designs.restart(effort)
        try:
            follow(steps, run, budget, effort)
        finally:
            if self._proof:
                self._proof.close()

    @property
    def _least_work(self) -> float:
        """What pruning all candidates takes."""
        return 3000.0 * len(self._candidates.graph)

    def _start_from_rings(self) -> None:
        """Routes that share no node share no link either, and their search is stronger. Its bound is not ours."""
        instance, run = self._instance, self._run
        child = run.child(step=run.step)
        try:
            with suppress(Infeasible):
                ring = replace(instance, problem="two-connected", requirement=None, disjoint=None)
                RingSearch(ring, child, Budget(1e8 + 5e4 * instance.n)).solve()
        finally:
            if child.best:
                run.offer(child.best.edges, child.best.value)

    def _lp(self, work: float) -> float:
        if self._proof is None:
            if work < min(_LP_WORK * self._instance.n**2, _PATIENCE):
                return 0.0
            form = MeshFormulation(self._candidates, self._candidates.graph, self._follow)
            self._proof = Proof(CutLP(form, self._run, price_every=3))
        self._guessed, self._may_guess = 0.0, _GUESS_SHARE * work
        return self._proof.go_on(work) + self._guessed

    def _follow(self, graph: Graph, values: Floats) -> None:
        if self._guessed + self._least_work / 4 <= self._may_guess:
            self._guessed += self._designs.restart(1e5 * graph.n, (graph, values))
