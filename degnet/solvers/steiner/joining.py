"""Joining a piece of the forest, or an unmet group, to another piece by a shortest path that minds the limits."""

from typing import NamedTuple

import numpy as np

from degnet.graphs.jit import inner, kernel, step
from degnet.graphs.primitives import pop, push, scatter
from degnet.model.arrays import Floats, Ints
from degnet.solvers.steiner.forest import (
    EXCESS,
    TURN,
    WORK,
    Forest,
    Ground,
    begin,
    flip_edge,
    flip_node,
    keep,
    piece_of,
    pieces,
    take_back,
)

_SOURCE = -1


class Paths(NamedTuple):
    """The scratch space of one search. `distance` is inf and `place` is -1 between two."""

    distance: Floats
    via: Ints
    heap: Ints
    place: Ints
    reached: Ints  # the sources, and then the other nodes with a distance


@step
def _add_source(ground: Ground, forest: Forest, paths: Paths, v: int, count: int) -> int:
    paths.distance[v] = ground.fine if forest.degree[v] >= ground.ports[v] else 0.0
    paths.via[v], paths.reached[count] = _SOURCE, v
    return count + 1


@inner
def gather(ground: Ground, forest: Forest, paths: Paths, item: int, most: int) -> tuple[int, float]:
    """Make sources of the group ~item, or of about `most` nodes around the node `item` in its piece.

    Return their count, and what they are worth: prizes less costs if they are a whole piece that may go, or else inf.
    """
    (start, other, edge), count = ground.adjacency, 0
    if item < 0:
        for i in range(ground.members.start[~item], ground.members.start[~item + 1]):
            count = _add_source(ground, forest, paths, ground.members.items[i], count)
        return count, np.inf
    count, done, worth = _add_source(ground, forest, paths, item, count), 0, 0.0
    while done < count and done < most:
        u, done = paths.reached[done], done + 1
        worth += np.inf if ground.is_terminal[u] else ground.prize[u]
        left, slot = forest.degree[u] - (done > 1), start[u]
        while left:
            if forest.used[edge[slot]] and paths.distance[other[slot]] == np.inf:
                count, left = _add_source(ground, forest, paths, other[slot], count), left - 1
                worth -= ground.cost[edge[slot]]
            slot += 1
        forest.counts[WORK] += 20 + 2 * (slot - start[u])
    return count, worth if done == count else np.inf


@step
def forget(paths: Paths, count: int) -> None:
    for i in range(count):
        paths.distance[paths.reached[i]], paths.place[paths.reached[i]] = np.inf, -1


@inner
def join(ground: Ground, forest: Forest, paths: Paths, count: int, radius: float, noise: float) -> bool:
    """Lay a path of at most this length from the sources to another piece, and say whether there was one.

    Each edge is longer by up to the share `noise`, and shorter by up to twice that for the prize that it collects.
    """
    (start, other, edge), (distance, via, heap, place, reached) = ground.adjacency, paths
    own = piece_of(ground, forest, reached[0]) if forest.inside[reached[0]] else -1
    floor = 1 - 2 * noise if ground.has_prizes else 1.0
    salt, waiting, goal = forest.counts[TURN] * 2 + 1, 0 * count, -1
    for i in range(count):
        waiting = push(heap, place, distance, waiting, reached[i])
    while waiting and goal < 0 and distance[heap[0]] <= radius:
        u, waiting = pop(heap, place, distance, waiting)
        forest.counts[WORK] += 40
        if via[u] != _SOURCE and (forest.inside[u] or ground.ports[u] < 2):
            goal = u if forest.inside[u] and piece_of(ground, forest, u) != own else -1
            continue
        for slot in range(start[u], start[u + 1]):
            if distance[u] + ground.length[slot] * floor > radius:
                break
            v, length = other[slot], ground.length[slot] * (1 + noise * scatter(edge[slot], salt))
            if not forest.inside[v]:
                length = max(length - ground.prize[v], floor * length)
            elif forest.degree[v] >= ground.ports[v]:
                length += ground.fine
            forest.counts[WORK] += 10
            reach = distance[u] + length
            if reach < distance[v] and reach <= radius:
                if distance[v] == np.inf:
                    reached[count], count = v, count + 1
                elif via[v] == _SOURCE:
                    continue
                distance[v], via[v] = reach, edge[slot]
                waiting = push(heap, place, distance, waiting, v)
    if goal >= 0:
        _lay(ground, forest, paths, goal, own)
    forget(paths, count)
    return goal >= 0


@step
def _lay(ground: Ground, forest: Forest, paths: Paths, v: int, own: int) -> None:
    piece = piece_of(ground, forest, v)
    while paths.via[v] != _SOURCE:
        e = paths.via[v]
        v = ground.tail[e] + ground.head[e] - v
        flip_edge(ground, forest, e)
        if not forest.inside[v]:
            flip_node(ground, forest, v)
            forest.seen[v], forest.piece[v] = forest.counts[TURN], piece
    if own >= 0:
        forest.piece[own] = piece


@kernel
def join_all(ground: Ground, forest: Forest, paths: Paths, items: Ints, first: int, work: int) -> int:
    """Join nodes, and groups as ~group, to the piece of items[0], from `first` on. Return where to go on, or -1.

    A node that is no terminal is passed over if it is out of reach, or would take a port beyond a limit.
    """
    work += forest.counts[WORK]
    while first < len(items) and forest.counts[WORK] < work:
        item, value, excess = items[first], forest.value[0], forest.counts[EXCESS]
        begin(forest)
        is_met = forest.cover[~item] > 0 if item < 0 else forest.inside[item]
        if item >= 0 and not is_met:
            flip_node(ground, forest, item)
        elif item >= 0 and pieces(forest) > 1:
            is_met = piece_of(ground, forest, item) == piece_of(ground, forest, items[0])
        if is_met:
            first += 1
            continue
        found = join(ground, forest, paths, gather(ground, forest, paths, item, len(forest.up))[0], np.inf, 0.0)
        if item >= 0 and not ground.is_terminal[item] and (not found or forest.counts[EXCESS] > excess):
            take_back(ground, forest, value)
            first += 1
        elif found:
            keep(ground, forest)
        else:
            return -1
    return first
