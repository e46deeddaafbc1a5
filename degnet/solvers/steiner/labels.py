"""The A* search over labels that subset_search.py describes and prepares."""

from typing import NamedTuple

import numpy as np

from degnet.graphs.graph import Adjacency
from degnet.graphs.jit import kernel, step
from degnet.graphs.primitives import pop, push
from degnet.model.arrays import Floats, Ints, Mask, ints
from degnet.model.budget import SLICE, checkpoint, reserve

_PAUSED = -2
_MARGIN = 1 + 1e-13  # for the rounding of a label's cost


class Arcs(NamedTuple):
    entering: Adjacency
    cost: Floats
    is_leaf: Mask  # by node
    is_root: Mask


class Estimates(NamedTuple):
    """A label (v, I) is part of no design below its cost plus base[v], less ahead[v, t] for each target t in I."""

    whole: int  # the bits of all targets but the root
    base: Floats
    ahead: Floats
    far: Floats  # [v, t]: the most that it costs to tie node v to target t
    between: Floats  # [u, t]: the same from target u
    limit: float  # no dearer design is wanted


class _Labels(NamedTuple):
    """A label is a first one if `left` is -1. Otherwise it merges `left` and `right`, or adds the arc ~right."""

    node: Ints
    subset: Ints
    left: Ints
    right: Ints
    paid: Floats
    key: Floats
    heap: Ints
    place: Ints  # in the heap; -1 once it is finished
    table: Ints  # from subset and node to label


class _Subsets(NamedTuple):
    bits: Ints
    tie: Floats  # the least known cost of tying these targets to others
    anchors: Ints  # the bits of those others
    table: Ints  # from bits to subset


class _Finished(NamedTuple):
    """Node v's finished labels and their bits stand from begin[v] on, in a stretch that doubles when it is full."""

    label: Ints
    bits: Ints
    begin: Ints
    used: Ints
    room: Ints


class _Offers(NamedTuple):
    """Labels that may be new, or cheaper than before."""

    node: Ints
    bits: Ints
    left: Ints
    right: Ints


class LabelSearch:
    """`first` has a row (node, target) for each label to start from. `bound` holds for the designs within the limit."""

    def __init__(self, arcs: Arcs, estimates: Estimates, first: Ints, most: int) -> None:
        n, most = len(estimates.base), most + len(first)
        size = 1 << int(np.ceil(np.log2(1.5 * most)))
        reserve(150 * most + 32 * size)
        node, subset, left, right, heap, place, bits, anchors = np.empty((8, most), np.int64)
        paid, key, tie = np.empty((3, most))
        self._labels = _Labels(node, subset, left, right, paid, key, heap, place, np.zeros((size, 2), np.int64))
        subsets = _Subsets(bits, tie, anchors, np.zeros((size, 2), np.int64))
        finished = _Finished(*np.empty((2, 4 * most + 8 * n), np.int64), *np.zeros((3, n), np.int64))
        offers = _Offers(*np.empty((4, most + len(arcs.entering.edge)), np.int64))
        offers.node[: len(first)], offers.bits[: len(first)] = first[:, 0], 1 << first[:, 1]
        offers.left[: len(first)] = offers.right[: len(first)] = -1
        self._state, self._counts = (
            (arcs, estimates, self._labels, subsets, finished, offers),
            ints([len(first), *[0] * 5]),
        )
        self._found, self.bound = _PAUSED, 0.0

    @property
    def is_over(self) -> bool:
        return self._found != _PAUSED

    def go_on(self, scans: float) -> int:
        """Search for about so many scans of a label, and return how many there were."""
        before = int(self._counts[4])
        while not self.is_over and self._counts[4] < before + scans:
            checkpoint()
            self._found, self.bound = _search(*self._state, self._counts, self.bound, int(min(scans, SLICE)) + 1)
        return int(self._counts[4]) - before

    def best(self) -> tuple[Ints, int]:
        """The arcs of a best design and its root, or -1 if none has been found."""
        left, right = self._labels.left, self._labels.right
        tree, stack = [], [self._found] if self._found >= 0 else []
        while stack:
            if left[label := stack.pop()] >= 0:
                stack += [left[label], right[label]] if right[label] >= 0 else [left[label]]
                tree += [~right[label]] if right[label] < 0 else []
        return ints(tree), int(self._labels.node[self._found]) if self._found >= 0 else -1


