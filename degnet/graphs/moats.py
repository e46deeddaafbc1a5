"""Moats: the sets of nodes within each distance of a target, paid for out of the costs of the arcs that enter them."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from degnet.graphs.graph import Adjacency
from degnet.graphs.jit import kernel
from degnet.graphs.lanes import Singles
from degnet.graphs.primitives import pop, push
from degnet.model.arrays import Floats, Ints, Mask, floats


class Moat(NamedTuple):
    """A target and the nodes around it by falling height, in whole multiples of `grain`. All others have none."""

    nodes: Ints
    steps: Floats
    grain: float

    @property
    def top(self) -> float:
        return float(self.steps[0]) * self.grain

    def entry(self) -> dict[str, Any]:
        """As a certificate has it."""
        heights = [*map(int, self.steps.tolist())]
        return {"kind": "moat", "nodes": self.nodes.tolist(), "heights": heights, "multiplier": self.top}


def grain_for(unit: float) -> float:
    """A power of two that is as fine as single precision, for heights of about this size."""
    return 2.0 ** (math.frexp(unit)[1] - 24)


def flattened(moats: list[Moat]) -> tuple[Ints, Ints, Floats]:
    """For each node of each moat: the moat's position, the node and its height."""
    owner = np.repeat(np.arange(len(moats)), [len(moat.nodes) for moat in moats])
    nodes = np.concatenate([owner[:0], *(moat.nodes for moat in moats)])
    return owner, nodes, np.concatenate([np.zeros(0), *(moat.steps * moat.grain for moat in moats)])


def dig(
    entering: Adjacency, spare: Floats, is_free: Mask, targets: Ints, grain: float, stops: Ints, most: Floats
) -> Iterator[tuple[int, Moat]]:
    """Moats that share no node, each with its target's position. What they climb is taken off `spare`.

    Each ends at a node that is not free, at its target's entry in `stops`, or at its height in `most`.
    """
    marks, nodes, steps = _dig(entering, spare, is_free.copy(), targets, grain, stops, np.floor(floats(most) / grain))
    nodes, steps, ends = nodes[: marks[-1]].copy(), steps[: marks[-1]].copy(), marks.tolist()
    for i in np.flatnonzero(np.diff(marks)).tolist():
        yield i, Moat(nodes[ends[i] : ends[i + 1]], steps[ends[i] : ends[i + 1]], grain)


@kernel
def charge(tail: Ints, head: Ints, height: Singles, weight: Floats, account: Floats) -> None:
    """Add to each arc's account what it climbs, times its weight."""
    for a in range(len(tail)):
        account[a] += weight[a] * max(np.float64(height[head[a]]) - height[tail[a]], 0.0)


@kernel
def _dig(
    entering: Adjacency, spare: Floats, is_free: Mask, targets: Ints, grain: float, stops: Ints, most: Floats
) -> tuple[Ints, Ints, Floats]:
    """Target i gets nodes[marks[i]:marks[i + 1]] at those heights, and they are not free afterwards."""
    (start, other, arc), n = entering, len(is_free)
    heap, place, nodes = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    distance, heights, marks = np.empty(n), np.empty(n), np.zeros(len(targets) + 1, np.int64)
    for v in range(n):
        distance[v], place[v] = np.inf, -1
    for i in range(len(targets)):
        v, count, top, waiting = targets[i], marks[i], 0.0, n - n
        while is_free[v] and v != stops[i] and top < most[i]:
            distance[v], nodes[count], count = top, v, count + 1
            for slot in range(start[v], start[v + 1]):
                reach = top + np.floor(spare[arc[slot]] / grain)
                if reach < distance[other[slot]]:
                    distance[other[slot]] = reach
                    waiting = push(heap, place, distance, waiting, other[slot])
            if not waiting:
                break
            v, waiting = pop(heap, place, distance, waiting)
            top = min(distance[v], most[i])
        for j in range(marks[i], count):
            for slot in range(start[nodes[j]], start[nodes[j] + 1]):
                climb = min(distance[other[slot]], top) - distance[nodes[j]]
                spare[arc[slot]] = max(spare[arc[slot]] - grain * max(climb, 0.0), 0.0)
        marks[i + 1] = marks[i]
        for j in range(marks[i], count):
            heights[j], distance[nodes[j]] = top - distance[nodes[j]], np.inf
            marks[i + 1] += heights[j] > 0
            is_free[nodes[j]] = heights[j] == 0
        distance[v] = np.inf
        for j in range(waiting):
            distance[heap[j]], place[heap[j]] = np.inf, -1
    return marks, nodes, heights
