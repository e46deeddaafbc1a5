"""The steps that look for better networks, for pairs that want one or two paths."""

from dataclasses import replace

import numpy as np

from degnet.graphs.graph import Graph
from degnet.graphs.search import ball
from degnet.graphs.skeleton import Skeleton
from degnet.model.arrays import Floats, Ints, Mask, ints, mask_of
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.pairs.local_search import Draft, LocalSearch
from degnet.solvers.pairs.routing import Router, essential
from degnet.solvers.rings.tours import order_by_regions

_RESTART_HEAT = 0.5
_MOVE_WORK = 2e4  # for each edge of a network, to be worth annealing
_WINDOW = 24  # ends of pairs
_MOST_DETOURS, _MOST_PRUNED = 50, 200_000  # for one network; and its pairs times its edges


class Designs:
    """`guide` prefers edges by a share up to 1, and `unmet` leaves pairs by one. Each step returns its work.

    The annealing takes a penalty as the sum of `weights`. Designs are offered at their true value.
    """

    def __init__(self, instance: Instance, graph: Graph, weights: Floats | None, ports: Ints, run: Run) -> None:
        self._instance, self.graph, self._run, self._rng = instance, graph, run, run.rng
        self._router = Router(instance, graph, instance.pairs)
        pairs = self._router.pairs
        self._kept = np.flatnonzero((pairs[:, 2] > 0) & (essential(graph.n, pairs) if weights is None else weights > 0))
        penalty = np.zeros(len(self._kept)) if weights is None else weights[self._kept]
        self._local = LocalSearch(graph, ports, self._router.fixed, ints(pairs[self._kept]), penalty, run.rng)
        self.guide: Floats | None = None
        self.unmet: Floats | None = None
        self.draft: Draft | None = None

    @property
    def least_work(self) -> float:
        """For which a restart is worth it."""
        return 30.0 * len(self.graph) * len(self._kept)

    def moved_to(self, wider: "Designs") -> "Designs":
        """Designs on a graph with more edges, which come last, given all that these have found."""
        more = len(wider.graph) - len(self.graph)
        wider.guide, wider.unmet = None if self.guide is None else np.r_[self.guide, np.zeros(more)], self.unmet
        wider.draft = self.draft and replace(self.draft, used=np.r_[self.draft.used, np.zeros(more, dtype=np.bool_)])
        return wider

    def _keep(self, draft: Draft) -> None:
        instance, links = self._instance, self.graph.sub(draft.used)
        self.draft = draft if draft.beats(self.draft) else self.draft
        if not draft.excess and links.total < self._run.upper:
            used = self._apart(draft) if self._router.by_nodes else draft.used
            links, unmet = self.graph.sub(used), np.flatnonzero(~self._router.met(used)).tolist()
            if instance.posed_as.uses("penalties") or not unmet:
                self._run.offer(links.ids, links.total + instance.penalty.value(instance.pairs, unmet))

    def _apart(self, draft: Draft) -> Mask:
        """The annealing lets paths share a node. Buy a way round for the pairs whose paths do."""
        router, used = self._router, draft.used.copy()
        lacking = ~router.met(used)
        if self._local.penalty.any():
            lacking &= mask_of(len(lacking), self._kept[draft.served])
        for _ in range(_MOST_DETOURS):
            if not lacking.any():
                break
            pair = self._rng.choice(np.flatnonzero(lacking), 1)
            self._local.work += 1e5 + 200.0 * len(self.graph)
            if not router.route(used, pair, self.graph.cost)[0] and not self._local.penalty.any():
                return used
            lacking[pair] = False
            lacking &= ~router.met(used)
        if (used != draft.used).any() and len(lacking) * used.sum() <= _MOST_PRUNED:
            router.prune(used, router.met(used))
            self._local.work += 30.0 * used.sum() ** 2
        return used

    def recall(self) -> None:
        """Take up the run's best design, if the graph holds it."""
        best = self._run.best
        used = self.graph.among(best.edges if best else ())
        if best and used.sum() == len(best.edges) and not (self.draft and (used == self.draft.used).all()):
            draft = self._local.draft(used, self._router.met(used)[self._kept])
            self.draft = draft if draft.beats(self.draft) else self.draft

    def restart(self, work: float, along_a_tour: bool | None = None) -> float:
        """Build a network along the guide, or around a tour of the ends that want two paths, and improve it."""
        local, graph, rng, before = self._local, self.graph, self._rng, self._local.work
        chosen, length, ring = rng.permutation(len(self._kept)), None, None
        if self.unmet is not None and local.penalty.any():
            chosen = chosen[self.unmet[self._kept[chosen]] < rng.uniform(0.3, 0.9)]
        chosen = chosen[np.argsort(-local.pairs[chosen, 2], kind="stable")]
        if self.guide is not None:
            length = graph.cost * np.maximum(1 - rng.uniform(0.5, 1) * self.guide, 0.001)
        if (rng.random() < 0.7 if along_a_tour is None else along_a_tour) and len(chosen) > 1:
            ends = np.unique(local.pairs[chosen[(local.pairs[chosen, 2] > 1) | (rng.random() < 0.3)], :2])
            ring, spent = order_by_regions(graph, graph.cost if length is None else length, ends, rng)
            local.work += spent
        if draft := local.grow(chosen, length, ring):
            self._keep(draft)
            self._improve(draft, work, _RESTART_HEAT)
        return local.work - before

    def anneal(self, work: float) -> float:
        """The whole of the best network. A large one gets few moves for each of its paths, and so less heat."""
        self.recall()
        before, size = self._local.work, max(int(self.draft.used.sum()), 1) if self.draft else np.inf
        if self.draft and len(self._kept) and work > _MOVE_WORK * size:
            heat = 2 ** self._rng.uniform(-2, 1) * min(work / _MOVE_WORK / size**2, 1.0) ** 0.5
            self._local.anneal(self.draft, work, heat, self._keep)
        return self._local.work - before

    def windows(self, work: float) -> float:
        """Regions of the best network, if it is large."""
        self.recall()
        before = self._local.work
        if self.draft and self.draft.served.sum() > _WINDOW:
            self._improve(self.draft, work, 2 ** self._rng.uniform(-1, 1))
        return self._local.work - before

    def _improve(self, draft: Draft, work: float, heat: float) -> None:
        """Anneal one region after another, those that exceed a limit first; or all at once, if it is small."""
        local, graph = self._local, self.graph
        is_end = mask_of(graph.n, local.pairs[draft.served, :2].ravel())
        if not len(local.pairs) or self._run.proved or not work:
            return
        if is_end.sum() <= 2 * _WINDOW:
            local.anneal(draft, work, heat, self._keep)
            return
        size = min(_WINDOW * max(work / is_end.sum() / 1e7, 0.3) ** 0.4, is_end.sum() / 2)
        share, work, left = max(work * size / is_end.sum() / 2, 2e5 * size), local.work + work, is_end.copy()
        try:
            while local.work < work:
                crowded = graph.degrees(draft.used) > local.ports
                left = left if left.any() else is_end.copy()
                centre = self._rng.choice(
                    np.flatnonzero(crowded if crowded.any() and self._rng.random() < 0.8 else left)
                )
                region = mask_of(
                    graph.n, ball(*graph.adjacency, int(centre), is_end, int(size * self._rng.uniform(0.7, 1.3)))
                )
                draft, left = self._in_window(draft, region, share, heat), left & ~region
            draft = local.pruned(draft.used, draft.served)
        finally:
            self._keep(draft)

    def _in_window(self, draft: Draft, region: Mask, work: float, heat: float) -> Draft:
        """The served pairs stay served."""
        local, graph = self._local, self.graph
        window = Skeleton.of(graph, draft.used, region)
        small, pairs = window.graph, _through(window, local.pairs[draft.served])
        ports = window.ports(local.ports, ints(graph.degrees(draft.used)), draft.used, region)
        local.work += 5e5 + 40 * len(graph)
        if not len(pairs):
            return draft
        fixed = local.is_fixed[small.ids] | (np.arange(len(small)) >= window.open)
        inner, used = LocalSearch(small, ports, fixed, pairs, np.zeros(len(pairs)), self._rng), draft.used.copy()
        used[small.ids] = inner.anneal(inner.draft(used[small.ids], np.ones(len(pairs), np.bool_)), work, heat).used
        local.work += inner.work
        return local.draft(used, draft.served)


def _through(window: Skeleton, pairs: Ints) -> Ints:
    """Pairs that are met within the window just if these are in the whole.

    Two ends within one path have a second way if the path is on a ring, as the path and its neighbour then have.
    """
    source, target, need = window.image[pairs[:, 0]], window.image[pairs[:, 1]], pairs[:, 2]
    start, other, _ = window.graph.adjacency
    within = (source == target) & (source >= 0) & (need > 1) & window.is_path[source]
    target[within] = other[start[source[within]]]
    pairs = ints(np.column_stack([source, target, need])[source != target])
    return ints(pairs[essential(window.graph.n, pairs)])
