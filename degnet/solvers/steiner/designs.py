"""The steps that look for better trees: restarts along a guide, annealing, and windows that are solved exactly."""

from collections.abc import Callable

import numpy as np

from degnet.graphs.search import ball
from degnet.model.arrays import Floats, Mask, mask_of
from degnet.solvers.steiner.core import Core
from degnet.solvers.steiner.local_search import Draft
from degnet.solvers.steiner.remainder import Remainder

# Given a core, a part of it, a tree to start from and work: the work done, and whether the part is solved.
Solver = Callable[[Core, Remainder, Mask, float], tuple[float, bool]]

_RECENT = 3  # trees that are kept for their union
_REGION = 40  # key nodes
_RESTART_HEAT = 0.3
_LEAST_WINDOW_WORK, _MOST_WINDOW_WORK = 3e7, 1e8


class Designs:
    """`guide` gives each edge a share up to 1, by which it is preferred. Each step returns its work."""

    def __init__(self, core: Core) -> None:
        self.core, self._rng = core, core.run.rng
        self.guide: Floats | None = None
        self._recent: list[Mask] = []
        self._window = 30.0  # key nodes

    def _keep(self, draft: Draft) -> None:
        core = self.core
        if core.note(draft):
            core.run.offer(core.graph.ids[draft.used], draft.value, int(draft.inside.argmax()))

    def grow(self, guide: Floats | None, work: float) -> float:
        """Grow a tree along a guide, and anneal it at a low heat."""
        core, local = self.core, self.core.local
        before, length, presence = local.work, None, np.ones(core.graph.n)
        if guide is not None:
            length = core.graph.cost * np.maximum(1.001 - guide, 0.001) * self._rng.uniform(1, 1.05, len(guide))
            presence = np.minimum(core.graph.degrees(guide), 1.0)
        roots = core.roots[int(self._rng.integers(min(len(core.roots), len(core.demands.terminals)) or 1))]
        appeal = presence[roots] * (1.0 if core.demands.groups else core.demands.prizes[roots])
        for root in roots[np.argsort(-appeal, kind="stable")[:20]].tolist():
            if draft := local.grow(root, length, presence > 0.3):
                self._keep(draft)
                if not core.run.proved:
                    draft = local.anneal(draft, work, _RESTART_HEAT, _REGION, self._keep)
                    self._recent = [*self._recent, draft.used][-_RECENT:]
                break
        return local.work - before

    def restart(self, work: float) -> float:
        return self.grow(self.guide, work) if work > 1500 * len(self.core.graph) else 0.0

    def anneal(self, work: float, size: int | None = None) -> float:
        """The best tree, at a heat that is drawn anew each time."""
        core, local = self.core, self.core.local
        core.recall()
        if not core.draft or (size and 3 * size > core.keys):
            return 0.0
        before = local.work
        local.anneal(core.draft, work, 2 ** self._rng.uniform(-1.5, 1.5), size, self._keep)
        return local.work - before

    def anneal_regions(self, work: float) -> float:
        return self.anneal(work, _REGION)

    def merge(self, work: float, solve: Solver) -> float:
        """Solve the window of all edges that the best tree, a recent one or the guide has."""
        core = self.core
        if (
            not core.draft
            or core.draft.excess
            or not self._recent
            or work < _LEAST_WINDOW_WORK + 3000 * len(core.graph)
        ):
            return 0.0
        edges = np.logical_or.reduce([core.draft.used, *self._recent])
        edges |= False if self.guide is None else self.guide > 2 ** self._rng.uniform(-6, -1)
        self._recent = []
        rest = Remainder.of(core.graph, core.demands, core.is_fixed).changed(~edges)
        return solve(core, rest, core.draft.used, work)[0]

    def windows(self, work: float, solve: Solver) -> float:
        """Solve regions with the rest of the tree fixed. They grow while they are solved, and shrink otherwise."""
        core, graph, done = self.core, self.core.graph, 0.0
        while (draft := core.draft) and not draft.excess and not core.run.proved:
            if work - done < _LEAST_WINDOW_WORK or 2 * self._window > core.keys:
                break
            is_key = core.local.is_key & draft.inside
            centre = int(self._rng.choice(np.flatnonzero(is_key)))
            region = mask_of(graph.n, ball(*graph.adjacency, centre, is_key, int(self._window)))
            is_open = region[graph.tail] & region[graph.head]
            fixed = core.is_fixed | (draft.used & ~is_open)
            rest = Remainder.of(graph, core.demands, fixed).with_terminals(np.r_[graph.tail[fixed], graph.head[fixed]])
            spent, solved = solve(core, rest.changed(~is_open & ~fixed), draft.used, _MOST_WINDOW_WORK)
            done += spent + 200 * len(graph)
            self._window = min(self._window * 1.1, core.keys / 2) if solved else max(self._window * 0.8, 10)
        return done
