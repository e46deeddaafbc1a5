"""A flow model of network design, laid out for the steps of flow_steps.py."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from degnet.engine.commodities import Lane
from degnet.engine.flow_steps import Edges, Nodes, Sides, iterate
from degnet.graphs.graph import Graph, bucket
from degnet.graphs.lanes import Singles, zeros
from degnet.graphs.search import shortest_paths
from degnet.model.arrays import Floats, Ints, Mask, floats
from degnet.model.budget import checkpoint, reserve

_NO_ARC = 1e30
_ROW_PACE = 0.2  # of the side rows, against that of the flows
_SLICE = 3e7  # work
_STALLED, _SPENT = 0.1, 0.02  # shares of the gap that the later half of the passes has closed
_SAMPLES = 4  # of the heights, whose mean swings less than they do


class Rows(NamedTuple):
    """Row r has values[i] for arcs[i] over start[r]:start[r + 1]. It is at most its side, or equal to it."""

    start: Ints
    arcs: Ints
    values: Floats
    side: Floats
    is_equation: Mask


def rows_of(owners: Ints, arcs: Ints, values: Floats, side: Floats, is_equation: Mask) -> Rows:
    """From entries in any order, each with its row."""
    start, order = bucket(owners, len(side))
    return Rows(start, arcs[order], values[order], side, is_equation)


class Arcs(NamedTuple):
    """Opposite arcs with the same `edge` share their flows. A plain one is alone in its edge, and carries both ways."""

    tail: Ints
    head: Ints
    edge: Ints
    cost: Floats
    is_plain: Mask
    most: Floats  # the largest x, the same within an edge


class FlowModel:
    """The steps suit costs in a unit of which a typical arc in use costs a little less than one."""

    def __init__(self, arcs: Arcs, lanes: Sequence[Lane], rows: Rows) -> None:
        (tail, head, edge, cost, is_plain, most), n, count = arcs, len(lanes[0].is_free), len(lanes)
        _, one, edge = np.unique(edge, return_index=True, return_inverse=True)
        reserve(4 * count * (len(one) + 6 * n))
        self._rank = rank = _nearby_order(n, tail[one], head[one], (np.bincount(edge) > 1) | is_plain[one])
        low, high = np.minimum(rank[tail], rank[head])[one], np.maximum(rank[tail], rank[head])[one]
        first, order = bucket(low, n)
        self._is_forward = rank[tail] < rank[head]
        self._slot = slot = 2 * np.argsort(order)[edge] + ~(self._is_forward | is_plain)

        price, inertia = np.full(2 * len(one), _NO_ARC), np.full(2 * len(one), 1e-3, np.float32)
        price[slot] = cost
        inertia[slot] += _ROW_PACE * np.bincount(rows.arcs, np.abs(rows.values), len(cost)) / 2
        self._edges = Edges(
            first,
            high[order],
            is_plain[one[order]],
            most[one[order]].astype(np.float32),
            price,
            inertia,
            zeros(len(price)),
            zeros(len(one) * count),
        )

        by_degree = (1 / np.maximum(np.bincount(np.r_[low, high], minlength=n), 1)).astype(np.float32)
        is_free = np.array([lane.is_free for lane in lanes]).T[np.argsort(rank)]
        bits = np.packbits(is_free.ravel(), bitorder="little").view(np.uint16)
        demands = np.concatenate([rank[lane.targets] * count + i for i, lane in enumerate(lanes)])
        amounts = floats(np.concatenate([lane.amounts for lane in lanes]))
        height, lack, stirred = zeros(n * count), zeros(n * count), np.zeros(n, np.bool_)
        self._nodes = Nodes(by_degree, height, lack, bits, stirred, demands, amounts, zeros(count))

        owners = np.repeat(np.arange(len(rows.side)), np.diff(rows.start))
        pace = _ROW_PACE / np.maximum(np.bincount(owners, np.abs(rows.values), len(rows.side)), 1.0)
        floor, (multiplier, activity) = np.where(rows.is_equation, -np.inf, 0.0), np.zeros((2, len(rows.side)))
        self._sides = Sides(rows.start, slot[rows.arcs], rows.values, rows.side, floor, pace, multiplier, activity)
        self._mean = height.copy(), multiplier.copy()
        self.passes, self._busy = 0, 0.5

    def start_from(self, heights: Singles, multipliers: Floats) -> None:
        """Set the heights, by lane and node, and the multipliers, before the first step."""
        sides = self._sides
        self._nodes.height.reshape(-1, len(heights))[self._rank] = heights.T
        sides.multiplier[:] = multipliers
        np.add.at(self._edges.price, sides.arcs, sides.values * np.repeat(multipliers, np.diff(sides.start)))

    def go_on_from(self, old: "FlowModel", arcs: Ints, multipliers: Floats) -> None:
        """Take over the state of a model with the same nodes and lanes, whose arcs are these."""
        lanes, edges, sides = len(self._nodes.wanted), self._edges, self._sides
        self.start_from(old._nodes.height.reshape(-1, lanes)[old._rank].T, multipliers)
        slot, sign = self._slot[arcs], np.where(self._is_forward[arcs] == old._is_forward, 1, -1).astype(np.float32)
        edges.x[slot] = old._edges.x[old._slot]
        edges.flow.reshape(-1, lanes)[slot >> 1] = old._edges.flow.reshape(-1, lanes)[old._slot >> 1] * sign[:, None]
        sides.activity[:] = np.diff(np.r_[0.0, np.cumsum(sides.values * edges.x[sides.arcs])][sides.start])
        self.passes, self._busy = old.passes, old._busy

    @property
    def pass_work(self) -> float:
        return pass_work(len(self._edges.far), len(self._nodes.wanted), self._busy)

    def advance(self, passes: int) -> float:
        """Take about so many passes, and return their work."""
        work, gap = 0.0, max(passes // (4 * _SAMPLES), 1)
        for mean in self._mean:
            mean[:] = 0
        for left in [passes - (_SAMPLES - 1) * gap] + [gap] * (_SAMPLES - 1):
            while left > 0:
                checkpoint()
                now = 2 + int(min(left - 1, _SLICE / self.pass_work)) // 2 * 2
                self._busy = iterate(self._edges, self._nodes, self._sides, now) / now / max(len(self._edges.far), 1)
                left, work, self.passes = left - now, work + now * self.pass_work, self.passes + now
            self._mean[0][:] += self._nodes.height
            self._mean[1][:] += self._sides.multiplier
        return work

    def heights(self) -> Singles:
        """By lane and node, as a mean over the last passes."""
        heights = self._mean[0].reshape(len(self._rank), -1)[self._rank].T.copy()
        heights /= _SAMPLES
        return heights

    def multipliers(self) -> Floats:
        """Likewise."""
        return self._mean[1] / _SAMPLES

    def x(self) -> Floats:
        return floats(self._edges.x[self._slot])


class Progress:
    """How the bound of one model has risen."""

    def __init__(self) -> None:
        self._history: list[tuple[int, float]] = []

    def judge(self, passes: int, bound: float, upper: float) -> tuple[bool, bool]:
        """Whether the steps have stalled, and whether more of them are a waste."""
        best = max([bound, *(earlier for _, earlier in self._history)])
        self._history.append((passes, best))
        gain = best - max((earlier for then, earlier in self._history if 2 * then <= passes), default=-np.inf)
        gap = min(upper, 1.1 * best) - best
        return passes > 500 and gain <= _STALLED * gap, passes > 1500 and gain <= _SPENT * gap


def pass_work(edges: int, lanes: int, busy: float = 0.5) -> float:
    """The work of one pass, if this share of the edges carries flow."""
    misses = min(1 + edges * lanes / 8e6, 2.0)  # of the cache
    return 200 + edges * (12 + 0.2 * lanes + busy * (45 + 0.5 * lanes)) * misses


def _nearby_order(n: int, tail: Ints, head: Ints, is_two_way: Mask) -> Ints:
    """A rank for each node, by breadth-first search, so that a pass finds a node's neighbours in the cache."""
    graph = Graph(n, np.arange(len(tail)), tail, head, np.ones(len(tail))).sub(is_two_way)
    label = graph.components()
    hops = shortest_paths(*graph.adjacency, graph.cost, np.flatnonzero(label == np.arange(n)))[0]
    return np.argsort(np.lexsort((hops, label)))
