"""The search on a complete graph that is too large to list.

Designs and duals come from a few candidate links at each site. A scan of all other links makes the duals a true bound,
and the links that they overcharge become candidates. Once few enough links have a reduced cost within the gap, these
are listed, and the search goes on as for any graph.
"""

import math

import numpy as np

from degnet.engine.schedule import Budget, Step, follow
from degnet.graphs.candidates import best_per_node, near_links, union
from degnet.graphs.graph import Graph, bucket, contains
from degnet.graphs.search import shortest_paths
from degnet.graphs.unlisted import Unlisted
from degnet.model.arrays import Floats, Ints, ints, mask_of
from degnet.model.budget import TooLarge, paced
from degnet.model.demands import tree_demands
from degnet.model.edges import CompleteEdges
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.steiner.arborescence import Arborescence
from degnet.solvers.steiner.ascent import Ascent
from degnet.solvers.steiner.bounds import Bounds
from degnet.solvers.steiner.core import Core
from degnet.solvers.steiner.designs import Designs
from degnet.solvers.steiner.search import SteinerSearch, design_steps

_NEW = 2  # links for each site, after a scan
_WORK_PER_ARC, _MOST_ARCS = 3000, 6_000_000  # that are listed in the end
_PATIENCE = 1e12  # work, after which it is given up that they will be few enough
_ASCENTS = 8
_ROUNDING = 1e-14
_SLIGHT = 0.02  # of the gap: a loss to overcharged links that is not worth new candidates


class ImplicitSearch:
    def __init__(self, instance: Instance, run: Run, budget: Budget) -> None:
        demands = tree_demands(instance)
        assert demands is not None and isinstance(instance.edges, CompleteEdges)
        self._instance, self._edges, self._run, self._budget = instance, instance.edges, run, budget
        is_key = mask_of(instance.n, [*demands.terminals.tolist(), *(v for group in demands.groups for v in group)])
        ids = union(near_links(instance.edges, is_key | (demands.prizes > 0), demands.bounds > 1), ints(instance.fixed))
        self._bounds = _ScannedBounds(Core(instance, Graph.of(instance, ids), run))
        self._designs = Designs(self._bounds.core)
        self._listed: Graph | None = None

    def solve(self) -> None:
        run, size = self._run, len(self._bounds.core.graph)
        steps = [
            Step("the flows", self._flow, 2.0),
            *design_steps(lambda: self._designs, lambda act, work: act(work), True),
            Step("listing the links", self._list, 1.0, is_last_resort=True),
        ]
        for _ in range(3):
            if not run.proved:
                self._budget.spent += self._designs.grow(self._designs.guide, 1000 * size)
                ascent = self._bounds.ascend()
                self._designs.guide = ascent.guide()
                self._budget.spent += ascent.work + self._widen()
        follow(steps, run, self._budget, 3e6 + 3000 * size, lambda: self._listed is not None)
        if self._listed is not None and not run.proved:
            start = self._listed.among(run.best.edges) if run.best else None
            del self._bounds, self._designs
            SteinerSearch(Core(self._instance, self._listed, run), self._budget).solve(start)

    def ascend(self) -> None:
        """A bound alone, from a few ascents."""
        for _ in range(_ASCENTS):
            self._bounds.ascend()
            self._widen()

    def _flow(self, work: float) -> float:
        done = 0.0
        while not self._run.proved and (more := self._bounds.flow(work - done)):
            if self._bounds.shares is not None and not self._run.proved:
                self._designs.guide = self._bounds.shares
                more += self._designs.grow(self._designs.guide, more / 10)
            done += more + self._widen()
        return done

    def _widen(self) -> float:
        """Make the overcharged links candidates. Return the work, with that of the scans."""
        bounds, old, guide = self._bounds, self._bounds.core, self._designs.guide
        work, bounds.work, new = bounds.work, 0.0, bounds.overcharged
        if not len(new):
            return work
        core = Core(self._instance, Graph.of(self._instance, np.r_[old.graph.ids, new]), self._run)
        if old.draft:
            core.note(core.local.draft(np.r_[old.draft.used, np.zeros(len(new), np.bool_)], old.draft.inside))
        bounds.move_to(core)
        self._designs = Designs(core)
        self._designs.guide = None if guide is None else np.r_[guide, np.zeros(len(new))]
        return work + (3000 + 10 * bounds.lanes) * len(core.graph)

    def _list(self, work: float) -> float:
        """List the links that a better design may use, if they are few enough for this work."""
        run, scanned, most = self._run, self._bounds.scanned, min(work / _WORK_PER_ARC, _MOST_ARCS)
        if work > _PATIENCE:
            raise TooLarge
        if len(self._edges) * 2 <= most:
            self._listed = Graph.of(self._instance)
        if self._listed or not scanned or not run.best or not run.options.get("reduction_tests", True):
            return 0.0
        bound, ascent, unlisted, fees = scanned
        parts, before, room = [], unlisted.work, run.cutoff - bound + 1e-12 * (run.upper + unlisted.size)
        for tail, head, reduced in unlisted.below(room - fees):
            parts.append((tail, head, np.maximum(reduced + fees[head], 0.0)))
            if (most := most - len(tail)) < 0:
                return unlisted.work - before
        tail, head, reduced = map(np.concatenate, zip(*parts, strict=True))
        kept = _detours(ascent, tail, head, reduced) <= room
        ids = union(self._edges.ids(tail[kept], head[kept]), run.best.edges, ints(self._instance.fixed))
        self._listed = Graph.of(self._instance, ids)
        return unlisted.work - before + 500 * len(tail)