@kernel
def _search(
    arcs: Arcs, estimates: Estimates, labels: _Labels, subsets: _Subsets, done: _Finished, offers: _Offers,
    counts: Ints, bound: float, work: int,
) -> tuple[int, float]:  # fmt: skip
    """The label of a best design, -1 if there is none or no room, or _PAUSED; and the bound."""
    most, work = len(labels.node), work + counts[4]
    pending, label_count, subset_count, waiting, scans, top = (
        counts[0],
        counts[1],
        counts[2],
        counts[3],
        counts[4],
        counts[5],
    )
    while scans < work:
        for i in range(pending):
            v, bits, left, right = offers.node[i], offers.bits[i], offers.left[i], offers.right[i]
            paid = 0.0 if left < 0 else labels.paid[left] + (labels.paid[right] if right >= 0 else arcs.cost[~right])
            key = _key(arcs, estimates, v, bits, paid)
            if key > estimates.limit or (arcs.is_leaf[v] and left >= 0 and bits != estimates.whole):
                continue
            if label_count == most or subset_count == most:
                return -1, bound
            s, subset_count = _subset_of(subsets, bits, subset_count)
            if right >= 0:
                _tie_by_parts(subsets, s, labels.subset[left], labels.subset[right])
            if paid > subsets.tie[s] * _MARGIN and not arcs.is_leaf[v]:  # a root that is a leaf has no rest to tie to
                continue
            label, label_count = _label_to_improve(labels, len(arcs.is_leaf), v, s, paid, label_count)
            if label >= 0:
                labels.left[label], labels.right[label], labels.paid[label], labels.key[label] = left, right, paid, key
                waiting = push(labels.heap, labels.place, labels.key, waiting, label)
        if waiting == 0:
            return -1, np.inf
        label, waiting = pop(labels.heap, labels.place, labels.key, waiting)
        v, s, bound, pending = labels.node[label], labels.subset[label], labels.key[label], 0
        if subsets.bits[s] == estimates.whole and arcs.is_root[v]:
            return label, bound
        if labels.paid[label] <= subsets.tie[s] * _MARGIN:
            _tie_from(estimates, subsets, s, v, labels.paid[label])
            grown = _grow_by_arcs(arcs, offers, v, subsets.bits[s], label)
            pending, effort = _merge_at_node(labels, subsets, done, offers, grown, label)
            scans += effort + grown * len(estimates.between) // 4
            top = _finish(done, v, subsets.bits[s], label, top)
        scans += 50
        counts[4] = scans
    counts[0], counts[1], counts[2], counts[3], counts[5] = pending, label_count, subset_count, waiting, top
    return _PAUSED, bound


@step
def _key(arcs: Arcs, estimates: Estimates, v: int, bits: int, paid: float) -> float:
    key = paid + estimates.base[v]
    for t in range(len(estimates.between)):
        key -= estimates.ahead[v, t] * ((bits >> t) & 1)
    return paid if bits == estimates.whole and arcs.is_root[v] else float(key)


@step
def _look_up(table: Ints, key: int, fresh: int) -> int:
    """A positive key's value in a hash table of rows (key, value), which becomes `fresh` if the key is new."""
    i = ((key * 0x5851F42D4C957F2D) >> 40) & (len(table) - 1)
    while table[i, 0] != 0 and table[i, 0] != key:
        i = (i + 1) & (len(table) - 1)
    if table[i, 0] == 0:
        table[i, 0], table[i, 1] = key, fresh
    return int(table[i, 1])


