"""Integral flows from one node to many, added to an existing flow."""

import numpy as np

from degnet.graphs.graph import bucket
from degnet.graphs.jit import kernel
from degnet.model.arrays import Ints, ints


class Supply:
    """A residual network in which each node still wants `demand` units."""

    def __init__(self, tail: Ints, head: Ints, capacity: Ints, demand: Ints) -> None:
        m = len(tail)
        self._start, order = bucket(ints(np.r_[tail, head]), len(demand))
        place = np.empty(2 * m, dtype=np.int64)
        place[order] = np.arange(2 * m)
        self._head, self._twin, self._back = ints(np.r_[head, tail][order]), np.roll(place, m)[order], place[m:]
        self._room, self._demand = np.r_[ints(capacity), np.zeros(m, np.int64)][order], ints(demand).copy()

    def send(self, source: int, most: int, keep: bool = True) -> int:
        """Send up to `most` more units from `source`, and say how many arrived. Without `keep`, only ask."""
        room, demand = (self._room, self._demand) if keep else (self._room.copy(), self._demand.copy())
        return int(_send(self._start, self._head, self._twin, room, demand, source, most))

    def flow(self) -> Ints:
        """The flow on each arc."""
        return self._room[self._back]


@kernel
def _send(start: Ints, head: Ints, twin: Ints, room: Ints, demand: Ints, source: int, most: int) -> int:
    """Dinic's method. A phase levels the nodes only until it has seen ample demand, and serves them at any level."""
    n = len(demand)
    level, cursor, into = np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(n, np.int64)
    queue = np.zeros(n, np.int64)
    sent, before = 0, -1
    while before < sent < most:
        before, wanted = sent, demand[source]
        queue[0], level[source], cursor[source] = source, 1, start[source]
        first, last = 0, 1
        while first < last and wanted < 4 * (most - sent):
            u = queue[first]
            first += 1
            for a in range(start[u], start[u + 1]):
                v = head[a]
                if room[a] > 0 and level[v] == 0:
                    level[v], cursor[v], queue[last] = level[u] + 1, start[v], v
                    last += 1
                    wanted += demand[v]
        u = source
        while sent < most:
            if demand[u] > 0:
                amount, v = min(demand[u], most - sent), u
                while v != source:
                    amount, v = min(amount, room[into[v]]), head[twin[into[v]]]
                demand[u] -= amount
                sent += amount
                while u != source:
                    room[into[u]] -= amount
                    room[twin[into[u]]] += amount
                    u = head[twin[into[u]]]
            elif cursor[u] == start[u + 1]:
                if u == source:
                    break
                level[u], u = -1, head[twin[into[u]]]
            elif room[cursor[u]] > 0 and level[head[cursor[u]]] == level[u] + 1:
                into[head[cursor[u]]] = cursor[u]
                u = head[cursor[u]]
            else:
                cursor[u] += 1
        for i in range(last):
            level[queue[i]] = 0
    return sent
