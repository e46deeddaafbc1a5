"""From heights that nearly fit the costs to a dual solution that does.

Each arc's cost is shared among the lanes by what they climb along it. Then each target in turn takes its shortest way
to a source under its share and what is left over, and gives back what it does not need. The sets of nodes within each
distance of the target are its moats, and no arc is charged more than its cost, whatever the heights were.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from degnet.graphs.graph import Adjacency, split
from degnet.graphs.jit import kernel
from degnet.graphs.lanes import Singles
from degnet.graphs.primitives import pop, push
from degnet.model.arrays import Floats, Ints, Mask
from degnet.model.budget import paced
from degnet.solvers.steiner.prices import Prices

_ROUNDING = 1e-13  # of all that is added up


@dataclass(frozen=True, eq=False)
class Moats:
    """Prices, and for some targets the nodes around them by falling height, in whole multiples of `grain`."""

    prices: Prices
    bound: float
    reduced: Floats
    nodes: Sequence[Ints] = ()
    heights: Sequence[Floats] = ()
    grain: float = 1.0

    @classmethod
    def none(cls, prices: Prices) -> "Moats":
        cost = prices.costs()
        gains = -math.fsum(cost[cost < 0].tolist())  # an arc is used at most once
        return cls(prices, prices.offset - gains - _ROUNDING * (prices.size + gains), np.maximum(cost, 0.0))

    @classmethod
    def fitted(cls, prices: Prices, lanes: Sequence[tuple[Ints, Mask, Singles]], unit: float) -> "Moats":
        """From each lane's targets, nodes that are no sources, and heights in this unit. The last lane goes first."""
        net, empty, grain = prices.rows.network, cls.none(prices), 2.0 ** (math.frexp(unit)[1] - 24)
        cost, load = empty.reduced, np.zeros(len(net.cost))
        share = np.full(len(cost), unit)
        for _, _, height in paced(lanes):
            _charge(net.tail, net.head, height, share, load)
        share[load > cost] *= cost[load > cost] / load[load > cost]
        spare, nodes, heights = np.maximum(cost - load, 0.0), list[Ints](), list[Floats]()
        for targets, is_free, height in paced(reversed(lanes)):
            _charge(net.tail, net.head, height, share, spare)
            marks, found, steps = _dig(net.entering, spare, is_free.copy(), targets, grain)
            marks = np.unique(marks)
            nodes += split(marks, found[: marks[-1]].copy())
            heights += np.split(steps[: marks[-1]].copy(), marks[1:])[:-1]
        total = grain * math.fsum(own[0] for own in heights)
        return cls(prices, empty.bound + total * (1 - _ROUNDING), spare, nodes, heights, grain)

    def cuts(self) -> list[dict[str, Any]]:
        """As entries of a certificate."""
        return self.prices.cuts() + [
            {
                "kind": "moat",
                "nodes": nodes.tolist(),
                "heights": [*map(int, steps)],
                "multiplier": steps[0] * self.grain,
            }
            for nodes, steps in zip(self.nodes, (own.tolist() for own in self.heights), strict=True)
        ]


@kernel
def _charge(tail: Ints, head: Ints, height: Singles, weight: Floats, account: Floats) -> None:
    """Add to each arc's account what it climbs, times its weight."""
    for a in range(len(tail)):
        account[a] += weight[a] * max(np.float64(height[head[a]]) - height[tail[a]], 0.0)


@kernel
def _dig(entering: Adjacency, spare: Floats, is_free: Mask, targets: Ints, grain: float) -> tuple[Ints, Ints, Floats]:
    """One lane's moats, paid for out of `spare`. Target i has nodes[marks[i]:marks[i + 1]], at those heights.

    Its search ends at the first node that is not free, and its own nodes are not free afterwards.
    """
    (start, other, arc), n = entering, len(is_free)
    heap, place, nodes = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    distance, heights, marks = np.empty(n), np.empty(n), np.zeros(len(targets) + 1, np.int64)
    for v in range(n):
        distance[v], place[v] = np.inf, -1
    for i in range(len(targets)):
        v, count, top, waiting = targets[i], marks[i], 0.0, n - n
        while is_free[v]:
            distance[v], nodes[count], count = top, v, count + 1
            for slot in range(start[v], start[v + 1]):
                reach = top + np.floor(spare[arc[slot]] / grain)
                if reach < distance[other[slot]]:
                    distance[other[slot]] = reach
                    waiting = push(heap, place, distance, waiting, other[slot])
            if not waiting:
                break
            v, waiting = pop(heap, place, distance, waiting)
            top = distance[v]
        for j in range(marks[i], count):
            for slot in range(start[nodes[j]], start[nodes[j] + 1]):
                climb = min(distance[other[slot]], top) - distance[nodes[j]]
                spare[arc[slot]] = max(spare[arc[slot]] - grain * max(climb, 0.0), 0.0)
        marks[i + 1], distance[v] = marks[i], distance[v] if is_free[v] else np.inf
        for j in range(marks[i], count):
            heights[j], distance[nodes[j]] = top - distance[nodes[j]], np.inf
            marks[i + 1] += heights[j] > 0
            is_free[nodes[j]] = heights[j] == 0
        for j in range(waiting):
            distance[heap[j]], place[heap[j]] = np.inf, -1
    return marks, nodes, heights
