"""Separate paths within a set of used edges: counting them, buying more, and pruning what none needs."""

from collections.abc import Sequence

import numpy as np

from degnet.graphs.disjoint import PASSAGE, Routes, Ways, has_routes
from degnet.graphs.graph import Graph
from degnet.graphs.jit import inner, kernel
from degnet.graphs.primitives import find, pop, push
from degnet.graphs.search import doubly_joined, on_a_ring
from degnet.model.arrays import Floats, Ints, Mask, ints
from degnet.model.budget import SLICE, checkpoint, paced, reserve
from degnet.model.instance import Instance
from degnet.model.penalties import Pair

_FEW_STEPS = 20_000  # pairs times edges, up to which a flow for each pair is quicker than finding the bridges


class Router:
    """Works on masks over the edges of `graph`, and changes them in place."""

    def __init__(self, instance: Instance, graph: Graph, pairs: Sequence[Pair]) -> None:
        self.graph, self.bounds, self.fixed = graph, instance.max_degree, graph.among(instance.fixed)
        self.pairs = ints([(pair.source, pair.target, pair.requirement) for pair in pairs]).reshape(-1, 3)
        self.by_nodes = instance.disjoint == "nodes"
        self._ways = Ways(graph, self.by_nodes)

    def met(self, used: Mask) -> Mask:
        """Which pairs have their paths."""
        part = self.graph.sub(used)
        large = len(self.pairs) * len(part) > _FEW_STEPS
        met = doubly_joined(part, *self.pairs.T) if large else np.ones(len(self.pairs), dtype=np.bool_)
        if large and self.by_nodes:
            met &= (self.pairs[:, 2] < 2) | on_a_ring(part, self.pairs[:, 0], self.pairs[:, 1])
        unsure = np.flatnonzero(met & (self.pairs[:, 2] > 2 * large))
        met[unsure] = _carry(Ways(part, self.by_nodes).routes(), self.pairs[unsure], len(part), 0)[0]
        return met

    def route(self, used: Mask, chosen: Ints, weight: Floats) -> Mask:
        """Buy cheap paths for each chosen pair in turn, within the bounds; say which succeeded. A failure buys none."""
        room, routes = self.bounds - ints(self.graph.degrees(used)), self._ways.routes()
        routed, batch = np.zeros(len(chosen), dtype=np.bool_), 1 + SLICE // (10 * len(used) + self.graph.n)
        for first in paced(range(0, len(chosen), batch)):
            routed[first : first + batch] = _route(
                routes, self.pairs[chosen[first : first + batch]], weight, used, room
            )
        return routed

    def trim(self, used: Mask) -> None:
        """Drop the paths that lead to no pair's node."""
        edges = np.flatnonzero(used)
        part, kept = self.graph.sub(edges), np.ones(len(edges), dtype=np.bool_)
        while True:
            checkpoint()
            dead = part.degrees(kept) == 1
            dead[self.pairs[:, :2]] = False
            loose = kept & (dead[part.tail] | dead[part.head]) & ~self.fixed[edges]
            if not loose.any():
                break
            kept &= ~loose
        used[edges] = kept

    def prune(self, used: Mask, served: Mask) -> None:
        """Drop edges, dearest first, for as long as the served pairs keep their paths, as they do if time runs out."""
        edges = np.flatnonzero(used)
        routes = Ways(self.graph.sub(edges), self.by_nodes).routes()
        order = np.argsort(-self.graph.cost[edges], kind="stable")
        order, kept = order[~self.fixed[edges[order]]], np.ones(len(edges), dtype=np.bool_)
        pairs = self.pairs[served][essential(self.graph.n, self.pairs[served]) | self.by_nodes]
        met, carries = _carry(routes, pairs, len(edges), len(edges))
        while len(order):
            order = order[_drop(routes, pairs, met, carries, order, kept, SLICE) :]
            used[edges] = kept
            if len(order):
                checkpoint()


def essential(n: int, pairs: Ints) -> Mask:
    """Of rows (source, target, requirement), a forest of the largest requirements: if those are met, all are.

    That needs the paths to be edge-disjoint only, and every pair to be wanted.
    """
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


