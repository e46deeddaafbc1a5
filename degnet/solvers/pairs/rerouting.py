"""Local search for any requirement and any penalty: routing the pairs in turn, and ruining and rerouting them."""

import math

import numpy as np

from degnet.engine.formulation import ZERO
from degnet.graphs.graph import Graph
from degnet.model.arrays import Floats, Ints, Mask
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.pairs.routing import Router


class Rerouting:
    """Builds designs and offers them to the run. A move takes a flow for each pair, so it is slow on a large graph."""

    def __init__(self, instance: Instance, graph: Graph, run: Run) -> None:
        self.instance, self.run, self.optional = instance, run, instance.posed_as.uses("penalties")
        self._router = Router(instance, graph, instance.pairs)
        self.move_work = 3e5 + 20.0 * (len(graph) + graph.n) * len(instance.pairs)
        if self.optional:
            self._offer(self._router, self._router.fixed.copy())

    def follow(self, graph: Graph, values: Floats, unmet: Floats | None = None) -> None:
        """Build a design from LP values. If they are those of a design, it is that one or a better."""
        router = self._router if self._router.graph is graph else Router(self.instance, graph, self.instance.pairs)
        if (np.abs(values - np.rint(values)) <= ZERO).all():
            self._offer(router, values > 0.5)
        used, order = router.fixed.copy(), self.run.rng.permutation(len(self.instance.pairs))
        if unmet is not None:
            order = order[unmet[order] < self.run.rng.uniform(0.2, 0.8)]
        router.route(used, order, graph.cost * np.maximum(1.001 - values, 0.001))
        self._offer(router, used)

    def improve(self, work: float) -> float:
        """Take some edges out, route the pairs again under noisy costs, and keep the change unless it is much worse."""
        run, rng, instance = self.run, self.run.rng, self.instance
        if run.best and self._router.graph.among(run.best.edges).sum() < len(run.best.edges):
            self._router = Router(
                instance, Graph.of(instance, np.union1d(self._router.graph.ids, run.best.edges)), instance.pairs
            )
        router, graph = self._router, self._router.graph
        moves = max(int(work / self.move_work), 1)
        current, value = graph.among(run.best.edges) if run.best else router.fixed, run.upper
        for move in range(moves):
            if run.proved:
                break
            used = self._ruined(router, current)
            weight = graph.cost * (1 + rng.random() ** 2 * (move > 0) * rng.random(len(graph)))
            if not run.best and move:  # no luck with cheap paths, so try any
                weight = rng.random(len(graph)) ** 3
            router.route(used, self._wanted(router, current), weight)
            found = self._offer(router, used)
            if found < math.inf and found <= value * (1 + 0.02 * (1 - move / moves) * rng.random() ** 2):
                current, value = used, found
            run.check_time()
        return moves * self.move_work

    def _wanted(self, router: Router, current: Mask) -> Ints:
        """The pairs to route, in random order: all, or the served ones with a few changed."""
        rng, count = self.run.rng, len(self.instance.pairs)
        order = rng.permutation(count)
        if not self.optional:
            return order
        wanted = router.met(current)
        if rng.random() < 0.2:
            wanted |= rng.random(count) < rng.random() * 1.5
        wanted[rng.integers(count, size=rng.integers(3))] ^= True
        return order[wanted[order]]

    def _ruined(self, router: Router, current: Mask) -> Mask:
        """What is left without the edges at a few nodes, or without those that only a few pairs need."""
        rng, graph, used = self.run.rng, router.graph, current.copy()
        edges = np.flatnonzero(used)
        if len(edges) and rng.random() < 0.6:
            lost = np.zeros(graph.n, dtype=np.bool_)
            lost[graph.tail[rng.choice(edges, rng.integers(1, 4))]] = True
            used &= router.fixed | ~(lost[graph.tail] | lost[graph.head])
            router.trim(used)
        else:
            router.prune(used, rng.random(len(router.pairs)) < rng.random())
        return used

    def _offer(self, router: Router, used: Mask) -> float:
        """Prune `used`, offer it if it is a design, and return its value."""
        instance, graph, met = self.instance, router.graph, router.met(used)
        if not (self.optional or met.all()):
            return math.inf
        value, penalty = math.inf, instance.penalty.value(instance.pairs, np.flatnonzero(~met).tolist())
        try:
            router.prune(used, met)
        finally:  # a design that there was no time to prune is still one
            if (graph.degrees(used) <= instance.max_degree).all():
                value = math.fsum(graph.cost[used].tolist()) + penalty
                self.run.offer(graph.ids[used], value)
        return value
