"""Whether two nodes still have their routes, by searches from both that end where they meet.

The work is that of the nodes between the two, or of the smaller side of a cut, and not that of the whole graph.
"""

from typing import NamedTuple

import numpy as np

from degnet.graphs.disjoint import PASSAGE, Routes
from degnet.graphs.jit import inner, step
from degnet.model.arrays import Ints, Mask


class Detours(NamedTuple):
    """Row 0 of `queue` and `via` is for the search from the source, and row 1 for that from the target."""

    start: Ints
    entering: Ints
    origin: Ints
    edge: Ints
    exits: int
    sent: Ints  # by arc; all 0 between calls
    taken: Ints
    queue: Ints
    via: Ints  # the arc by which a node was reached, as if it led to the search's start; all −1 between searches
    ends: Ints  # how many nodes each search has scanned, and how many it has reached

    @classmethod
    def of(cls, routes: Routes, need: int) -> "Detours":
        flow, n = routes.flow, len(routes.flow.via)
        sent, taken, ends = (np.zeros(shape, np.int64) for shape in (len(routes.edge), need * n, (2, 2)))
        queue, via = np.full((2, 2, n), -1)
        return cls(flow.start, flow.entering, flow.origin, routes.edge, routes.exits, sent, taken, queue, via, ends)


@inner
def _meet(net: Detours, used: Mask, source: int, target: int) -> tuple[int, int]:
    """A node that both searches reach, or −1; and the arcs that they scanned."""
    queue, via, ends, scanned = net.queue, net.via, net.ends, 0
    queue[0, 0], queue[1, 0], via[0, source], via[1, target] = source, target, 0, 0
    ends[0, 0], ends[1, 0], ends[0, 1], ends[1, 1] = 0, 0, 1, 1
    while ends[0, 0] < ends[0, 1] and ends[1, 0] < ends[1, 1]:
        side = int(ends[1, 0] < ends[0, 0])
        v = queue[side, ends[side, 0]]
        ends[side, 0] += 1
        scanned += net.start[v + 1] - net.start[v]
        for slot in range(net.start[v], net.start[v + 1]):
            arc, u = net.entering[slot] ^ (1 - side), net.origin[net.entering[slot]]
            e = net.edge[arc]
            if via[side, u] < 0 and (e == PASSAGE or (e >= 0 and used[e])) > net.sent[arc]:
                via[side, u], queue[side, ends[side, 1]] = net.entering[slot], u
                ends[side, 1] += 1
                if via[1 - side, u] >= 0:
                    return u, scanned
    return -1, scanned


@step
def has_detours(net: Detours, used: Mask, source: int, target: int, need: int) -> tuple[bool, int]:
    """Whether the used edges hold so many separate routes; and the arcs scanned."""
    source, count, middle, work = source + net.exits, 0, 0, 0
    for _ in range(need):
        middle, scanned = _meet(net, used, source, target)
        work += scanned
        for side in range(2):
            v = middle
            while v >= 0 and v != net.queue[side, 0]:
                net.taken[count] = arc = net.via[side, v] ^ (1 - side)
                net.sent[arc] += 1
                net.sent[arc ^ 1] -= 1
                v, count = net.origin[net.via[side, v] ^ 1], count + 1
            for i in range(net.ends[side, 1]):
                net.via[side, net.queue[side, i]] = -1
        if middle < 0:
            break
    for i in range(count):
        net.sent[net.taken[i]] = net.sent[net.taken[i] ^ 1] = 0
    return middle >= 0, work
