"""Simulated annealing on a network of pairs that want one or two paths.

A move cuts a few paths, whichever pairs share them. It may join the loose ends of rings in a new way, as a 2-opt or
3-opt move does in a tour. Then it buys each pair what it lacks, and prunes what no pair needs.
"""

from typing import NamedTuple

import numpy as np

from degnet.graphs.jit import inner, kernel, step
from degnet.graphs.primitives import uniform
from degnet.model.arrays import Floats, Ints, Mask
from degnet.solvers.pairs.joining import Paths, augment, buy_path
from degnet.solvers.pairs.survey import (
    EXCESS,
    LINKS,
    LOGGED,
    TURN,
    WORK,
    Ground,
    Network,
    Survey,
    flip_edge,
    flip_pair,
    is_met,
    labels_of,
    look,
    prune,
    take_back,
)

MOST_LOOSE = 32  # ends
_NOISE = 0.3  # the most that a length is raised, as a share
_REJOIN, _TOGGLE = 0.7, 0.2  # the chances that loose ends are joined anew, and that a pair is left or taken up


class Scratch(NamedTuple):
    survey: Survey
    paths: Paths
    loose: Ints  # rows of a node, or -1 once it is joined, and the number of its cut
    is_bridge: Mask  # by edge, as of the last move that was kept
    best_used: Mask
    best_wanted: Mask
    best: Floats  # its excess and its value


class Mix(NamedTuple):
    """How moves are drawn."""

    state: Ints
    more: float  # the chance of each further cut
    slack: float  # what a move may spend beyond its limit, at most, in the hope of pruning more


@kernel
def anneal(ground: Ground, net: Network, scratch: Scratch, mix: Mix, centres: Ints, heat: float, work: int) -> None:
    counts = net.counts
    work += counts[WORK]
    look(ground, net, scratch.survey)
    _note_bridges(ground, net, scratch)
    while counts[WORK] < work:
        value, excess, counts[LOGGED] = net.value[0], counts[EXCESS], 0
        limit = value - heat * np.log(1 - uniform(mix.state))
        loose = _ruin(ground, net, scratch, mix, centres[_below(mix, len(centres))])
        counts[WORK] += 20 + 40 * counts[LOGGED]
        if not counts[LOGGED]:
            continue
        allowed = limit + mix.slack * uniform(mix.state) ** 2 + ground.fine * excess
        if loose > 1 and uniform(mix.state) < _REJOIN:
            _rejoin(ground, net, scratch, mix, loose, allowed)
        mended = _mend(ground, net, scratch, mix, allowed)
        if mended and (counts[EXCESS] < excess or (counts[EXCESS] == excess and net.value[0] <= limit)):
            _note_bridges(ground, net, scratch)
            _note_if_best(net, scratch)
        else:
            take_back(ground, net, value)


@step
def _below(mix: Mix, count: int) -> int:
    return int(uniform(mix.state) * count)


@step
def _left(ground: Ground, net: Network, allowed: float) -> float:
    return float(allowed - ground.fine * net.counts[EXCESS] - net.value[0])


@step
def _ruin(ground: Ground, net: Network, scratch: Scratch, mix: Mix, v: int) -> int:
    """Cut at v and nearby, or at both ends of a pair that is left or taken up. Return the loose ends' count."""
    loose, i = 0, _below(mix, len(ground.pairs))
    if uniform(mix.state) < _TOGGLE and ground.penalty[i] > 0:
        flip_pair(ground, net, i)
        for end in (ground.pairs[i, 0], ground.pairs[i, 1]):
            if not net.wanted[i] or uniform(mix.state) < 0.5:
                loose = _cut_at(
                    ground, net, scratch, mix, _stroll(ground, net, mix, end, 0 * i), not net.wanted[i], loose
                )
        return loose
    while net.degree[v]:
        loose = _cut_at(ground, net, scratch, mix, v, uniform(mix.state) < 0.3, loose)
        if uniform(mix.state) >= mix.more or not net.counts[LOGGED]:
            break
        e = net.log[_below(mix, net.counts[LOGGED])]
        v = scratch.loose[_below(mix, loose), 0] if loose and uniform(mix.state) < 0.5 else ground.tail[e]
        v = _stroll(ground, net, mix, v, _below(mix, 3 + net.counts[LOGGED]))
    return loose


@inner
def _stroll(ground: Ground, net: Network, mix: Mix, v: int, steps: int) -> int:
    """Walk at random for so many steps, and on to a node of the network."""
    start, other, _ = ground.adjacency
    for taken in range(steps + 20):
        if (taken >= steps and net.degree[v]) or start[v] == start[v + 1]:
            break
        v = other[start[v] + _below(mix, start[v + 1] - start[v])]
        net.counts[WORK] += 15
    return v


