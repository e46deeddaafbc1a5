"""Branch-and-bound on the nodes of the graph, with no simplex call.

A node either becomes a terminal or loses its edges. Each side is reduced again, and bounded by an ascent and by the
primal-dual steps. The side with the least bound goes first.
"""

import heapq
from dataclasses import dataclass, field

import numpy as np

from degnet.model.arrays import ints
from degnet.solvers.steiner.bounds import Bounds
from degnet.solvers.steiner.core import Core
from degnet.solvers.steiner.designs import Designs
from degnet.solvers.steiner.reduction_tests import reduce
from degnet.solvers.steiner.remainder import Remainder

_MOST_EDGES = 5_000_000  # in all sides that wait
_PASSES = 800  # for one side
_UNDECIDED = 0.03  # of a node's presence


@dataclass(order=True)
class _Side:
    bound: float
    rest: Remainder = field(compare=False)


class NodeBranching:
    def __init__(self, core: Core) -> None:
        self._core = core
        self._waiting = [_Side(0.0, Remainder.of(core.graph, core.demands, core.is_fixed))]
        self._is_stuck = False

    def go_on(self, work: float) -> float:
        """Branch until the work is done, or the flows leave no node undecided. Then only the LP can go on."""
        run, waiting, done = self._core.run, self._waiting, 0.0
        while done < work and not run.proved and not self._is_stuck:
            done += self._visit(heapq.heappop(waiting))
            run.raise_bound(min(waiting[0].bound, run.upper) if waiting else run.upper)
            self._is_stuck |= len(waiting) * len(self._core.graph) > _MOST_EDGES
        return done

    def _visit(self, side: _Side) -> float:
        core, work = self._core, 3e6 + 3000 * len(side.rest.graph)
        rest = reduce(side.rest, core.run.upper)
        part = core.part(rest, False)
        bounds, run = Bounds(part), part.run
        if not run.proved:
            work += bounds.ascend().work
        while not run.proved and bounds.passes < _PASSES and not bounds.is_stalled and (more := bounds.flow(1e10)):
            work += more
        if not run.proved:
            work += Designs(part).grow(bounds.shares, 1000 * len(part.graph))
        for own in () if run.proved else self._split(rest.with_terminals(bounds.ruled_in()), bounds):
            heapq.heappush(self._waiting, _Side(max(run.bound + rest.offset, side.bound), own))
        return work

    def _split(self, rest: Remainder, bounds: Bounds) -> list[Remainder]:
        """At a node that the flows leave in doubt, and at which they have much."""
        graph, gone, presence = rest.graph, bounds.ruled_out(), bounds.presence()
        doubt = np.minimum(presence, 1 - presence) * ~rest.is_terminal * (graph.degrees() > 0)
        v = int((doubt * graph.degrees(bounds.shares)).argmax())
        if doubt[v] < _UNDECIDED:
            self._is_stuck = gone.sum() <= 0.05 * len(graph)
            return [rest.changed(gone)]
        return [
            rest.with_terminals(ints([v])).changed(gone),
            rest.changed(gone | (graph.tail == v) | (graph.head == v)),
        ]
