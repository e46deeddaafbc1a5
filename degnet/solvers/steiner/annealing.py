"""Simulated annealing by ruining a few paths of the tree and joining its pieces again. A move's work stays local.

Cutting one edge is a key-path exchange, cutting at a node is a key-vertex elimination, and inviting a node from outside
is a vertex insertion: the neighbourhoods of E. Uchoa and R. Werneck, Fast local search for the Steiner problem in
graphs, 2012. Here they are drawn at random and mixed, since their sweep by Voronoi regions cannot mind limits.
"""

from typing import NamedTuple

import numpy as np

from degnet.graphs.jit import inner, kernel, step
from degnet.graphs.primitives import uniform
from degnet.model.arrays import Floats, Ints, Mask
from degnet.solvers.steiner.forest import (
    EXCESS,
    LOGGED,
    NODES,
    UNMET,
    WORK,
    Forest,
    Ground,
    begin,
    flip_all,
    flip_edge,
    flip_node,
    is_needed,
    keep,
    pieces,
    take_back,
)
from degnet.solvers.steiner.joining import Paths, forget, gather, join

_MOST_SOURCES = 3000
_INVITE, _DROP = 0.15, 0.3  # chances
_NOISE = 0.3  # the most that a length is raised, as a share


class Trail(NamedTuple):
    """The way back to the best tree: of the first length[0] items, those that are flipped. A node v is at ~v."""

    items: Ints
    is_listed: Mask
    is_flipped: Mask
    length: Ints
    best: Floats  # its excess and its value


class Mix(NamedTuple):
    """How moves are drawn."""

    state: Ints
    more: float  # the chance of each further cut
    typical: float  # the cost of an edge of the tree


class Scratch(NamedTuple):
    paths: Paths
    trail: Trail
    todo: Ints


@kernel
def anneal(ground: Ground, forest: Forest, scratch: Scratch, mix: Mix, centres: Ints, heat: float, work: int) -> None:
    """Make moves around the centres at this heat, or go back to the best tree if the heat is negative."""
    (paths, trail, todo), counts = scratch, forest.counts
    work += counts[WORK]
    while counts[WORK] < work:
        centre = centres[_below(mix, len(centres))]
        counts[WORK] += 10
        if not forest.inside[centre] and ground.prize[centre] == 0:
            continue
        value, excess = forest.value[0], counts[EXCESS]
        limit = value - heat * np.log(1 - uniform(mix.state))
        begin(forest)
        counts[WORK] += 500
        _ruin(ground, forest, paths, mix, centre)
        count = _invite(ground, forest, mix, todo, _list_loose_ends(ground, forest, todo), centre)
        mended = _mend(ground, forest, paths, mix, todo, count, limit, excess)
        if mended:
            _shed(ground, forest, 0 * count, not mended)
        if mended and (counts[EXCESS] < excess or (counts[EXCESS] == excess and forest.value[0] <= limit)):
            keep(ground, forest)
            _extend(forest, trail)
        else:
            take_back(ground, forest, value)
    if heat < 0:
        _go_back(ground, forest, trail)


@step
def _below(mix: Mix, count: int) -> int:
    return int(uniform(mix.state) * count)


@inner
def _stroll(ground: Ground, forest: Forest, mix: Mix, centre: int, steps: int, side: int) -> int:
    """Walk at random from where this change has been, for so many steps and on to a node inside (1) or outside (0)."""
    (start, other, _), v = ground.adjacency, centre
    if forest.counts[LOGGED]:
        item = forest.log[_below(mix, forest.counts[LOGGED])]
        v = ~item if item < 0 else ground.tail[item] if uniform(mix.state) < 0.5 else ground.head[item]
    for taken in range(steps + 12):
        if (taken >= steps and forest.inside[v] == side) or start[v] == start[v + 1]:
            break
        v = other[start[v] + int(uniform(mix.state) ** 2 * (start[v + 1] - start[v]))]
        forest.counts[WORK] += 15
    return int(v)


@step
def _loose_end(ground: Ground, forest: Forest, mix: Mix) -> int:
    """A node that has lost an edge in this change and has others, or -1 if a few tries find none."""
    for _ in range(forest.counts[LOGGED]):
        e = forest.log[_below(mix, forest.counts[LOGGED])]
        if e >= 0 and forest.degree[ground.tail[e]] + forest.degree[ground.head[e]] > 0:
            u, v = ground.tail[e], ground.head[e]
            return int(u if forest.degree[u] > forest.degree[v] else v)
    return -1


