"""Simulated annealing for a tree that gathers enough weight with few children at each node."""

import math

import numpy as np

from degnet.graphs.jit import kernel
from degnet.graphs.primitives import uniform
from degnet.model.arrays import Ints

OUTSIDE, ANCHOR = -1, -2


@kernel
def anneal(
    start: Ints,
    tail: Ints,
    head: Ints,
    cap: Ints,
    weight: Ints,
    into: Ints,
    height: int,
    target: int,
    temperature: float,
    work: int,
    state: Ints,
) -> int:
    """Improve the tree `into` (each node's arc from its parent) until it weighs `target`, and return its weight.

    The tree is first filled breadth-first, each node taking its arcs in their order. A move then takes a random arc
    u → w: w joins, or comes over with its subtree, and if u is full it drops a child with all below it.
    """
    n = len(cap)
    count, depth = np.zeros(n, np.int64), np.zeros(n, np.int64)
    moved, lost, child = np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(len(head), np.int64)
    for v in range(n):
        if into[v] >= 0:
            child[start[tail[into[v]]] + count[tail[into[v]]]] = v
            count[tail[into[v]]] += 1
    total, first, last = 0, 0, 0
    for v in range(n):
        if into[v] == ANCHOR:
            moved[last] = v
            last += 1
    while first < last:
        u = moved[first]
        first += 1
        total += weight[u]
        for a in range(start[u], start[u + 1]):
            if into[head[a]] == OUTSIDE and count[u] < cap[u] and depth[u] < height:
                into[head[a]], child[start[u] + count[u]] = a, head[a]
                count[u] += 1
        for i in range(start[u], start[u] + count[u]):
            depth[child[i]], moved[last] = depth[u] + 1, child[i]
            last += 1

    while total < target and work > 0 and len(head) > 0:
        work -= 4
        a = int(uniform(state) * len(head))
        u, w = tail[a], head[a]
        if into[u] == OUTSIDE or into[w] == a or depth[u] >= height:
            continue
        gain = weight[w] if into[w] == OUTSIDE else 0
        slot, dropped = start[u] + count[u], 0
        if count[u] >= cap[u]:
            slot = start[u] + int(uniform(state) * count[u])
            floor = temperature * math.log(1.0 - uniform(state))
            lost[0], first, dropped = child[slot], 0, 1
            while first < dropped and gain >= floor:
                v = lost[first]
                first += 1
                gain -= weight[v]
                for i in range(start[v], start[v] + count[v]):
                    if child[i] != w:
                        lost[dropped] = child[i]
                        dropped += 1
            work -= first
            if gain < floor:
                continue
        # The subtree of w, level by level; it must not hold u, nor sink too deep.
        shift = depth[u] + 1 - depth[w]
        moved[0], first, last = w, 0, 1
        while first < last and moved[first] != u and depth[moved[first]] + shift <= height:
            v = moved[first]
            first += 1
            for i in range(start[v], start[v] + count[v]):
                moved[last] = child[i]
                last += 1
        work -= last
        if first < last:
            continue
        for i in range(last):
            depth[moved[i]] += shift
        if into[w] != OUTSIDE:
            v = tail[into[w]]
            count[v] -= 1
            for i in range(start[v], start[v] + count[v]):
                if child[i] == w:
                    child[i] = child[start[v] + count[v]]
        for i in range(dropped):
            into[lost[i]], count[lost[i]] = OUTSIDE, 0
        into[w], child[slot] = a, w
        count[u] += dropped == 0
        total += gain
    return total
