"""Simulated annealing on a tree in which every node has a level below its parent's, and none is below the last.

A move gives a node or two another level, which pushes their children down or sets them loose. Each loose node then
takes the nearest parent above it, through nodes outside the tree if that is cheaper. Levels make every check local.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from degnet.graphs.graph import Adjacency
from degnet.graphs.jit import inner, kernel, step
from degnet.graphs.primitives import pop, push, uniform
from degnet.model.arrays import Floats, Ints, Mask

# The places in `Tree.counts`. A fault is a needed node or a fixed edge that is missing.
FAULTS, LEVELS, LOGGED, LOOSE, WORK = range(5)
MOST_LOOSE = 40  # in one move
# Numba would compile a function once more for each plain constant that it is called with.
_NONE: Any = np.int64(-1)
_EMPTY: Any = np.int64(0)


class Ground(NamedTuple):
    adjacency: Adjacency  # fixed edges first, and then by cost
    length: Floats  # by slot
    cost: Floats
    is_fixed: Mask
    room: Ints  # for children
    least: Ints  # the fewest hops from the root
    prize: Floats
    is_needed: Mask
    most: int
    typical: float


class Tree(NamedTuple):
    """A node outside has the level −1, and a loose one the parent −1. Children are in doubly linked lists."""

    level: Ints
    parent: Ints
    link: Ints
    children: Ints
    first: Ints
    after: Ints
    before: Ints
    log: Ints  # rows of a node, and the level, parent and link that it had
    loose: Ints
    counts: Ints
    change: Floats  # of the value, since the move began
    state: Ints


class Paths(NamedTuple):
    distance: Floats
    hops: Ints
    child: Ints
    link: Ints
    heap: Ints
    place: Ints
    seen: Ints


@inner
def _put(ground: Ground, tree: Tree, v: int, level: int, parent: int, link: int) -> None:
    for sign in (-1, 1):
        if sign > 0:
            tree.level[v], tree.parent[v], tree.link[v] = level, parent, link
        p = tree.parent[v]
        if tree.level[v] < 0:
            tree.change[0] += sign * ground.prize[v]
            tree.counts[FAULTS] += sign * ground.is_needed[v]
        tree.counts[LEVELS] += sign * max(tree.level[v], 0)
        if p >= 0:
            tree.change[0] += sign * ground.cost[tree.link[v]]
            tree.counts[FAULTS] -= sign * ground.is_fixed[tree.link[v]]
            tree.children[p] += sign
            if sign > 0:
                tree.after[v], tree.before[v], tree.first[p] = tree.first[p], -1, v
            elif tree.before[v] < 0:
                tree.first[p] = tree.after[v]
            else:
                tree.after[tree.before[v]] = tree.after[v]
            if tree.after[v] >= 0:
                tree.before[tree.after[v]] = v if sign > 0 else tree.before[v]


@inner
def _set(ground: Ground, tree: Tree, v: int, level: int, parent: int, link: int) -> None:
    row = tree.log[tree.counts[LOGGED]]
    row[0], row[1], row[2], row[3] = v, tree.level[v], tree.parent[v], tree.link[v]
    tree.counts[LOGGED] += 1
    _put(ground, tree, v, level, parent, link)


@inner
def _prune(ground: Ground, tree: Tree, v: int) -> None:
    """Drop a leaf that is not worth its link, and likewise the nodes above it."""
    while v >= 0 and tree.parent[v] >= 0 and not (tree.children[v] or ground.is_needed[v]):
        if ground.prize[v] > ground.cost[tree.link[v]]:
            return
        parent = tree.parent[v]
        _set(ground, tree, v, _NONE, _NONE, _NONE)
        v = parent


@inner
def _loosen(ground: Ground, tree: Tree, v: int, level: int) -> None:
    """Cut a node from its parent, to wait for another at this level or above."""
    parent = tree.parent[v]
    _set(ground, tree, v, level, _NONE, _NONE)
    tree.loose[tree.counts[LOOSE]] = v
    tree.counts[LOOSE] += 1
    _prune(ground, tree, parent)


@inner
def _take_out(ground: Ground, tree: Tree, v: int) -> None:
    parent = tree.parent[v]
    _set(ground, tree, v, _NONE, _NONE, _NONE)
    while tree.first[v] >= 0:
        _loosen(ground, tree, tree.first[v], tree.level[tree.first[v]])
    _prune(ground, tree, parent)


@inner
def _relevel(ground: Ground, tree: Tree, v: int, level: int, pushing: float) -> None:
    """Loosen a node at a level. A child that is then too high is pushed down, with this chance, or loosened too."""
    _loosen(ground, tree, v, level)
    done = tree.counts[LOGGED]
    while v >= 0:
        child = tree.first[v]
        while child >= 0:
            following = tree.after[child]
            if tree.level[child] <= tree.level[v]:
                if tree.level[v] < ground.most and uniform(tree.state) < pushing:
                    _set(ground, tree, child, tree.level[v] + 1, v, tree.link[child])
                else:
                    _loosen(ground, tree, child, tree.level[child])
            child = following
        v, pushing = -1, 1.0
        while v < 0 and done < tree.counts[LOGGED]:
            v, done = tree.log[done, 0] if tree.level[tree.log[done, 0]] > tree.log[done, 1] else -1, done + 1


@inner
def _attach(ground: Ground, tree: Tree, paths: Paths, v: int, limit: int, choosy: float, toll: float) -> int:
    """Join a loose node to a parent above it, and return that, or −1. A parent is passed over with the chance
    `choosy`, and a full one is taken with that chance. Each hop costs a toll.
    """
    (start, other, edge), distance, hops = ground.adjacency, paths.distance, paths.hops
    best, parent, last, link, seen = math.inf, -1, -1, -1, 1
    distance[v], hops[v], paths.seen[0] = 0.0, 0, v
    size = push(paths.heap, paths.place, distance, _EMPTY, v)
    while size and distance[paths.heap[0]] < best:
        u, size = pop(paths.heap, paths.place, distance, size)
        for slot in range(start[u], start[u + 1]):
            w, reach = other[slot], distance[u] + max(ground.length[slot], 0.0) + toll
            tree.counts[WORK] += 5
            if reach >= best:
                break
            if tree.level[w] >= 0:
                if w != v and tree.level[w] + hops[u] < limit and ground.room[w] > 0:
                    is_free = tree.children[w] < ground.room[w]
                    if is_free == (uniform(tree.state) >= choosy):
                        best, parent, last, link = reach, w, u, edge[slot]
            elif ground.room[w] > 0 and ground.least[w] + hops[u] < limit and reach < distance[w]:
                if distance[w] == math.inf:
                    paths.seen[seen] = w
                    seen += 1
                distance[w], hops[w], paths.child[w], paths.link[w] = reach, hops[u] + 1, u, edge[slot]
                size = push(paths.heap, paths.place, distance, size, w)
    for i in range(seen):
        distance[paths.seen[i]], paths.place[paths.seen[i]] = math.inf, -1
    tree.counts[WORK] += 40 * seen
    above = parent
    while last >= 0:
        _set(ground, tree, last, tree.level[above] + 1, above, link)
        above, link, last = last, paths.link[last], -1 if last == v else paths.child[last]
    return parent


@step
def _settle(ground: Ground, tree: Tree, paths: Paths, chosen: int, choosy: float, toll: float) -> bool:
    """Attach the loose nodes, or take them out. The `chosen` keeps to its level. False if they grow too many."""
    for _ in range(MOST_LOOSE):
        if not tree.counts[LOOSE] or 2 * tree.counts[LOGGED] > len(tree.log):
            break
        i, count = int(uniform(tree.state) * tree.counts[LOOSE]), tree.counts[LOOSE] - 1
        v, tree.loose[i], tree.counts[LOOSE] = tree.loose[i], tree.loose[count], count
        if tree.level[v] < 0 or tree.parent[v] >= 0:
            continue
        limit, child = tree.level[v] if v == chosen else ground.most, tree.first[v]
        while child >= 0:
            limit, child = min(limit, tree.level[child] - 1), tree.after[child]
        parent = -1
        if v == chosen or tree.children[v] or ground.is_needed[v] or ground.prize[v] > 0:
            parent = _attach(ground, tree, paths, v, limit, choosy, toll)
        if parent < 0:
            _take_out(ground, tree, v)
        elif tree.children[parent] > ground.room[parent]:
            child = tree.after[tree.first[parent]]
            for _ in range(int(uniform(tree.state) * ground.room[parent])):
                child = tree.after[child]
            _loosen(ground, tree, child, tree.level[child])
        choosy *= 0.6
    return tree.counts[LOOSE] == 0


@step
def _adopt(ground: Ground, tree: Tree, v: int) -> None:
    """The nearest nodes below come over to this one, if that is cheaper."""
    start, other, edge = ground.adjacency
    for slot in range(start[v], min(start[v + 1], start[v] + 8)):
        w = other[slot]
        is_below = 0 < tree.level[v] < tree.level[w] and tree.parent[w] != v and tree.children[v] < ground.room[v]
        if is_below and not ground.is_fixed[tree.link[w]]:
            is_last = tree.children[tree.parent[w]] == 1 and not ground.is_needed[tree.parent[w]]
            if ground.length[slot] < ground.cost[tree.link[w]] * (1 + is_last):
                parent = tree.parent[w]
                _set(ground, tree, w, tree.level[v] + 1, v, edge[slot])
                _prune(ground, tree, parent)


@step
def _move(ground: Ground, tree: Tree, paths: Paths, v: int) -> bool:
    (start, other, _), state = ground.adjacency, tree.state
    kind, old, level = uniform(state), tree.level[v], ground.least[v]
    level += int(uniform(state) * (ground.most + 1 - level))
    if old > 0 and uniform(state) < 0.6:
        level = min(max(old - 1 + int(3 * uniform(state)), ground.least[v]), ground.most)
    w = other[start[v] + int(uniform(state) ** 2 * min(start[v + 1] - start[v], 10))]
    if old > 0 and kind < 0.25 and not ground.is_needed[v]:
        _take_out(ground, tree, v)
    elif kind > 0.6 and tree.level[w] >= ground.least[v] and (old < 0 or old >= ground.least[w]):
        level = tree.level[w]
        if old > 0 or ground.is_needed[w]:
            _relevel(ground, tree, w, old if old > 0 else ground.most, 0.3)
        else:
            _take_out(ground, tree, w)
        _relevel(ground, tree, v, level, 0.3)
    else:
        _relevel(ground, tree, v, level, uniform(state))
    toll = ground.typical * uniform(state) ** 6 * (1 + 10 * (tree.counts[FAULTS] > 0))
    if not _settle(ground, tree, paths, v, 0.5 * uniform(state) ** 2, toll):
        return False
    if uniform(state) < 0.7:
        _adopt(ground, tree, v)
    _prune(ground, tree, v)
    return True


@kernel
def plant(ground: Ground, tree: Tree, rows: Ints) -> None:
    """Add nodes by rows of a node, its level, its parent and its link."""
    for i in range(len(rows)):
        _put(ground, tree, rows[i, 0], rows[i, 1], rows[i, 2], rows[i, 3])


@kernel
def anneal(ground: Ground, tree: Tree, paths: Paths, nodes: Ints, heat: float, work: int) -> None:
    """Move these nodes. While the tree has faults, it is kept shallow and not cheap."""
    counts = tree.counts
    work += counts[WORK]
    while counts[WORK] < work:
        faults, levels, counts[LOGGED], counts[LOOSE], tree.change[0] = counts[FAULTS], counts[LEVELS], 0, 0, 0.0
        v = nodes[int(uniform(tree.state) * len(nodes))]
        for _ in range(20 if faults and uniform(tree.state) < 0.5 else 0):
            v = v if tree.level[v] < 0 and ground.is_needed[v] else nodes[int(uniform(tree.state) * len(nodes))]
        is_kept, luck = _move(ground, tree, paths, v), -math.log(1 - uniform(tree.state))
        if faults and counts[FAULTS] >= faults:
            is_kept &= 2 * ground.most * (counts[FAULTS] - faults) + counts[LEVELS] - levels <= luck
        elif not faults:
            is_kept &= counts[FAULTS] == 0 and tree.change[0] <= heat * luck
        counts[WORK] += 150 + 50 * counts[LOGGED]
        for i in range(-1 if is_kept else counts[LOGGED] - 1, -1, -1):
            _put(ground, tree, tree.log[i, 0], tree.log[i, 1], tree.log[i, 2], tree.log[i, 3])
