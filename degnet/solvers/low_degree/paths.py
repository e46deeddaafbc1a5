"""Random walks among paths, for trees that may not branch. Each grows a path until it weighs `target`."""

import numpy as np

from degnet.graphs.jit import kernel
from degnet.graphs.primitives import uniform
from degnet.model.arrays import Ints

_FURTHER = 0.08  # how often a retreat goes on, so that it can leave a long dead end


@kernel
def rotate(
    start: Ints, head: Ints, weight: Ints, path: Ints, length: int, longest: int, keep: int, two_ended: bool,
    target: int, retreat: float, work: int, state: Ints,
) -> tuple[int, int]:  # fmt: skip
    """Pósa's rotations, where arcs go both ways: an arc from the end back to path[i] turns path[i + 1:] round.

    The node `keep` stays on `path[:length]`, and only a `two_ended` path may change its first node. The last node is
    given up with probability `retreat`. Returns the path's length and weight.
    """
    rank = np.zeros(len(weight), np.int64)  # a position plus 1, and 0 off the path
    total = 0
    for i in range(length):
        rank[path[i]] = i + 1
        total += weight[path[i]]
    while total < target and work > 0:
        work -= 4
        u, luck = path[length - 1], uniform(state)
        arcs, low = start[u + 1] - start[u], length
        stuck = arcs < min(length, 2) or (length == longest and weight[u] == 0)
        if two_ended and luck > 0.97:
            low = 0
        elif stuck or luck < retreat:
            while u != keep and length > 1:
                length, rank[u], total, u = length - 1, 0, total - weight[u], path[length - 2]
                if stuck or uniform(state) > _FURTHER:
                    break
        else:
            # Of two draws, one that leads to a new node wins.
            w = head[start[u] + int(uniform(state) * arcs)]
            w = head[start[u] + int(uniform(state) * arcs)] if rank[w] else w
            if rank[w]:
                low = rank[w]
            elif length < longest:
                path[length], rank[w], total = w, length + 1, total + weight[w]
                length = low = length + 1
        for i in range(low, (low + length) // 2):
            j = length - 1 - (i - low)
            path[i], path[j] = path[j], path[i]
            rank[path[i]], rank[path[j]] = i + 1, j + 1
        work -= (length - low) // 8
    return length, total


@kernel
def worm(
    start: Ints, head: Ints, weight: Ints, before: Ints, end: int, target: int, retreat: float, work: int, state: Ints
) -> tuple[int, int]:
    """Walk among sets of one directed path and any number of cycles, given by each node's predecessor or −1.

    The end takes a random arc. If its head has a predecessor, that becomes the end, and a cycle has split off or been
    absorbed. So a move takes constant time, and the path itself is weighed only now and then. No arc may enter the
    root. Returns the end, and the path's weight if that was last seen to be enough, or else 0.
    """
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
        w = head[start[end] + int(uniform(state) * arcs)]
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
