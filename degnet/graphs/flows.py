"""Minimum cuts by augmenting paths, searched backwards from the target so that the work stays local."""

from typing import NamedTuple

import numpy as np

from degnet.graphs.graph import bucket, split
from degnet.graphs.jit import inner, kernel
from degnet.model.arrays import Floats, Ints, Mask, floats, ints
from degnet.model.budget import SLICE, checkpoint, paced

_EMPTY = 1e-11
_MOST_SETS, _MOST_MEMBERS = 400, 5_000_000  # room for so many sets of all nodes, or for so many nodes in all
_UNLIMITED = 2**62  # work


class Flow(NamedTuple):
    """A residual network by arc, and the scratch space of a search in it. `via` is all -1 between searches."""

    start: Ints
    entering: Ints
    origin: Ints
    residual: Floats
    is_source: Mask
    queue: Ints
    via: Ints
    work: Ints  # one number, which each search lowers


class _Sweep(NamedTuple):
    """The sets found so far: set i is members[marks[i]:marks[i + 1]], and belongs to the target owners[i]."""

    owners: Ints
    marks: Ints
    members: Ints
    progress: Ints  # the target at hand, the count of sets, that count before this target, and whether flows are stale
    missing: Floats  # what each target still needs


class Network:
    """Edge e has the arcs 2e, from tail to head, and 2e + 1, back."""

    def __init__(self, n: int, tail: Ints, head: Ints) -> None:
        self.n = n
        self.origin = np.column_stack([tail, head]).ravel()
        self.start, self.entering = bucket(np.column_stack([head, tail]).ravel(), n)

    def flow(self) -> Flow:
        """Scratch space with no source, and with residuals still to be set."""
        residual, is_source = np.empty(len(self.origin)), np.zeros(self.n, dtype=np.bool_)
        queue, via = np.empty(self.n, dtype=np.int64), np.full(self.n, -1)
        return Flow(self.start, self.entering, self.origin, residual, is_source, queue, via, ints([_UNLIMITED]))

    def weak_sets(
        self,
        forward: Floats,
        backward: Floats,
        source: int,
        targets: Ints,
        needs: Floats | float,
        *,
        depth: int = 1,
        merge: Mask | bool = True,
        afresh: bool = False,
    ) -> list[tuple[int, Ints]]:
        """Sets that hold a target, avoid the source and are entered by less than the target's need.

        Each comes with its target's position. If there is such a set, one is found. A target that is done joins the
        source where `merge` says so. Flows are kept from target to target, which is what makes a sweep over all nodes
        quick; with `afresh` each starts from no flow, and only targets that met their need merge. With `depth` above
        1, a cut that was found is filled and the search goes on, which yields up to that many nested sets.
        """
        count, flow = len(targets), self.flow()
        flow.is_source[source] = True
        capacity = np.column_stack([forward, backward]).ravel()
        wants, merges = np.full(count, needs, dtype=np.float64), np.full(count, merge, dtype=np.bool_)
        owners, marks = np.empty(count * depth, dtype=np.int64), np.zeros(count * depth + 1, dtype=np.int64)
        members = np.empty(min(min(len(owners), _MOST_SETS) * self.n, _MOST_MEMBERS) + self.n, dtype=np.int64)
        sweep = _Sweep(owners, marks, members, ints([0, 0, 0, 1]), wants.copy())
        while sweep.progress[0] < count:
            checkpoint()
            flow.work[0] = SLICE
            _weak_sets(flow, sweep, capacity, ints(targets), wants, merges, depth, afresh)
        found = sweep.progress[1]
        # A copy, so that a set that is kept does not keep the unused room too.
        return list(
            zip(owners[:found].tolist(), split(marks[: found + 1], members[: marks[found]].copy()), strict=True)
        )

    def cut_tree(self, capacity: Floats) -> tuple[Ints, Floats]:
        """A Gomory–Hu tree by Gusfield's method: each node's parent, and the capacity of the cut between them."""
        flow, both_ways = self.flow(), np.repeat(floats(capacity), 2)
        parent, value = np.zeros(self.n, dtype=np.int64), np.zeros(self.n)
        batch = 1 + SLICE // (10 * len(both_ways) + self.n)
        for first in paced(range(1, self.n, batch)):
            _cut_tree(flow, both_ways, first, min(first + batch, self.n), parent, value)
        return parent, value


