"""The steps of a search for a Steiner tree: reduction tests, dual ascent, local search and the LP."""

import math
from collections.abc import Callable
from itertools import cycle

import numpy as np

from degnet.engine.cutting import CutLP
from degnet.graphs.candidates import LISTED_UP_TO, Candidates
from degnet.graphs.graph import Graph
from degnet.graphs.spanning import Tree
from degnet.model.arrays import Ints, ints
from degnet.model.budget import reserve
from degnet.model.demands import Demands, tree_demands, tree_value
from degnet.model.edges import CompleteEdges, EdgeList
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.run import Design, Run
from degnet.solvers.steiner import subset_search
from degnet.solvers.steiner.arborescence import Arborescence, root_choices
from degnet.solvers.steiner.ascent import Ascent, ascend
from degnet.solvers.steiner.directed_cuts import DirectedFormulation
from degnet.solvers.steiner.local_search import Grower
from degnet.solvers.steiner.reduction_tests import Shrunk

_MOST_LABELS = 200_000
_CERTIFICATE_WORK = 5e6
_SEARCH_WORK = 3e7  # edges times moves
_BYTES_PER_EDGE = 400  # for the graph, its arcs and an ascent
_CERTIFIED_SHARE = 0.98  # of the lower bound; below it, the work on the reduced graph is followed by an LP on the whole


