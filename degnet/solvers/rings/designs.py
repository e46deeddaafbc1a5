"""The steps that look for better two-connected networks with the spare ports, and that repair an excess of ports."""

import numpy as np

from degnet.graphs.candidates import union
from degnet.graphs.graph import Graph
from degnet.graphs.primitives import stream
from degnet.graphs.search import ball, depth_first
from degnet.graphs.skeleton import Skeleton
from degnet.model.arrays import Floats, Ints, Mask, ints, mask_of
from degnet.model.budget import checkpoint
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.rings.exchange import exchange
from degnet.solvers.rings.pruning import prune_two_connected

_WINDOW, _WINDOW_WORK = 80, 6e6  # nodes, and the work in them
_LOCAL = 0.5  # of the nodes: if a window's skeleton has more, the graph has no regions


class Designs:
    """`promising` is each node's best few edges. `ids` is the best network, which may exceed limits by `excess`."""

    def __init__(self, instance: Instance, run: Run) -> None:
        self._instance, self._run, self._state = instance, run, stream(run.rng)
        self.promising, self.ids, self.excess, self._value = ints([]), ints([]), np.inf, np.inf

    def _keep(self, design: Graph) -> None:
        excess = int(np.maximum(design.degrees() - self._instance.max_degree, 0).sum())
        if (excess, design.total) < (self.excess, self._value):
            self.ids, self.excess, self._value = design.ids, excess, design.total
        if not excess:
            self._run.offer(design.ids, design.total)

    def thin_out(self, graph: Graph, weight: Floats | None, work: float) -> float:
        """Prune a graph, if it is two-connected, heaviest edges first, and improve what is left."""
        if not is_two_connected(graph):
            return 100.0 * len(graph)
        kept = prune_two_connected(graph, graph.among(self._instance.fixed), self._instance.max_degree, weight)
        return 2.0 * graph.n * (len(graph) - graph.n) + self._improve(graph.ids[kept], graph.ids, work)

    def close_gaps(self, paths: Graph, candidates: Graph, work: float) -> float:
        """Make a network of a tour that lacks some edges, by pruning all candidates ever further around its gaps."""
        near, is_kept = paths.degrees() < 2, candidates.among(np.r_[paths.ids, ints(self._instance.fixed)])
        graph = Graph.of(self._instance, union(paths.ids, candidates.ids[is_kept]))
        while not is_two_connected(graph):
            checkpoint()
            touching = near[candidates.tail] | near[candidates.head]
            size, graph = near.sum(), Graph.of(self._instance, union(graph.ids, candidates.ids[touching]))
            near[candidates.tail[touching]] = near[candidates.head[touching]] = True
            if near.sum() == size:
                graph = candidates
                break
        return self.thin_out(graph, graph.cost * np.where(graph.among(paths.ids), 0.01, 1.0), work)

    def improve(self, work: float) -> float:
        """Exchange edges of the best network."""
        best = self._run.best
        if best and (self.excess, self._value) > (0, best.value):
            self.ids, self.excess, self._value = best.edges, 0, best.value
        return self._improve(self.ids, self.ids, work) if len(self.ids) else 0.0

    def _improve(self, ids: Ints, more: Ints, work: float) -> float:
        """In one window after another, those that exceed a limit first; or in all at once, if it has no regions."""
        instance, rng, pool = self._instance, self._run.rng, Graph.of(self._instance, union(more, self.promising))
        used, is_fixed, done = pool.among(ids), pool.among(instance.fixed), 200.0 * len(pool)
        self._keep(pool.sub(used))
        try:
            while done < work and not self._run.proved:
                degree = ints(pool.degrees(used))
                crowded = np.flatnonzero(degree > instance.max_degree)
                centre = int(rng.choice(crowded) if len(crowded) and rng.random() < 0.9 else rng.integers(pool.n))
                size = int(_WINDOW * rng.uniform(0.3, 1.5)) if pool.n > 3 * _WINDOW else pool.n
                region = mask_of(pool.n, ball(*pool.adjacency, centre, np.ones(pool.n, dtype=np.bool_), size))
                done += self._in_window(pool, is_fixed, used, region, min(_WINDOW_WORK, work)) + 60 * len(pool)
        finally:
            self._keep(pool.sub(used))
        return done

    def _in_window(self, pool: Graph, is_fixed: Mask, used: Mask, region: Mask, work: float) -> float:
        window = Skeleton.of(pool, used, region)
        small, limits = window.graph, self._instance.max_degree
        if small.n > _LOCAL * pool.n or window.open < 1.3 * region.sum():
            exchange(pool, is_fixed, limits, used, work, self._state)
        else:
            ports, own = window.ports(limits, ints(pool.degrees(used)), used, region), used[small.ids]
            exchange(small, is_fixed[small.ids] | (np.arange(len(small)) >= window.open), ports, own, work, self._state)
            used[small.ids] = own
        return work + 5e5


def is_two_connected(graph: Graph) -> bool:
    return bool(graph.degrees().min() >= 2 and np.ptp(depth_first(*graph.adjacency)[1]) == 0)
