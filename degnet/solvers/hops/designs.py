"""The steps that look for better trees within the hops."""

import numpy as np

from degnet.graphs.graph import Graph
from degnet.graphs.primitives import stream
from degnet.graphs.search import shortest_paths
from degnet.model.arrays import Floats, Ints, floats, ints
from degnet.model.budget import checkpoint
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.hops.annealing import FAULTS, MOST_LOOSE, WORK, Ground, Paths, Tree, anneal, plant
from degnet.solvers.hops.layers import LayeredFormulation, tree_value
from degnet.solvers.hops.obstacles import needed_nodes

_SLICE, _STAGES, _COOLING = 30_000_000, 16, 0.04
_HEAT = 0.25  # of a typical link


class Designs:
    """Each step returns its work."""

    def __init__(self, instance: Instance, graph: Graph, run: Run) -> None:
        assert instance.root is not None and instance.max_hops is not None
        self._instance, self._graph, self._run, self._root, n = instance, graph, run, instance.root, graph.n
        is_fixed, room = graph.among(instance.fixed), np.minimum(instance.max_degree, n) - (np.arange(n) != self._root)
        least = shortest_paths(*graph.adjacency, np.ones(len(graph)), ints([self._root]))[0]
        nearest = np.full(n, np.inf)
        np.minimum.at(nearest, np.r_[graph.tail, graph.head], np.tile(np.where(graph.cost > 0, graph.cost, np.inf), 2))
        self._nodes = np.flatnonzero((room >= 0) & (least > 0) & (least <= instance.max_hops))
        self._ground = Ground(
            *graph.by_length(np.where(is_fixed, -1.0, graph.cost)),
            cost=graph.cost,
            is_fixed=is_fixed,
            room=room,
            least=ints(np.minimum(least, n)),
            prize=np.zeros(n) if instance.prizes is None else floats(instance.prizes),
            is_needed=needed_nodes(instance),
            most=instance.max_hops,
            typical=2 * float(np.median(nearest[np.isfinite(nearest)])) if graph.cost.any() else 1.0,
        )
        self._paths, self._state = Paths(np.full(n, np.inf), *np.full((6, n + 1), -1)), stream(run.rng)
        self._log, self._loose = np.empty((16 * n + 8 * MOST_LOOSE, 4), np.int64), np.empty(16 * n + 400, np.int64)
        self._unfinished: Tree | None = None

    def _tree(self, rows: list[tuple[int, int, int, int]]) -> Tree:
        ground, n = self._ground, self._graph.n
        level, parent, link, first, after, before = np.full((6, n), -1)
        counts = ints([ground.is_needed.sum() + ground.is_fixed.sum(), 0, 0, 0, 20 * n + 500 * len(rows) + 100_000])
        lists = np.zeros(n, np.int64), first, after, before
        tree = Tree(level, parent, link, *lists, self._log, self._loose, counts, np.zeros(1), self._state)
        plant(ground, tree, ints([(self._root, 0, -1, -1), *rows]))
        return tree

    def _grown(self, tails: Ints, heads: Ints, edges: Ints) -> Tree:
        """Take each arc in turn that leads from the tree to a new node, within the ports and the hops."""
        level, room, rows = {self._root: 0}, self._ground.room.tolist(), []
        for u, v, e in zip(tails.tolist(), heads.tolist(), edges.tolist(), strict=True):
            if v not in level and level.get(u, self._ground.most) < self._ground.most and room[u] > 0 <= room[v]:
                level[v], room[u] = level[u] + 1, room[u] - 1
                rows.append((v, level[v], u, e))
        return self._tree(rows)

    def _from_links(self, ids: Ints) -> Tree:
        """As much of a tree on these links as lies within the hops."""
        edges = np.flatnonzero(self._graph.among(ids))
        links = self._graph.sub(edges)
        hops, last, _ = shortest_paths(*links.adjacency, np.ones(len(links)), ints([self._root]))
        heads = np.argsort(hops, kind="stable")[1 : np.isfinite(hops).sum()]
        return self._grown(links.tail[last[heads]] + links.head[last[heads]] - heads, heads, edges[last[heads]])

    def restart(self, work: float) -> float:
        """From nothing, or from where the last restart was left without a design."""
        tree = self._unfinished or self._tree([])
        done = self._anneal(tree, work, 2 ** self._run.rng.uniform(-1, 1))
        self._unfinished = tree if tree.counts[FAULTS] and self._run.rng.random() < 0.8 else None
        return done

    def improve(self, work: float, ids: Ints | None = None) -> float:
        """From these links, or from the best design."""
        if ids is None and not self._run.best:
            return 0.0
        ids = self._run.best.edges if ids is None and self._run.best else ids
        return self._anneal(self._from_links(ints(ids)), work, 2 ** self._run.rng.uniform(-3, -0.5))

    def follow(self, form: LayeredFormulation, x: Floats, work: float) -> float:
        """From the LP's arcs, depth by depth. A node comes at the depth where its values pass a drawn share."""
        support = np.flatnonzero(x[: len(form.edge)] > 1e-3)
        support = support[np.lexsort((-x[support], form.depth[form.head[support]]))]
        shares = np.zeros((form.depth.max() + 1, self._graph.n))
        shares[form.depth, form.node] = x[form.y]
        is_due = shares.cumsum(axis=0)[form.depth, form.node] >= self._run.rng.uniform(0.2, 0.6)
        ids = form.graph.ids[form.edge[support]]
        support = support[is_due[form.head[support]] & np.isin(ids, self._graph.ids)]
        edges = self._graph.ids.searchsorted(form.graph.ids[form.edge[support]])
        tree = self._grown(form.node[form.tail[support]], form.node[form.head[support]], edges)
        return self._anneal(tree, work, 2 ** self._run.rng.uniform(-3, -1))

    def _anneal(self, tree: Tree, work: float, heat: float) -> float:
        stages, ground = max(_STAGES, int(work / _SLICE)), self._ground
        heats = [*(_HEAT * heat * ground.typical * np.geomspace(1, _COOLING, stages - 1)).tolist(), 0.0]
        self._offer(tree)
        for now in heats if len(self._nodes) else ():
            if self._run.proved:
                break
            checkpoint()
            anneal(ground, tree, self._paths, self._nodes, now, int(work / stages))
            self._offer(tree)
        done, tree.counts[WORK] = int(tree.counts[WORK]), 0
        return done + stages * (50_000.0 + 100 * self._graph.n)

    def _offer(self, tree: Tree) -> None:
        if not tree.counts[FAULTS]:
            ids = self._graph.ids[tree.link[tree.parent >= 0]]
            self._run.offer(ids, tree_value(self._instance, ids), self._root)
