"""The plans for a `spanning-tree` or a `steiner-tree` within a limit on hops.

The tree without that limit gives a first bound, and is the answer if it is shallow enough. Dual ascent on layers raises
the bound, and then annealing and the LP, by first-order steps and by the simplex, follow the schedule. `heuristic`
stops after an amount of work, and `exact` goes on from there.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from degnet.engine.branch_and_cut import Proof
from degnet.engine.cutting import CutLP
from degnet.engine.schedule import Budget, Step, follow
from degnet.graphs.candidates import Candidates, near_links
from degnet.graphs.graph import Graph
from degnet.model.arrays import Floats, Ints, ints
from degnet.model.budget import TooLarge
from degnet.model.edges import CompleteEdges
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.hops.ascent import Ascent
from degnet.solvers.hops.designs import Designs
from degnet.solvers.hops.filling import filled_tree
from degnet.solvers.hops.layers import LayeredFormulation
from degnet.solvers.hops.obstacles import needed_nodes

if TYPE_CHECKING:
    from degnet.engine.first_order import FirstOrderLP

Algorithm = Callable[[Instance, Run], None]
_MOST_EDGES = 600_000  # that the annealing or the LP takes
_LP_WORK = 1000  # for each link and hop, for which the LP starts
_FIRST_SOLVE = 100  # and for each squared count of copies, since its first solve cannot pause
_STEPS_WORK = 1e5  # for each copy and for 2,000 more, for which the first-order steps start
_WITHIN_REACH = 0.03  # a gap beyond which the simplex gives way to them
_ASCENT_PAYS = 1 / 3  # of the gap
_GUESS_SHARE = 0.15  # of the LP's work, for the designs that follow its points


def heuristic(instance: Instance, run: Run, without_hops: Algorithm) -> None:
    run.details["algorithm"] = "level-search"
    _Search(instance, run).solve(without_hops, Budget.of_a_heuristic(instance))


def exact(instance: Instance, run: Run, without_hops: Algorithm) -> None:
    run.details["algorithm"] = "layered-cuts"
    _Search(instance, run).solve(without_hops, Budget(math.inf))


class _Search:
    def __init__(self, instance: Instance, run: Run) -> None:
        edges = instance.edges
        self._filled = filled_tree(instance, edges, run.rng) if isinstance(edges, CompleteEdges) else ints([])
        self._instance, self._run, self._graph = instance, run, _graph_for(instance, self._filled, run)
        self._designs = Designs(instance, self._graph, run)
        self._form: LayeredFormulation | None = None
        self._proof: Proof | None = None
        self._steps: FirstOrderLP | None = None
        self._guessed = self._may_guess = 0.0

    def solve(self, without_hops: Algorithm, budget: Budget) -> None:
        instance, run, designs = self._instance, self._run, self._designs
        effort = 1e6 + 5e4 * instance.n
        budget.spent += designs.improve(effort, self._filled) if len(self._filled) else designs.restart(effort)
        plain = run.child(step=run.step, best=run.best)
        try:
            without_hops(replace(instance, max_hops=None, root=None), plain)
        finally:
            run.raise_bound(plain.certified_bound or 0.0, plain.certificate)
            run.raise_bound(min(plain.bound, run.upper))
        budget.spent += designs.improve(effort, plain.best.edges) if plain.best else 0.0
        with suppress(MemoryError):  # the LP says so in its turn
            budget.spent += 0.0 if run.proved else self._ascend()
        steps = [Step("restarts", designs.restart, 1.0), Step("annealing", designs.improve, 0.5)]
        steps.append(Step("first-order steps", self._first_order, 6.0, least_share=0.25))
        try:
            follow([*steps, Step("the LP", self._lp, 4.0, is_last_resort=True, least_share=0.5)], run, budget, effort)
        finally:
            if self._proof:
                self._proof.close()

    def _ascend(self) -> float:
        if len(self._graph) < len(self._instance.edges):
            raise TooLarge
        self._form = form = LayeredFormulation(self._instance, self._graph, self._follow)
        run, before = self._run, self._run.bound
        ascent = Ascent(form, run)
        form.core[: len(form.edge)] |= ascent.is_tight
        # Where it is the ports that make the gap, these dense cuts only slow the LP down.
        if run.bound - before >= _ASCENT_PAYS * (run.upper - before):
            form.seeds = ascent.sets()
        return ascent.work

    def _first_order(self, work: float) -> float:
        run, form = self._run, self._form
        if form is None or not run.best or (self._proof and self._proof.is_branching):
            return 0.0
        if self._steps is None:
            if work < _STEPS_WORK * (len(form.node) + 2000):
                return 0.0
            # Every solve of a tree loads this module, and few of them need SciPy.
            from degnet.engine.first_order import FirstOrderLP

            form.core[: len(form.edge)] |= self._graph.among(run.best.edges)[form.edge]
            self._steps = FirstOrderLP(form, run, run.upper / max(len(run.best.edges), 1), form.repair)
        self._guessed, self._may_guess = 0.0, _GUESS_SHARE * work
        return self._steps.go_on(work) + self._guessed

    def _lp(self, work: float) -> float:
        instance, run, form = self._instance, self._run, self._form
        if form is None:
            raise TooLarge
        if self._steps and self._steps.bound < (1 - _WITHIN_REACH) * run.upper:
            work /= 4
        if self._proof is None:
            if work < max(_LP_WORK * len(self._graph) * (instance.max_hops or 0), _FIRST_SOLVE * len(form.node) ** 2):
                return 0.0
            form.core[: len(form.edge)] |= self._graph.among(run.best.edges if run.best else ())[form.edge]
            self._proof = Proof(CutLP(form, run))
        self._guessed, self._may_guess = 0.0, _GUESS_SHARE * work
        return self._proof.go_on(work) + self._guessed

    def _follow(self, x: Floats) -> None:
        if self._form and self._guessed <= self._may_guess:
            self._guessed += self._designs.follow(self._form, x, 2e5 * self._instance.n)


def _graph_for(instance: Instance, tree: Ints, run: Run) -> Graph:
    """Every link; or near ones at all scales, those of the root, and those of a tree."""
    edges = instance.edges
    if len(edges) <= _MOST_EDGES or not isinstance(edges, CompleteEdges):
        return Graph.of(instance)
    candidates, others = Candidates(instance, run), np.delete(np.arange(instance.n), instance.root or 0)
    spokes = edges.ids(np.full(len(others), instance.root), others)
    candidates.add(np.r_[near_links(edges, needed_nodes(instance), instance.max_degree > 1), spokes, tree])
    return candidates.graph
