"""Primal-dual steps on a flow model of network design. They need no basis, and each is one pass over the edges.

    minimise cost · x, where in each lane a flow of at most x meets that lane's demands, and x keeps the side rows

A lane is a commodity, or several that lie apart. Its dual is a height at each node, zero at the lane's sources. An arc
is charged what it climbs in all lanes together, and is bought as far as that exceeds its cost. Flow runs uphill, and a
node that lacks flow rises. The steps only approach the optimum, in single precision: they prove nothing by themselves.

A. Chambolle and T. Pock, A first-order primal-dual algorithm for convex problems, 2011, with the diagonal step sizes of
their paper of the same year, and the over-relaxation of L. Condat, 2013.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from degnet.graphs.jit import kernel, step
from degnet.graphs.lanes import WIDTH, Singles, larger, load, only, positive, smaller, spread, store, total
from degnet.model.arrays import Floats, Ints, Mask

_PACE = 0.5  # of the flows; a node's is one over its count of edges
_RELAXATION = 1.8
_TINY = 1e-15  # what is smaller becomes zero, since subnormal numbers are slow
_SETTLED = 1e-5  # of an arc's value, between two of Newton's steps


class Edges(NamedTuple):
    """Node u's edges to later nodes are first[u]:first[u + 1]. Edge e has the arc 2e to far[e], and 2e + 1 back."""

    first: Ints
    far: Ints
    is_plain: Mask  # an edge with no direction, for which arc 2e stands both ways
    most: Singles  # by edge: the largest x
    price: Floats  # by arc: its cost with the side rows' multipliers
    inertia: Singles  # by arc: how much it resists a change, for the side rows' sake
    x: Singles  # by arc
    flow: Singles  # by edge and lane, positive along arc 2e


class Nodes(NamedTuple):
    pace: Singles
    height: Singles  # by node and lane
    lack: Singles  # likewise; zero between two passes
    is_free: NDArray[np.uint16]  # a bit by node and lane, clear at a source
    is_stirred: Mask
    demands: Ints  # the places in `lack` that want flow
    amounts: Floats
    wanted: Singles  # by lane: the flows of the edge at hand, before they are cut down to x


class Sides(NamedTuple):
    """Row r reads values · x[arcs] ≤ side over start[r]:start[r + 1]. An equation's multiplier has no floor."""

    start: Ints
    arcs: Ints
    values: Floats
    side: Floats
    floor: Floats
    pace: Floats
    multiplier: Floats
    activity: Floats  # at the last step


@kernel
def iterate(edges: Edges, nodes: Nodes, sides: Sides, passes: int) -> int:
    """Take so many passes, with a step of the side rows after every second. Return the count of busy edges in all."""
    lanes, busy = len(nodes.wanted), 0
    for done in range(1, passes + 1):
        for i, place in enumerate(nodes.demands):
            nodes.lack[place], nodes.is_stirred[place // lanes] = nodes.amounts[i], True
        for u in range(len(nodes.pace)):
            for e in range(edges.first[u], edges.first[u + 1]):
                if edges.x[2 * e] + edges.x[2 * e + 1] > 0 or _is_overcharged(edges, nodes, u, e):
                    _move_flows(edges, nodes, u, e)
                    nodes.is_stirred[u] = nodes.is_stirred[edges.far[e]] = True
                    busy += 1
            if nodes.is_stirred[u]:  # all its edges have had their turn
                _move_heights(nodes, u)
        if done % 2 == 0:
            _move_multipliers(edges, sides)
    return busy


@step
def _is_overcharged(edges: Edges, nodes: Nodes, u: int, e: int) -> bool:
    lanes, zero = len(nodes.wanted), spread(0.0)
    here, there, up, down = u * lanes, edges.far[e] * lanes, zero, zero
    for lane in range(0, lanes, WIDTH):
        climb = load(nodes.height, there + lane) - load(nodes.height, here + lane)
        up, down = up + larger(climb, zero), down - smaller(climb, zero)
    forth, back = total(up), total(down)
    return bool((forth + back * edges.is_plain[e] > edges.price[2 * e]) | (back > edges.price[2 * e + 1]))


@step
def _move_flows(edges: Edges, nodes: Nodes, u: int, e: int) -> None:
    lanes, pace = len(nodes.wanted), spread(_PACE)
    here, there, own = u * lanes, edges.far[e] * lanes, e * lanes
    for lane in range(0, lanes, WIDTH):
        climb = load(nodes.height, there + lane) - load(nodes.height, here + lane)
        store(nodes.wanted, lane, load(edges.flow, own + lane) + pace * climb)
    if edges.is_plain[e]:
        forth = back = _buy(edges, nodes.wanted, 2 * e, 1.0, -1.0)
    else:
        forth, back = _buy(edges, nodes.wanted, 2 * e, 1.0, 1.0), _buy(edges, nodes.wanted, 2 * e + 1, -1.0, -1.0)
    most, least, tiny = spread(forth), spread(-back), spread(_TINY)
    relaxation = spread(_RELAXATION if forth + back > 0 else 1.0)  # an edge that is not bought is left with no flow
    for lane in range(0, lanes, WIDTH):
        old, new = load(edges.flow, own + lane), smaller(larger(load(nodes.wanted, lane), least), most)
        store(edges.flow, own + lane, old + relaxation * (new - old) + tiny - tiny)
        ahead = new + new - old
        store(nodes.lack, here + lane, load(nodes.lack, here + lane) + ahead)
        store(nodes.lack, there + lane, load(nodes.lack, there + lane) - ahead)


@step
def _buy(edges: Edges, wanted: Singles, arc: int, sign: float, other_sign: float) -> float:
    """Set x so that what the lanes want beyond it pays for the arc. That is a convex equation, for Newton's method."""
    before, inertia, zero = edges.x[arc], edges.inertia[arc], spread(0.0)
    x, due, one, other = before, np.float32(_PACE * edges.price[arc]), spread(sign), spread(other_sign)
    for _ in range(8):
        level, beyond, count = spread(x), zero, zero
        for lane in range(0, len(wanted), WIDTH):
            more = larger(one * load(wanted, lane), other * load(wanted, lane)) - level
            beyond, count = beyond + larger(more, zero), count + positive(more)
        last = x
        x += (total(beyond) - due - inertia * (x - before)) / (total(count) + inertia)
        x = min(max(x, np.float32(0.0)), edges.most[arc >> 1])
        if abs(x - last) < _SETTLED:
            break
    edges.x[arc] = x
    return float(x)


@step
def _move_heights(nodes: Nodes, u: int) -> None:
    lanes, pace, zero = len(nodes.wanted), spread(_RELAXATION * nodes.pace[u]), spread(0.0)
    for place in range(u * lanes, (u + 1) * lanes, WIDTH):
        height = load(nodes.height, place) + pace * load(nodes.lack, place)
        store(nodes.height, place, only(larger(height, zero), nodes.is_free[place // WIDTH]))
        store(nodes.lack, place, zero)
    nodes.is_stirred[u] = False


@step
def _move_multipliers(edges: Edges, sides: Sides) -> None:
    for r in range(len(sides.side)):
        activity = 0.0
        for i in range(sides.start[r], sides.start[r + 1]):
            activity += sides.values[i] * edges.x[sides.arcs[i]]
        change = sides.pace[r] * (2 * activity - sides.activity[r] - sides.side[r])
        change, sides.activity[r] = max(change, sides.floor[r] - sides.multiplier[r]), activity
        if change != 0:
            sides.multiplier[r] += change
            for i in range(sides.start[r], sides.start[r + 1]):
                edges.price[sides.arcs[i]] += change * sides.values[i]
