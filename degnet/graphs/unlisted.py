"""The reduced costs of all links of a complete graph under the duals of a few, without listing them.

The link from u to v is charged what it climbs in each moat: Σ max(0, height(v) − height(u)). The sites stand in a tree
of boxes. Each box knows the moats that cover it and their least heights, which bounds the charge from all its sites.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from degnet.graphs.graph import bucket
from degnet.graphs.jit import kernel, step
from degnet.model.arrays import Floats, Ints, floats, ints
from degnet.model.budget import checkpoint
from degnet.model.edges import CompleteEdges

_CHUNK, _STEPS = 1 << 19, 10_000_000  # arcs and steps between two looks at the clock


class _Boxes(NamedTuple):
    """Box i < n is the i-th site of an order that keeps neighbours together. A later one is its two `halves`."""

    halves: Ints
    low: Floats  # corners, and in the fourth column the least price for leaving
    high: Floats
    start: Ints  # its moats are moat[start[i]:start[i + 1]], in rising order
    moat: Ints
    height: Floats


class Unlisted:
    """`size` is the sum of the amounts in a reduced cost, at most, by which to judge rounding."""

    def __init__(
        self, edges: CompleteEdges, leaving: Floats, entering: Floats, moats: tuple[Ints, Ints, Floats]
    ) -> None:
        """With a price for leaving and for entering each site, and each moat's number, nodes and heights in order."""
        from scipy.spatial import KDTree

        self._edges, n, (moat, node, height) = edges, len(edges.points), moats
        space, self._slack = edges.embedded()
        self._order = order = ints(KDTree(space, leafsize=1).indices)
        self._leaving, self._entering = leaving[order], entering[order]
        kept = np.flatnonzero((node < n) & (height > 0))
        start, entries = bucket(np.argsort(order)[node[kept]], n)
        corners, room = (
            np.tile(np.column_stack([space[order], self._leaving]), (2, 1)),
            np.zeros(len(entries), np.int64),
        )
        lists = (
            np.r_[start, np.zeros(n, np.int64)],
            np.r_[moat[kept[entries]], room],
            np.r_[height[kept[entries]], room],
        )
        self._boxes = _Boxes(_halves(n), corners, corners.copy(), *lists)
        _fill(self._boxes, n)
        self._own, self.work = np.zeros(int(moat.max(initial=0)) + 1), 1000.0 * n + 100 * len(moat)
        largest = (np.abs(own[np.isfinite(own)]).max(initial=0) for own in (leaving, entering))
        self.size = float(np.bincount(node[kept], height[kept], n).max() + sum(largest))

    def below(self, limit: Floats) -> Iterator[tuple[Ints, Ints, Floats]]:
        """The tails, heads and reduced costs of the arcs for which that is below the head's limit, in pieces."""
        order, v = self._order, 0
        margin = floats(limit[order] - self._entering + self._slack + 1e-12 * self.size)
        pairs, charges = np.empty((_CHUNK + len(order), 2), np.int64), np.empty(_CHUNK + len(order))
        while v < len(order):
            checkpoint()
            v, count, steps = _scan(self._boxes, margin, self._own, v, pairs, charges)
            tail, head = pairs[:count].T
            cost = self._edges.costs(order[tail], order[head])
            reduced = cost + self._leaving[tail] + self._entering[head] - charges[:count]
            kept = reduced < limit[order[head]]
            self.work += 3 * steps + 80 * count
            yield order[tail[kept]], order[head[kept]], reduced[kept]


def _halves(n: int) -> Ints:
    """For each box, the two that it is made of, as the order's k-d tree has halved them. The last holds all sites."""
    first, end, levels = ints([0]), ints([n]), []
    while len(first):
        levels.append((first, middle := (first + end) // 2, end))
        first, end = np.column_stack([first, middle]).ravel(), np.column_stack([middle, end]).ravel()
        first, end = first[end - first > 1], end[end - first > 1]
    first, middle, end = (np.concatenate(parts)[::-1] for parts in zip(*levels, strict=True))
    box_at = np.zeros(n, np.int64)  # each range has its own middle
    box_at[middle] = n + np.arange(n - 1)
    parts = [np.where(b - a > 1, box_at[(a + b) // 2], a) for a, b in ((first, middle), (middle, end))]
    return np.r_[np.zeros((n, 2), np.int64), np.column_stack(parts)]


@kernel
def _fill(boxes: _Boxes, n: int) -> None:
    halves, low, high, start, moat, height = boxes
    for box in range(n, len(halves)):
        a, b, count = halves[box, 0], halves[box, 1], start[box]
        for d in range(4):
            low[box, d], high[box, d] = min(low[a, d], low[b, d]), max(high[a, d], high[b, d])
        i, j = start[a], start[b]
        while i < start[a + 1] and j < start[b + 1]:
            if moat[i] == moat[j]:
                moat[count], height[count], count = moat[i], min(height[i], height[j]), count + 1
            i, j = i + (moat[i] <= moat[j]), j + (moat[j] <= moat[i])
        start[box + 1] = count


@kernel
def _scan(boxes: _Boxes, margin: Floats, own: Floats, v: int, pairs: Ints, charges: Floats) -> tuple[int, int, int]:
    """From head v on, list the arcs whose distance and price for leaving, less their charge, are within its margin."""
    start, moat, height, stack, count, steps = boxes.start, boxes.moat, boxes.height, np.empty(200, np.int64), 0, 0
    while v < len(margin) and count < _CHUNK and steps < _STEPS:
        total, stack[0], depth = 0.0, len(boxes.halves) - 1, 1
        for i in range(start[v], start[v + 1]):
            own[moat[i]], total = height[i], total + height[i]
        while depth:
            box, depth, charge = stack[depth - 1], depth - 1, total
            for i in range(start[box], start[box + 1]):
                charge -= min(own[moat[i]], height[i])
            steps += 8 + start[box + 1] - start[box]
            if box == v or not _gap(boxes, box, v) + boxes.low[box, 3] - charge < margin[v]:
                continue
            if box < len(margin):
                pairs[count, 0], pairs[count, 1], charges[count], count = box, v, charge, count + 1
            else:
                stack[depth], stack[depth + 1], depth = boxes.halves[box, 0], boxes.halves[box, 1], depth + 2
        for i in range(start[v], start[v + 1]):
            own[moat[i]] = 0.0
        v += 1
    return v, count, steps


@step
def _gap(boxes: _Boxes, box: int, v: int) -> float:
    square = 0.0
    for d in range(3):
        square += max(boxes.low[box, d] - boxes.low[v, d], boxes.low[v, d] - boxes.high[box, d], 0.0) ** 2
    return float(np.sqrt(square))