@inner
def _cut_at(ground: Ground, net: Network, scratch: Scratch, mix: Mix, v: int, every: bool, loose: int) -> int:
    """Cut one path at v, or every one, as far as it serves nothing else. A ring's ends are listed as loose."""
    (start, other, edge), met = ground.adjacency, 0
    chosen = _below(mix, net.degree[v])
    for slot in range(start[v], start[v + 1]):
        e = edge[slot]
        met += net.used[e]
        if net.used[e] and (every or met == chosen + 1) and not ground.is_fixed[e]:
            flip_edge(ground, net, e)
            for end in (v, other[slot]):
                last = _trim(ground, net, end)
                if not scratch.is_bridge[e] and loose < MOST_LOOSE:
                    scratch.loose[loose, 0], scratch.loose[loose, 1], loose = last, e, loose + 1
    return loose


@step
def _trim(ground: Ground, net: Network, v: int) -> int:
    """Remove the dead end that begins at v, and return where it stops."""
    start, other, edge = ground.adjacency
    while net.degree[v] == 1 and not net.ends[v]:
        slot = start[v]
        while not net.used[edge[slot]]:
            slot += 1
        if ground.is_fixed[edge[slot]]:
            break
        flip_edge(ground, net, edge[slot])
        v = other[slot]
    return v


@step
def _rejoin(ground: Ground, net: Network, scratch: Scratch, mix: Mix, count: int, allowed: float) -> None:
    """Join each loose end to the nearest of the others, most often not of its own cut, and now and then passing one."""
    loose, first, noise = scratch.loose, _below(mix, count), _NOISE * uniform(mix.state) ** 2
    for i in range(count):
        loose[i, 0] = loose[i, 0] if net.degree[loose[i, 0]] or net.ends[loose[i, 0]] else -1
    for turn in range(count):
        i = (first + turn) % count
        v, loose[i, 0], goals, fresh = loose[i, 0], -1, 0, 0
        net.counts[TURN] += 1
        for j in range(count if v >= 0 else 0):
            fresh += loose[j, 0] >= 0 and loose[j, 0] != v and loose[j, 1] != loose[i, 1]
        for j in range(count if v >= 0 else 0):
            chance = 1.0 if not fresh else 0.1 if loose[j, 1] == loose[i, 1] else 0.8 if fresh > 1 else 1.0
            if loose[j, 0] >= 0 and loose[j, 0] != v and uniform(mix.state) < chance:
                scratch.paths.goal[loose[j, 0]], goals = net.counts[TURN], goals + 1
        found = buy_path(ground, net, scratch.paths, v, v < 0, _left(ground, net, allowed), noise) if goals else -1
        for j in range(count if found >= 0 else 0):
            if loose[j, 0] == found:
                loose[j, 0] = -1
                break


@step
def _mend(ground: Ground, net: Network, scratch: Scratch, mix: Mix, allowed: float) -> bool:
    """Meet the wanted pairs within what is allowed, want those that are met, and prune."""
    survey, count, noise = scratch.survey, len(ground.pairs), _NOISE * uniform(mix.state) ** 2
    look(ground, net, survey)
    first = _below(mix, count)
    for turn in range(count):
        i = first + turn - count * (first + turn >= count)
        while net.wanted[i] and not is_met(ground, survey, i):
            if not augment(ground, net, survey, scratch.paths, i, _left(ground, net, allowed) * (1 + noise), noise):
                return False
            look(ground, net, survey)
    for i in range(count):
        if not net.wanted[i] and is_met(ground, survey, i):
            flip_pair(ground, net, i)
    net.counts[WORK] += 6 * count
    while prune(ground, net, survey, noise):
        look(ground, net, survey)
    return True


@step
def _note_bridges(ground: Ground, net: Network, scratch: Scratch) -> None:
    for i in range(net.counts[LINKS]):
        e = scratch.survey.links[i]
        scratch.is_bridge[e] = labels_of(ground, scratch.survey, e)[0] == 0


@step
def _note_if_best(net: Network, scratch: Scratch) -> None:
    excess, value = net.counts[EXCESS], net.value[0]
    if excess < scratch.best[0] or (excess == scratch.best[0] and value < scratch.best[1]):
        scratch.best[0], scratch.best[1] = excess, value
        for e in range(len(net.used)):
            scratch.best_used[e] = net.used[e]
        for i in range(len(net.wanted)):
            scratch.best_wanted[i] = net.wanted[i]
