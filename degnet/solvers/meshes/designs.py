"""The steps that look for better networks with r routes between all nodes."""

import numpy as np

from degnet.graphs.candidates import Candidates, best_per_node, union
from degnet.graphs.disjoint import Ways
from degnet.graphs.graph import Graph
from degnet.graphs.primitives import stream
from degnet.model.arrays import Floats, Ints, Mask, ints
from degnet.model.budget import SLICE, checkpoint, paced
from degnet.model.edges import CompleteEdges
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.meshes.detours import Detours
from degnet.solvers.meshes.exchange import EXCESS, MOST_STEPS, WORK, Ground, Mesh, anneal, prune
from degnet.solvers.meshes.obstacles import is_mesh

_SLICE, _STAGES, _COOLING = 30_000_000, 12, 0.05
_HEAT = 0.1  # of a typical link


def enough_links(candidates: Candidates) -> Graph:
    """Candidates that together give the routes, if all links do."""
    instance, whole, edges = candidates.instance, candidates.whole, candidates.instance.edges
    count = 2 * instance.routes + 2
    while whole is not None:
        candidates.add(whole.ids[best_per_node(whole, whole.cost, count)])
        if candidates.exhaustive or is_mesh(instance, candidates.graph):
            return candidates.graph
        count *= 2
    from scipy.spatial import KDTree

    assert isinstance(edges, CompleteEdges)
    index, n = KDTree(candidates.space), instance.n
    # Harary's graph, in which each node of a ring is joined to the next few, has the routes.
    ring = [edges.ids(index.indices, np.roll(index.indices, i)) for i in range(1, (instance.routes + 3) // 2)]
    sites, nearest = np.arange(n)[:, None], index.query(candidates.space, min(count, n))[1]
    candidates.add(np.concatenate([*ring, edges.ids(sites, nearest)[sites != nearest]]))
    return candidates.graph


class Designs:
    """On a graph that has the routes. Each step returns its work."""

    def __init__(self, instance: Instance, graph: Graph, run: Run) -> None:
        self._instance, self._run, self._state = instance, run, stream(run.rng)
        self._take(graph)
        self._crowded: tuple[int, Ints] | None = None  # the network with the least excess, until there is a design

    def _take(self, graph: Graph) -> None:
        instance, self._graph = self._instance, graph
        self._detours = Detours.of(Ways(graph, instance.disjoint == "nodes").routes(), instance.routes)
        parts = graph.tail, graph.head, graph.cost, graph.among(instance.fixed), instance.max_degree, instance.routes
        self._ground = Ground(graph.by_length(graph.cost)[0], *parts)

    def _include(self, ids: Ints) -> None:
        if self._graph.among(ids).sum() < len(ids):
            self._take(Graph.of(self._instance, union(self._graph.ids, ids)))

    def _mesh(self, used: Mask) -> Mesh:
        degree = ints(self._graph.degrees(used))
        counts = ints([np.maximum(degree - self._instance.max_degree, 0).sum(), 0, 100_000 + 50 * len(used)])
        return Mesh(used, degree, np.zeros(MOST_STEPS, np.int64), counts, np.zeros(1), self._state)

    def _prune(self, mesh: Mesh, order: Ints, only_crowded: bool = False) -> None:
        order, batch = order[~self._ground.is_fixed[order]], 50 + SLICE // (len(self._detours.edge) + 1)
        for first in paced(range(0, len(order), batch)):
            prune(self._ground, mesh, self._detours, order[first : first + batch], only_crowded)

    def restart(self, work: float, guide: tuple[Graph, Floats] | None = None) -> float:
        """Prune all candidates, first those that the guide leaves out and then the dearest, and anneal."""
        rng, share = self._run.rng, np.zeros(len(self._graph))
        if guide:
            support = guide[1] > 1e-6
            self._include(ids := guide[0].ids[support])
            share = np.zeros(len(self._graph))
            share[self._graph.ids.searchsorted(ids)] = guide[1][support]
        noise = 1 + 0.3 * rng.random() * rng.random(len(share))
        order = np.lexsort((-self._graph.cost * noise, np.round(share + 0.1 * (share > 0) * noise, 2)))
        mesh, unused = self._mesh(np.ones(len(share), dtype=np.bool_)), int((share == 0).sum()) * bool(guide)
        self._prune(mesh, order[:unused])
        self._prune(mesh, order[unused:], only_crowded=True)
        self._prune(mesh, order[unused:])
        return self._anneal(mesh, work, 2 ** rng.uniform(-1, 1) / (1 + 3 * bool(guide)))

    def improve(self, work: float) -> float:
        """Anneal the best network."""
        if not (known := (0, self._run.best.edges) if self._run.best else self._crowded):
            return 0.0
        self._include(known[1])
        return self._anneal(self._mesh(self._graph.among(known[1])), work, 2 ** self._run.rng.uniform(-2.5, 0.5))

    def _anneal(self, mesh: Mesh, work: float, heat: float) -> float:
        """The fine for a port beyond a limit rises as the heat falls."""
        graph, stages, everyone = self._graph, max(_STAGES, int(work / _SLICE)), np.arange(self._graph.n)
        typical = float(np.median(paid)) if len(paid := graph.cost[mesh.used & (graph.cost > 0)]) else 1.0
        heat *= _HEAT * typical * min(1.0, work / graph.n / 1e6) ** 0.5
        fines = np.r_[typical * np.geomspace(0.7, 10, stages - 2), [2 * graph.cost.sum() + 1] * 2].tolist()
        self._keep(mesh)
        for now, fine in zip([*(heat * np.geomspace(1, _COOLING, stages - 1)).tolist(), 0.0], fines, strict=True):
            if self._run.proved:
                break
            checkpoint()
            if (crowded := mesh.degree > self._ground.ports).any():
                touching = crowded[graph.tail] | crowded[graph.head]
                near = np.r_[graph.tail[touching], graph.head[touching]]
                hotter = now + 0.05 * min(fine, 10 * typical)
                anneal(self._ground, mesh, self._detours, near, hotter, fine, int(work / stages / 2))
                self._keep(mesh)
            anneal(self._ground, mesh, self._detours, everyone, now, fine, int(work / stages))
            self._keep(mesh)
        return mesh.counts[WORK] + stages * (50_000.0 + 20 * len(graph))

    def _keep(self, mesh: Mesh) -> None:
        links, excess = self._graph.sub(mesh.used), int(mesh.counts[EXCESS])
        if not excess:
            self._run.offer(links.ids, links.total)
        elif not self._crowded or excess <= self._crowded[0]:
            self._crowded = excess, links.ids
