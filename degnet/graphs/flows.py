"""Minimum cuts by augmenting paths, searched backwards from the target so that the work stays local."""

import numpy as np

from degnet.graphs.graph import bucket, split
from degnet.graphs.jit import inner, kernel
from degnet.model.arrays import Floats, Ints, Mask, floats, ints

_EMPTY = 1e-11


class Network:
    """Edge e has the arcs 2e, from tail to head, and 2e + 1, back."""

    def __init__(self, n: int, tail: Ints, head: Ints) -> None:
        self.n = n
        self.origin = np.column_stack([tail, head]).ravel()
        self.start, self.entering = bucket(np.column_stack([head, tail]).ravel(), n)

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
        count = len(targets)
        capacity = np.column_stack([forward, backward]).ravel()
        wants, merges = np.full(count, needs, dtype=np.float64), np.full(count, merge, dtype=np.bool_)
        owners, start, members = _weak_sets(
            self.start, self.entering, self.origin, capacity, int(source), ints(targets), wants, merges, depth, afresh
        )
        return list(zip(owners.tolist(), split(start, members), strict=True))

    def cut_tree(self, capacity: Floats) -> tuple[Ints, Floats]:
        """A Gomory–Hu tree by Gusfield's method: each node's parent, and the capacity of the cut between them."""
        return _cut_tree(self.start, self.entering, self.origin, np.repeat(floats(capacity), 2))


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
def draw(
    start: Ints, entering: Ints, origin: Ints, residual: Floats, is_source: Mask, target: int, need: float,
    queue: Ints, via: Ints,
) -> tuple[float, int]:  # fmt: skip
    """Send up to `need` to the target. Return what is still missing, and how many nodes of `queue` lie past the cut.

    `via` is all -1 before and after.
    """
    while need > _EMPTY:
        queue[0], via[target] = target, 0
        size, done, reached = 1, 0, -1
        while done < size and reached < 0:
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


@kernel
def _weak_sets(
    start: Ints, entering: Ints, origin: Ints, capacity: Floats, source: int, targets: Ints, needs: Floats,
    merge: Mask, depth: int, afresh: bool,
) -> tuple[Ints, Ints, Ints]:  # fmt: skip
    n = len(start) - 1
    queue, via, is_source = np.empty(n, np.int64), np.empty(n, np.int64), np.zeros(n, np.bool_)
    via[:] = -1
    is_source[source] = True
    residual, stale = np.empty(len(capacity), np.float64), True
    owners, marks = np.empty(len(targets) * depth, np.int64), np.zeros(len(targets) * depth + 1, np.int64)
    members = np.empty(min(len(owners), 400) * n + n, np.int64)
    count = 0
    for i in range(len(targets)):
        if is_source[targets[i]]:
            continue
        if stale:
            for arc in range(len(capacity)):
                residual[arc] = capacity[arc]
        missing, first = needs[i], count
        for _ in range(depth):
            missing, size = draw(start, entering, origin, residual, is_source, targets[i], missing, queue, via)
            if missing < 1e-7 or marks[count] + size > len(members):
                break
            owners[count], marks[count + 1] = i, marks[count] + size
            for j in range(size):
                members[marks[count] + j], via[queue[j]] = queue[j], 0
            count += 1
            if depth > 1:
                for j in range(size):
                    for slot in range(start[queue[j]], start[queue[j] + 1]):
                        if via[origin[entering[slot]]] < 0 and capacity[entering[slot]] > 0:
                            residual[entering[slot]] += needs[i]
            for j in range(size):
                via[queue[j]] = -1
        stale = afresh and (count > first or not merge[i])
        is_source[targets[i]] = merge[i] and not stale
    return owners[:count], marks[: count + 1], members


@kernel
def _cut_tree(start: Ints, entering: Ints, origin: Ints, capacity: Floats) -> tuple[Ints, Floats]:
    n = len(start) - 1
    queue, via, is_source = np.empty(n, np.int64), np.empty(n, np.int64), np.zeros(n, np.bool_)
    via[:] = -1
    parent, value, residual = np.zeros(n, np.int64), np.zeros(n, np.float64), np.empty(len(capacity), np.float64)
    for s in range(1, n):
        plenty = 1.0
        for arc in range(len(capacity)):
            residual[arc] = capacity[arc]
        for slot in range(start[s], start[s + 1]):
            plenty += capacity[entering[slot]]
        t = parent[s]
        is_source[t] = True
        missing, size = draw(start, entering, origin, residual, is_source, s, plenty, queue, via)
        is_source[t], value[s] = False, plenty - missing
        turn = False
        for j in range(1, size):
            turn |= queue[j] == parent[t]
            if parent[queue[j]] == t and queue[j] != 0:
                parent[queue[j]] = s
        if turn and t != 0:
            parent[s], parent[t] = parent[t], s
            value[s], value[t] = value[t], value[s]
    return parent, value
