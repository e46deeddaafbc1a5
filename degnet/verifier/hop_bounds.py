"""The certificate model `hops`: a variable for each link, direction and depth, and one for each node and depth."""

from typing import Any

import numpy as np

from degnet.model.arrays import Ints, Mask, ints, mask_of
from degnet.model.edges import listed
from degnet.verifier.design import require
from degnet.verifier.multipliers import EPSILON, Entry, Reader, safe_sum

_MOST_ENTRIES = 50_000_000


def hop_bound(reader: Reader) -> float:
    """Σ multiplier · side, plus every negative reduced cost of a variable that a tree with no needless leaf can use."""
    instance = reader.instance
    require(instance.max_hops is not None, "the certificate's model does not fit the problem")
    require(
        2 * len(instance.edges) * (instance.max_hops or 0) <= _MOST_ENTRIES, "the certificate is too large to check"
    )
    reader.snap(4)
    layers = _Layers(reader)
    for entry in reader.entries:
        layers.add(entry)
    return layers.bound()


class _Layers:
    """Arc m + e is link e backwards. Row h of `usable` and `on_arc` is for the arcs that end at depth h."""

    def __init__(self, reader: Reader) -> None:
        self.instance = instance = reader.instance
        (self.ids, edges), n, most = listed(instance.edges), instance.n, instance.max_hops or 0
        self.tail, self.head = np.r_[edges.tail, edges.head], np.r_[edges.head, edges.tail]
        self.cost, self.prizes = np.tile(edges.cost, 2), np.zeros(n) if instance.prizes is None else instance.prizes
        fixed, ports = instance.edges.take(ints(instance.fixed)), instance.max_degree
        self.needed = mask_of(n, np.r_[ints(instance.terminals), fixed.tail, fixed.head])
        self.needed |= instance.problem == "spanning-tree"
        self.wanted = self.needed | (self.prizes > 0)
        self.usable, self.exists = np.zeros((most + 2, len(self.tail)), np.bool_), np.zeros((most + 1, n), np.bool_)
        self.exists[0, instance.root] = True
        for depth in range(1, most + 1):
            parents = self.exists[depth - 1] & (ports > (depth > 1))
            children = np.where(self.wanted, ports > 0, (ports > 1) & (depth < most)) & ~self.exists[0]
            self.usable[depth] = parents[self.tail] & children[self.head]
            self.exists[depth, self.head[self.usable[depth]]] = True
        self.on_arc, self.on_node = np.zeros(self.usable.shape), np.zeros(n)
        self.on_copy, self.entering, self.leaving, self._height = np.zeros((4, most + 1, n))
        self.sides: list[float] = []
        self.by_head = np.argsort(self.head, kind="stable")
        self.start = self.head[self.by_head].searchsorted(np.arange(n + 1))

    def _into(self, nodes: Ints) -> Ints:
        return np.concatenate([ints([]), *(self.by_head[self.start[v] : self.start[v + 1]] for v in nodes.tolist())])

    def _arcs(self, entry: Entry) -> Ints:
        position = int(self.ids.searchsorted(entry.link(entry.data.get("link"))))
        return ints([position, position + len(self.ids)])

    def add(self, entry: Entry) -> None:
        y = entry.multiplier
        if entry.kind == "fixed":
            arcs = self._arcs(entry)
            entry.require(self.ids[arcs[0]] in self.instance.fixed, "its link is not fixed")
            self.on_arc[:, arcs] += y
            self.sides.append(y)
        elif entry.kind == "once":
            self.on_copy[:, v := entry.node()] += y
            self.on_node[v] += y
            self.sides.append(y)
        elif entry.kind in ("reach", "within"):
            self._add_set(entry)
        elif entry.kind == "moat":
            self._add_moat(entry)
        else:
            self._add_at_copy(entry, entry.whole("depth", len(self.exists)), entry.node())

    def _add_at_copy(self, entry: Entry, depth: int, v: int) -> None:
        y = entry.multiplier
        if entry.kind == "depth":
            entry.require(depth, "the root has no parent")
            self.entering[depth, v] += y
            self.on_copy[depth, v] -= y
        elif entry.kind == "ports":
            onwards = (self._into(ints([v])) + len(self.ids)) % len(self.tail)
            room = min(max(int(self.instance.max_degree[v]) - (depth > 0), 0), self.usable[depth + 1, onwards].sum())
            self.leaving[depth, v] -= y
            self.on_copy[depth, v] += room * y
            self.sides.append(-4 * EPSILON * room * y * (room > 4))  # a larger multiple may have left the grid
        elif entry.kind == "child":
            entry.require(not self.wanted[v], "the node may be a leaf")
            self.leaving[depth, v] += y
            self.on_copy[depth, v] -= y
        elif entry.kind == "turn":
            arcs = self._arcs(entry)
            entry.require(v in self.tail[arcs], "its node is no end of its link")
            away, back = arcs if self.tail[arcs[0]] == v else arcs[::-1]
            self.on_arc[[depth + 1, depth], [away, back]] -= y
            self.on_copy[depth, v] += y
        else:
            raise entry.unknown()

    def _add_set(self, entry: Entry) -> None:
        """A set of copies without the root is entered if it holds the node. `within` counts the arcs inside it."""
        levels: Any = entry.data.get("levels")
        entry.require(isinstance(levels, list) and len(levels) < len(self.exists), "its levels are not valid")
        y, v, above = entry.multiplier, entry.node(), np.zeros(self.instance.n, dtype=np.bool_)
        for depth, nodes in enumerate((entry.reader.nodes(level, entry.label) for level in levels), 1):
            arcs = self._into(nodes)
            is_inner: Mask = above[self.tail[arcs]]
            if entry.kind == "reach":
                self.on_arc[depth, arcs[~is_inner]] += y
                self.on_copy[depth, nodes[nodes == v]] -= y
            else:
                self.on_arc[depth, arcs[is_inner]] -= y
                self.on_copy[depth, nodes[nodes != v]] += y
            above = mask_of(self.instance.n, nodes)

    def _add_moat(self, entry: Entry) -> None:
        """The root has no height, so the arcs climb at least as high as the copy of the node that is in use."""
        lists = [entry.data.get(key) for key in ("nodes", "depths", "heights")]
        whole = all(isinstance(own, list) and own and set(map(type, own)) == {int} for own in lists)
        entry.require(whole and len({len(own or ()) for own in lists}) == 1, "its copies and heights do not match")
        for own, low, high in zip(lists, (0, 1, 0), (self.instance.n, len(self.exists), 2**62), strict=True):
            entry.require(low <= min(own or ()) <= max(own or ()) < high, "a copy or a height is out of range")
        (nodes, depths, heights), grid, v = ints(lists), entry.reader.grid, entry.node()
        nodes, height = entry.reader.position[nodes], self._height
        height[depths, nodes] = np.rint(heights / max(heights.max(), 1) * entry.multiplier / grid) * grid
        counts = np.diff(self.start)[nodes]
        slots = np.arange(counts.sum()) + np.repeat(self.start[nodes] - np.cumsum(counts) + counts, counts)
        arcs, at = self.by_head[slots], np.repeat(depths, counts)
        self.on_arc[at, arcs] += np.maximum(height[at, self.head[arcs]] - height[at - 1, self.tail[arcs]], 0)
        self.on_copy[:, v] -= height[:, v]
        height[depths, nodes] = 0

    def bound(self) -> float:
        credit = self.on_arc[1:-1] + self.entering[1:, self.head] + self.leaving[:-1, self.tail]
        arcs, copies = (self.cost - credit)[self.usable[1:-1]], -self.on_copy[1:][self.exists[1:]]
        reduced = np.r_[arcs, copies, (self.prizes - self.on_node)[~self.needed]]
        return safe_sum([*self.sides, -float(self.on_copy[0, self.instance.root])], reduced[reduced < 0])
