"""The steps that raise the bound for pairs with no simplex call, and the links that their reduced costs leave."""

import math
from collections.abc import Callable

import numpy as np

from degnet.engine.primal_dual import Progress, pass_work
from degnet.graphs.candidates import best_per_node, union
from degnet.graphs.graph import Graph
from degnet.graphs.search import shortest_paths
from degnet.model.arrays import Ints, floats, ints
from degnet.model.budget import paced
from degnet.model.instance import Instance
from degnet.model.penalties import Additive
from degnet.model.run import Run
from degnet.solvers.pairs.duals import Duals, Layer, Wanted
from degnet.solvers.pairs.flow_bound import FlowBound, lanes_for
from degnet.solvers.pairs.penalty_terms import totals
from degnet.solvers.pairs.routing import Router, essential

_LEADERS = (1, 2, 4, 8, 12)  # the bound tries every set of them
_SMALL_ENTRIES, _ENTRIES, _MOST_ENTRIES = 1e6, 8e6, 5e7  # edges times layers times lanes
_FEWEST_LANES, _FEWEST_PASSES = 64, 150
_UNDIRECTED_PASSES = 1200  # before the layers take over, if they fit
_MOST_PASSES = 400  # between two looks at the links that are no candidates
_NEW, _FOUND = 1, 10  # links for each node that become candidates after such a look, and that the moats must fit
_NEAR = 0.1  # of its cost: with a higher reduced cost, a link that was found is forgotten
_SLIGHT = 0.05  # of the gap: a loss to overcharged links that is not worth digging again


def wanted_pairs(instance: Instance, graph: Graph, run: Run) -> Wanted:
    """A penalty that is not additive counts by its marginal values, first of the pairs that the best design leaves."""
    router = Router(instance, Graph.of(instance, run.best.edges if run.best else ints([])), instance.pairs)
    pairs, order = router.pairs, None
    if not instance.posed_as.uses("penalties"):
        penalty = np.where(essential(graph.n, pairs), np.inf, 0.0)
    elif isinstance(instance.penalty, Additive):
        penalty = floats([pair.penalty or 0.0 for pair in instance.pairs])
    else:
        order = np.argsort(router.met(np.ones(len(router.graph), dtype=np.bool_)), kind="stable")
        penalty = np.diff(sums := totals(instance, order))[np.argsort(order)] - 1e-15 * sums[-1]
    kept = np.flatnonzero((penalty > 0) & (pairs[:, 2] > 0))
    source, target, need = pairs[kept].T.copy()
    return Wanted(kept, source, target, need, penalty[kept], None if order is None else order.tolist())


