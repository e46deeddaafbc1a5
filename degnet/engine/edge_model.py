"""The base of the formulations with one column per undirected edge, whose rows are sums of cuts."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from degnet.engine.formulation import ZERO, Formulation, Row
from degnet.graphs.candidates import Candidates, best_per_node
from degnet.graphs.crossings import crossing_sums
from degnet.graphs.graph import Graph, classes, contains, leaving
from degnet.graphs.search import depth_first
from degnet.model.arrays import Floats, Ints, floats, ints, mask_of
from degnet.model.budget import paced
from degnet.model.certificates import certificate, link
from degnet.model.instance import UNBOUNDED


@dataclass(frozen=True, eq=False, slots=True)
class Cut:
    """The edges across `nodes`, less those at the node `without`, less the edges with the ids in `omitted`.

    A `blossom` also counts the edges inside its nodes, and a `partition` those between different `parts` of them.
    A `comb` adds up the cuts of its nodes, of its `inner` handles, and of its `teeth` times their `weights`.
    """

    kind: str
    nodes: Ints
    without: int = -1
    omitted: tuple[int, ...] = ()
    pair: int | None = None
    parts: Ints | None = None  # a label for every node
    teeth: tuple[Ints, ...] = ()
    weights: tuple[int, ...] = ()
    inner: tuple[Ints, ...] = ()  # each within the one before
    lost: tuple[int, ...] = ()  # like `without`, for any number of nodes

    def pieces(self) -> list[Ints]:
        """The nodes, part by part."""
        return [self.nodes] if self.parts is None else [self.nodes[i] for i in classes(self.parts[self.nodes])]

    def depths(self, n: int) -> Ints:
        """For each node, how many handles hold it."""
        return np.bincount(np.concatenate([self.nodes, *self.inner]), minlength=n)

    def covers(self, edges: Graph) -> Any:
        """How often each of these edges, none of them omitted, is in the cut."""
        inside = mask_of(edges.n, self.nodes)
        if self.teeth:
            tooth = np.zeros(edges.n, dtype=np.int64)
            tooth[np.concatenate(self.teeth)] = np.repeat(1 + np.arange(len(self.teeth)), [*map(len, self.teeth)])
            u, v = tooth[edges.tail], tooth[edges.head]
            depth, weight = self.depths(edges.n), ints([0, *self.weights])
            return np.abs(depth[edges.tail] - depth[edges.head]) + (u != v) * (weight[u] + weight[v])
        if self.kind == "blossom":
            return inside[edges.tail] | inside[edges.head]
        if self.lost:
            gone = mask_of(edges.n, self.lost)
            return (inside[edges.tail] != inside[edges.head]) & ~gone[edges.tail] & ~gone[edges.head]
        label = inside if self.parts is None else self.parts
        return (label[edges.tail] != label[edges.head]) & (edges.tail != self.without) & (edges.head != self.without)


class EdgeFormulation(Formulation):
    """The columns are `first` extra ones, then the edges of `graph`, which grows by pricing."""

    def __init__(self, candidates: Candidates, graph: Graph, extra_cost: Floats | Sequence[float] = ()) -> None:
        super().__init__(np.r_[floats(extra_cost), graph.cost])
        self.instance, self.candidates, self.graph = candidates.instance, candidates, graph
        self.first = len(extra_cost)
        self.lower[self.first :] = graph.among(self.instance.fixed)
        self.degree_rows: dict[int, Row] = {}
        self.sealed = False  # set once no more edges may come in
        self._support = graph

    def make_degree_rows(self, bounds: Ints, least: float = -math.inf) -> list[Row]:
        """A permanent row for each node with a bound, or for all if there is a `least` degree."""
        start, _, edge = self.graph.adjacency
        for v in np.flatnonzero((bounds < UNBOUNDED // 2) | (least > 0)).tolist():
            columns = self.first + edge[start[v] : start[v + 1]]
            most = float(bounds[v]) if bounds[v] < UNBOUNDED // 2 else math.inf
            self.degree_rows[v] = Row(columns, np.ones(len(columns)), least, most, Cut("degree", ints([v])), True, v)
        return list(self.degree_rows.values())

    def support(self, x: Floats) -> tuple[Graph, Floats]:
        """The edges with a positive value, and their values."""
        chosen = np.flatnonzero(x[self.first :] > ZERO / 100)
        self._support = self.graph.sub(chosen)
        return self._support, x[self.first :][chosen]

    def smaller_side(self, nodes: Ints, without: int = -1) -> Ints:
        """These nodes or the others, whichever are fewer."""
        if 2 * len(nodes) <= self.graph.n:
            return nodes
        return np.flatnonzero(~mask_of(self.graph.n + 1, np.r_[nodes, without])[:-1])

    def cut_row(self, cut: Cut, side: float) -> Row:
        """x(cut) ≥ side."""
        if cut.teeth:
            edges = np.flatnonzero(counts := cut.covers(self.graph))
            return Row(self.first + edges, floats(counts[edges]), side, cut=cut)
        if cut.kind in ("blossom", "partition") or cut.lost:
            edges = np.flatnonzero(cut.covers(self.graph))
        else:
            edges = leaving(*self.graph.adjacency, cut.nodes, cut.without)
        if cut.omitted:
            edges = edges[~np.isin(self.graph.ids[edges], cut.omitted)]
        return Row(self.first + edges, np.ones(len(edges)), side, cut=cut)

    def grow(
        self, rows: Sequence[Row], duals: Floats, weight: float, below: float, most: int, extend: Sequence[Row]
    ) -> tuple[float, float]:
        if self.sealed or len(self.graph) == len(self.instance.edges):
            return 0.0, math.inf
        ids, reduced, negative, least = ints([]), floats([]), 0.0, max(below, 0.0)
        for edges, costs in self._unlisted(rows, duals, weight, least):
            negative += float(np.minimum(costs, 0).sum())
            chosen = np.flatnonzero(costs < below)
            if below < 0 and len(chosen) > self.graph.n // 4:
                chosen = chosen[
                    best_per_node(edges.sub(chosen), costs[chosen] + (1 - weight) * 1e-9 * edges.cost[chosen], 2)
                ]
            least = min(least, np.delete(costs, chosen).min(initial=math.inf))
            ids, reduced = np.r_[ids, edges.ids[chosen]], np.r_[reduced, costs[chosen]]
            if len(ids) > most:
                order = np.argsort(reduced, kind="stable")
                least = min(least, reduced[order[most]])
                ids, reduced = ids[order[:most]], reduced[order[:most]]
        self.add_edges(ids, extend)
        return negative - float(np.minimum(reduced, 0).sum()), least

    def add_edges(self, ids: Ints, extend: Sequence[Row]) -> None:
        """Append columns for these edges, and their entries to the rows."""
        if not len(ids):
            return
        new, first = Graph.of(self.instance, ids), len(self.cost)
        touched = mask_of(new.n, np.r_[new.tail, new.head])
        for row in paced(extend):
            if isinstance(row.cut, Cut) and (row.cut.teeth or touched[row.cut.nodes].any()):
                edges = np.flatnonzero(counts := row.cut.covers(new))
                row.columns = np.concatenate([row.columns, first + edges])
                row.values = np.concatenate([row.values, counts[edges]])
        self.graph = Graph.of(self.instance, np.r_[self.graph.ids, ids])
        self._append(new.cost)

    def _unlisted(
        self, rows: Sequence[Row], duals: Floats, weight: float, below: float
    ) -> Iterator[tuple[Graph, Floats]]:
        """The edges without a column whose reduced cost is under `below`, with that cost."""
        singles, sets = np.zeros(self.graph.n), []
        for row, y in zip(rows, duals.tolist(), strict=True):
            if not isinstance(cut := row.cut, Cut):
                continue
            if cut.kind == "blossom":
                singles[cut.nodes] += y / 2
                sets.append((cut.nodes, y / 2))
            elif cut.without >= 0:  # twice the cut of S in G − a is δ(S) + δ(S + a) − δ(a)
                singles[cut.without] -= y / 2
                sets += [(nodes, y / 2) for nodes in (*cut.pieces(), np.r_[cut.nodes, cut.without])]
            elif cut.lost:  # which credits the edges at the lost nodes too, and so only underrates them
                sets.append((cut.nodes, y))
            elif len(cut.nodes) == 1 and not cut.teeth:
                singles[cut.nodes[0]] += y
            else:
                sets += [(nodes, y) for nodes in (cut.nodes, *cut.inner)]
                sets += [(nodes, y * times) for nodes, times in zip(cut.teeth, cut.weights, strict=True)]
        order, listed = depth_first(*self._support.adjacency)[0], np.sort(self.graph.ids)
        for edges, credit in crossing_sums(self.candidates, order, singles, sets, weight, below):
            costs = weight * edges.cost - credit
            chosen = np.flatnonzero(costs < below)
            chosen = chosen[~contains(listed, edges.ids[chosen])]
            yield edges.sub(chosen), costs[chosen]

    def certificate(self, rows: Sequence[Row], duals: Floats, bound: float) -> Callable[[], dict[str, Any]] | None:
        return lambda: certificate(self.instance, "edges", map(self.describe, rows, duals.tolist()))

    def describe(self, row: Row, dual: float) -> dict[str, Any]:
        """A row and its dual, as an entry of the certificate."""
        cut: Cut = row.cut
        if dual < 0:
            return {"kind": "degree", "node": row.limits, "multiplier": -dual}
        entry = {"kind": "cut" if cut.kind == "degree" else cut.kind, "side": round(row.lower)}
        entry |= {"without": cut.without} if cut.without >= 0 else {}
        entry |= {"lost": list(cut.lost)} if cut.lost else {}
        if cut.parts is None:
            entry["nodes"] = cut.nodes.tolist()
        else:
            entry["parts"] = [nodes.tolist() for nodes in cut.pieces()]
        entry |= {"teeth": [nodes.tolist() for nodes in cut.teeth]} if cut.teeth else {}
        entry |= {"inner": [nodes.tolist() for nodes in cut.inner]} if cut.inner else {}
        entry |= {"pair": cut.pair} if cut.pair is not None else {}
        entry |= {"links": [link(self.instance, e) for e in cut.omitted]} if cut.omitted else {}
        return entry | {"multiplier": dual}
