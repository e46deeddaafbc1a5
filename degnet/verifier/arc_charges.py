"""What the rows of a certificate charge each arc, and the reduced costs that are left below zero."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from degnet.model.arrays import Floats, Ints, Mask, ints
from degnet.model.edges import CompleteEdges, Edges, listed

_LISTED_UP_TO = 300_000  # links of a complete graph
_WIDE = 0.25  # a moat with this share of the nodes is quicker to handle with a height for every node


class Charges:
    """The nodes from n on are the source and the sinks. An arc between two of the others is a link.

    An arc is charged what it climbs in each moat, the charges at its two ends, and those in `pairs` and `links`.
    """

    def __init__(self, n: int, size: int) -> None:
        self.n, self.size = n, size
        self.moats: list[tuple[Ints, Floats]] = []  # nodes and their heights
        self.leaving, self.entering, self.link_leaving, self.link_entering = np.zeros((4, size))
        self.pairs: dict[tuple[int, int], float] = defaultdict(float)
        self.links: dict[int, float] = defaultdict(float)  # by id, in both directions

    def on(self, tail: Ints, head: Ints) -> Floats:
        """The charges of these arcs, but for those by id."""
        is_link = (tail < self.n) & (head < self.n)
        charge = (
            self.leaving[tail] + self.entering[head] + is_link * (self.link_leaving[tail] + self.link_entering[head])
        )
        order = np.argsort(head, kind="stable")
        start, height = head[order].searchsorted(np.arange(self.size + 1)), np.zeros(self.size)
        for nodes, heights in self.moats:
            counts = start[nodes + 1] - start[nodes]
            arcs = order[np.repeat(start[nodes + 1] - np.cumsum(counts), counts) + np.arange(counts.sum())]
            height[nodes] = heights
            charge[arcs] += np.maximum(height[head[arcs]] - height[tail[arcs]], 0.0)
            height[nodes] = 0.0
        for (u, v), amount in self.pairs.items():
            arcs = order[start[v] : start[v + 1]]
            charge[arcs[tail[arcs] == u]] += amount
        return charge

    def shortfalls(self, edges: Edges, may_leave: Mask, may_enter: Mask) -> Iterator[tuple[Ints, Floats]]:
        """The ids and reduced costs of the links, in each direction in which that is negative."""
        if isinstance(edges, CompleteEdges) and len(edges) > _LISTED_UP_TO:
            yield from self._by_head(edges, may_leave, may_enter)
            return
        ids, links = listed(edges)
        tail, head = np.r_[links.tail, links.head], np.r_[links.head, links.tail]
        by_id = np.zeros(len(ids))
        by_id[ids.searchsorted(ints(list(self.links)))] = list(self.links.values())
        reduced = np.tile(links.cost, 2) - (self.on(tail, head) + np.tile(by_id, 2))
        short = (reduced < 0) & may_leave[tail] & may_enter[head]
        yield np.tile(ids, 2)[short], reduced[short]

    def _by_head(self, edges: CompleteEdges, may_leave: Mask, may_enter: Mask) -> Iterator[tuple[Ints, Floats]]:
        """One head at a time, in memory that is linear in the sites and the certificate."""
        n, holding, extra = self.n, defaultdict(list), defaultdict[int, list[tuple[int, float]]](list)
        wide = [moat for moat in self.moats if len(moat[0]) > _WIDE * n]
        wide_heights = np.zeros((len(wide), n))
        for row, (nodes, heights) in zip(wide_heights, wide, strict=True):
            row[nodes[nodes < n]] = heights[nodes < n]
        for nodes, heights in (moat for moat in self.moats if len(moat[0]) <= _WIDE * n):
            moat = nodes[nodes < n], heights[nodes < n]
            for v, height in zip(*(part.tolist() for part in moat), strict=True):
                holding[v].append((*moat, height))
        for (u, v), amount in self.pairs.items():
            extra[v] += [(u, amount)] * (u < n)
        for e, amount in self.links.items():
            extra[e // n].append((e % n, amount))
            extra[e % n].append((e // n, amount))
        leaving, tails = (self.leaving + self.link_leaving)[:n], np.flatnonzero(may_leave)
        for v in np.flatnonzero(may_enter).tolist():
            charge = leaving + (self.entering[v] + self.link_entering[v] + sum(height for *_, height in holding[v]))
            for nodes, heights, height in holding[v]:
                charge[nodes] -= np.minimum(heights, height)
            charge += wide_heights[:, v].sum() - np.minimum(wide_heights, wide_heights[:, v, None]).sum(axis=0)
            for u, amount in extra[v]:
                charge[u] += amount
            near = tails[(charge[tails] > 0) & (tails != v)]
            reduced = edges.take(ids := edges.ids(near, np.full(len(near), v))).cost - charge[near]
            yield ids[reduced < 0], reduced[reduced < 0]
