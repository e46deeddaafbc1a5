"""Growing a Steiner tree along given lengths, and annealing it, one region at a time."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from degnet.graphs.graph import Graph, bucket
from degnet.graphs.jit import kernel
from degnet.graphs.primitives import stream
from degnet.graphs.search import ball, shortest_paths
from degnet.graphs.spanning import Tree
from degnet.model.arrays import Floats, Ints, Mask, floats, ints, mask_of
from degnet.model.budget import checkpoint
from degnet.model.demands import Demands
from degnet.solvers.steiner.annealing import Mix, Scratch, Trail, anneal
from degnet.solvers.steiner.forest import EXCESS, LINKS, NODES, UNMET, WORK, Forest, Ground, Lists
from degnet.solvers.steiner.joining import Paths, join_all

_SLICE = 30_000_000  # work between two looks at the clock
_STAGES = 16
_HEAT, _COOLING = 0.15, 0.1  # at first, in the cost per key node; and at last, as a share of that
_REGION_WORK = 4e6  # the least that is worth choosing a region for


@dataclass(frozen=True, eq=False)
class Draft:
    """A tree that meets every demand, with the ports that it takes beyond the limits."""

    used: Mask
    inside: Mask
    excess: int
    value: float

    def beats(self, other: "Draft | None") -> bool:
        return other is None or (self.excess, self.value) < (other.excess, other.value)


class LocalSearch:
    """`work` adds up what it has done. The key nodes are the terminals, the prizes and the members of groups."""

    def __init__(self, graph: Graph, demands: Demands, is_fixed: Mask, rng: np.random.Generator) -> None:
        self.graph, self.demands, self.rng, self.work = graph, demands, rng, 0
        n, sizes = graph.n, [len(group) for group in demands.groups]
        members = ints([v for group in demands.groups for v in group])
        start, order = bucket(members, n)
        self._group_of = np.repeat(np.arange(len(sizes)), sizes)
        self._ground = Ground(
            *graph.by_length(graph.cost),
            tail=graph.tail,
            head=graph.head,
            cost=graph.cost,
            is_fixed=is_fixed,
            ports=ints(demands.bounds),
            is_terminal=mask_of(n, demands.terminals),
            prize=demands.prizes,
            groups=Lists(start, self._group_of[order]),
            members=Lists(ints(np.cumsum([0, *sizes])), members),
            has_prizes=bool(demands.prizes.any()),
            fine=4 * float(graph.cost.sum() + demands.prizes.sum()) or 1.0,
        )
        self._paths = Paths(np.full(n, np.inf), *np.full((4, n), -1))
        self._log, self._todo = (
            np.empty(16 * n + 40, dtype=np.int64),
            np.empty(4 * n + len(members) + 20, dtype=np.int64),
        )
        self._state = stream(rng)
        self._slow = 1.2 + 0.2 * math.log2(1 + n / 300)  # a large graph misses the cache
        self.is_key = self._ground.is_terminal | (demands.prizes > 0) | mask_of(n, members)

    def _along(self, length: Floats | None) -> Ground:
        if length is None:
            return self._ground
        adjacency, by_slot = self.graph.by_length(length)
        return self._ground._replace(adjacency=adjacency, length=by_slot)

    def _forest(self, used: Mask, inside: Mask) -> Forest:
        graph, links = self.graph, self.graph.sub(used)
        up = Tree.of(links, links.cost).parents(links)[1]
        degree = ints(links.degrees())
        cover = np.bincount(self._group_of[inside[self._ground.members.items]], minlength=len(self.demands.groups))
        counts = np.zeros(WORK + 1, dtype=np.int64)
        counts[[NODES, LINKS, UNMET]] = inside.sum(), len(links), (cover == 0).sum()
        counts[EXCESS], counts[WORK] = np.maximum(degree - self.demands.bounds, 0).sum(), 100_000 + 30 * graph.n
        up = np.r_[np.flatnonzero(used), -1][up]
        piece, seen = np.zeros((2, graph.n), dtype=np.int64)
        return Forest(used.copy(), inside.copy(), degree, cover, up, piece, seen, self._log, counts, np.zeros(1))

    def draft(self, used: Mask, inside: Mask) -> Draft:
        links, demands = self.graph.sub(used), self.demands
        excess = int(np.maximum(links.degrees() - demands.bounds, 0).sum())
        missed = demands.prizes[~inside]
        return Draft(used, inside, excess, links.total + math.fsum(missed[missed > 0].tolist()))

    def grow(self, root: int, length: Floats | None = None, wanted: Mask | None = None) -> Draft | None:
        """Join the demands and the wanted prizes to a root by shortest paths, in the order of Prim's algorithm on their
        Voronoi regions. None if a demand is out of reach."""
        graph, ground = self.graph, self._along(length)
        inside = mask_of(graph.n, np.r_[root, graph.tail[ground.is_fixed], graph.head[ground.is_fixed]])
        forest = self._forest(ground.is_fixed, inside)
        prized = np.flatnonzero((ground.prize > 0) & (True if wanted is None else wanted))
        nodes, members = np.r_[self.demands.terminals, prized], ground.members.items
        length = graph.cost if length is None else length
        distance, _, region = shortest_paths(*graph.adjacency, length, np.r_[root, nodes, members])
        through = np.minimum(distance[graph.tail] + length + distance[graph.head], ground.fine)
        rank = Tree.of(graph, np.where(region[graph.tail] == region[graph.head], 0.0, through), root).rank
        items = np.r_[root, nodes, ~self._group_of][np.argsort(np.r_[-1, rank[nodes], rank[members]], kind="stable")]
        first = 0
        while 0 <= first < len(items):
            checkpoint()
            first = join_all(ground, forest, self._paths, items, first, _SLICE)
        self.work += int(forest.counts[WORK]) + 300_000 + 500 * len(graph)
        return None if first < 0 else self.pruned(forest.used, forest.inside)

    def pruned(self, used: Mask, inside: Mask) -> Draft:
        """The best subtree that keeps the terminals and the members of groups."""
        graph, ground, links = self.graph, self._ground, self.graph.sub(used)
        worth = np.where(ground.is_terminal | (np.diff(ground.groups.start) > 0), np.inf, ground.prize)
        tree = Tree.of(links, links.cost, int(np.where(inside, worth, -1.0).argmax()))
        parent, via = tree.parents(links)
        inside = _best_subtree(tree.order[: len(links) + 1], parent, np.r_[links.cost, 0.0][via], worth)
        self.work += 100_000 + 50 * graph.n
        return self.draft(used & inside[graph.tail] & inside[graph.head], inside)

    def anneal(self, draft: Draft, work: float, heat: float, size: int | None, keep: Callable[[Draft], None]) -> Draft:
        """Anneal the whole tree, or regions with about `size` key nodes, each of which ends at its best.

        The result also goes to `keep`, even if the time runs out.
        """
        forest, room = self._forest(draft.used, draft.inside), len(self.graph) + self.graph.n + 1
        best, flags = floats([draft.excess, 0.0]), np.zeros((2, room), dtype=np.bool_)
        scratch = Scratch(self._paths, Trail(np.empty(room, np.int64), flags[0], flags[1], ints([0]), best), self._todo)
        keys, work = max(int((self.is_key & draft.inside).sum()), 1), max(work / self._slow, 1.0)
        size = keys if size is None else max(size, int(keys * _REGION_WORK / work))
        try:
            self._relieve(forest, scratch, work / 16)
            if 2 * size > keys:
                self._cool(forest, scratch, np.arange(self.graph.n), heat / keys, work)
            else:
                for region in self._regions(forest, size, work):
                    self._cool(forest, scratch, region, heat / size, work * size / keys / 2)
        finally:
            anneal(self._ground, forest, scratch, Mix(self._state, 0.0, 1.0), self._todo, -1.0, 0)
            self.work += int(forest.counts[WORK] * self._slow)
            keep(draft := self.pruned(forest.used, forest.inside))
        return draft

    def _relieve(self, forest: Forest, scratch: Scratch, work: float) -> None:
        """Make large moves at the nodes that exceed their limits."""
        for _ in range(8):
            if len(crowded := np.flatnonzero(forest.degree > self._ground.ports)):
                checkpoint()
                chosen = self.rng.permutation(crowded)[:30].tolist()
                centres = np.concatenate([ball(*self.graph.adjacency, v, forest.inside, 6) for v in chosen])
                mix = Mix(self._state, 0.75, self._typical(forest, centres)[0])
                anneal(self._ground, forest, scratch, mix, centres, mix.typical / 2, int(min(work, _SLICE)))

    def _regions(self, forest: Forest, size: int, work: float) -> Iterator[Ints]:
        """Regions around key nodes that earlier ones have left out, until so much more work is done."""
        left, work = self.is_key & forest.inside, work + forest.counts[WORK]
        while forest.counts[WORK] < work:
            is_key = self.is_key & forest.inside
            left = left if left.any() else forest.inside.copy()
            yield (region := ball(*self.graph.adjacency, int(self.rng.choice(np.flatnonzero(left))), is_key, size))
            left[region] = False
            forest.counts[WORK] += 100_000 + 2 * self.graph.n

    def _cool(self, forest: Forest, scratch: Scratch, centres: Ints, heat: float, work: float) -> None:
        """`heat` is per edge of the tree among the centres."""
        typical, count = self._typical(forest, centres)
        stages = max(min(_STAGES, int(work / 1e5)), 3, int(work / _SLICE))
        mix = Mix(self._state, self.rng.uniform(0.3, 0.7), typical)
        for now in [*(_HEAT * heat * typical * count * np.geomspace(1, _COOLING, stages - 1)).tolist(), 0.0]:
            checkpoint()
            anneal(self._ground, forest, scratch, mix, centres, now, int(work / stages))
        anneal(self._ground, forest, scratch, mix, centres, -1.0, 0)

    def _typical(self, forest: Forest, nodes: Ints) -> tuple[float, int]:
        """The usual cost of the tree's edges at these nodes, which a few dear ones do not sway, and their count."""
        edges = forest.up[nodes]
        costs = self.graph.cost[edges[edges >= 0]]
        costs = costs[costs > 0]
        return (float(min(costs.mean(), 3 * np.median(costs))), len(costs)) if len(costs) else (1.0, 0)


@kernel
def _best_subtree(order: Ints, parent: Ints, cost: Floats, worth: Floats) -> Mask:
    """Strong pruning, by Johnson, Minkoff and Phillips. `worth` becomes that of each node's best subtree."""
    top, kept = order[0], np.zeros(len(parent), np.bool_)
    for i in range(len(order) - 1, 0, -1):
        worth[parent[order[i]]] += max(worth[order[i]] - cost[order[i]], 0.0)
    for v in order:
        top = v if worth[v] > worth[top] else top
    for v in order:
        kept[v] = v == top or (parent[v] >= 0 and kept[parent[v]] and worth[v] > cost[v])
    return kept
