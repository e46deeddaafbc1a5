"""Wong's dual ascent on the layers: a bound with no simplex call, which knows the hops but not the ports.

Each wanted node gets a sink, with a free arc from each of its copies. An optional one's also has an arc from the root,
which costs its prize.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from degnet.engine.raising import raise_duals
from degnet.graphs.graph import Adjacency, bucket, split
from degnet.model.arrays import Floats, Ints, floats, ints, mask_of
from degnet.model.certificates import certificate
from degnet.model.run import Run
from degnet.solvers.hops.layers import LayeredFormulation
from degnet.solvers.hops.obstacles import needed_nodes

_MOST_RECORDS = 600_000  # of copies joining sets, and of raises; the ascent ends early beyond them
_TOP = 2.0**44  # a moat's greatest height in a certificate


class Ascent:
    """`is_tight` marks the arcs with no reduced cost left."""

    def __init__(self, form: LayeredFormulation, run: Run) -> None:
        self._form, instance, count, m = form, form.instance, len(form.node), len(form.edge)
        needed = needed_nodes(instance)
        prizes = np.where(needed, 0.0, 0.0 if instance.prizes is None else instance.prizes)
        is_target = (needed & mask_of(instance.n, form.node[1:])) | (prizes > 0)
        self._targets, copies, paid = (
            np.flatnonzero(is_target),
            np.flatnonzero(is_target[form.node]),
            np.flatnonzero(prizes),
        )
        tail, head = np.r_[form.tail, copies, 0 * paid], np.r_[form.head, count + form.node[copies], count + paid]
        start, order = bucket(head, count + instance.n)
        reduced, most = np.r_[form.cost[:m], np.zeros(len(copies)), prizes[paid]], _MOST_RECORDS + len(start)
        entering = Adjacency(start, tail[order], order)
        self._joins, self._raises, self.work = raise_duals(entering, reduced, 0, count + self._targets, most, run)
        self.is_tight = reduced[:m] <= 0
        bound = math.fsum(self._raises.amount.tolist()) * (1 - 1e-14)
        run.raise_bound(bound, lambda: certificate(instance, "hops", self._entries()))

    def _chains(self) -> Iterator[tuple[int, Ints, Ints, Floats]]:
        """Each node with the copies in the order in which they joined its set, and the sizes and duals of its sets."""
        joins, raises = (split(*bucket(own.target, len(self._targets))) for own in (self._joins, self._raises))
        for v, joined, raised in zip(self._targets.tolist(), joins, raises, strict=True):
            if len(raised := raised[self._raises.amount[raised] > 0]):
                yield v, self._joins.node[joined[1:]], self._raises.size[raised] - 1, self._raises.amount[raised]

    def sets(self) -> Iterator[tuple[int, Ints]]:
        """The copies of each set with a dual, after the node that they lead to."""
        return ((v, copies[:size]) for v, copies, sizes, _ in self._chains() for size in sizes.tolist() if size)

    def _entries(self) -> Iterator[dict[str, Any]]:
        for v, copies, sizes, amounts in self._chains():
            total = math.fsum(amounts.tolist())
            yield {"kind": "once", "node": v, "multiplier": total}
            shares = floats(np.bincount(sizes, amounts))[:0:-1].cumsum()[::-1] / total
            if len(heights := ints(np.rint(np.minimum(shares, 1) * _TOP))):
                nodes, depths = (
                    column[copies[: len(heights)]].tolist() for column in (self._form.node, self._form.depth)
                )
                moat = {"nodes": nodes, "depths": depths, "heights": heights.tolist()}
                yield {"kind": "moat", "node": v, "multiplier": total} | moat