@step
def _ruin(ground: Ground, forest: Forest, paths: Paths, mix: Mix, centre: int) -> None:
    """Cut one edge or all edges at a few nodes, each next to the last cuts or a short walk away."""
    (start, _, edge), v, bold = ground.adjacency, centre, uniform(mix.state) < 0.5
    while True:
        first, met = forest.counts[LOGGED], 0
        chosen = -1 if uniform(mix.state) < 0.5 else _below(mix, forest.degree[v])
        for slot in range(start[v], start[v + 1]):
            if forest.used[edge[slot]]:
                if (chosen < 0 or chosen == met) and not ground.is_fixed[edge[slot]]:
                    flip_edge(ground, forest, edge[slot])
                met += 1
        _shed(ground, forest, first, bold)
        if len(forest.cover) and uniform(mix.state) < _DROP:
            _drop_a_piece(ground, forest, paths, mix)
        if uniform(mix.state) >= mix.more:
            return
        v = _loose_end(ground, forest, mix) if uniform(mix.state) < 0.5 else -1
        v = _stroll(ground, forest, mix, centre, _below(mix, 4), 1 + 0 * v) if v < 0 else v


@step
def _drop_a_piece(ground: Ground, forest: Forest, paths: Paths, mix: Mix) -> None:
    """Give up a small piece that has no terminal, so that its groups are met elsewhere."""
    most = min(int(4 / (1 - uniform(mix.state))), 100)
    for _ in range(3):
        v = _loose_end(ground, forest, mix)
        if v >= 0 and pieces(forest) > 1:
            count, worth = gather(ground, forest, paths, v, most)
            forget(paths, count)
            if worth < np.inf:
                _drop(ground, forest, paths, count)
                return


@inner
def _shed(ground: Ground, forest: Forest, first: int, bold: bool) -> None:
    """Remove the needless leaves that the log has left from `first` on. If `bold`, a group needs no lone node."""
    while first < forest.counts[LOGGED]:
        item, first = forest.log[first], first + 1
        if item >= 0 and not forest.used[item]:
            for v in (ground.tail[item], ground.head[item]):
                _shed_leaf(ground, forest, v, bold)
        elif item < 0 and forest.inside[~item]:
            for i in range(ground.groups.start[~item], ground.groups.start[~item + 1]):
                group = ground.groups.items[i]
                for j in range(ground.members.start[group], ground.members.start[group + 1]):
                    _shed_leaf(ground, forest, ground.members.items[j], bold)
            _shed_leaf(ground, forest, ~item, bold)


@step
def _shed_leaf(ground: Ground, forest: Forest, v: int, bold: bool) -> None:
    if not forest.inside[v] or forest.degree[v] > 1 or ground.is_terminal[v] or forest.counts[NODES] == 1:
        return
    if forest.degree[v] == 0:
        if ground.prize[v] == 0 and (bold or not is_needed(ground, forest, v)):
            flip_node(ground, forest, v)
    elif not is_needed(ground, forest, v):
        slot = ground.adjacency.start[v]
        while not forest.used[ground.adjacency.edge[slot]]:
            slot += 1
        if ground.prize[v] <= ground.cost[ground.adjacency.edge[slot]]:
            flip_edge(ground, forest, ground.adjacency.edge[slot])
            flip_node(ground, forest, v)


@step
def _list_loose_ends(ground: Ground, forest: Forest, todo: Ints) -> int:
    """List the nodes that have lost an edge and are still inside, and each unmet group as ~group."""
    count = 0
    for i in range(forest.counts[LOGGED]):
        item = forest.log[i]
        if item >= 0:
            for v in (ground.tail[item], ground.head[item]):
                todo[count] = v
                count += forest.inside[v]
        else:
            for j in range(ground.groups.start[~item], ground.groups.start[~item + 1]):
                todo[count] = ~ground.groups.items[j]
                count += forest.cover[ground.groups.items[j]] == 0
    return count


