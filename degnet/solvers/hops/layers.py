"""The LP of a tree within a limit on hops: an arborescence in a graph with a copy of each node for every depth.

L. Gouveia, L. Simonetti and E. Uchoa, Modeling hop-constrained and diameter-constrained minimum spanning tree problems
as Steiner tree problems over layered graphs, 2011. Here each copy also has a row for its node's ports.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from degnet.engine.formulation import VIOLATION, Formulation, Row, leading, terms, violated
from degnet.graphs.candidates import best_per_node
from degnet.graphs.flows import Network
from degnet.graphs.graph import Graph, bucket, contains, leaving, split
from degnet.model.arrays import Floats, Ints, floats, ints, mask_of
from degnet.model.budget import TooLarge, paced
from degnet.model.certificates import certificate, link
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.hops.obstacles import needed_nodes

_MOST_ARCS = 600_000
_MOST_TURNS, _NEAR = 2000, 4  # rows in a round; edges of each node that start in the LP
_DEEP = 1e-2  # the least violation of a cut


def tree_value(instance: Instance, ids: Ints) -> float:
    """The cost of a tree through the root, with the prizes that it misses."""
    edges = instance.edges.take(ids)
    missed = ~mask_of(instance.n, np.r_[edges.tail, edges.head, instance.root])
    return math.fsum(edges.cost.tolist()) + (0.0 if instance.prizes is None else math.fsum(instance.prizes[missed]))


class LayeredFormulation(Formulation):
    """The columns are the arcs; `y` for the copies, of which the first is the root; and one per node that is left out.

    Arc j is the graph's `edge[j]`, from the copy `tail[j]` to the copy `head[j]`. `guide` builds designs from a point.
    """

    patience = 8

    def __init__(self, instance: Instance, graph: Graph, guide: Callable[[Floats], None]) -> None:
        self.instance, self.graph, self._guide, n = instance, graph, guide, graph.n
        self._needed = needed_nodes(instance)
        prizes = np.zeros(n) if instance.prizes is None else instance.prizes
        self._is_wanted = self._needed | (prizes > 0)
        arcs, depth = self._arcs()
        self.edge, m = arcs % max(len(graph), 1), len(arcs)
        tail, head = np.r_[graph.tail, graph.head][arcs], np.r_[graph.head, graph.tail][arcs]
        copies, at = np.unique(np.r_[instance.root, (depth - 1) * n + tail, depth * n + head], return_inverse=True)
        self.node, self.depth, self.tail, self.head = copies % n, copies // n, at[1 : m + 1], at[m + 1 :]
        self.y, self._out = m + np.arange(len(copies)), m + len(copies) + np.arange(n)
        super().__init__(np.r_[graph.cost[self.edge], np.zeros(len(copies)), prizes])
        self.lower[self.y[0]], self.upper[self._out[self._needed]], self.priority[m:] = 1, 0, 1
        self.core[:m] = mask_of(len(graph), best_per_node(graph, graph.cost, _NEAR))[self.edge] | (depth == 1)
        # The arc over the same edge by which the tail may have been reached.
        keys = depth * 2 * len(graph) + arcs
        wanted = (depth - 1) * 2 * len(graph) + (arcs + len(graph)) % max(2 * len(graph), 1)
        self._back = np.where(contains(keys, wanted), keys.searchsorted(wanted), -1)
        start, order = bucket(self.head, len(copies))
        self._entering = start, self.tail[order], order
        # Nodes with sets of copies. Their cuts go to the LP that starts first; a later one gets only what is left.
        self.seeds: Iterator[tuple[int, Ints]] = iter(())

    def _arcs(self) -> tuple[Ints, Ints]:
        """Each arc with every depth at which it can end. Arc m + e is edge e backwards."""
        graph, ports, root, most = self.graph, self.instance.max_degree, self.instance.root, self.instance.max_hops
        assert root is not None and most is not None
        tail, head = np.r_[graph.tail, graph.head], np.r_[graph.head, graph.tail]
        standing, layers = mask_of(graph.n, [root]) & (ports > 0), [ints([])]
        for depth in paced(range(1, most + 1)):
            welcome = np.where(self._is_wanted, ports > 0, (ports > 1) & (depth < most))
            layers.append(np.flatnonzero(standing[tail] & welcome[head] & (head != root)))
            standing = mask_of(graph.n, head[layers[-1]]) & (ports > 1)
            if sum(map(len, layers)) > _MOST_ARCS:
                raise TooLarge
        return np.concatenate(layers), np.repeat(np.arange(len(layers)), [*map(len, layers)])

    def first_rows(self) -> Iterator[Row]:
        instance, count = self.instance, len(self.node)
        entering, onwards = (split(*bucket(ints(end), count)) for end in (self.head, self.tail))
        for c, (v, ins, outs) in enumerate(zip(self.node.tolist(), entering, onwards, strict=True)):
            own, room = self.y[c : c + 1], int(instance.max_degree[v]) - (c > 0)
            if c:
                yield Row(*terms((ins, 1), (own, -1)), 0, 0, ("depth", c), True)
            if len(outs):
                limits = v if room < len(outs) else None
                yield Row(*terms((outs, 1), (own, -min(room, len(outs)))), -math.inf, 0, ("ports", c), True, limits)
            if not self._is_wanted[v]:
                yield Row(*terms((outs, 1), (own, -1)), 0, math.inf, ("child", c), True)
        for v, copies in enumerate(split(*bucket(ints(self.node), instance.n))):
            yield Row(*terms((self.y[copies], 1), (self._out[v : v + 1], 1)), 1, 1, ("once", v), True)
        for e in np.flatnonzero(self.graph.among(instance.fixed)).tolist():
            yield Row(*terms((np.flatnonzero(self.edge == e), 1)), 1, 1, ("fixed", e), True)
        yield from leading((self._cut(*seed) for seed in paced(self.seeds)), rounds=3)

    def separate(self, x: Floats) -> list[Row]:
        """An arc leaves a copy only if that was reached over another edge."""
        used = x[: len(self.edge)]
        excess = np.where(used > 0, used + np.r_[used, 0][self._back] - x[self.y][self.tail], 0)
        worst = np.argsort(-excess, kind="stable")[: min(_MOST_TURNS, int((excess > VIOLATION).sum()))]
        both = (ints([j] if self._back[j] < 0 else [j, self._back[j]]) for j in worst.tolist())
        return [Row(*terms((js, 1), (self.y[self.tail[js[:1]]], -1)), upper=0, cut=("turn", js[0])) for js in both]

    def strengthen(self, x: Floats) -> list[Row]:
        return violated(self._cuts(x), x)

    def _cuts(self, x: Floats) -> Iterator[Row]:
        """A set of copies is entered as often as it holds any one node; or the same by the arcs within it."""
        count, y, support = len(self.node), x[self.y], np.flatnonzero(x[: len(self.edge)] > 1e-9)
        held = np.flatnonzero(y > 1e-9)[1:]
        network = Network(
            count + self.graph.n, np.r_[self.tail[support], held], np.r_[self.head[support], count + self.node[held]]
        )
        capacity = np.r_[x[support], y[held] + 1]
        needs = floats(np.bincount(self.node[held], y[held], self.graph.n)) - _DEEP
        targets = np.flatnonzero(needs > 0)
        found = network.weak_sets(capacity, 0 * capacity, 0, count + targets, needs[targets], merge=False, afresh=True)
        for i, members in found:
            yield self._cut(int(targets[i]), members[members < count])

    def _cut(self, v: int, copies: Ints) -> Row:
        inside = mask_of(len(self.node), copies) | (self.node == v)
        members, own = np.flatnonzero(inside), self.node[inside] == v
        across = leaving(*self._entering, members, -1)
        within = np.concatenate([ints([]), *(self._arcs_into(c, inside) for c in members.tolist())])
        if len(within) + len(members) < len(across):
            return Row(*terms((self.y[members[~own]], 1), (within, -1)), 0, cut=("within", v, members))
        return Row(*terms((across, 1), (self.y[members[own]], -1)), 0, cut=("reach", v, members))

    def _arcs_into(self, copy: int, among: Any) -> Ints:
        start, tails, arcs = self._entering
        return arcs[start[copy] : start[copy + 1]][among[tails[start[copy] : start[copy + 1]]]]

    def repair(self, rows: Sequence[Row], duals: Floats, reduced: Floats) -> None:
        """The best `depth` and `once` duals, given the others: each node takes its cheapest copy and arc."""
        depth, once = (ints([i for i, row in enumerate(rows) if row.cut[0] == kind]) for kind in ("depth", "once"))
        by_copy = np.full(len(self.node), np.inf)
        np.minimum.at(by_copy, self.head, reduced[: len(self.edge)])
        by_copy[0] = 0
        by_node = np.where(self._needed, np.inf, reduced[self._out])
        np.minimum.at(by_node, self.node, reduced[self.y] + by_copy)
        duals[depth] += by_copy[1:]
        duals[once] += np.where(by_node < np.inf, by_node, 0)

    def accept(self, x: Floats, run: Run) -> None:
        ids = self.graph.ids[self.edge[x[: len(self.edge)] > 0.5]]
        run.offer(ids, tree_value(self.instance, ids), self.instance.root)

    def guess(self, x: Floats, run: Run) -> None:
        self._guide(x)

    def certificate(self, rows: Sequence[Row], duals: Floats, bound: float) -> Callable[[], dict[str, Any]]:
        return lambda: certificate(self.instance, "hops", map(self._describe, rows, duals.tolist()))

    def _describe(self, row: Row, dual: float) -> dict[str, Any]:
        kind, item, *members = row.cut
        entry = {"kind": kind, "multiplier": -dual if kind in ("ports", "turn") else dual}
        if kind in ("turn", "fixed"):
            entry["link"] = link(self.instance, int(self.graph.ids[self.edge[item] if kind == "turn" else item]))
        if kind in ("depth", "ports", "child", "turn"):
            copy = self.tail[item] if kind == "turn" else item
            entry |= {"node": int(self.node[copy]), "depth": int(self.depth[copy])}
        elif kind != "fixed":
            entry["node"] = item
        for copies in members:
            depths = self.depth[copies]
            entry["levels"] = [self.node[copies[depths == depth]].tolist() for depth in range(1, depths.max() + 1)]
        return entry
