"""Chained Lin–Kernighan on an array tour: chains of sequential 3-opt moves, and double-bridge kicks between them.

`table` is a square matrix of weights, or has a row for each node: (x, y, z, price, fixed neighbour, fixed neighbour),
or in a sparse graph (price, the weight of a missing edge, neighbour, weight, neighbour, weight, …).
`near` has each node's candidate neighbours. A move breaks t1–t2, joins t2–t3, breaks t3–t4, joins t4–t5, breaks t5–t6
and closes with t6–t1.
"""

import math
from typing import NamedTuple

import numpy as np

from degnet.graphs.jit import inner, kernel, step
from degnet.graphs.primitives import uniform
from degnet.model.arrays import Floats, Ints, Mask

_DEPTH = 12
_LOG = 40_000  # exchanges that a kick can take back
_MOST_CHAINS = 30_000  # nodes that chains start from, between two looks at the clock
_LONGEST_TRIAL = 3000  # a move that has not paid yet reverses no more nodes than this
# The kinds of move: closed at t4; t4 before t3; and t4 after t3, with t6 before t5 or after it.
_NO_MOVE, _TWO_OPT, _TWO_TWO_OPTS, _BOTH_REVERSED, _SWAPPED = range(-1, 4)


class Tour(NamedTuple):
    order: Ints
    place: Ints  # each node's index in the order
    waits: Mask  # whether a chain is yet to start from it
    work: Ints  # one number, which adds up

    @classmethod
    def through(cls, order: Ints) -> "Tour":
        return cls(order.copy(), np.argsort(order), np.zeros(len(order), dtype=np.bool_), np.zeros(1, np.int64))


class _Log(NamedTuple):
    """The exchanges that can be taken back, by their four nodes."""

    nodes: Ints
    size: Ints  # one number


class _Move(NamedTuple):
    kind: int
    t3: int
    t4: int
    t5: int
    t6: int
    credit: float  # the weight broken less that joined, before closing
    gain: float  # the same after closing, if that is enough; else 0


@inner
def weight(table: Floats, u: int, v: int) -> float:
    if table.shape[0] == table.shape[1]:
        return float(table[u, v])
    if table.shape[1] > 6:
        found = table[u, 1]
        for column in range(2, table.shape[1], 2):
            found = table[u, column + 1] if table[u, column] == v else found
        return float(found + (table[u, 0] + table[v, 0]))
    if table[u, 4] == v or table[u, 5] == v:
        return -1e4
    square = (table[u, 0] - table[v, 0]) ** 2 + (table[u, 1] - table[v, 1]) ** 2 + (table[u, 2] - table[v, 2]) ** 2
    return float(math.sqrt(square) + (table[u, 3] + table[v, 3]))


@kernel
def weights_of(table: Floats, tail: Ints, head: Ints) -> Floats:
    weights = np.empty(len(tail))
    for e in range(len(tail)):
        weights[e] = weight(table, tail[e], head[e])
    return weights


@step
def _next(tour: Tour, v: int, way: int) -> int:
    i, n = tour.place[v] + way, len(tour.order)
    return int(tour.order[0 if i == n else n - 1 if i < 0 else i])


@step
def _ahead(tour: Tour, a: int, b: int, way: int) -> int:
    """How many steps lead from a to b."""
    steps = (tour.place[b] - tour.place[a]) * way
    return int(steps + len(tour.order) if steps < 0 else steps)


@step
def _apart(tour: Tour, a: int, b: int) -> int:
    """The same, the shorter way round."""
    steps = _ahead(tour, a, b, 1)
    return min(steps, len(tour.order) - steps)