@step
def _invite(ground: Ground, forest: Forest, mix: Mix, todo: Ints, count: int, centre: int) -> int:
    """Add a few prizes nearby and shuffle the list. Sometimes a node from outside goes first, for paths to meet at."""
    logged = forest.counts[LOGGED]
    for i in range(1 + _below(mix, 8) if ground.has_prizes else 0):
        v = _stroll(ground, forest, mix, centre, _below(mix, 3), 0 * i) if i else centre
        if not forest.inside[v] and ground.prize[v] > 0:
            flip_node(ground, forest, v)
            todo[count], count = v, count + 1
    for i in range(1, count):
        j = _below(mix, i + 1)
        todo[i], todo[j] = todo[j], todo[i]
    if uniform(mix.state) < _INVITE and count > 2:
        v = _stroll(ground, forest, mix, centre, 1 + _below(mix, 1 + logged // 2), 0 * count)
        if not forest.inside[v] and ground.ports[v] > 1:
            flip_node(ground, forest, v)
            todo[count], todo[0], count = todo[0], v, count + 1
    return count


@step
def _mend(
    ground: Ground, forest: Forest, paths: Paths, mix: Mix, todo: Ints, count: int, limit: float, excess: int
) -> bool:
    """Make one tree again, unless its value would pass the limit. A piece with only prizes goes if it cannot pay."""
    counts, turn, idle = forest.counts, 0, 0
    reach = 2 + 2 * min((limit - forest.value[0]) / mix.typical, 100.0) + counts[LOGGED] / 2
    most = int(min(max(reach, 2.0) / (1 - uniform(mix.state)) ** 0.7, _MOST_SOURCES))
    noise = _NOISE * uniform(mix.state) ** 2
    while pieces(forest) > 1 or counts[UNMET]:
        if idle > 2 * count or not count or counts[LOGGED] > len(forest.log) // 2:
            return False
        item, turn, idle = todo[turn % count], turn + 1, idle + 1
        if forest.cover[~item] > 0 if item < 0 else not forest.inside[item] or pieces(forest) == 1:
            continue
        sources, worth = gather(ground, forest, paths, item, most)
        worth = np.inf if len(forest.cover) or not ground.has_prizes else worth
        if ground.has_prizes and worth == np.inf and turn <= count:  # those that may go decide first
            forget(paths, sources)
            continue
        radius = (limit - forest.value[0]) * (1 + noise) + ground.fine * (excess - counts[EXCESS])
        idle = 0
        if not join(ground, forest, paths, sources, min(radius, worth * (1 + noise)), noise):
            if worth > radius:
                return False
            _drop(ground, forest, paths, sources)
    return True


@step
def _drop(ground: Ground, forest: Forest, paths: Paths, count: int) -> None:
    start, _, edge = ground.adjacency
    for i in range(count):
        v = paths.reached[i]
        for slot in range(start[v], start[v + 1] if forest.degree[v] else 0):
            if forest.used[edge[slot]]:
                flip_edge(ground, forest, edge[slot])
        flip_node(ground, forest, v)


@step
def _extend(forest: Forest, trail: Trail) -> None:
    """Add the change to the way back, which ends here if this tree is as good as the best."""
    excess, value = forest.counts[EXCESS], forest.value[0]
    if excess < trail.best[0] or (excess == trail.best[0] and value <= trail.best[1]):
        for i in range(trail.length[0]):
            trail.is_listed[trail.items[i]] = trail.is_flipped[trail.items[i]] = False
        trail.best[0], trail.best[1], trail.length[0] = excess, value, 0
        return
    for i in range(forest.counts[LOGGED]):
        item = forest.log[i]
        trail.items[trail.length[0]], trail.is_flipped[item] = item, not trail.is_flipped[item]
        trail.length[0] += not trail.is_listed[item]
        trail.is_listed[item] = True


@step
def _go_back(ground: Ground, forest: Forest, trail: Trail) -> None:
    count = 0
    for i in range(trail.length[0]):
        item = trail.items[count] = trail.items[i]
        count += trail.is_flipped[item]
        trail.is_listed[item] = trail.is_flipped[item] = False
    begin(forest)
    flip_all(ground, forest, trail.items, count)
    keep(ground, forest)
    forest.value[0], trail.length[0] = trail.best[1], 0
