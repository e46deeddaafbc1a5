"""A tree problem as the search for an arborescence.

Each edge is an arc each way. Node n is a source with an arc to each node that may be the tree's root, of which one is
used. Each group and each prize is a sink n + 1, n + 2, … with a free arc from its members; a prize's sink also has an
arc from the source, which costs the prize. The arborescence must reach the terminals and all sinks.
"""

from functools import cached_property
from typing import Any

import numpy as np

from degnet.graphs.graph import Adjacency, Graph, bucket, leaving
from degnet.graphs.search import shortest_paths
from degnet.model.arrays import Floats, Ints, Mask, ints, mask_of
from degnet.model.certificates import certificate
from degnet.model.demands import Demands
from degnet.model.instance import Instance


def root_choices(graph: Graph, demands: Demands) -> list[Ints]:
    """Sets of nodes that every design meets, likeliest to give a good bound first."""
    terminals = demands.terminals
    terminals = terminals[np.lexsort((-graph.degrees()[terminals], demands.bounds[terminals] < 2))]
    choices = [terminals[i : i + 1] for i in range(min(len(terminals), 50))]
    choices += [ints(group) for group in sorted(demands.groups, key=len)]
    # With no such set, the root is the tree's dearest prize. Some optimal tree has one.
    return choices or [np.argsort(-demands.prizes, kind="stable")[: np.count_nonzero(demands.prizes)]]


class Arborescence:
    """Arcs by position: first those of edges, whose positions in `graph` are `edge`, then the roots', then the rest."""

    def __init__(self, instance: Instance, graph: Graph, demands: Demands, roots: Ints) -> None:
        self.instance, self.graph, self.demands, self.roots = instance, graph, demands, roots
        self.source = n = graph.n
        self.prized = np.flatnonzero(demands.prizes)
        self.sinks = [ints(group) for group in demands.groups] + [
            self.prized[i : i + 1] for i in range(len(self.prized))
        ]
        self.size = n + 1 + len(self.sinks)
        self.targets = np.r_[demands.terminals, np.arange(n + 1, self.size)]

        tail, head = np.concatenate([graph.tail, graph.head]), np.concatenate([graph.head, graph.tail])
        # A node with one port has no child unless it is the root, and the only root has no parent.
        self.may_leave, self.may_enter = demands.bounds > 1 - mask_of(n, roots), demands.bounds > 0
        self.may_enter[roots] &= len(roots) > 1
        real = np.flatnonzero(self.may_leave[tail] & self.may_enter[head])
        self.edge = real % max(len(graph), 1)
        self.root_arcs = len(real) + np.arange(len(roots))
        members = np.concatenate([ints([]), *self.sinks])
        sink_of = np.repeat(np.arange(n + 1, self.size), [len(sink) for sink in self.sinks])
        self.tail = np.concatenate([tail[real], np.full(len(roots), n), members, np.full(len(self.prized), n)])
        self.head = np.concatenate([head[real], roots, sink_of, np.arange(self.size - len(self.prized), self.size)])
        free = np.zeros(len(roots) + len(members))
        self.cost = np.concatenate([graph.cost[self.edge], free, demands.prizes[self.prized]])

    @cached_property
    def entering(self) -> Adjacency:
        start, arcs = bucket(self.head, self.size)
        return Adjacency(start, self.tail[arcs], arcs)

    @cached_property
    def exiting(self) -> Adjacency:
        start, arcs = bucket(self.tail, self.size)
        return Adjacency(start, self.head[arcs], arcs)

    def cut(self, nodes: Ints) -> Ints:
        """The arcs that enter a set of nodes."""
        return leaving(*self.entering, nodes, -1)

    def detours(self, reduced: Floats) -> Floats:
        """For each arc, the least reduced cost of a path through it from the source to a target.

        A tree with no needless leaf that uses the arc holds such a path, and costs that much more than the bound.
        """
        length = np.maximum(reduced, 0.0)
        before = shortest_paths(*self.exiting, length, ints([self.source]))[0]
        after = shortest_paths(*self.entering, length, self.targets)[0]
        return before[self.tail] + length + after[self.head]

    def edges_of(self, arcs: Mask) -> Mask:
        """The edges that have one of these arcs."""
        return mask_of(len(self.graph), self.edge[arcs[: len(self.edge)]])

    @property
    def certifies(self) -> bool:
        """Whether no edge of the instance has been left out."""
        return len(self.graph) == len(self.instance.edges)

    def certificate(self, cuts: list[dict[str, Any]]) -> dict[str, Any]:
        sinks = [sink.tolist() for sink in self.sinks]
        return certificate(self.instance, "arcs", cuts, roots=self.roots.tolist(), sinks=sinks)
