"""Chained Lin–Kernighan on an array tour: chains of sequential 3-opt moves, and double-bridge kicks between them.

`table` is a square matrix of weights, or one row (x, y, z, price, fixed neighbour, fixed neighbour) per node. `tour`
has three rows: the nodes in order, each node's place, and a mark for the nodes that wait in the queue.
"""

import math

import numpy as np

from degnet.graphs.jit import inner, kernel
from degnet.graphs.primitives import uniform
from degnet.model.arrays import Floats, Ints

_DEPTH = 12
_LOG = 40_000  # exchanges that a kick can take back
_MOST_CHAINS = 30_000  # nodes that chains start from, between two looks at the clock
_LONGEST_TRIAL = 3000  # a move that has not paid yet reverses no more nodes than this


@inner
def weight(table: Floats, u: int, v: int) -> float:
    if table.shape[0] == table.shape[1]:
        return float(table[u, v])
    if table[u, 4] == v or table[u, 5] == v:
        return -1e4
    square = (table[u, 0] - table[v, 0]) ** 2 + (table[u, 1] - table[v, 1]) ** 2 + (table[u, 2] - table[v, 2]) ** 2
    return float(math.sqrt(square) + (table[u, 3] + table[v, 3]))


@inner
def _step(tour: Ints, v: int, way: int) -> int:
    i, n = tour[1, v] + way, tour.shape[1]
    return int(tour[0, 0 if i == n else n - 1 if i < 0 else i])


@inner
def _ahead(tour: Ints, a: int, b: int, way: int) -> int:
    """How many steps lead from a to b."""
    steps = (tour[1, b] - tour[1, a]) * way
    return int(steps + tour.shape[1] if steps < 0 else steps)


