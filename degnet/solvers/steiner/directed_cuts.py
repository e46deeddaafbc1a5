"""The directed cut LP of the tree problems: every set with a target and without the source is entered.

Beside those cuts, a node has at most one parent, a node that is no terminal has a child if it has a parent, an edge is
used only at a node that is in the tree, and a node in the tree has at most b − 1 children, or b if it is the root.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from degnet.engine.formulation import VIOLATION, ZERO, Formulation, Row, leading, terms, violated
from degnet.graphs.flows import Network
from degnet.graphs.graph import Graph
from degnet.graphs.search import shortest_paths
from degnet.model.arrays import Floats, Ints, floats, ints, mask_of
from degnet.model.budget import paced
from degnet.model.certificates import link
from degnet.model.demands import tree_value
from degnet.model.run import Run
from degnet.solvers.steiner.arborescence import Arborescence

_NESTED = 3
_CREEPS = (2e-2, 2e-3)  # added to every capacity, in turn, so that of the violated cuts those of few arcs are found


class DirectedFormulation(Formulation):
    """One column per arc. `seeds` are sets whose cuts start in the LP; `guide` builds designs from edge values."""

    def __init__(self, network: Arborescence, seeds: Iterable[Ints], guide: Callable[[Graph, Floats], None]) -> None:
        super().__init__(network.cost)
        self.network, self._seeds, self._guide = network, seeds, guide
        self.priority[network.root_arcs] = 1
        self._real = len(network.edge)
        self._is_target = mask_of(network.size, network.targets)
        self._seen = np.zeros(len(self.cost), dtype=np.bool_)

    def _into(self, v: int) -> Ints:
        start, _, arcs = self.network.entering
        return arcs[start[v] : start[v + 1]]

    def _out_of(self, v: int) -> Ints:
        start, _, arcs = self.network.exiting
        return arcs[start[v] : start[v + 1]]

    def _reach(self, nodes: Ints) -> Row:
        arcs = self.network.cut(nodes)
        return Row(arcs, np.ones(len(arcs)), 1.0, cut=("reach", nodes))

    def _parent(self, v: int) -> Row:
        arcs, needed = self._into(v), bool(self._is_target[v])
        return Row(arcs, np.ones(len(arcs)), 1.0 if needed else -math.inf, 1.0, ("parent", v), needed)

    def _child(self, v: int) -> Row:
        return Row(*terms((self._out_of(v), 1.0), (self._into(v), -1.0)), 0.0, cut=("child", v))

    def _ports(self, v: int) -> Row:
        bound, into, out = float(self.network.demands.bounds[v]), self._into(v), self._out_of(v)
        parts = (out[out < self._real], 1.0), (into[into < self._real], 1 - bound), (into[into >= self._real], -bound)
        own = self.network.instance.max_degree[v] == bound
        return Row(*terms(*parts), upper=0.0, cut=("ports", v), limits=v if own else None)

    def _attached(self, arc: int) -> Row:
        """An arc from u to v needs a parent of u other than v."""
        u, v = int(self.network.tail[arc]), int(self.network.head[arc])
        into, out = self._into(u), self._out_of(u)
        parts = (into[self.network.tail[into] != v], 1.0), (out[self.network.head[out] == v], -1.0)
        return Row(*terms(*parts), 0.0, cut=("attached", arc))

    def first_rows(self) -> Iterator[Row]:
        net = self.network
        yield Row(net.root_arcs, np.ones(len(net.roots)), 1.0, 1.0, ("one-root", 0), True)
        yield from map(self._parent, net.targets.tolist())
        for e in paced(np.flatnonzero(net.graph.among(net.instance.fixed)).tolist()):
            arcs = np.flatnonzero(net.edge == e)
            yield Row(arcs, np.ones(len(arcs)), 1.0, 1.0, ("fixed", e), True)
        if not len(net.demands.terminals) and not net.demands.groups:
            yield from leading(self._root_order())
        yield from leading((self._reach(nodes) for nodes in self._seeds if len(nodes) > 1), rounds=3)

    def _root_order(self) -> Iterator[Row]:
        """A prize comes before the root in `roots` only if it is paid for. These rows only break symmetry."""
        net = self.network
        unpaid = len(net.cost) - len(net.prized) + net.prized.searchsorted(net.roots)
        for i in range(len(net.roots) - 1):
            own = (unpaid[i : i + 1], 1.0)
            yield Row(*terms(own, (net.root_arcs[i + 1 :], -1.0)), 0.0, cut=("first", i), permanent=True)
            yield Row(*terms(own, (self._into(net.roots[i]), 1.0)), upper=1.0, cut=("paid", i), permanent=True)

    def separate(self, x: Floats) -> list[Row]:
        return violated(self._local_rows(x), x) + self._cuts(x)

    def _local_rows(self, x: Floats) -> Iterator[Row]:
        net, n, real = self.network, self.network.source, self._real
        arcs = np.flatnonzero(x > ZERO / 100)
        tail, head, values = net.tail[arcs], net.head[arcs], x[arcs]
        into, out = np.bincount(head, values, net.size)[:n], np.bincount(tail, values, net.size)[:n]
        degree = np.bincount(np.r_[tail[arcs < real], head[arcs < real]], np.tile(values[arcs < real], 2), n)
        yield from map(self._parent, np.flatnonzero(into > 1 + VIOLATION).tolist())
        yield from map(self._child, np.flatnonzero((into > out + VIOLATION) & ~self._is_target[:n]).tolist())
        crowded = (degree > net.demands.bounds * into + VIOLATION) & (net.demands.bounds < n)
        yield from map(self._ports, np.flatnonzero(crowded).tolist())
        keys, order = tail * net.size + head, np.argsort(head * net.size + tail)
        reversed_keys = (head * net.size + tail)[order]
        place = np.minimum(reversed_keys.searchsorted(keys), len(keys) - 1)
        back = np.where(reversed_keys[place] == keys, values[order][place], 0.0)
        loose = (tail < n) & (values + back > np.r_[into, 0.0][tail] + VIOLATION)
        yield from map(self._attached, arcs[loose].tolist())

    def _cuts(self, x: Floats) -> list[Row]:
        net, support = self.network, np.flatnonzero(x > ZERO / 100)
        exact = Network(net.size, net.tail[support], net.head[support])
        weak = exact.weak_sets(x[support], np.zeros(len(support)), net.source, net.targets, 1.0, afresh=True)
        if not weak:
            return []
        self._seen[support] = True
        arcs = np.flatnonzero((self.core | self._seen) & (self.upper > 0))
        crept, none = Network(net.size, net.tail[arcs], net.head[arcs]), np.zeros(len(arcs))
        targets = net.targets[[i for i, _ in weak]]
        for creep in _CREEPS:
            found = crept.weak_sets(x[arcs] + creep, none, net.source, targets, 1.0, depth=_NESTED, afresh=True)
            if rows := violated((self._reach(nodes) for _, nodes in found), x):
                return rows
        return violated((self._reach(nodes) for _, nodes in weak), x)

    def accept(self, x: Floats, run: Run) -> None:
        net = self.network
        reached = shortest_paths(*net.exiting, np.where(x > 0.5, 0.0, math.inf), ints([net.source]))[0] == 0
        ids = net.graph.ids[net.edges_of((x > 0.5) & reached[net.tail])]
        root = int(net.roots[x[net.root_arcs].argmax()])
        run.offer(ids, tree_value(net.instance, net.demands, ids, root), root)

    def guess(self, x: Floats, run: Run) -> None:
        net = self.network
        self._guide(net.graph, floats(np.bincount(net.edge, x[: self._real], len(net.graph))))

    def certificate(self, rows: Sequence[Row], duals: Floats, bound: float) -> Callable[[], dict[str, Any]] | None:
        if not self.network.certifies or not self.upper.all():
            return None
        return lambda: self.network.certificate(
            [self._describe(r, y) for r, y in zip(rows, duals.tolist(), strict=True)]
        )

    def _describe(self, row: Row, dual: float) -> dict[str, Any]:
        kind, what = row.cut
        net, entry = self.network, {"kind": kind, "multiplier": abs(dual)}
        if kind == "parent" and dual > 0:
            return {"kind": "reach", "nodes": [what], "multiplier": dual}
        if kind == "reach":
            return entry | {"nodes": what.tolist()}
        if kind == "one-root":
            return entry | {"multiplier": dual}
        if kind == "fixed":
            return entry | {"link": link(net.instance, int(net.graph.ids[what])), "multiplier": dual}
        if kind == "attached":
            return entry | {"node": int(net.tail[what]), "child": int(net.head[what])}
        return entry | {"node": int(net.roots[what]) if kind in ("first", "paid") else what}
