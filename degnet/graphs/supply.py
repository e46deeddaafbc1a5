"""Integral flows from one node to many, added to an existing flow."""

from typing import NamedTuple

import numpy as np

from degnet.graphs.graph import bucket
from degnet.graphs.jit import kernel, step
from degnet.model.arrays import Ints, ints


class _Residual(NamedTuple):
    """Node v's arcs are start[v]:start[v + 1], and each has a twin the other way."""

    start: Ints
    head: Ints
    twin: Ints
    room: Ints
    demand: Ints


class _Phase(NamedTuple):
    level: Ints  # from 1 at the source; 0 if not reached, and -1 at a dead end
    cursor: Ints  # each node's next arc to try
    into: Ints  # its arc on the present path
    queue: Ints


class Supply:
    """A residual network in which each node still wants `demand` units."""

    def __init__(self, tail: Ints, head: Ints, capacity: Ints, demand: Ints) -> None:
        m = len(tail)
        start, order = bucket(ints(np.r_[tail, head]), len(demand))
        place = np.empty(2 * m, dtype=np.int64)
        place[order] = np.arange(2 * m)
        heads, room = ints(np.r_[head, tail][order]), np.r_[ints(capacity), np.zeros(m, np.int64)][order]
        self._net, self._back = _Residual(start, heads, np.roll(place, m)[order], room, ints(demand).copy()), place[m:]

    def send(self, source: int, most: int, keep: bool = True) -> int:
        """Send up to `most` more units from `source`, and say how many arrived. Without `keep`, only ask."""
        net = self._net if keep else self._net._replace(room=self._net.room.copy(), demand=self._net.demand.copy())
        return int(_send(net, source, most))

    def flow(self) -> Ints:
        """The flow on each arc."""
        return self._net.room[self._back]


@kernel
def _send(net: _Residual, source: int, most: int) -> int:
    """Dinic's method. A phase levels the nodes only until it has seen ample demand, and serves them at any level."""
    n = len(net.demand)
    phase = _Phase(np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(n, np.int64))
    sent, before = 0, -1
    while before < sent < most:
        reached = _set_levels(net, phase, source, 4 * (most - sent))
        before, sent = sent, sent + _serve(net, phase, source, most - sent)
        for i in range(reached):
            phase.level[phase.queue[i]] = 0
    return sent


@step
def _set_levels(net: _Residual, phase: _Phase, source: int, ample: int) -> int:
    level, cursor, _, queue = phase
    queue[0], level[source], cursor[source] = source, 1, net.start[source]
    first, last, wanted = 0, 1, net.demand[source]
    while first < last and wanted < ample:
        u, first = queue[first], first + 1
        for a in range(net.start[u], net.start[u + 1]):
            v = net.head[a]
            if net.room[a] > 0 and level[v] == 0:
                level[v], cursor[v], queue[last] = level[u] + 1, net.start[v], v
                last, wanted = last + 1, wanted + net.demand[v]
    return last


@step
def _serve(net: _Residual, phase: _Phase, source: int, most: int) -> int:
    """Search depth-first down the levels, and augment at each node with demand."""
    level, cursor, into, _ = phase
    u, sent = source, 0
    while sent < most:
        if net.demand[u] > 0:
            u, sent = source, sent + _augment(net, into, source, u, most - sent)
        elif cursor[u] == net.start[u + 1]:
            if u == source:
                break
            level[u], u = -1, net.head[net.twin[into[u]]]
        elif net.room[cursor[u]] > 0 and level[net.head[cursor[u]]] == level[u] + 1:
            into[net.head[cursor[u]]] = cursor[u]
            u = net.head[cursor[u]]
        else:
            cursor[u] += 1
    return sent


@step
def _augment(net: _Residual, into: Ints, source: int, u: int, most: int) -> int:
    amount, v = min(net.demand[u], most), u
    while v != source:
        amount, v = min(amount, net.room[into[v]]), net.head[net.twin[into[v]]]
    net.demand[u] -= amount
    while u != source:
        net.room[into[u]] -= amount
        net.room[net.twin[into[u]]] += amount
        u = net.head[net.twin[into[u]]]
    return int(amount)
