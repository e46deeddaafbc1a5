"""Buying shortest paths that mind the limits: between given nodes, and for a pair that lacks one."""

from typing import NamedTuple

import numpy as np

from degnet.graphs.jit import inner, kernel, step
from degnet.graphs.primitives import pop, push, scatter
from degnet.model.arrays import Floats, Ints
from degnet.solvers.pairs.survey import (
    EXCESS,
    LOGGED,
    SURVEYED,
    TURN,
    WORK,
    Ground,
    Network,
    Survey,
    flip_edge,
    flip_pair,
    is_met,
    look,
    parent,
    prune,
    take_back,
)

LINK, ATTACH, SERVE, PRUNE = range(4)  # the jobs of `build`


class Paths(NamedTuple):
    """The scratch space of one search, by node. `distance` is inf and `place` is -1 between two."""

    distance: Floats
    via: Ints
    heap: Ints
    place: Ints
    reached: Ints
    goal: Ints  # the turn in which a node is one
    barred: Ints  # an edge by which it may not be entered, or -1


@inner
def buy_path(ground: Ground, net: Network, paths: Paths, source: int, ride: bool, radius: float, noise: float) -> int:
    """Buy a path within the radius to a goal of this turn, and return that or -1. Used edges are free if `ride`."""
    (start, other, edge), (distance, via, heap, place, reached, goal, barred) = ground.adjacency, paths
    distance[source], via[source], reached[0], count, found = 0.0, -1, source, 1, -1
    waiting, turn = push(heap, place, distance, 0 * source, source), net.counts[TURN]
    while waiting and found < 0:
        u, waiting = pop(heap, place, distance, waiting)
        found = u if goal[u] == turn and u != source else -1
        taken = net.degree[u] + (via[u] >= 0 and not net.used[via[u]])
        leaving = distance[u] + (ground.fine if taken >= ground.ports[u] else 0.0)
        for slot in range(start[u], start[u + 1] if found < 0 else 0):
            v, e = other[slot], edge[slot]
            if net.used[e]:
                reach = distance[u] if ride and barred[v] != e else np.inf
            elif leaving + ground.length[slot] <= radius:
                reach = leaving + ground.length[slot] * (1 + noise * scatter(e, turn))
                reach += ground.fine if net.degree[v] >= ground.ports[v] else 0.0
            else:
                continue
            if reach < distance[v] and reach <= radius:
                reached[count], count = v, count + (distance[v] == np.inf)
                distance[v], via[v] = reach, e
                waiting = push(heap, place, distance, waiting, v)
        net.counts[WORK] += 35 + 6 * (start[u + 1] - start[u])
    v = found
    while v >= 0 and v != source:
        if not net.used[via[v]]:
            flip_edge(ground, net, via[v])
        v = ground.tail[via[v]] + ground.head[via[v]] - v
    for i in range(count):
        distance[reached[i]], place[reached[i]] = np.inf, -1
    return found


@step
def augment(ground: Ground, net: Network, survey: Survey, paths: Paths, i: int, radius: float, noise: float) -> bool:
    """After `look`, buy an unmet pair one more path. A second may cross the bridges of the first only backwards."""
    turn = net.counts[TURN]
    s, t = ground.pairs[i, turn & 1], ground.pairs[i, 1 - (turn & 1)]
    is_apart = survey.root[s] != survey.root[t]
    s, t = (t, s) if is_apart and net.degree[t] < net.degree[s] else (s, t)
    for j in range(net.counts[SURVEYED]):
        v = survey.order[j]
        if survey.root[v] == survey.root[t] if is_apart else survey.block[v] == survey.block[t]:
            paths.goal[v] = turn
    u, v = s, t
    while not is_apart and u != v:
        if survey.depth[u] >= survey.depth[v]:
            above = parent(ground, survey, u)
            paths.barred[above], u = survey.up[u] if survey.label[u] == 0 else -1, above
        else:
            paths.barred[v], v = survey.up[v] if survey.label[v] == 0 else -1, parent(ground, survey, v)
    found = buy_path(ground, net, paths, s, s >= 0, radius, noise)
    for j in range(net.counts[SURVEYED]):
        paths.barred[survey.order[j]] = -1
    return found >= 0


@kernel
def build(
    ground: Ground, net: Network, survey: Survey, paths: Paths, job: int, items: Ints, first: int, work: int
) -> int:
    """Do a job for the items from `first` on, and return where to go on, or -1 if a pair that must be met cannot be.

    LINK joins each node to the one before, ATTACH each to the network, SERVE meets each pair, and PRUNE has one item.
    A pair with a penalty is passed over if it is out of reach, or would take a port beyond a limit.
    """
    work += net.counts[WORK]
    while first < len(items) and net.counts[WORK] < work:
        net.counts[LOGGED], item = 0, items[first]
        if job == PRUNE:
            look(ground, net, survey)
            first += not prune(ground, net, survey, 0.0)
            continue
        if job == SERVE and not _serve(ground, net, survey, paths, item):
            return -1
        if job == LINK and first > 0:
            _link(ground, net, paths, items, first)
        if job == ATTACH and net.degree[item] == 0:
            net.counts[TURN] += 1
            for v in range(len(net.degree)):
                paths.goal[v] = net.counts[TURN] * (net.degree[v] > 0)
            buy_path(ground, net, paths, item, item < 0, ground.fine / 2, 0.0)
        first += 1
    return first


@step
def _link(ground: Ground, net: Network, paths: Paths, items: Ints, i: int) -> None:
    """A node that the walk has passed already is left out, unless it is the last, which closes the ring."""
    if net.degree[items[i]] > 0 and i < len(items) - 1:
        items[i] = items[i - 1]
    elif items[i] != items[i - 1]:
        net.counts[TURN] += 1
        paths.goal[items[i]] = net.counts[TURN]
        buy_path(ground, net, paths, items[i - 1], i < 0, np.inf, 0.0)


@step
def _serve(ground: Ground, net: Network, survey: Survey, paths: Paths, i: int) -> bool:
    value, excess, found = net.value[0], net.counts[EXCESS], True
    if not net.wanted[i]:
        flip_pair(ground, net, i)
    look(ground, net, survey)
    while found and not is_met(ground, survey, i):
        found = augment(ground, net, survey, paths, i, np.inf, 0.0)
        look(ground, net, survey)
    if ground.penalty[i] > 0 and (not found or net.counts[EXCESS] > excess):
        take_back(ground, net, value)
    return found or ground.penalty[i] > 0
