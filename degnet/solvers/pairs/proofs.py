"""The step that closes a gap for pairs by the simplex method, on the links that the reduced costs have left."""

import math
from dataclasses import replace

import numpy as np

from degnet.engine.branch_and_cut import Proof
from degnet.engine.cutting import SIMPLEX_WORK, CutLP
from degnet.graphs.candidates import Candidates
from degnet.graphs.graph import Graph
from degnet.model.arrays import Floats, Ints, ints
from degnet.model.budget import TooLarge
from degnet.model.instance import Instance
from degnet.model.run import Design, Run
from degnet.solvers.pairs.bounds import Bounds
from degnet.solvers.pairs.cuts import PairFormulation, PrizeFormulation
from degnet.solvers.pairs.oriented_cuts import OrientedFormulation, classes_of
from degnet.solvers.pairs.rerouting import Rerouting

_MOST_TREES, _MOST_ARCS = 20, 400_000  # in the oriented LP
_SOONEST, _LATEST = 4, 400  # work per squared count of edges, for which the LP starts
_PATIENCE, _MOST_EDGES = 2e10, 2_000_000  # work for which it starts on up to so many
_CERTIFICATE_WORK = 5e6  # of the simplex, for the undirected LP on the whole


class Proofs:
    def __init__(self, instance: Instance, bounds: Bounds, run: Run) -> None:
        self._instance, self._bounds, self._run = instance, bounds, run
        self._proof: Proof | None = None
        self._size, self._guessed, self._certified = math.inf, 0.0, False

    def close(self) -> None:
        if self._proof:
            self._proof.close()

    def lp(self, work: float) -> float:
        """Go on where it paused, or start again once half as many links are left."""
        run, bounds, wanted = self._run, self._bounds, self._bounds.wanted
        is_only_bound = wanted.order is not None or (wanted.need > 2).any()
        eager = is_only_bound or bounds.is_stalled or not run.best
        most = _MOST_EDGES if work > _PATIENCE else math.sqrt(work / (_SOONEST if eager else _LATEST))
        self._guessed = 0.0
        if (left := bounds.left(min(most, self._size / 2))) is not None and len(left) < self._size:
            if is_only_bound and not self._certified:
                self._certified, plain = True, CutLP(self._plain(self._instance, run), run)
                plain.solve_root(strict=True, work=_CERTIFICATE_WORK)
                self._guessed += SIMPLEX_WORK * plain.simplex.work
            self.close()
            self._proof, self._size = Proof(self._strongest(*self._part(left))), len(left)
        if self._proof is None and work > _PATIENCE:
            raise TooLarge
        return self._proof.go_on(work) + self._guessed if self._proof else 0.0

    def _part(self, ids: Ints) -> tuple[Instance, Run]:
        """The instance with only these links, and a run whose designs and bounds come back."""
        instance, run = self._instance, self._run
        if len(ids) == len(instance.edges):
            return instance, run

        def relay(value: float | None, bound: float) -> None:
            if child.best:
                run.offer(ids[child.best.edges], child.best.value)
            run.raise_bound(min(bound, run.upper))

        assert run.best is not None
        known = Design(ids.searchsorted(run.best.edges), run.upper)
        child = run.child(step=run.step, best=known, bound=run.bound, on_progress=relay)
        fixed = tuple(ids.searchsorted(ints(instance.fixed)).tolist())
        return replace(instance, edges=instance.edges.take(ids), fixed=fixed, shapes=None), child

    def _plain(self, instance: Instance, run: Run) -> PairFormulation:
        candidates = Candidates(instance, run)
        rerouting = Rerouting(instance, candidates.graph, run)

        def follow(graph: Graph, values: Floats, unmet: Floats) -> None:
            self._guessed += rerouting.move_work
            rerouting.follow(graph, values, unmet)

        if instance.posed_as.uses("penalties"):
            return PrizeFormulation(candidates, follow, 2 * run.upper)
        return PairFormulation(candidates, instance.pairs, instance.max_degree, follow)

    def _strongest(self, instance: Instance, run: Run) -> CutLP:
        """The oriented LP if it has room for a tree, or else the undirected one."""
        classes, needed = classes_of(instance)
        plain, trees = (
            self._plain(instance, run),
            min(needed, _MOST_TREES, _MOST_ARCS // max(2 * len(instance.edges), 1)),
        )
        if not trees or not len(instance.edges):
            return CutLP(plain, run)
        core = np.r_[plain.graph.ids, run.best.edges if run.best else ints([])]
        plain.add_edges(np.setdiff1d(Graph.of(instance).ids, plain.graph.ids), ())
        return CutLP(OrientedFormulation(plain, classes, trees, plain.graph.among(core)), run)
