"""Steiner trees by shortest paths within the degree bounds, and a local search that ruins and regrows them.

Cutting a tree at one edge and regrowing it is a key-path exchange; cutting it at a node is a key-vertex elimination.
"""

import math
from typing import NamedTuple

import numpy as np

from degnet.graphs.graph import Graph, bucket
from degnet.graphs.jit import inner, kernel
from degnet.graphs.primitives import pop, push, stream, uniform
from degnet.model.arrays import Floats, Ints, Mask, ints
from degnet.model.budget import SLICE
from degnet.model.demands import Demands, tree_value
from degnet.model.instance import Instance
from degnet.model.run import Run

_HEAT = 0.5  # the most that an accepted change may lose, in the tree's cost per demand
_WORK_PER_CALL = 5_000_000  # edges times trees, after which the search goes back to its best tree
_PAUSED = -1


class _Scratch(NamedTuple):
    """All that a search needs to go on after a pause."""

    space: Ints
    covered: Ints
    numbers: Floats
    length: Floats
    used: Mask
    current: Mask
    values: Floats  # of the current tree and of the best
    counts: Ints  # the turn, the work left, and of a paused tree its size, the heap's size and the unmet demands


class Grower:
    """Builds trees on any part of the instance's graph, and offers them to the run."""

    def __init__(self, instance: Instance, demands: Demands, run: Run) -> None:
        self.instance, self.demands, self.run, self.state = instance, demands, run, stream(run.rng)
        members = np.concatenate([demands.terminals, *map(ints, demands.groups)])
        sizes = [1] * len(demands.terminals) + [len(group) for group in demands.groups]
        first, order = bucket(members, instance.n)
        self._needs = first, np.repeat(np.arange(len(sizes)), sizes)[order], len(sizes)
        self._seeds = members if len(members) else np.flatnonzero(demands.prizes)

    def grow(self, graph: Graph, length: Floats, starts: int, moves: int = 0) -> None:
        """Grow trees along these lengths from random nodes, and try `moves` changes on the best."""
        self._search(graph, length, np.zeros(len(graph), dtype=np.bool_), math.inf, starts, moves)

    def improve(self, graph: Graph, moves: int) -> None:
        """Try changes on the run's best design, or on a new tree if the graph does not hold that."""
        best = self.run.best
        if best and (used := graph.among(best.edges)).sum() == len(best.edges) > 0:
            self._search(graph, graph.cost, used, best.value, 0, moves)
        else:
            self.grow(graph, graph.cost, 1 + moves // 20, moves)

    def follow(self, graph: Graph, values: Floats) -> None:
        """Grow trees that prefer the edges of high LP value."""
        self.grow(graph, graph.cost * np.maximum(1.001 - values, 0.001), 2, 10)

    def _search(self, graph: Graph, length: Floats, used: Mask, value: float, starts: int, moves: int) -> None:
        fixed, batch = graph.among(self.instance.fixed), 1 + _WORK_PER_CALL // (len(graph) + graph.n)
        room = self.demands.bounds - ints(graph.degrees(fixed))
        (first, need, demands), masks = self._needs, np.empty((2, len(graph)), dtype=np.bool_)
        space, covered = np.empty((8, graph.n), dtype=np.int64), np.empty(demands, dtype=np.int64)
        values, counts = np.full(2, value), np.zeros(5, dtype=np.int64)
        scratch = _Scratch(space, covered, np.empty(graph.n), np.empty(len(graph)), masks[0], masks[1], values, counts)
        while starts + moves and not self.run.proved:
            now = min(starts, batch)
            then = min(moves, batch - now)
            starts, moves = starts - now, moves - then
            scratch.current[:], scratch.values[0], scratch.counts[0] = used, scratch.values[1], 0
            while scratch.counts[0] < now + then:
                scratch.counts[1] = 2 * SLICE
                node = _search(
                    *graph.adjacency, graph.tail, graph.head, graph.cost, length, fixed, room, first, need,
                    self.demands.prizes, self._seeds, used, now, then, scratch, self.state,
                )  # fmt: skip
                if node >= 0 and scratch.values[1] < self.run.upper:
                    ids = graph.ids[used]
                    node = int(graph.tail[used][0]) if len(ids) else node
                    self.run.offer(ids, tree_value(self.instance, self.demands, ids, node), node)
                self.run.check_time()


@inner
def _grow(
    start: Ints, other: Ints, edge: Ints, fixed: Mask, ports: Ints, first: Ints, need: Ints, prizes: Floats, seed: int,
    scratch: _Scratch,
) -> int:  # fmt: skip
    """Join the nearest useful node to the tree, again and again. Return the tree's size, or 0 if a demand is unmet.

    The tree's nodes are left in `space[0]`. If the work runs out it returns _PAUSED, and the next call goes on.
    """
    n, (space, covered, distance, length, used, _, _, counts) = len(ports), scratch
    tree, heap, place, last, before, room, path = space[0], space[1], space[2], space[3], space[4], space[5], space[6]
    size, waiting, unmet, steps, counts[2] = counts[2], counts[3], counts[4], 0, 0
    if size == 0:
        waiting, unmet, path[0], steps = size, len(covered), seed, 1
        for d in range(len(covered)):
            covered[d] = 0
        for v in range(n):
            distance[v], place[v], last[v], room[v] = np.inf, -1, -1, ports[v]
            unmet += prizes[v] > 0
    while True:
        for i in range(steps - 1, -1, -1):
            v, joined = path[i], size
            if size:
                if last[v] == -2 or room[before[v]] < 1 or room[v] < 1:
                    break
                used[last[v]] = True
                room[v] -= 1
                room[before[v]] -= 1
            tree[size], last[v] = v, -2
            size += 1
            while joined < size:  # a node brings along all that fixed edges tie to it
                u = tree[joined]
                joined += 1
                distance[u] = 0.0
                waiting = push(heap, place, distance, waiting, u)
                unmet -= prizes[u] > 0
                for slot in range(first[u], first[u + 1]):
                    unmet -= covered[need[slot]] == 0
                    covered[need[slot]] += 1
                for slot in range(start[u], start[u + 1]):
                    if fixed[edge[slot]] and last[other[slot]] != -2:
                        used[edge[slot]], tree[size], last[other[slot]] = True, other[slot], -2
                        size += 1
            if i == 0:
                steps = 0
        if steps:  # the path hung on a node that has filled up since, so the labels are stale
            waiting, counts[1] = n - n, counts[1] - n
            for v in range(n):
                distance[v], place[v] = 0.0 if last[v] == -2 else np.inf, -1
            for i in range(size):
                waiting = push(heap, place, distance, waiting, tree[i])
        steps = 0
        while unmet and waiting and not steps:
            if counts[1] < 0:
                counts[2], counts[3], counts[4] = size, waiting, unmet
                return _PAUSED
            u, waiting = pop(heap, place, distance, waiting)
            counts[1] -= 20 + start[u + 1] - start[u]
            wanted = prizes[u] > 0
            for slot in range(first[u], first[u + 1]):
                wanted |= covered[need[slot]] == 0
            if wanted and last[u] != -2:
                while last[u] != -2:
                    path[steps], u = u, before[u]
                    steps += 1
            elif room[u] > (0 if last[u] == -2 else 1):
                for slot in range(start[u], start[u + 1]):
                    v, reach = other[slot], distance[u] + length[edge[slot]]
                    if reach < distance[v] and room[v] > 0:
                        distance[v], last[v], before[v] = reach, edge[slot], u
                        waiting = push(heap, place, distance, waiting, v)
        if not steps:
            for d in range(len(covered)):
                size *= covered[d] > 0
            return size


@inner
def _trim(
    start: Ints, other: Ints, edge: Ints, cost: Floats, first: Ints, need: Ints, prizes: Floats, nodes: Ints,
    used: Mask, covered: Ints, gain: Floats, space: Ints,
) -> int:  # fmt: skip
    """Cut off branches that meet no demand alone and cost more than their prizes. Return a node that stays."""
    degree, queue, above, link = space[1], space[2], space[3], space[4]
    size, anchor = 0, nodes[0]
    for v in nodes:
        degree[v], gain[v], above[v] = 0, prizes[v], -1
        for slot in range(start[v], start[v + 1]):
            degree[v] += used[edge[slot]]
        if degree[v] == 1:
            queue[size] = v
            size += 1
    done = peeled = 0
    while done < size:
        v = queue[done]
        done += 1
        needed = degree[v] != 1 or (len(covered) == 0 and v == anchor)
        for slot in range(first[v], first[v + 1]):
            needed |= covered[need[slot]] == 1
        if needed:
            continue
        for slot in range(first[v], first[v + 1]):
            covered[need[slot]] -= 1
        for slot in range(start[v], start[v + 1]):
            if used[edge[slot]] and above[other[slot]] < 0:
                above[v], link[v] = other[slot], edge[slot]
        gain[v] -= cost[link[v]]
        gain[above[v]] += max(gain[v], 0.0)
        degree[above[v]] -= 1
        queue[peeled] = v
        peeled += 1
        if degree[above[v]] == 1:
            queue[size] = above[v]
            size += 1
    for i in range(peeled - 1, -1, -1):
        v = queue[i]
        used[link[v]] = gain[v] > 0 and (above[above[v]] < 0 or used[link[above[v]]])
    while above[anchor] >= 0:
        anchor = above[anchor]
    return anchor


@kernel
def _search(
    start: Ints, other: Ints, edge: Ints, tail: Ints, head: Ints, cost: Floats, guide: Floats, fixed: Mask, ports: Ints,
    first: Ints, need: Ints, prizes: Floats, seeds: Ints, best: Mask, starts: int, moves: int, scratch: _Scratch,
    state: Ints,
) -> int:  # fmt: skip
    """Take turns until the work runs out. Update `best`, and return one of its nodes if it has changed, or else -1."""
    n, m, (space, covered, numbers, length, used, current, values, counts) = len(ports), len(cost), scratch
    demands, nodes, found, present = len(covered), space[7], -1, np.empty(n, np.bool_)
    while counts[0] < starts + moves:
        turn, seed, size = counts[0], seeds[0], 0
        if counts[2] == 0:  # no tree is paused
            seed = seeds[int(uniform(state) * len(seeds))]
            noise = 0.0 if turn == 0 else 0.3 * uniform(state) ** 2
            for v in range(n):
                present[v] = False
            for e in range(m):
                length[e] = (guide[e] if turn < starts else cost[e]) * (1 + noise * uniform(state))
                used[e] = current[e] and turn >= starts
                if used[e]:
                    present[tail[e]] = present[head[e]] = True
            for v in range(n):
                nodes[size] = v
                size += present[v]
        if size:
            for d in range(demands):
                covered[d] = 1
            v, seed = nodes[int(uniform(state) * size)], nodes[int(uniform(state) * size)]
            for _ in range(1 + int(uniform(state) ** 2 * min(size, 60))):  # a walk, which also hops to other branches
                for slot in range(start[v], start[v + 1]):
                    used[edge[slot]] &= uniform(state) < 0.15
                if start[v + 1] > start[v]:
                    step = other[start[v] + int(uniform(state) * (start[v + 1] - start[v]))]
                    v = step if present[step] or uniform(state) < 0.5 else v
                    seed = step if uniform(state) < 0.3 else seed  # growing from outside the tree inserts that node
            _trim(start, other, edge, cost, first, need, prizes, nodes[:size], used, covered, numbers, space)
            for e in range(m):
                length[e] *= 1e-9 if used[e] else 1.0
                used[e] = False
        size = _grow(start, other, edge, fixed, ports, first, need, prizes, seed, scratch)
        if size == _PAUSED:
            break
        counts[0] += 1
        if size == 0:
            continue
        anchor = _trim(start, other, edge, cost, first, need, prizes, space[0, :size], used, covered, numbers, space)
        total = 0.0
        for v in range(n):
            present[v] = v == anchor
        for e in range(m):
            if used[e]:
                total += cost[e]
                present[tail[e]] = present[head[e]] = True
        for v in range(n):
            total += 0.0 if present[v] else prizes[v]
        heat = (
            _HEAT * total / max(demands, 10) * (1 - turn / (starts + moves)) if turn >= starts and moves > 50 else 0.0
        )
        if total <= values[0] + heat * uniform(state) ** 2:
            values[0], found = total, anchor if total <= values[1] else found
            values[1] = min(values[1], total)
            for e in range(m):
                current[e] = used[e]
                best[e] = used[e] if total == values[1] else best[e]
    return found
