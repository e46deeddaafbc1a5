"""The solvers' working graph: some of an instance's edges, with adjacency lists."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from degnet.graphs.jit import kernel
from degnet.graphs.primitives import find
from degnet.model.arrays import Floats, Ints, Mask, ints
from degnet.model.edges import listed
from degnet.model.instance import Instance


class Adjacency(NamedTuple):
    """Node v's neighbours and edges stand at start[v]:start[v + 1]."""

    start: Ints
    other: Ints
    edge: Ints


@dataclass(frozen=True, eq=False)
class Graph:
    """Edges by position; `ids` gives their ids in the instance."""

    n: int
    ids: Ints
    tail: Ints
    head: Ints
    cost: Floats

    @classmethod
    def of(cls, instance: Instance, ids: Ints | None = None) -> "Graph":
        """The edges with these ids, or all edges."""
        if ids is None:
            instance.check_listable()
        ids, edges = listed(instance.edges) if ids is None else (ints(ids), instance.edges.take(ints(ids)))
        return cls(instance.n, ids, edges.tail, edges.head, edges.cost)

    def __len__(self) -> int:
        return len(self.ids)

    def __bool__(self) -> bool:
        return True

    def sub(self, chosen: Ints | Mask) -> "Graph":
        """The chosen edges, on the same nodes."""
        return Graph(self.n, self.ids[chosen], self.tail[chosen], self.head[chosen], self.cost[chosen])

    @cached_property
    def adjacency(self) -> Adjacency:
        start, slots = bucket(np.concatenate([self.tail, self.head]), self.n)
        return Adjacency(start, np.concatenate([self.head, self.tail])[slots], slots % max(len(self), 1))

    def by_length(self, length: Floats) -> tuple[Adjacency, Floats]:
        """Adjacency lists with the shortest edge first, and the lengths by slot."""
        order = np.argsort(length, kind="stable")
        ends = np.column_stack([self.tail[order], self.head[order]]).ravel()
        start, slots = bucket(ends, self.n)
        return Adjacency(start, ends[slots ^ 1], edge := order[slots >> 1]), length[edge]

    @property
    def total(self) -> float:
        """The cost of all the edges, rounded once."""
        return math.fsum(self.cost.tolist())

    def degrees(self, weights: Floats | Mask | None = None) -> Floats:
        """The total weight at each node."""
        return (np.bincount(self.tail, weights, self.n) + np.bincount(self.head, weights, self.n)).astype(float)

    def among(self, ids: tuple[int, ...] | Ints) -> Mask:
        """Which edges have one of these ids."""
        return contains(np.sort(ints(ids)), self.ids)

    def components(self) -> Ints:
        """A label for each node, the same within a connected component."""
        return components(self.n, self.tail, self.head)


@kernel
def bucket(keys: Ints, count: int) -> tuple[Ints, Ints]:
    """A stable counting sort: the positions that hold key k are order[start[k]:start[k + 1]]."""
    start = np.zeros(count + 1, np.int64)
    for key in keys:
        start[key] += 1
    for key in range(count):
        start[key + 1] += start[key]
    order = np.zeros(len(keys), np.int64)
    for i in range(len(keys) - 1, -1, -1):
        start[keys[i]] -= 1
        order[start[keys[i]]] = i
    return start, order


@kernel
def components(n: int, tail: Ints, head: Ints) -> Ints:
    """For each node, the least node of its connected component."""
    leader = np.zeros(n, np.int64)
    for v in range(n):
        leader[v] = v
    for e in range(len(tail)):
        a, b = find(leader, tail[e]), find(leader, head[e])
        leader[max(a, b)] = min(a, b)
    for v in range(n):
        leader[v] = find(leader, v)
    return leader


@kernel
def leaving(start: Ints, other: Ints, edge: Ints, nodes: Ints, without: int) -> Ints:
    """The edges in the lists of `nodes` whose other end is outside them and is not the node `without`."""
    inside = np.zeros(len(start), np.bool_)
    inside[without] = True
    room = 0
    for v in nodes:
        inside[v] = True
        room += start[v + 1] - start[v]
    found = np.empty(room, np.int64)
    count = 0
    for v in nodes:
        for slot in range(start[v], start[v + 1]):
            if not inside[other[slot]]:
                found[count] = edge[slot]
                count += 1
    exact = np.empty(count, np.int64)
    for i in range(count):
        exact[i] = found[i]
    return exact


def contains(ordered: Ints, values: Ints) -> Mask:
    """Which values occur in an ordered array."""
    if not len(ordered):
        return np.zeros(len(values), dtype=np.bool_)
    return ordered[np.minimum(ordered.searchsorted(values), len(ordered) - 1)] == values


def split(start: Ints, items: Ints) -> list[Ints]:
    """The pieces items[start[i]:start[i + 1]]."""
    marks = start.tolist()
    return [items[marks[i] : marks[i + 1]] for i in range(len(marks) - 1)]


def classes(labels: Ints) -> list[Ints]:
    """The positions of each label that occurs."""
    start, order = bucket(labels, int(labels.max(initial=0)) + 1)
    return split(np.unique(start), order)
