"""Integral flows from one node to many, added to an existing flow."""

import numpy as np

from degnet.graphs.jit import kernel
from degnet.model.arrays import Ints, ints


class Supply:
    """A residual network in which each node still wants `demand` units."""

    def __init__(self, tail: Ints, head: Ints, capacity: Ints, demand: Ints) -> None:
        m, tails = len(tail), np.r_[tail, head]
        order = np.argsort(tails, kind="stable")
        place = np.empty(2 * m, dtype=np.int64)
        place[order] = np.arange(2 * m)
        self._start = ints(np.searchsorted(tails[order], np.arange(len(demand) + 1)))
        self._head, self._twin, self._back = ints(np.r_[head, tail][order]), np.roll(place, m)[order], place[m:]
        self._room, self._demand = ints(np.r_[capacity, np.zeros(m)][order]), ints(demand).copy()

    def send(self, source: int, most: int, keep: bool = True) -> int:
        """Send up to `most` more units from `source`, and say how many arrived. Without `keep`, only ask."""
        room, demand = (self._room, self._demand) if keep else (self._room.copy(), self._demand.copy())
        return int(_send(self._start, self._head, self._twin, room, demand, source, most))

    def flow(self) -> Ints:
        """The flow on each arc."""
        return self._room[self._back]


@kernel
def _send(start: Ints, head: Ints, twin: Ints, room: Ints, demand: Ints, source: int, most: int) -> int:
    """Breadth-first searches, each of which serves every node whose path in the search tree still has room."""
    n = len(demand)
    seen, into, queue = np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(n, np.int64)
    sent, before, phase = 0, -1, 0
    while before < sent < most:
        before, phase = sent, phase + 1
        queue[0], seen[source] = source, phase
        first, last = 0, 1
        while first < last and sent < most:
            u = queue[first]
            first += 1
            amount, v = min(demand[u], most - sent), u
            while amount > 0 and v != source:
                amount, v = min(amount, room[into[v]]), head[twin[into[v]]]
            demand[u] -= amount
            sent += amount
            v = u
            while amount > 0 and v != source:
                room[into[v]] -= amount
                room[twin[into[v]]] += amount
                v = head[twin[into[v]]]
            for a in range(start[u], start[u + 1]):
                if room[a] > 0 and seen[head[a]] != phase:
                    seen[head[a]], into[head[a]], queue[last] = phase, a, head[a]
                    last += 1
    return sent
