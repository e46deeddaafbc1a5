"""Edge-disjoint paths within a set of used edges: counting them, buying more, and pruning what none needs."""

from collections.abc import Sequence

import numpy as np

from degnet.graphs.flows import Flow, Network, draw
from degnet.graphs.graph import Graph
from degnet.graphs.jit import inner, kernel
from degnet.graphs.primitives import find, pop, push
from degnet.graphs.search import doubly_joined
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
        self._network = Network(graph.n, graph.tail, graph.head)

    def met(self, used: Mask) -> Mask:
        """Which pairs have their paths."""
        part = self.graph.sub(used)
        large = len(self.pairs) * len(part) > _FEW_STEPS
        met = doubly_joined(part, *self.pairs.T) if large else np.ones(len(self.pairs), dtype=np.bool_)
        unsure = np.flatnonzero(met & (self.pairs[:, 2] > 2 * large))
        met[unsure] = _carry(Network(part.n, part.tail, part.head).flow(), self.pairs[unsure], 0)[0]
        return met

    def route(self, used: Mask, chosen: Ints, weight: Floats) -> Mask:
        """Buy cheap paths for each chosen pair in turn, within the bounds; say which succeeded. A failure buys none."""
        room, flow = self.bounds - ints(self.graph.degrees(used)), self._network.flow()
        routed, batch = np.zeros(len(chosen), dtype=np.bool_), 1 + SLICE // (10 * len(used) + self.graph.n)
        for first in paced(range(0, len(chosen), batch)):
            routed[first : first + batch] = _route(flow, self.pairs[chosen[first : first + batch]], weight, used, room)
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
        flow = Network(self.graph.n, self.graph.tail[edges], self.graph.head[edges]).flow()
        order = np.argsort(-self.graph.cost[edges], kind="stable")
        order, kept = order[~self.fixed[edges[order]]], np.ones(len(edges), dtype=np.bool_)
        pairs = self.pairs[served][essential(self.graph.n, self.pairs[served])]
        met, carries = _carry(flow, pairs, len(edges))
        while len(order):
            order = order[_drop(flow, pairs, met, carries, order, kept, SLICE) :]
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


def _carry(flow: Flow, pairs: Ints, width: int) -> tuple[Mask, Mask]:
    """Which pairs are met by all of the flow's edges, and which of the first `width` edges carry each pair's paths."""
    reserve(len(pairs) * width)
    met, carries = np.zeros(len(pairs), dtype=np.bool_), np.zeros((len(pairs), width), dtype=np.bool_)
    used, batch = np.ones(len(flow.origin) // 2, dtype=np.bool_), 1 + SLICE // (3 * len(flow.origin) + 1)
    for first in range(0, len(pairs), batch):
        if first:
            checkpoint()
        _meet(flow, pairs[first : first + batch], used, met[first : first + batch], carries[first : first + batch])
    return met, carries


@inner
def _is_met(flow: Flow, pair: Ints, used: Mask) -> bool:
    """Whether a pair has its paths. The flow is left holding as many as it has."""
    residual = flow.residual
    for e in range(len(used)):
        residual[2 * e] = residual[2 * e + 1] = 1.0 if used[e] else 0.0
    flow.is_source[pair[0]] = True
    missing = draw(flow, pair[1], float(pair[2]))[0]
    flow.is_source[pair[0]] = False
    return missing == 0


@inner
def _note_paths(flow: Flow, carries: Mask) -> None:
    residual = flow.residual
    for e in range(len(carries)):
        carries[e] = residual[2 * e] != residual[2 * e + 1]


@kernel
def _meet(flow: Flow, pairs: Ints, used: Mask, met: Mask, carries: Mask) -> None:
    for i in range(len(pairs)):
        met[i] = _is_met(flow, pairs[i], used)
        _note_paths(flow, carries[i])


@kernel
def _drop(flow: Flow, pairs: Ints, met: Mask, carries: Mask, order: Ints, used: Mask, work: int) -> int:
    """Drop each edge of `order` that no met pair needs. Return how many were tried before the work ran out."""
    tried = 0
    while tried < len(order) and work > 0:
        e, tried, work = order[tried], tried + 1, work - len(pairs)
        used[e] = False
        for i in range(len(pairs)):
            if met[i] and carries[i, e]:
                work -= 4 * len(used)
                if not _is_met(flow, pairs[i], used):
                    used[e] = True
                    break
                _note_paths(flow, carries[i])
    return tried


@kernel
def _route(flow: Flow, pairs: Ints, weight: Floats, used: Mask, room: Ints) -> Mask:
    """Shortest augmenting paths, on which used edges are free. State 2v + 1 is node v reached by a new edge."""
    n, start, entering, origin, residual = len(room), flow.start, flow.entering, flow.origin, flow.residual
    distance, labels = np.empty(2 * n, np.float64), np.empty((4, 2 * n), np.int64)
    heap, place, via, before = labels[0], labels[1], labels[2], labels[3]
    bought, routed = np.empty(len(used), np.int64), np.zeros(len(pairs), np.bool_)
    for i in range(len(pairs)):
        count, possible = 0, True
        while possible and not _is_met(flow, pairs[i], used):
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
