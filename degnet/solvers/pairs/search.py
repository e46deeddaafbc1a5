"""The schedule of a search for a network of pairs."""

import numpy as np

from degnet.engine.schedule import Budget, Step, follow
from degnet.graphs.candidates import Candidates, best_per_node, near_links, union
from degnet.graphs.graph import Graph
from degnet.model.arrays import Ints, floats, ints, mask_of
from degnet.model.edges import CompleteEdges
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.pairs.bounds import Bounds
from degnet.solvers.pairs.designs import Designs
from degnet.solvers.pairs.proofs import Proofs
from degnet.solvers.pairs.rerouting import Rerouting

_CERTIFIED_SHARE = 0.99  # of the lower bound; below it, the flows go on for a while after a proof
_BETWEEN_ENDS = 6  # candidate links for each end of a pair


class NetworkSearch:
    """Annealing serves pairs that want at most two paths. Rerouting serves the others, and any penalty."""

    def __init__(self, instance: Instance, run: Run, budget: Budget) -> None:
        self._instance, self._run, self._budget = instance, run, budget
        candidates = candidates_for(instance, run)
        self._is_annealed = all(pair.requirement <= 2 for pair in instance.pairs)
        self._rerouting = Rerouting(instance, candidates.graph, run)
        # Paths that share no link can meet only at a node with four links. So where they may share no node, a second
        # annealing keeps to three, and all its networks are designs.
        self._ports = [instance.max_degree]
        if instance.disjoint == "nodes" and instance.max_degree.max() > 3:
            fixed = instance.degrees(ints(instance.fixed))
            self._ports.append(np.minimum(instance.max_degree, np.maximum(fixed, 3)))
        self._designs = [self._designs_on(candidates.graph, ports) for ports in self._ports]
        if self._is_annealed:
            rings = (True, False)[: 1 + (len(instance.pairs) <= 200)]
            budget.spent += sum(designs.restart(1e6, ring) for designs in self._designs for ring in rings)
        else:
            budget.spent += self._rerouting.improve(3e6)
        self._bounds = Bounds(instance, candidates.graph, candidates.whole, run)
        self._proofs = Proofs(instance, self._bounds, run)

    def _designs_on(self, graph: Graph, ports: Ints) -> Designs:
        instance, weights = self._instance, None
        if instance.posed_as.uses("penalties"):
            weights = floats([instance.penalty.value(instance.pairs, [i]) for i in range(len(instance.pairs))])
        return Designs(instance, graph, weights, ports, self._run)

    def _annealing_steps(self, i: int) -> list[Step]:
        def restart(work: float) -> float:
            return self._designs[i].restart(work) if work > self._designs[i].least_work else 0.0

        return [
            Step("windows", lambda work: self._designs[i].windows(work), 1.0),
            Step("annealing", lambda work: self._designs[i].anneal(work), 0.5),
            Step("restarts", restart, 0.5),
        ]

    def solve(self) -> None:
        run, budget, bounds = self._run, self._budget, self._bounds
        steps = [Step("the flows", self._flow, 2.0)]
        for i in range(len(self._designs)) if self._is_annealed else ():
            steps += self._annealing_steps(i)
        if not self._is_annealed or bounds.wanted.order is not None or self._instance.disjoint == "nodes":
            steps.append(Step("rerouting", self._rerouting.improve, 1.0))
        # The LP starts only on few links, where the design is soon optimal, and it pays nothing until it ends.
        steps.append(Step("the LP", self._proofs.lp, 4.0, is_last_resort=True, least_share=1 / 3))
        try:
            budget.spent += 0.0 if run.proved and run.certified_bound is not None else bounds.grow()
            follow(steps, run, budget, 5e6 + 3000 * len(bounds.graph))
        finally:
            self._proofs.close()
        with run.if_it_fits("the certificate"):
            work = max(1e8, budget.spent / 3)
            while (run.certified_bound or 0) < _CERTIFIED_SHARE * run.bound and (done := bounds.flow(work)):
                work -= done

    def undirected_support(self, work: float, least: float) -> Ints:
        """The links of a good design, and those of which the flows for the undirected LP buy so much."""
        bounds, run = self._bounds, self._run
        bounds.may_orient = False
        if self._is_annealed:
            work -= self._designs[0].windows(work / 10) + self._designs[0].anneal(work / 30)
        work -= bounds.grow()
        while done := bounds.flow(work):
            work -= done
        bought = bounds.graph.ids[bounds.flows.shares() > least] if bounds.flows else bounds.graph.ids
        return union(bought, run.best.edges if run.best else ints([]))

    def _flow(self, work: float) -> float:
        bounds, done = self._bounds, 0.0
        while not self._run.proved and (more := bounds.flow(work - done)):
            done += more
            for i, ports in enumerate(self._ports):
                if self._designs[i].graph is not bounds.graph:
                    self._designs[i] = self._designs[i].moved_to(self._designs_on(bounds.graph, ports))
                if bounds.flows and bounds.flows.model.passes:
                    unmet = np.bincount(bounds.wanted.numbers, bounds.flows.unmet(), len(self._instance.pairs))
                    self._designs[i].guide, self._designs[i].unmet = bounds.flows.shares(), floats(unmet)
        return done


def candidates_for(instance: Instance, run: Run) -> Candidates:
    """On a dense graph, the ends of the pairs also get links to the nearest other ends."""
    candidates = Candidates(instance, run)
    is_end = mask_of(instance.n, [v for pair in instance.pairs for v in (pair.source, pair.target)])
    if isinstance(instance.edges, CompleteEdges):
        candidates.add(near_links(instance.edges, is_end, instance.max_degree > 1))
    elif candidates.whole and not candidates.exhaustive:
        between = candidates.whole.sub(is_end[candidates.whole.tail] & is_end[candidates.whole.head])
        candidates.add(between.ids[best_per_node(between, between.cost, _BETWEEN_ENDS)])
    return candidates