@step
def _subset_of(subsets: _Subsets, bits: int, count: int) -> tuple[int, int]:
    """The subset with these bits, and the new count of subsets."""
    s = _look_up(subsets.table, bits, count)
    if s == count:
        subsets.bits[s], subsets.anchors[s], subsets.tie[s] = bits, 0, np.inf
    return s, count + (s == count)


@step
def _label_to_improve(labels: _Labels, n: int, v: int, s: int, paid: float, count: int) -> tuple[int, int]:
    """The label (v, s), or -1 if it is finished or as cheap already; and the new count of labels."""
    label = _look_up(labels.table, s * n + v + 1, count)
    if label == count:
        labels.node[label], labels.subset[label], labels.place[label] = v, s, -1
        return label, count + 1
    return -1 if paid >= labels.paid[label] or labels.place[label] < 0 else label, count


@step
def _tie_by_parts(subsets: _Subsets, s: int, a: int, b: int) -> None:
    """The ties of two parts serve their union, unless each is tied to the other."""
    bits, tie, anchors, _ = subsets
    if tie[a] + tie[b] < tie[s] and not (anchors[a] & bits[b] and anchors[b] & bits[a]):
        tie[s], anchors[s] = tie[a] + tie[b], (anchors[a] | anchors[b]) & ~bits[s]


@step
def _tie_from(estimates: Estimates, subsets: _Subsets, s: int, v: int, paid: float) -> None:
    """A label's tree, with a path to a target outside it, is a tie. The first label also tries paths from its own."""
    bits, k, fresh = subsets.bits[s], len(estimates.between), subsets.tie[s] == np.inf
    for t in range(k):
        gap = estimates.far[v, t]
        for u in range(k if fresh else 0):
            gap = min(gap, estimates.between[u, t]) if (bits >> u) & 1 else gap
        if not (bits >> t) & 1 and paid + gap < subsets.tie[s]:
            subsets.tie[s], subsets.anchors[s] = paid + gap, 1 << t


@step
def _offer(offers: _Offers, i: int, v: int, bits: int, left: int, right: int) -> None:
    offers.node[i], offers.bits[i], offers.left[i], offers.right[i] = v, bits, left, right


@step
def _grow_by_arcs(arcs: Arcs, offers: _Offers, v: int, bits: int, label: int) -> int:
    """Return the count of offers. The source is no node."""
    (start, other, arc), count = arcs.entering, 0
    for slot in range(start[v], start[v + 1]):
        _offer(offers, count, other[slot], bits, label, ~arc[slot])
        count += other[slot] < len(arcs.is_leaf)
    return count


@step
def _merge_at_node(
    labels: _Labels, subsets: _Subsets, done: _Finished, offers: _Offers, count: int, label: int
) -> tuple[int, int]:
    """Offer the label with each finished one that has none of its targets. Return the count of offers, and the work."""
    v, bits = labels.node[label], subsets.bits[labels.subset[label]]
    work = done.used[v]
    for j in range(done.begin[v], done.begin[v] + done.used[v]):
        if not done.bits[j] & bits:
            mate, work = done.label[j], work + 20
            _offer(offers, count, v, bits | done.bits[j], label, mate)
            count += labels.paid[mate] <= subsets.tie[labels.subset[mate]] * _MARGIN
    return count, int(work)


@step
def _finish(done: _Finished, v: int, bits: int, label: int, top: int) -> int:
    """`top` is where the next stretch would begin, and is returned."""
    begin, used = done.begin[v], done.used[v]
    if used == done.room[v]:
        for j in range(used):
            done.bits[top + j], done.label[top + j] = done.bits[begin + j], done.label[begin + j]
        begin, done.begin[v], done.room[v] = top, top, max(4, 2 * used)
        top += done.room[v]
    done.bits[begin + used], done.label[begin + used], done.used[v] = bits, label, used + 1
    return top