class _ScannedBounds(Bounds):
    """Bounds for a core that lacks links. `scanned` is the best: its value, its duals, their scan, and the fees."""

    _most_passes = 300  # the duals soon come to lean on a link that is missing

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self.overcharged, self.work = ints([]), 0.0
        self.scanned: tuple[float, Ascent, Unlisted, Floats] | None = None

    @property
    def lanes(self) -> int:
        return self._lanes if self.flows else 0

    def move_to(self, core: Core) -> None:
        """Go on in a core with more edges, which come last."""
        self.core, self.plain, self.best, self._is_spent, self.overcharged = core, None, None, False, ints([])
        if self.flows:
            self.flows = self.flows.on(Arborescence(core.instance, core.graph, core.demands, self.flows.network.roots))

    def _conclude(self, ascent: Ascent) -> None:
        """A node has one parent at most, so a fee on entering it makes up for the worst overcharge there."""
        net, run, unlisted = ascent.network, self.core.run, ascent.unlisted()
        edges, fees, found = net.instance.edges, np.zeros(net.source), [ints([])]
        assert isinstance(edges, CompleteEdges)
        candidates = np.sort(net.graph.ids)
        for tail, head, reduced in unlisted.below(np.zeros(net.source)):
            arcs = Graph(net.source, edges.ids(tail, head), tail, head, reduced)
            arcs = arcs.sub(~contains(candidates, arcs.ids))
            np.maximum.at(fees, arcs.head, -arcs.cost)
            found.append(arcs.ids[best_per_node(arcs, arcs.cost, _NEW)])
        loss = math.fsum(fees.tolist())
        bound = ascent.bound - loss - _ROUNDING * (unlisted.size * net.source + loss)
        entries = [{"kind": "parent", "node": v, "multiplier": float(fees[v])} for v in np.flatnonzero(fees).tolist()]
        run.raise_bound(bound, lambda: net.certificate(ascent.cuts() + entries))
        if not self.scanned or bound > self.scanned[0]:
            self.scanned = bound, ascent, unlisted, fees
        self.overcharged = union(*found) if loss > _SLIGHT * (min(run.upper, 2 * ascent.bound) - bound) else ints([])
        self.work += unlisted.work


def _detours(ascent: Ascent, tail: Ints, head: Ints, reduced: Floats) -> Floats:
    """`Arborescence.detours` for these links, which are all that a better design may use."""
    net, ways = ascent.network, []
    tail, head, length = np.r_[tail, net.tail], np.r_[head, net.head], np.r_[reduced, ascent.reduced]
    for near, far, sources in paced([(tail, head, ints([net.source])), (head, tail, net.targets)]):
        start, arcs = bucket(near, net.size)
        ways.append(shortest_paths(start, far[arcs], arcs, length, sources)[0][near])
    return (ways[0] + length + ways[1])[: len(reduced)]