class Bounds:
    """`graph` is the candidates, which grow at the end. `whole` is every link, unless those are implicit."""

    def __init__(self, instance: Instance, graph: Graph, whole: Graph | None, run: Run) -> None:
        self._instance, self.graph, self._whole, self._run = instance, graph, whole, run
        self.wanted = wanted_pairs(instance, graph, run)
        self.flows: FlowBound | None = None
        self.is_stalled = self._is_spent = not len(self.wanted.need)
        self._leaders, self._progress, self.may_orient = 0, Progress(), True
        self._found, self._tight = graph.sub(ints([])), np.zeros(0, dtype=np.bool_)
        self._undirected: Duals | None = None
        self._best: tuple[float, Duals] | None = None

    def _listed(self) -> Graph:
        """The candidates, and after them the other links that the moats must fit: all, or those found so far."""
        others, graph = self._whole or self._found, self.graph
        return Graph.of(self._instance, np.r_[graph.ids, others.ids[~others.among(graph.ids)]])

    def grow(self) -> float:
        """A first bound, from moats alone."""

        def grown(graph: Graph) -> Duals:
            layers, worth = [Layer.empty(graph, False, graph.cost)], np.zeros((1, len(self.wanted.need)))
            duals = Duals(self._instance, graph, self.wanted, ints([]), np.zeros(graph.n), layers, worth)
            duals.grow()
            return duals

        return self._conclude(grown, 5).work

    def flow(self, work: float) -> float:
        """Take primal-dual steps, and dig the moats that they lead to. When they stall, more layers take over."""
        done = 0.0
        if self._is_spent or (self.flows is None and not (done := self._start(work))):
            return 0.0
        assert self.flows is not None
        flows, model = self.flows, self.flows.model
        most = _MOST_PASSES if len(self.graph) < len(self._instance.edges) else math.inf
        passes = int(min(work / model.pass_work, max(model.passes, 2 * _FEWEST_PASSES), most))
        if passes < max(_FEWEST_PASSES, min(model.passes // 10, most)):
            return done
        done += model.advance(passes) + 2e6
        duals = self._conclude(self._fitted, 2)
        self._widen(duals)
        self._undirected = self._undirected if self._leaders or not flows.is_whole else duals
        self.is_stalled, self._is_spent = self._progress.judge(model.passes, duals.bound, self._run.upper)
        if (self.is_stalled or (not self._leaders and model.passes >= _UNDIRECTED_PASSES)) and (
            more := self._more_leaders()
        ):
            self._leaders, self._is_spent, self.is_stalled = more, False, self.is_stalled and self._leaders > 0
            self.flows = None
        return done + duals.work

    def _entries(self, leaders: int) -> float:
        return len(self.graph) * (leaders + 1) * lanes_for(self.wanted, leaders)

    def _more_leaders(self) -> int:
        """The next count, or 0. On a small graph it passes over a few."""
        counts = sorted({min(count, len(self.wanted.need)) for count in _LEADERS})
        counts = [count for count in counts if count > self._leaders and self._entries(count) <= _MOST_ENTRIES / 2]
        small = [count for count in counts[:2] if self._entries(count) <= _SMALL_ENTRIES]
        return max(small + counts[:1], default=0) * self.may_orient

    def _start(self, work: float) -> float:
        wanted, graph, leaders = self.wanted, self.graph, self._leaders
        lanes = lanes_for(wanted, leaders)
        if not leaders and self._entries(0) > 2 * _ENTRIES:
            lanes = min(lanes, max(int(_ENTRIES / len(graph)) // 16 * 16, _FEWEST_LANES))
        each = pass_work(len(graph) * (leaders + 1), lanes)
        if work < _FEWEST_PASSES * each or len(graph) * lanes > _MOST_ENTRIES:
            return 0.0
        typical = float(np.median(graph.cost[graph.cost > 0])) if graph.cost.any() else 1.0
        share = 1.5 * self._run.upper / len(wanted.need) if self._run.best else 0.0
        self.flows = FlowBound(
            self._instance,
            graph,
            wanted,
            self._longest(leaders),
            lanes,
            min(max(share, 6 * typical), 100 * typical) * max(len(graph) / graph.n / 2.5, 1.0),
        )
        if self._undirected:
            self.flows.start_from(self._undirected)
        self._progress = Progress()
        return 2e6 + 30 * each

    def _longest(self, count: int) -> Ints:
        """The pairs that would cost the most in a component of their own, which is what makes their layers bind."""
        wanted, graph, alone = self.wanted, self.graph, np.zeros(len(self.wanted.need))
        for i in paced(range(len(alone) if count else 0)):
            alone[i] = shortest_paths(*graph.adjacency, graph.cost, wanted.source[i : i + 1])[0][wanted.target[i]]
        return np.argsort(-np.minimum(alone * wanted.need, wanted.penalty), kind="stable")[:count]

    def _fitted(self, graph: Graph) -> Duals:
        assert self.flows is not None
        duals = self.flows.duals(graph)
        self._tight = duals.reduced() <= 1e-6 * graph.cost
        if not self._leaders and (self._whole or not self.flows.is_whole):
            duals.grow()
        return duals

    def _conclude(self, make: Callable[[Graph], Duals], tries: int) -> Duals:
        """Tell the run a bound over all links. Duals that overcharge unlisted links are made again with those."""
        run, work = self._run, 0.0
        for _ in range(tries):
            duals = make(self._listed())
            others = duals.others_below(0.0) if self._whole is None else duals.graph.sub(ints([]))
            assert others is not None
            bound, work = duals.bound + float(others.cost.sum()) * (1 + 1e-12), work + duals.work
            run.raise_bound(bound, duals.certificate)
            if not self._best or bound > self._best[0]:
                self._best = bound, duals
                run.limit_prices = {v: float(duals.prices[v]) for v in np.flatnonzero(duals.prices).tolist()}
            if len(others):
                near = duals.graph.ids[duals.reduced() < _NEAR * duals.graph.cost]
                self._found = Graph.of(
                    self._instance, union(near, others.ids[best_per_node(others, others.cost, _FOUND)])
                )
            if duals.bound - bound <= _SLIGHT * (min(run.upper, 2 * duals.bound) - bound):
                break
        duals.work = work
        return duals

    def _widen(self, duals: Duals) -> None:
        """The links that the flows' duals lean on become candidates."""
        assert self.flows is not None
        others = duals.graph.sub(len(self.graph) + np.flatnonzero(self._tight[len(self.graph) :]))
        if len(others):
            graph = Graph.of(
                self._instance, np.r_[self.graph.ids, others.ids[best_per_node(others, others.cost, _NEW)]]
            )
            self.graph, self.flows = graph, self.flows.on(graph)
            duals.work += 20 * self.flows.model.pass_work

    def left(self, most: float) -> Ints | None:
        """The links that the best design has or a better may have, or None if there are more than `most`.

        The test needs only that the duals are a relaxation, so it holds with every feature.
        """
        run, instance = self._run, self._instance
        if not (self._best and run.best and run.options.get("reduction_tests", True)):
            return Graph.of(instance).ids if len(instance.edges) <= most else None
        (bound, duals), ids = self._best, [run.best.edges, ints(instance.fixed)]
        room = run.cutoff - bound + 1e-12 * run.upper
        if self._whole is None:
            if (others := duals.others_below(room, most)) is None:
                return None
            ids.append(others.ids)
        left = union(*ids, duals.graph.ids[duals.reduced() <= room])
        return left if len(left) <= most else None