def _carry(routes: Routes, pairs: Ints, edges: int, width: int) -> tuple[Mask, Mask]:
    """Which pairs are met by all the edges, and which of those carry each pair's paths, unless `width` is 0."""
    reserve(len(pairs) * width)
    met, carries = np.zeros(len(pairs), dtype=np.bool_), np.zeros((len(pairs), width), dtype=np.bool_)
    used, batch = np.ones(edges, dtype=np.bool_), 1 + SLICE // (3 * len(routes.edge) + 1)
    for first in range(0, len(pairs), batch):
        if first:
            checkpoint()
        _meet(routes, pairs[first : first + batch], used, met[first : first + batch], carries[first : first + batch])
    return met, carries


@inner
def _note_paths(routes: Routes, used: Mask, carries: Mask) -> None:
    for e in range(len(carries)):
        carries[e] = False
    for arc in range(len(routes.edge) if len(carries) else 0):
        if routes.edge[arc] >= 0 and used[routes.edge[arc]] and routes.flow.residual[arc] == 0:
            carries[routes.edge[arc]] = True


@kernel
def _meet(routes: Routes, pairs: Ints, used: Mask, met: Mask, carries: Mask) -> None:
    for i in range(len(pairs)):
        met[i] = has_routes(routes, used, pairs[i, 0], pairs[i, 1], pairs[i, 2])
        _note_paths(routes, used, carries[i])


@kernel
def _drop(routes: Routes, pairs: Ints, met: Mask, carries: Mask, order: Ints, used: Mask, work: int) -> int:
    """Drop each edge of `order` that no met pair needs. Return how many were tried before the work ran out."""
    tried = 0
    while tried < len(order) and work > 0:
        e, tried, work = order[tried], tried + 1, work - len(pairs)
        used[e] = False
        for i in range(len(pairs)):
            if met[i] and carries[i, e]:
                work -= 2 * len(routes.edge)
                if not has_routes(routes, used, pairs[i, 0], pairs[i, 1], pairs[i, 2]):
                    used[e] = True
                    break
                _note_paths(routes, used, carries[i])
    return tried


@kernel
def _route(routes: Routes, pairs: Ints, weight: Floats, used: Mask, room: Ints) -> Mask:
    """Shortest augmenting paths, on which used edges are free. State 2v + 1 is node v reached by a new edge."""
    flow, edge, sites = routes.flow, routes.edge, len(room)
    n, start, entering, origin, residual = len(flow.via), flow.start, flow.entering, flow.origin, flow.residual
    distance, labels = np.empty(2 * n, np.float64), np.empty((4, 2 * n), np.int64)
    heap, place, via, before = labels[0], labels[1], labels[2], labels[3]
    bought, routed = np.empty(len(used), np.int64), np.zeros(len(pairs), np.bool_)
    for i in range(len(pairs)):
        count, possible, source = 0, True, pairs[i, 0] + routes.exits
        while possible and not has_routes(routes, used, pairs[i, 0], pairs[i, 1], pairs[i, 2]):
            for state in range(2 * n):
                distance[state], place[state] = np.inf, -1
            state = 2 * pairs[i, 1]
            distance[state] = 0.0
            size = push(heap, place, distance, n - n, state)
            while size and state >> 1 != source:
                state, size = pop(heap, place, distance, size)
                v = state >> 1
                for slot in range(start[v], start[v + 1]):
                    arc = entering[slot]
                    u, new = origin[arc], edge[arc] >= 0 and not used[edge[arc]]
                    if (room[u % sites] > 0 and room[v % sites] > (state & 1)) if new else residual[arc] > 0:
                        onward = 2 * u + (state & 1 if edge[arc] == PASSAGE else new)
                        reach = distance[state] + (weight[edge[arc]] if new else 0.0)
                        if reach < distance[onward]:
                            distance[onward], via[onward], before[onward] = reach, arc, state
                            size = push(heap, place, distance, size, onward)
            possible, earlier = state >> 1 == source, count
            while possible and state != 2 * pairs[i, 1]:
                arc, state = via[state], before[state]
                if edge[arc] >= 0 and not used[edge[arc]]:
                    used[edge[arc]], bought[count] = True, arc
                    count += 1
                    room[origin[arc] % sites] -= 1
                    room[origin[arc ^ 1] % sites] -= 1
                    possible = room[origin[arc] % sites] >= 0 and room[origin[arc ^ 1] % sites] >= 0
            possible &= count > earlier
        routed[i] = possible
        for j in range(0 if possible else count):
            used[edge[bought[j]]] = False
            room[origin[bought[j]] % sites] += 1
            room[origin[bought[j] ^ 1] % sites] += 1
    return routed