@inner
def _exchange(tour: Ints, log: Ints, a: int, b: int, c: int, d: int) -> None:
    """Turn a–b … c–d into a–c … b–d by reversing the shorter side, and log it. log[0, 0] counts the entries."""
    n = tour.shape[1]
    log[0, 0] += 1
    log[log[0, 0], 0], log[log[0, 0], 1], log[log[0, 0], 2], log[log[0, 0], 3] = a, b, c, d
    if _step(tour, a, 1) != b:
        a, b, c, d = d, c, b, a
    i, j, length = tour[1, b], tour[1, c], _ahead(tour, b, c, 1) + 1
    if 2 * length > n:
        i, j, length = tour[1, d], tour[1, a], n - length
    for _ in range(length // 2):
        u, v = tour[0, i], tour[0, j]
        tour[0, i], tour[0, j], tour[1, v], tour[1, u] = v, u, i, j
        i, j = 0 if i == n - 1 else i + 1, n - 1 if j == 0 else j - 1


@inner
def _undo(tour: Ints, log: Ints, size: int) -> None:
    while log[0, 0] > size:
        i = log[0, 0]
        _exchange(tour, log, log[i, 0], log[i, 2], log[i, 1], log[i, 3])
        log[0, 0] = i - 1


@inner
def _chain(table: Floats, near: Ints, tour: Ints, log: Ints, added: Ints, t1: int, t2: int, noise: float) -> float:
    """Break t1–t2 and chain moves until one gains more than `noise`, which is returned; or undo them and return 0."""
    n, size, credit = tour.shape[1], log[0, 0], weight(table, t1, t2)
    for depth in range(_DEPTH):
        way = 1 if _step(tour, t1, 1) == t2 else -1
        best, gain, kind, b3, b4, b5, b6 = -np.inf, 0.0, -1, 0, 0, 0, 0
        for t3 in near[t2]:
            g1 = credit - weight(table, t2, t3)
            if g1 <= 0 or t3 in (t1, t2) or t3 == _step(tour, t2, way) or gain > 0:
                continue
            for side in range(2):
                t4 = _step(tour, t3, way if side else -way)
                g2 = g1 + weight(table, t3, t4)
                if gain > 0 or t4 == t1:
                    continue
                if side == 0 and g2 - weight(table, t4, t1) > noise:
                    gain, kind, b3, b4 = g2 - weight(table, t4, t1), 0, t3, t4
                for t5 in near[t4]:
                    g3 = g2 - weight(table, t4, t5)
                    if gain > 0 or g3 <= 0 or t5 in (t1, t4) or t5 == _step(tour, t4, 1) or t5 == _step(tour, t4, -1):
                        continue
                    inside = _ahead(tour, t2, t5, way) <= _ahead(tour, t2, t3, way)
                    for turn in range(1 if side == 0 else 2 if inside else 0):
                        t6 = _step(tour, t5, way if (inside if side == 0 else turn == 1) else -way)
                        g4 = g3 + weight(table, t5, t6)
                        if t6 == t1 or gain > 0:
                            continue
                        closed = g4 - weight(table, t6, t1)
                        allowed = closed > noise or g4 > best
                        for i in range(2 * depth if allowed and closed <= noise else 0):
                            allowed &= added[i] != min(t5, t6) * n + max(t5, t6) and added[i] != min(t3, t4) * n + max(
                                t3, t4
                            )
                        if allowed:
                            best, kind, b3, b4, b5, b6 = g4, 1 + side + turn, t3, t4, t5, t6
                            gain = closed if closed > noise else 0.0
        if kind < 0 or log[0, 0] > _LOG:
            break
        one, two = _ahead(tour, t2, b3, 1), _ahead(tour, t2, b5, 1)
        if gain == 0 and max(min(one, n - one), min(two, n - two)) > _LONGEST_TRIAL:
            break
        if kind == 2:
            _exchange(tour, log, t1, t2, b6, b5)
            _exchange(tour, log, t2, b5, b3, b4)
        elif kind == 3:
            _exchange(tour, log, t1, t2, b3, b4)
            _exchange(tour, log, t1, b3, b6, b5)
            _exchange(tour, log, b3, b5, t2, b4)
        else:
            _exchange(tour, log, t1, t2, b4, b3)
            if kind == 1:
                _exchange(tour, log, t1, b4, b6, b5)
        if gain > 0:
            return gain
        added[2 * depth], added[2 * depth + 1] = min(t2, b3) * n + max(t2, b3), min(b4, b5) * n + max(b4, b5)
        t2, credit = b6, best
    _undo(tour, log, size)
    return 0.0


@inner
def _kick(table: Floats, near: Ints, tour: Ints, log: Ints, cuts: Ints, state: Ints) -> float:
    """A double bridge on four nodes that a random walk links. Return what it adds to the tour's weight."""
    n = tour.shape[1]
    first = v = cuts[0] = int(uniform(state) * n)
    for i in range(1, 4):
        for _ in range(3 + int(uniform(state) * 12)):
            v = near[v, int(uniform(state) * near.shape[1])]
        steps = _ahead(tour, first, v, 1)
        far = min(steps, n - steps) > _LONGEST_TRIAL
        cuts[i] = tour[0, (tour[1, first] + 1 + int(uniform(state) * 100)) % n] if far else v
        for j in range(i, 0, -1):
            if cuts[j] == cuts[j - 1]:
                return 0.0
            if tour[1, cuts[j]] < tour[1, cuts[j - 1]]:
                cuts[j], cuts[j - 1] = cuts[j - 1], cuts[j]
    a, b, c, d = cuts[0], cuts[1], cuts[2], cuts[3]
    a2, b2, c2, d2 = _step(tour, a, 1), _step(tour, b, 1), _step(tour, c, 1), _step(tour, d, 1)
    _exchange(tour, log, a, a2, d, d2)
    _exchange(tour, log, a, d, c2, c)
    _exchange(tour, log, d, c, b2, b)
    _exchange(tour, log, c, b, a2, d2)
    old = weight(table, a, a2) + weight(table, b, b2) + weight(table, c, c2) + weight(table, d, d2)
    return weight(table, a, c2) + weight(table, d, b2) + weight(table, c, a2) + weight(table, b, d2) - old


@kernel
def optimise(table: Floats, near: Ints, tour: Ints, noise: float, kicks: int, slack: float, state: Ints) -> int:
    """Work off the marked nodes, then kick. A kick stays if it loses less than a random share of `slack`.

    `noise` must be above the rounding of a chain's sums, or moves could cycle. The call ends early once it has tried
    many chains, with nodes still marked or between two kicks, and returns how many kicks it made.
    """
    n = tour.shape[1]
    log, added = np.zeros((_LOG + 64, 4), np.int64), np.empty(2 * _DEPTH, np.int64)
    queue, cuts = np.empty(n, np.int64), np.empty(4, np.int64)
    front = waiting = chains = 0
    for v in tour[0]:
        queue[waiting] = v
        waiting += tour[2, v]
    for kick in range(kicks + 1):
        if chains > _MOST_CHAINS:
            return kick - 1
        log[0, 0], seen = 0, 0
        loss = _kick(table, near, tour, log, cuts, state) if kick else -np.inf
        while waiting or seen < log[0, 0]:
            for i in range(4 * seen, 4 * log[0, 0]):
                v = log[1 + (i >> 2), i & 3]
                if not tour[2, v]:
                    tour[2, v], queue[(front + waiting) % n] = 1, v
                    waiting += 1
            seen = log[0, 0] = log[0, 0] if kick else 0
            if (chains := chains + 1) > _MOST_CHAINS and not kick:
                return 0
            t1, front, waiting = queue[front], (front + 1) % n, waiting - 1
            tour[2, t1] = 0
            for way in range(-1, 2, 2):
                if seen == log[0, 0]:
                    loss -= _chain(table, near, tour, log, added, t1, _step(tour, t1, way), noise)
        if loss > slack * uniform(state):
            _undo(tour, log, n - n)
    return kicks


@kernel
def close_up(table: Floats, mates: Ints) -> Ints:
    """A tour through paths, each node's neighbours in `mates` or -1, that goes on to the nearest end of another."""
    n = len(mates)
    order, ends, done = np.empty(n, np.int64), np.empty(n, np.int64), np.zeros(n, np.bool_)
    count = size = 0
    for v in range(n):
        ends[count] = v
        count += mates[v, 1] < 0
    v = ends[0]
    while size < n:
        order[size], done[v] = v, True
        size += 1
        if mates[v, 0] >= 0 and not done[mates[v, 0]]:
            v = mates[v, 0]
        elif mates[v, 1] >= 0 and not done[mates[v, 1]]:
            v = mates[v, 1]
        else:
            least, kept, last = np.inf, 0, v
            for i in range(count):
                if not done[ends[i]]:
                    ends[kept], gap = ends[i], weight(table, last, ends[i])
                    if gap < least:
                        least, v = gap, ends[i]
                    kept += 1
            count = kept
    return order