@inner
def _exchange(tour: Tour, log: _Log, a: int, b: int, c: int, d: int) -> None:
    """Turn a–b … c–d into a–c … b–d by reversing the shorter side, and log it."""
    order, place, n, row = tour.order, tour.place, len(tour.order), log.size[0]
    log.nodes[row, 0], log.nodes[row, 1], log.nodes[row, 2], log.nodes[row, 3], log.size[0] = a, b, c, d, row + 1
    if _next(tour, a, 1) != b:
        a, b, c, d = d, c, b, a
    i, j, length = place[b], place[c], _ahead(tour, b, c, 1) + 1
    if 2 * length > n:
        i, j, length = place[d], place[a], n - length
    tour.work[0] += 30 + length
    for _ in range(length // 2):
        u, v = order[i], order[j]
        order[i], order[j], place[v], place[u] = v, u, i, j
        i, j = 0 if i == n - 1 else i + 1, n - 1 if j == 0 else j - 1


@step
def _undo(tour: Tour, log: _Log, size: int) -> None:
    for row in range(log.size[0] - 1, size - 1, -1):
        _exchange(tour, log, log.nodes[row, 0], log.nodes[row, 2], log.nodes[row, 1], log.nodes[row, 3])
        log.size[0] = row


@inner
def _chain(table: Floats, near: Ints, tour: Tour, log: _Log, joined: Ints, t1: int, t2: int, noise: float) -> float:
    """Break t1–t2 and chain moves until one gains more than `noise`, which is returned; or undo them and return 0."""
    size, credit = log.size[0], weight(table, t1, t2)
    for depth in range(_DEPTH):
        move = _best_move(table, near, tour, joined[: 2 * depth], t1, t2, credit, noise)
        if move.kind == _NO_MOVE or log.size[0] > _LOG:
            break
        if move.gain == 0 and max(_apart(tour, t2, move.t3), _apart(tour, t2, move.t5)) > _LONGEST_TRIAL:
            break
        _make(tour, log, t1, t2, move)
        if move.gain > 0:
            return move.gain
        joined[2 * depth], joined[2 * depth + 1] = _key(tour, t2, move.t3), _key(tour, move.t4, move.t5)
        t2, credit = move.t6, move.credit
    _undo(tour, log, size)
    return 0.0


@step
def _best_move(table: Floats, near: Ints, tour: Tour, joined: Ints, t1: int, t2: int, g0: float, noise: float) -> _Move:
    """The first move that gains, or else the one with the most credit that breaks no edge which the chain joined."""
    way, best = 1 if _next(tour, t1, 1) == t2 else -1, _Move(_NO_MOVE, 0, 0, 0, 0, -np.inf, 0.0)
    for t3 in near[t2]:
        g1 = g0 - weight(table, t2, t3)
        if g1 <= 0 or t3 in (t1, t2) or t3 == _next(tour, t2, way):
            continue
        for side in range(2):
            t4 = _next(tour, t3, way if side else -way)
            g2 = g1 + weight(table, t3, t4)
            if t4 == t1:
                continue
            if side == 0 and g2 - weight(table, t4, t1) > noise:
                return _Move(_TWO_OPT, t3, t4, 0, 0, g2, g2 - weight(table, t4, t1))
            tour.work[0] += 160
            for t5 in near[t4]:
                g3 = g2 - weight(table, t4, t5)
                if g3 <= 0 or t5 in (t1, t4) or t5 == _next(tour, t4, 1) or t5 == _next(tour, t4, -1):
                    continue
                inside = _ahead(tour, t2, t5, way) <= _ahead(tour, t2, t3, way)
                for turn in range(1 if side == 0 else 2 if inside else 0):
                    t6 = _next(tour, t5, way if (inside if side == 0 else turn == 1) else -way)
                    g4, kind = g3 + weight(table, t5, t6), _TWO_TWO_OPTS + side + turn
                    if t6 != t1 and g4 - weight(table, t6, t1) > noise:
                        return _Move(kind, t3, t4, t5, t6, g4, g4 - weight(table, t6, t1))
                    if t6 != t1 and g4 > best.credit and not _holds(joined, _key(tour, t3, t4), _key(tour, t5, t6)):
                        best = _Move(kind, t3, t4, t5, t6, g4, 0.0)
    return best


@step
def _key(tour: Tour, u: int, v: int) -> int:
    return min(u, v) * len(tour.order) + max(u, v)


@step
def _holds(keys: Ints, one: int, other: int) -> bool:
    found = False
    for key in keys:
        found |= (key == one) | (key == other)
    return found


@step
def _make(tour: Tour, log: _Log, t1: int, t2: int, move: _Move) -> None:
    kind, t3, t4, t5, t6, _, _ = move
    if kind == _BOTH_REVERSED:
        _exchange(tour, log, t1, t2, t6, t5)
        _exchange(tour, log, t2, t5, t3, t4)
    elif kind == _SWAPPED:
        _exchange(tour, log, t1, t2, t3, t4)
        _exchange(tour, log, t1, t3, t6, t5)
        _exchange(tour, log, t3, t5, t2, t4)
    else:
        _exchange(tour, log, t1, t2, t4, t3)
        if kind == _TWO_TWO_OPTS:
            _exchange(tour, log, t1, t4, t6, t5)


@inner
def _kick(table: Floats, near: Ints, tour: Tour, log: _Log, cuts: Ints, centres: Ints, state: Ints) -> float:
    """A double bridge on four nodes that a random walk links. Return what it adds to the tour's weight."""
    n = len(tour.order)
    first = v = cuts[0] = centres[int(uniform(state) * len(centres))]
    for i in range(1, 4):
        for _ in range(3 + int(uniform(state) * 12)):
            v = near[v, int(uniform(state) * near.shape[1])]
        far = _apart(tour, first, v) > _LONGEST_TRIAL
        cuts[i] = tour.order[(tour.place[first] + 1 + int(uniform(state) * 100)) % n] if far else v
        for j in range(i, 0, -1):
            if cuts[j] == cuts[j - 1]:
                return 0.0
            if tour.place[cuts[j]] < tour.place[cuts[j - 1]]:
                cuts[j], cuts[j - 1] = cuts[j - 1], cuts[j]
    a, b, c, d = cuts[0], cuts[1], cuts[2], cuts[3]
    a2, b2, c2, d2 = _next(tour, a, 1), _next(tour, b, 1), _next(tour, c, 1), _next(tour, d, 1)
    _exchange(tour, log, a, a2, d, d2)
    _exchange(tour, log, a, d, c2, c)
    _exchange(tour, log, d, c, b2, b)
    _exchange(tour, log, c, b, a2, d2)
    old = weight(table, a, a2) + weight(table, b, b2) + weight(table, c, c2) + weight(table, d, d2)
    return weight(table, a, c2) + weight(table, d, b2) + weight(table, c, a2) + weight(table, b, d2) - old


@kernel
def optimise(
    table: Floats, near: Ints, tour: Tour, noise: float, kicks: int, centres: Ints, slack: float, state: Ints
) -> int:
    """Work off the waiting nodes, and kick at centres. A kick stays if it loses under a drawn share of `slack`.

    `noise` must be above the rounding of a chain's sums, or moves could cycle. The call ends early once it has tried
    many chains, with nodes still waiting or between two kicks, and returns how many kicks it made.
    """
    n, log = len(tour.order), _Log(np.zeros((_LOG + 64, 4), np.int64), np.zeros(1, np.int64))
    queue, cuts, joined = np.empty(n, np.int64), np.empty(4, np.int64), np.empty(2 * _DEPTH, np.int64)
    front = waiting = chains = 0
    for v in tour.order:
        queue[waiting] = v
        waiting += tour.waits[v]
    for kick in range(kicks + 1):
        if chains > _MOST_CHAINS:
            return kick - 1
        log.size[0], seen = 0, 0
        loss = _kick(table, near, tour, log, cuts, centres, state) if kick else -np.inf
        while waiting or seen < log.size[0]:
            waiting += _wake(tour, log, seen, queue, front + waiting)
            seen = log.size[0] = log.size[0] if kick else 0
            if (chains := chains + 1) > _MOST_CHAINS and not kick:
                return 0
            t1, front, waiting = queue[front], (front + 1) % n, waiting - 1
            tour.waits[t1] = False
            for way in range(-1, 2, 2):
                if seen == log.size[0]:
                    loss -= _chain(table, near, tour, log, joined, t1, _next(tour, t1, way), noise)
        if loss > slack * uniform(state):
            _undo(tour, log, 0)
    return kicks


@step
def _wake(tour: Tour, log: _Log, seen: int, queue: Ints, back: int) -> int:
    """Queue the nodes of the exchanges from `seen` on, and return how many were not waiting yet."""
    count = 0
    for row in range(seen, log.size[0]):
        for v in log.nodes[row]:
            if not tour.waits[v]:
                tour.waits[v], queue[(back + count) % len(queue)], count = True, v, count + 1
    return count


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
