"""Edge-disjoint paths within a set of used edges: counting them, buying more, and pruning what none needs."""

from collections.abc import Sequence

import numpy as np

from degnet.graphs.flows import Network, draw
from degnet.graphs.graph import Graph
from degnet.graphs.jit import inner, kernel
from degnet.graphs.primitives import find, pop, push
from degnet.model.arrays import Floats, Ints, Mask, ints
from degnet.model.instance import Instance
from degnet.model.penalties import Pair


class Router:
    """Works on masks over the edges of `graph`, and changes them in place."""

    def __init__(self, instance: Instance, graph: Graph, pairs: Sequence[Pair]) -> None:
        self.graph, self.bounds, self.fixed = graph, instance.max_degree, graph.among(instance.fixed)
        self.pairs = ints([(pair.source, pair.target, pair.requirement) for pair in pairs]).reshape(-1, 3)
        self._network = Network(graph.n, graph.tail, graph.head)

    def met(self, used: Mask) -> Mask:
        """Which pairs have their paths."""
        part = Network(self.graph.n, self.graph.tail[used], self.graph.head[used])
        return _check(part.start, part.entering, part.origin, self.pairs, ints([]), np.ones(used.sum(), np.bool_))

    def route(self, used: Mask, chosen: Ints, weight: Floats) -> Mask:
        """Buy cheap paths for each chosen pair in turn, within the bounds; say which succeeded. A failure buys none."""
        room, network = self.bounds - ints(self.graph.degrees(used)), self._network
        return _route(network.start, network.entering, network.origin, self.pairs[chosen], weight, used, room)

    def trim(self, used: Mask) -> None:
        """Drop the paths that lead to no pair's node."""
        edges = np.flatnonzero(used)
        part, kept = self.graph.sub(edges), np.ones(len(edges), dtype=np.bool_)
        while True:
            dead = part.degrees(kept) == 1
            dead[self.pairs[:, :2]] = False
            loose = kept & (dead[part.tail] | dead[part.head]) & ~self.fixed[edges]
            if not loose.any():
                break
            kept &= ~loose
        used[edges] = kept

    def prune(self, used: Mask, served: Mask) -> None:
        """Drop edges, dearest first, for as long as the served pairs keep their paths."""
        edges = np.flatnonzero(used)
        part = Network(self.graph.n, self.graph.tail[edges], self.graph.head[edges])
        order = np.argsort(-self.graph.cost[edges], kind="stable")
        kept = np.ones(len(edges), dtype=np.bool_)
        pairs = self.pairs[served][essential(self.graph.n, self.pairs[served])]
        _check(part.start, part.entering, part.origin, pairs, order[~self.fixed[edges[order]]], kept)
        used[edges] = kept


def essential(n: int, pairs: Ints) -> Mask:
    """Of rows (source, target, requirement), a forest of the largest requirements: if those are met, all are."""
    return _forest(n, pairs, np.argsort(-pairs[:, 2], kind="stable"))


@kernel
def _forest(n: int, pairs: Ints, order: Ints) -> Mask:
    leader, needed = np.empty(n, np.int64), np.zeros(len(pairs), np.bool_)
    for v in range(n):
        leader[v] = v
    for i in order:
        a, b = find(leader, pairs[i, 0]), find(leader, pairs[i, 1])
        needed[i], leader[a] = a != b, b
    return needed


@inner
def _shortfall(
    start: Ints, entering: Ints, origin: Ints, pair: Ints, used: Mask, residual: Floats, is_source: Mask, space: Ints
) -> float:
    """How many paths a pair lacks. `residual` is left holding its flow."""
    for e in range(len(used)):
        residual[2 * e] = residual[2 * e + 1] = 1.0 if used[e] else 0.0
    is_source[pair[0]] = True
    missing = draw(start, entering, origin, residual, is_source, pair[1], float(pair[2]), space[0], space[1])[0]
    is_source[pair[0]] = False
    return missing


@kernel
def _check(start: Ints, entering: Ints, origin: Ints, pairs: Ints, order: Ints, used: Mask) -> Mask:
    """Say which pairs are met, and then drop each edge of `order` that no met pair needs."""
    n = len(start) - 1
    residual, is_source, space = np.empty(len(origin), np.float64), np.zeros(n, np.bool_), np.empty((2, n), np.int64)
    space[1, :] = -1
    met, carries = np.zeros(len(pairs), np.bool_), np.zeros((len(pairs), len(used) if len(order) else 0), np.bool_)
    for turn in range(-1, len(order)):
        if turn >= 0:
            used[order[turn]] = False
        for i in range(len(pairs)):
            if turn >= 0 and not (met[i] and carries[i, order[turn]]):
                continue
            if _shortfall(start, entering, origin, pairs[i], used, residual, is_source, space) == 0:
                met[i] = True
                for e in range(carries.shape[1]):
                    carries[i, e] = residual[2 * e] != residual[2 * e + 1]
            elif turn >= 0:
                used[order[turn]] = True
                break
    return met


@kernel
def _route(start: Ints, entering: Ints, origin: Ints, pairs: Ints, weight: Floats, used: Mask, room: Ints) -> Mask:
    """Shortest augmenting paths, on which used edges are free. State 2v + 1 is node v reached by a new edge."""
    n = len(room)
    residual, is_source, space = np.empty(len(origin), np.float64), np.zeros(n, np.bool_), np.empty((2, n), np.int64)
    space[1, :] = -1
    distance, labels = np.empty(2 * n, np.float64), np.empty((4, 2 * n), np.int64)
    heap, place, via, before = labels[0], labels[1], labels[2], labels[3]
    bought, routed = np.empty(len(used), np.int64), np.zeros(len(pairs), np.bool_)
    for i in range(len(pairs)):
        count, possible = 0, True
        while possible and _shortfall(start, entering, origin, pairs[i], used, residual, is_source, space) > 0:
            for state in range(2 * n):
                distance[state], place[state] = np.inf, -1
            state = 2 * pairs[i, 1]
            distance[state] = 0.0
            size = push(heap, place, distance, n - n, state)
            while size and state >> 1 != pairs[i, 0]:
                state, size = pop(heap, place, distance, size)
                v = state >> 1
                for slot in range(start[v], start[v + 1]):
                    arc = entering[slot]
                    u, new = origin[arc], not used[arc >> 1]
                    if (room[u] > 0 and room[v] > (state & 1)) if new else residual[arc] > 0:
                        onward, reach = 2 * u + new, distance[state] + (weight[arc >> 1] if new else 0.0)
                        if reach < distance[onward]:
                            distance[onward], via[onward], before[onward] = reach, arc, state
                            size = push(heap, place, distance, size, onward)
            possible, earlier = state >> 1 == pairs[i, 0], count
            while possible and state != 2 * pairs[i, 1]:
                arc, state = via[state], before[state]
                if not used[arc >> 1]:
                    used[arc >> 1], bought[count] = True, arc
                    count += 1
                    room[origin[arc]] -= 1
                    room[origin[arc ^ 1]] -= 1
                    possible = room[origin[arc]] >= 0 and room[origin[arc ^ 1]] >= 0
            possible &= count > earlier
        routed[i] = possible
        for j in range(0 if possible else count):
            used[bought[j] >> 1] = False
            room[origin[bought[j]]] += 1
            room[origin[bought[j] ^ 1]] += 1
    return routed