def subtrees(parent: Ints, chosen: Ints) -> list[Ints]:
    """The nodes at and below each chosen node of a tree whose root is node 0."""
    start, children = bucket(parent[1:], len(parent))
    order, stack = [], [0]
    while stack:
        order.append(stack.pop())
        stack += (children[start[order[-1]] : start[order[-1] + 1]] + 1).tolist()
    size = np.ones(len(parent), dtype=np.int64)
    for v in reversed(order[1:]):
        size[parent[v]] += size[v]
    nodes, place = ints(order), np.argsort(order)
    return [nodes[place[v] : place[v] + size[v]] for v in chosen]


@inner
def draw(flow: Flow, target: int, need: float) -> tuple[float, int]:
    """Send up to `need` to the target. Return what is still missing, and how many nodes of `queue` lie past the cut.

    That count is -1 if the work has run out first; a later call goes on from the flow that is there.
    """
    start, entering, origin, residual, is_source, queue, via, work = flow
    while need > _EMPTY:
        if work[0] < 0:
            return need, -1
        queue[0], via[target] = target, 0
        size, done, reached, scanned = 1, 0, -1, 0
        while done < size and reached < 0:
            scanned += start[queue[done] + 1] - start[queue[done]]
            for slot in range(start[queue[done]], start[queue[done] + 1]):
                arc = entering[slot]
                u = origin[arc]
                if residual[arc] > _EMPTY and via[u] < 0:
                    via[u], queue[size] = arc, u
                    size += 1
                    if is_source[u]:
                        reached = u
                        break
            done += 1
        work[0] -= scanned
        if reached >= 0:
            amount, v = need, reached
            while v != target:
                amount = min(amount, residual[via[v]])
                v = origin[via[v] ^ 1]
            need -= amount
            v = reached
            while v != target:
                residual[via[v]] -= amount
                residual[via[v] ^ 1] += amount
                v = origin[via[v] ^ 1]
        for i in range(size):
            via[queue[i]] = -1
        if reached < 0:
            return need, size
    return 0.0, 0


@inner
def _empty(flow: Flow, capacity: Floats) -> None:
    residual = flow.residual
    for arc in range(len(capacity)):
        residual[arc] = capacity[arc]
    flow.work[0] -= len(capacity) // 4


@inner
def _fill_cut(flow: Flow, capacity: Floats, size: int, amount: float) -> None:
    """Widen the arcs that enter the first `size` nodes of the queue."""
    start, entering, origin, residual, _, queue, via, _ = flow
    for j in range(size):
        via[queue[j]] = 0
    for j in range(size):
        for slot in range(start[queue[j]], start[queue[j] + 1]):
            if via[origin[entering[slot]]] < 0 and capacity[entering[slot]] > 0:
                residual[entering[slot]] += amount
    for j in range(size):
        via[queue[j]] = -1


@kernel
def _weak_sets(
    flow: Flow, sweep: _Sweep, capacity: Floats, targets: Ints, needs: Floats, merge: Mask, depth: int, afresh: bool
) -> None:
    owners, marks, members, progress, missing = sweep
    i, count, before, stale = progress[0], progress[1], progress[2], progress[3] > 0
    size = 0
    while i < len(targets):
        if not flow.is_source[targets[i]]:
            if stale:
                _empty(flow, capacity)
            stale = False
            while count < before + depth:
                missing[i], size = draw(flow, targets[i], missing[i])
                if size < 0 or missing[i] < 1e-7 or marks[count] + size > len(members):
                    break
                owners[count], marks[count + 1] = i, marks[count] + size
                for j in range(size):
                    members[marks[count] + j] = flow.queue[j]
                count += 1
                if depth > 1:
                    _fill_cut(flow, capacity, size, needs[i])
            if size < 0:
                break
            stale = afresh and (count > before or not merge[i])
            flow.is_source[targets[i]] = merge[i] and not stale
        i, before = i + 1, count
    progress[0], progress[1], progress[2], progress[3] = i, count, before, stale


@kernel
def _cut_tree(flow: Flow, capacity: Floats, first: int, end: int, parent: Ints, value: Floats) -> None:
    for s in range(first, end):
        plenty = 1.0
        _empty(flow, capacity)
        for slot in range(flow.start[s], flow.start[s + 1]):
            plenty += capacity[flow.entering[slot]]
        t = parent[s]
        flow.is_source[t] = True
        missing, size = draw(flow, s, plenty)
        flow.is_source[t], value[s] = False, plenty - missing
        turn = False
        for v in flow.queue[1:size]:
            turn |= v == parent[t]
            if parent[v] == t and v != 0:
                parent[v] = s
        if turn and t != 0:
            parent[s], parent[t] = parent[t], s
            value[s], value[t] = value[t], value[s]
