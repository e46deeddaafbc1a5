"""Building and annealing a network for pairs that want one or two paths, on any graph."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from degnet.graphs.graph import Graph
from degnet.graphs.primitives import stream
from degnet.graphs.search import ball
from degnet.model.arrays import Floats, Ints, Mask, floats, ints
from degnet.model.budget import checkpoint
from degnet.solvers.pairs.annealing import MOST_LOOSE, Mix, Scratch, anneal
from degnet.solvers.pairs.joining import ATTACH, LINK, PRUNE, SERVE, Paths, build
from degnet.solvers.pairs.survey import EXCESS, WORK, Ground, Network, Survey

_SLICE = 30_000_000  # work between two looks at the clock
_STAGES = 12
_HEAT, _COOLING = 0.2, 0.1  # at first, in the cost per end of a pair; and at last, as a share of that


@dataclass(frozen=True, eq=False)
class Draft:
    """A network that meets the pairs in `served`, with the ports that it takes beyond the limits."""

    used: Mask
    served: Mask
    excess: int
    value: float

    def beats(self, other: "Draft | None") -> bool:
        return other is None or (self.excess, self.value) < (other.excess, other.value)


class LocalSearch:
    """`pairs` has rows of source, target and requirement. One with no penalty is never left. `work` adds up."""

    def __init__(
        self, graph: Graph, ports: Ints, is_fixed: Mask, pairs: Ints, penalty: Floats, rng: np.random.Generator
    ) -> None:
        self.graph, self.ports, self.is_fixed, self.pairs, self.penalty = graph, ports, is_fixed, pairs, penalty
        self._rng, self._state, self.work, n, m = rng, stream(rng), 0.0, graph.n, len(graph)
        self._ground = Ground(
            *graph.by_length(graph.cost),
            tail=graph.tail,
            head=graph.head,
            cost=graph.cost,
            is_fixed=is_fixed,
            ports=ports,
            pairs=pairs,
            penalty=penalty,
            labels=rng.integers(1, 2**63, m + len(pairs)),
            starts=np.unique(np.r_[pairs[:, :2].ravel(), graph.tail[is_fixed]]),
            fine=4 * float(graph.cost.sum() + penalty.sum()) or 1.0,
        )
        rows = 1 << (6 * m + 16).bit_length()
        self._survey = Survey._make(
            [*np.zeros((9, n), np.int64), np.empty(m, np.int64), np.zeros((rows, 4), np.int64), np.empty(rows)]
        )
        self._paths = Paths(np.full(n, np.inf), *np.full((6, n + 1), -1))
        self._counts = np.zeros(WORK + 1, dtype=np.int64)
        self._log = np.empty(4 * m + 2 * len(pairs) + 4, dtype=np.int64)

    def draft(self, used: Mask, served: Mask) -> Draft:
        links = self.graph.sub(used)
        excess = int(np.maximum(links.degrees() - self.ports, 0).sum())
        return Draft(used, served, excess, links.total + math.fsum(self.penalty[~served].tolist()))

    def _network(self, used: Mask, served: Mask) -> Network:
        degree, ends = (
            ints(self.graph.degrees(used)),
            np.bincount(self.pairs[served, :2].ravel(), minlength=self.graph.n),
        )
        self._counts[EXCESS], self._counts[WORK] = np.maximum(degree - self.ports, 0).sum(), 100_000 + 20 * len(used)
        return Network(used.copy(), degree, served.copy(), ends, self._log, self._counts, np.zeros(1))

    def _build(self, ground: Ground, net: Network, job: int, items: Ints) -> bool:
        first, items = 0, ints(items).copy()
        while 0 <= first < len(items):
            checkpoint()
            first = build(ground, net, self._survey, self._paths, job, items, first, _SLICE)
        return first >= 0

    def grow(self, chosen: Ints, length: Floats | None = None, ring: Ints | None = None) -> Draft | None:
        """Serve the chosen pairs in turn, along these lengths; None if one that must be met is out of reach.

        With a `ring`, a closed walk through those nodes comes first, and the other ends are attached to it.
        """
        ground, net = self._ground, self._network(self.is_fixed, np.zeros(len(self.pairs), dtype=np.bool_))
        if length is not None:
            adjacency, by_slot = self.graph.by_length(length)
            ground = ground._replace(adjacency=adjacency, length=by_slot)
        if ring is not None:
            self._build(ground, net, LINK, np.r_[ring, ring[:1]])
            self._build(ground, net, ATTACH, self.pairs[chosen, :2].ravel())
        found = self._build(ground, net, SERVE, chosen) and self._build(ground, net, PRUNE, ints([0]))
        self.work += self._counts[WORK] + 200 * len(self.graph)
        return self.draft(net.used, net.wanted) if found else None

    def pruned(self, used: Mask, served: Mask) -> Draft:
        self._build(self._ground, net := self._network(used, served), PRUNE, ints([0]))
        self.work += self._counts[WORK]
        return self.draft(net.used, net.wanted)

    def anneal(self, draft: Draft, work: float, heat: float, keep: Callable[[Draft], None] = lambda _: None) -> Draft:
        """The best network on the way, which also goes to `keep`, even if the time runs out."""
        graph, net, free = self.graph, self._network(draft.used, draft.served), self.graph.sub(~self.is_fixed)
        best = draft.used.copy(), draft.served.copy(), floats([draft.excess, 0.0])
        scratch = Scratch(self._survey, self._paths, np.empty((MOST_LOOSE, 2), np.int64), draft.used.copy(), *best)
        centres, costs = np.unique(np.r_[free.tail, free.head, 0]), graph.cost[draft.used & ~self.is_fixed]
        typical = float(min(costs.sum(), 3 * np.median(costs) * len(costs))) if len(costs) else 0.0
        typical /= max(int(np.count_nonzero(net.ends[centres])), 1)
        mix, stages = (
            Mix(self._state, self._rng.uniform(0.5, 0.8), typical),
            max(min(_STAGES, int(work / 1e6)), 3, int(work / _SLICE)),
        )
        try:
            for now in [*(_HEAT * heat * typical * np.geomspace(1, _COOLING, stages - 1)).tolist(), 0.0]:
                checkpoint()
                if crowded := self._rng.permutation(np.flatnonzero(net.degree > self.ports))[:30].tolist():
                    near = np.concatenate([ball(*graph.adjacency, v, net.degree > 0, 5) for v in crowded])
                    anneal(self._ground, net, scratch, mix, near, now, int(work / stages / 2))
                anneal(self._ground, net, scratch, mix, centres, now, int(work / stages))
        finally:
            self.work += self._counts[WORK]
            keep(draft := self.draft(scratch.best_used, scratch.best_wanted))
        return draft