class SteinerSearch:
    """`graph` holds a best design, unless the run has one already."""

    def __init__(self, instance: Instance, run: Run) -> None:
        demands = tree_demands(instance)
        assert demands is not None
        self.instance, self.run, self.demands = instance, run, demands.without_met_groups()
        self.grower = Grower(instance, self.demands, run)
        if isinstance(instance.edges, CompleteEdges) and instance.n > LISTED_UP_TO:
            instance.check_listable(str(instance.problem))
            near = Candidates(instance, run).graph  # for a design before there is time or room to list every edge
            self.grower.grow(near, near.cost, 1)
        reserve(_BYTES_PER_EDGE * len(instance.edges))
        self.graph = Graph.of(instance)
        self.testing = run.options.get("reduction_tests", True)
        self.plain = self.demands.features(instance, self.graph.degrees()) in Shrunk.allowed
        self._best: Ascent | None = None
        self._certifying: Ascent | None = None  # the best on the whole graph

    def solve(self, finish: Callable[["SteinerSearch"], None]) -> None:
        """Reduce, let `finish` deal with what is left, and see to the certificate."""
        run = self.run
        self._reduce(finish, self.plain and self.testing)
        if self._certifying and run.best and (run.certified_bound or 0) < (goal := _CERTIFIED_SHARE * run.bound):
            with run.if_it_fits("the LP"):
                CutLP(self._formulation(self._certifying), run).solve(work=_CERTIFICATE_WORK, goal=goal)

    def _reduce(self, finish: Callable[["SteinerSearch"], None], shrink_first: bool) -> None:
        """Ascend from one root after another, for as long as that shrinks the graph or the gap."""
        run, grower = self.run, self.grower
        if (node := _single_node(self.demands)) is not None:
            run.offer([], tree_value(self.instance, self.demands, ints([]), node), node)
        if not run.proved:
            grower.grow(self.graph, self.graph.cost, 1)
        choices, idle, size = root_choices(self.graph, self.demands), 0, len(self.graph)
        roots = cycle(choices)
        while not run.proved and idle < min(4, len(choices)):
            before = len(self.graph), run.upper - run.bound
            ascent = self._ascend(next(roots))
            tight = self.graph.sub(ascent.network.edges_of(ascent.reduced <= 0) | self.graph.among(self.instance.fixed))
            grower.grow(tight, tight.cost, 2, 0 if shrink_first else 20)
            if run.proved:
                return
            self._eliminate(ascent)
            if self.plain and self.testing and (shrink_first or len(self.graph) < 0.9 * size):
                self._hand_on(Shrunk(self.graph, self.demands.terminals), finish)
                return
            idle = 0 if len(self.graph) < 0.95 * before[0] or run.upper - run.bound < 0.8 * before[1] else idle + 1
        if not run.proved and self.testing and subset_search.applies(self.instance, self.demands, self.graph):
            subset_search.search_subsets(self._best_ascent(), _MOST_LABELS, run)
        if not run.proved:
            finish(self)

    def _best_ascent(self) -> Ascent:
        """An ascent on the present graph, from the root that has done best."""
        ascent = self._best
        assert ascent is not None
        return ascent if ascent.network.graph is self.graph else self._ascend(ascent.network.roots)

    def _ascend(self, roots: Ints) -> Ascent:
        self.run.check_time()
        ascent = ascend(Arborescence(self.instance, self.graph, self.demands, roots), self.run)
        if not self._best or ascent.bound > self._best.bound:
            self._best = ascent
            self._certifying = ascent if ascent.network.certifies else self._certifying
        self.run.check_time()
        return ascent

    def _eliminate(self, ascent: Ascent) -> None:
        """The test by reduced costs. It needs only a relaxation and trees with no needless leaf: any feature."""
        if self.testing and self.run.best:
            network = ascent.network
            alive = network.edges_of(ascent.bound + network.detours(ascent.reduced) <= self.run.cutoff)
            alive |= self.graph.among(self.instance.fixed)
            if not alive.all():
                self.graph = self.graph.sub(alive)

    def _hand_on(self, shrunk: Shrunk, finish: Callable[["SteinerSearch"], None]) -> None:
        """Search the shrunk graph as an instance of its own, passing designs and bounds back."""
        run, graph, terminals = self.run, shrunk.graph, np.flatnonzero(shrunk.is_terminal)
        if np.ptp(graph.components()[terminals]):
            run.raise_bound(run.upper)
            return

        def relay(value: float | None, bound: float) -> None:
            if child.best and child.best is not known:
                # Contracting edges of cost zero may have closed cycles.
                edges = Graph.of(self.instance, shrunk.expand(child.best.edges))
                ids, node = edges.ids[Tree.of(edges, edges.cost).edges], int(self.demands.terminals[0])
                run.offer(ids, tree_value(self.instance, self.demands, ids, node), node)
            run.raise_bound(run.upper if child.proved else min(bound + shrunk.offset, run.upper))

        known = Design(ints([]), run.upper - shrunk.offset)
        child = run.child(step=run.step, best=known, bound=max(run.bound - shrunk.offset, 0.0), on_progress=relay)
        rest = Instance(
            nodes=tuple(range(graph.n)),
            edges=EdgeList(graph.tail, graph.head, graph.cost),
            max_degree=np.full(graph.n, UNBOUNDED),
            problem="steiner-tree",
            terminals=tuple(terminals.tolist()),
        )
        SteinerSearch(rest, child)._reduce(finish, False)
        relay(None, child.bound)

    def improve(self, moves: int) -> None:
        """Local search, from the best design if the graph still holds it."""
        graph = self.graph
        self.grower.improve(graph, min(moves, int(_SEARCH_WORK / (len(graph) + graph.n))))

    def root_lp(self, work: float = math.inf) -> CutLP:
        """The LP on the reduced graph, with the arcs ruled out that its reduced costs allow."""
        run, ascent = self.run, self._best_ascent()
        form, network = self._formulation(ascent), ascent.network
        if self.testing and run.best:
            form.upper[ascent.bound + network.detours(ascent.reduced) > run.cutoff] = 0.0
        lp = CutLP(form, run)
        lp.solve_root(strict=True, work=work)
        if self.testing and run.best and not run.proved:
            lp.simplex.close(np.flatnonzero(lp.bound + network.detours(lp.reduced) > run.cutoff))
        return lp

    def _formulation(self, ascent: Ascent) -> DirectedFormulation:
        network = ascent.network
        form = DirectedFormulation(network, ascent.sets(), self.grower.follow)
        if len(network.edge) > 8 * network.source:
            form.core[: len(network.edge)] = False
            form.core[np.argsort(network.detours(ascent.reduced), kind="stable")[: 3 * network.source]] = True
            form.core |= ascent.reduced <= 0
        return form


def _single_node(demands: Demands) -> int | None:
    """The best node that is a design by itself, if there is one."""
    wanted = [{v} for v in demands.terminals[:2].tolist()] + [set(group) for group in demands.groups]
    return min(set.intersection(*wanted), default=None) if wanted else int(demands.prizes.argmax())
