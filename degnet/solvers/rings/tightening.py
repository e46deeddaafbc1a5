"""Tabu search that makes combs more violated, by moving one node at a time, after Applegate and others' tightening.

A comb is a row of places, one for each node: `TOOTH` times the number of its tooth, or 0 for none, plus its depth.
Its slack is Σ x(δ(H)) − p(t + 1) + Σ w(T) (x(δ(T)) − 2), in the terms of combs.py.
"""

from typing import NamedTuple

import numpy as np

from degnet.graphs.graph import Graph
from degnet.graphs.jit import kernel, step
from degnet.graphs.primitives import stream, uniform
from degnet.model.arrays import Floats, Ints, ints
from degnet.model.budget import paced

_BITS = 3
TOOTH = 1 << _BITS
_DEPTH = TOOTH - 1  # masks a place's depth
_HOPELESS = 1.0  # a slack, per handle
_PATIENCE, _MOST_MOVES = 25, 300  # without a gain, and in all
_TENURE = 6  # a node stays for up to so many moves more than two
_NOISE = 1e-7  # breaks ties
_PLACES_PER_CALL = 10_000
# A tooth's weight, by the depths of its nodes as bits.
_WEIGHT = ints([np.diff(np.flatnonzero(bits >> np.arange(TOOTH) & 1)).max(initial=0) for bits in range(1 << TOOTH)])


class _Support(NamedTuple):
    start: Ints
    other: Ints
    value: Floats  # by slot


class _Comb(NamedTuple):
    place: Ints
    free_at: Ints  # the first move in which a node may be moved, or -1 if it has not been at a border
    near: Ints  # the nodes that have
    held: Ints  # how many nodes each place has
    depths: Ints  # of each tooth's nodes, as bits
    excess: Floats  # by how much each tooth is crossed more than twice
    weight: Ints


def tighten(graph: Graph, combs: Ints, rng: np.random.Generator) -> Floats:
    """Improve the rows of `combs` in place, and return their slacks per handle: infinity for a row that is no comb.

    The graph's costs are the LP's values.
    """
    (start, other, edge), n, teeth = graph.adjacency, graph.n, int(combs.max()) // TOOTH + 1
    place, free_at, near, held, depths = (np.zeros(size, dtype=np.int64) for size in (n, n, n, TOOTH * teeth, teeth))
    support, comb = (
        _Support(start, other, graph.cost[edge]),
        _Comb(place, free_at, near, held, depths, np.zeros(teeth), _WEIGHT),
    )
    slack, state, rows = np.zeros(len(combs)), stream(rng), 1 + _PLACES_PER_CALL // n
    for first in paced(range(0, len(combs), rows)):
        _tighten(support, combs[first : first + rows], slack[first : first + rows], comb, state)
    return slack


@step
def _load(support: _Support, comb: _Comb, places: Ints) -> tuple[float, int, int]:
    """Returns the slack, the number of handles, and that of the nodes at a border."""
    for i in range(len(comb.held)):
        comb.held[i], comb.depths[i >> _BITS], comb.excess[i >> _BITS] = 0, 0, -2.0
    slack, handles, size, teeth = 0.0, 1, 0, 0
    for v in range(len(places)):
        here = places[v]
        comb.place[v], comb.free_at[v], handles = here, -1, max(handles, here & _DEPTH)
        comb.held[here] += 1
        comb.depths[here >> _BITS] |= 1 << (here & _DEPTH)
        for slot in range(support.start[v], support.start[v + 1]):
            there, x = places[support.other[slot]], support.value[slot]
            slack += x * max(0, (here & _DEPTH) - (there & _DEPTH))
            comb.excess[here >> _BITS] += x * (here >> _BITS != there >> _BITS)
            if here != there and comb.free_at[v] < 0:
                comb.free_at[v], comb.near[size], size = 0, v, size + 1
    for i in range(1, len(comb.depths)):
        depths = comb.depths[i]
        if depths:
            teeth += 1
            slack += comb.weight[depths] * comb.excess[i] if depths & depths >> handles & 1 else np.inf
    return slack - (teeth + 1) * handles if teeth % 2 and teeth > 1 else np.inf, handles, size


@step
def _move(support: _Support, comb: _Comb, v: int, to: int, really: bool) -> float:
    """Returns the change of the slack."""
    here, depths, excess, weight = comb.place[v], comb.depths, comb.excess, comb.weight
    old, new, change, leaving, joining = here >> _BITS, to >> _BITS, 0.0, 0.0, 0.0
    for slot in range(support.start[v], support.start[v + 1]):
        there, x = comb.place[support.other[slot]], support.value[slot]
        change += x * (abs((to & _DEPTH) - (there & _DEPTH)) - abs((here & _DEPTH) - (there & _DEPTH)))
        leaving += x if there >> _BITS == old else -x
        joining += -x if there >> _BITS == new else x
    left = depths[old] ^ (comb.held[here] == 1) << (here & _DEPTH)
    joined = (left if old == new else depths[new]) | 1 << (to & _DEPTH)
    if old == new:
        leaving = joining = 0.0
    elif old:
        change += weight[left] * (excess[old] + leaving) - weight[depths[old]] * excess[old]
    if new:
        change += weight[joined] * (excess[new] + joining) - weight[depths[new]] * excess[new]
    if really:
        comb.place[v], depths[old] = to, left
        depths[new] = joined
        comb.held[here] -= 1
        comb.held[to] += 1
        excess[old] += leaving
        excess[new] += joining
    return change


@step
def _best_move(support: _Support, comb: _Comb, size: int, handles: int, move: int, state: Ints) -> tuple[int, int]:
    """A node, or -1, and its new place: a neighbour's, or a step towards it. No tooth loses its least or most depth."""
    least, chosen, target = np.inf, -1, 0
    for v in comb.near[:size]:
        here = comb.place[v]
        depth = here & _DEPTH
        if comb.free_at[v] > move or (here >= TOOTH and comb.held[here] == 1 and depth % handles == 0):
            continue
        for slot in range(support.start[v], support.start[v + 1]):
            there = comb.place[support.other[slot]]
            if there == here:
                continue
            beside, deeper = (there & ~_DEPTH) + depth, max(-1, min(1, (there & _DEPTH) - depth))
            for to in (there, here + deeper, beside, beside + deeper):
                change = _move(support, comb, v, to, False) if to != here else np.inf
                if change < least:
                    change += _NOISE * uniform(state)
                    if change < least:
                        least, chosen, target = change, v, to
    return chosen, target


@kernel
def _tighten(support: _Support, combs: Ints, slack: Floats, comb: _Comb, state: Ints) -> None:
    for row in range(len(combs)):
        now, handles, size = _load(support, comb, combs[row])
        best, move, last_gain = now, 0, 0
        while best <= _HOPELESS * handles and move < min(last_gain + _PATIENCE, _MOST_MOVES):
            move += 1
            v, to = _best_move(support, comb, size, handles, move, state)
            if v < 0:
                break
            now += _move(support, comb, v, to, True)
            comb.free_at[v] = move + 2 + int(_TENURE * uniform(state))
            for w in support.other[support.start[v] : support.start[v + 1]]:
                if comb.free_at[w] < 0:
                    comb.free_at[w], comb.near[size], size = 0, w, size + 1
            if now < best - 10 * _NOISE:
                best, last_gain = now, move
                for w in comb.near[:size]:
                    combs[row, w] = comb.place[w]
        slack[row] = best / handles
