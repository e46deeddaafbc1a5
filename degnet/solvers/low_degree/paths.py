"""Random walks among paths, for trees that may not branch. Each grows a path until it weighs `target`."""

from typing import NamedTuple

import numpy as np

from degnet.graphs.jit import kernel, step
from degnet.graphs.primitives import uniform
from degnet.model.arrays import Ints

_FURTHER = 0.08  # how often a retreat goes on, so that it can leave a long dead end


class Walk(NamedTuple):
    """The arcs to walk along, and the weight to gather. The last node is given up with probability `retreat`."""

    start: Ints
    head: Ints
    weight: Ints
    target: int
    retreat: float


class Path(NamedTuple):
    """Room for a path of at most `longest` nodes. `keep` stays on it, and its first node unless it is `two_ended`."""

    nodes: Ints
    longest: int
    keep: int
    two_ended: bool


@kernel
def rotate(walk: Walk, path: Path, length: int, work: int, state: Ints) -> tuple[int, int]:
    """Pósa's rotations, where arcs go both ways: an arc from the end back to the i-th node turns the rest round.

    Goes on from the path's first `length` nodes, and returns its length and weight.
    """
    nodes, weight, total = path.nodes, walk.weight, 0
    rank = np.zeros(len(weight), np.int64)  # a position plus 1, and 0 off the path
    for i in range(length):
        rank[nodes[i]] = i + 1
        total += weight[nodes[i]]
    while total < walk.target and work > 0:
        u, luck = nodes[length - 1], uniform(state)
        arcs, low = walk.start[u + 1] - walk.start[u], length
        stuck = arcs < min(length, 2) or (length == path.longest and weight[u] == 0)
        if path.two_ended and luck > 0.97:
            low = 0
        elif stuck or luck < walk.retreat:
            while u != path.keep and length > 1:
                length, rank[u], total, u = length - 1, 0, total - weight[u], nodes[length - 2]
                if stuck or uniform(state) > _FURTHER:
                    break
        else:
            w = _neighbour(walk, u, state)
            w = _neighbour(walk, u, state) if rank[w] else w  # of two draws, one that leads to a new node wins
            if rank[w]:
                low = rank[w]
            elif length < path.longest:
                nodes[length], rank[w], total = w, length + 1, total + weight[w]
                length = low = length + 1
        _turn(nodes, rank, low, length)
        work -= 4 + (length - low) // 8
    return length, total


@step
def _neighbour(walk: Walk, u: int, state: Ints) -> int:
    return int(walk.head[walk.start[u] + int(uniform(state) * (walk.start[u + 1] - walk.start[u]))])


@step
def _turn(nodes: Ints, rank: Ints, low: int, high: int) -> None:
    for i in range(low, (low + high) // 2):
        j = high - 1 - (i - low)
        nodes[i], nodes[j] = nodes[j], nodes[i]
        rank[nodes[i]], rank[nodes[j]] = i + 1, j + 1


@kernel
def worm(walk: Walk, before: Ints, end: int, work: int, state: Ints) -> tuple[int, int]:
    """Walk among sets of one directed path and any number of cycles, given by each node's predecessor or −1.

    The end takes a random arc. If its head has a predecessor, that becomes the end, and a cycle has split off or been
    absorbed. So a move takes constant time, and the path itself is weighed only now and then. No arc may enter the
    root. Returns the end, and the path's weight if that was last seen to be enough, or else 0.
    """
    start, _, weight, target, retreat = walk
    covered, due = 0, work
    for v in range(len(weight)):
        covered += weight[v] * (before[v] >= 0)
    while work > 0:
        work -= 2
        arcs = start[end + 1] - start[end]
        if arcs == 0 or uniform(state) < (retreat if weight[end] else 0.2):
            while before[end] >= 0:
                covered -= weight[end]
                before[end], end = -1, before[end]
                if arcs == 0 or uniform(state) > _FURTHER:
                    break
            continue
        w = _neighbour(walk, end, state)
        if before[w] < 0:
            covered += weight[w]
            before[w], end = end, w
        elif w != before[end]:
            before[w], end = end, before[w]
        if covered >= target and work <= due:
            total, length, v = 0, 0, end
            while before[v] >= 0:
                total, length, v = total + weight[v], length + 1, before[v]
            if total >= target:
                return end, total
            work, due = work - length // 2, work - length
    return end, 0
