"""The kernel of the dual ascent: growing each target's set, and raising its dual."""

from typing import NamedTuple

import numpy as np

from degnet.graphs.graph import Adjacency
from degnet.graphs.jit import kernel, step
from degnet.graphs.primitives import pop, push
from degnet.model.arrays import Floats, Ints, Mask, ints, mask_of
from degnet.model.budget import SLICE
from degnet.model.run import Run

_WIDER = 1.25  # a target gives way once its cut is this much wider than another's


class Joins(NamedTuple):
    """Nodes as they join the targets' sets. Each set is a linked list, through `earlier`."""

    target: Ints
    node: Ints
    earlier: Ints


class Raises(NamedTuple):
    """Each lifts the dual of the set of the first `size` nodes that joined the target."""

    target: Ints
    size: Ints
    amount: Floats


class _Network(NamedTuple):
    entering: Adjacency
    reduced: Floats
    source: int


class _Targets(NamedTuple):
    """The targets that are still at work, in a heap by the width of their cuts."""

    nodes: Ints
    is_active: Mask  # by node
    latest: Ints  # each one's last join
    heap: Ints
    place: Ints
    key: Floats


class _Set(NamedTuple):
    """The set of the target whose turn it is."""

    mark: Ints  # by node: the last turn in which it was a member
    nodes: Ints
    cut: Ints  # the slots of the arcs that enter it


def raise_duals(
    entering: Adjacency, reduced: Floats, source: int, nodes: Ints, most: int, run: Run
) -> tuple[Joins, Raises, float]:
    """Lower `reduced` in place, while there is time and room for `most` joins and raises."""
    count, counts = len(nodes), ints([0, 0, 0, 0])
    joins = Joins(*np.empty((3, most), np.int64))
    raises = Raises(np.empty(most, np.int64), np.empty(most, np.int64), np.empty(most))
    latest, heap, place = np.empty((3, count), np.int64)
    targets = _Targets(nodes, mask_of(len(entering.start) - 1, nodes), latest, heap, place, np.empty(count))
    while _ascend(_Network(entering, reduced, source), targets, joins, raises, counts, 3 * SLICE):
        if run.expired():
            break
    _, joined, raised, steps = counts.tolist()
    joins, raises = Joins._make(a[:joined].copy() for a in joins), Raises._make(a[:raised].copy() for a in raises)
    return joins, raises, 4.0 * steps


@kernel
def _ascend(net: _Network, targets: _Targets, joins: Joins, raises: Raises, counts: Ints, work: int) -> bool:
    """Go on, and say whether there is more to do. `counts` has those of the waiting targets, the joins and the raises.

    A target is done once its set holds the source or a target that is still at work.
    """
    (start, _, arc), n = net.entering, len(targets.is_active)
    own = _Set(np.zeros(n, np.int64), np.empty(n, np.int64), np.empty(len(arc), np.int64))
    waiting, joined, raised, turn = counts[0], counts[1], counts[2], 0
    counts[3] += work
    for t in range(0 if joined else len(targets.nodes)):
        v = targets.nodes[t]
        joins.target[t], joins.node[t], joins.earlier[t], targets.latest[t], joined = t, v, -1, t, t + 1
        targets.key[t], targets.place[t] = start[v + 1] - start[v], -1
        waiting = push(targets.heap, targets.place, targets.key, waiting, t)
    while waiting and max(joined, raised) + n < len(raises.amount) and work > 0:
        t, waiting = pop(targets.heap, targets.place, targets.key, waiting)
        turn, scanned, width, done = turn + 1, 0, 0, False
        size = known = _recall(joins, targets.latest[t], own, turn)
        work -= 2 * size
        while not done:
            while scanned < size and not done:
                v, scanned = own.nodes[scanned], scanned + 1
                work -= 2 + start[v + 1] - start[v]
                size, width, done = _scan(net, targets, own, turn, v, size, width)
            width, least = _narrow(net, own, turn, width)
            done |= width == 0
            if done or (waiting and width > _WIDER * targets.key[targets.heap[0]]):
                break
            raises.target[raised], raises.size[raised], raises.amount[raised], raised = t, size, least, raised + 1
            size, done = _lift(net, targets, own, turn, least, size, width)
            if (work := work - 2 * width) < 0:
                break
        for v in own.nodes[known:size]:
            joins.target[joined], joins.node[joined], joins.earlier[joined] = t, v, targets.latest[t]
            targets.latest[t], joined = joined, joined + 1
        targets.is_active[targets.nodes[t]], targets.key[t] = not done, width
        waiting = waiting if done else push(targets.heap, targets.place, targets.key, waiting, t)
    counts[0], counts[1], counts[2], counts[3] = waiting, joined, raised, counts[3] - work
    return waiting > 0 and work <= 0


@step
def _recall(joins: Joins, join: int, own: _Set, turn: int) -> int:
    """Mark and list the set that ends with this join, and return its size."""
    size = 0
    while join >= 0:
        own.mark[joins.node[join]], own.nodes[size] = turn, joins.node[join]
        size, join = size + 1, joins.earlier[join]
    return size


@step
def _scan(
    net: _Network, targets: _Targets, own: _Set, turn: int, v: int, size: int, width: int
) -> tuple[int, int, bool]:
    """Nodes with a tight arc to v join, and its other arcs enter the cut. Return size and width, and if it is done."""
    (start, other, arc), done = net.entering, False
    for slot in range(start[v], start[v + 1]):
        u = other[slot]
        if own.mark[u] != turn and net.reduced[arc[slot]] > 0:
            own.cut[width], width = slot, width + 1
        elif own.mark[u] != turn:
            own.mark[u], own.nodes[size], size = turn, u, size + 1
            done |= u == net.source or targets.is_active[u]
    return size, width, done


@step
def _narrow(net: _Network, own: _Set, turn: int, width: int) -> tuple[int, float]:
    """Drop the arcs whose tails have joined. Return the cut's width and its least reduced cost."""
    kept, least = 0, np.inf
    for i in range(width):
        slot = own.cut[i]
        if own.mark[net.entering.other[slot]] != turn:
            own.cut[kept], kept, least = slot, kept + 1, min(least, net.reduced[net.entering.edge[slot]])
    return kept, least


@step
def _lift(
    net: _Network, targets: _Targets, own: _Set, turn: int, amount: float, size: int, width: int
) -> tuple[int, bool]:
    """Raise the set's dual. The tails of the arcs that fall to zero join. Return its size, and if it is done."""
    done = False
    for i in range(width):
        u, a = net.entering.other[own.cut[i]], net.entering.edge[own.cut[i]]
        net.reduced[a] -= amount
        if net.reduced[a] <= 0 and own.mark[u] != turn:
            own.mark[u], own.nodes[size], size = turn, u, size + 1
            done |= u == net.source or targets.is_active[u]
    return size, done
