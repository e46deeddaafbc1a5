"""What reduction tests have left of a tree problem, and the way back from its trees to those of the whole."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from degnet.graphs.graph import Graph, components
from degnet.model.arrays import Floats, Ints, Mask, floats, ints, mask_of
from degnet.model.demands import Demands
from degnet.model.edges import EdgeList
from degnet.model.instance import UNBOUNDED, Instance

_Compact = NDArray[np.int32]


class Paths(NamedTuple):
    """New edges. Edge owners[i] stands for the old edge parts[i], among others."""

    tail: Ints
    head: Ints
    cost: Floats
    owners: Ints
    parts: Ints


class _Step(NamedTuple):
    """One change. An old edge is in a tree if an edge that stands for it is, or the node that it was merged into."""

    edge_count: int
    image: _Compact  # of each old node, or -1
    owners: _Compact
    parts: _Compact
    merged: _Compact
    merged_into: _Compact
    passed: _Compact  # by row: an old edge within a new one, and its two ends


@dataclass(frozen=True, eq=False)
class Remainder:
    """A tree here costs `offset` less than the one that it stands for. A limit that cannot bind is UNBOUNDED."""

    graph: Graph
    is_terminal: Mask
    prizes: Floats
    ports: Ints
    is_fixed: Mask
    members: Ints  # of the groups
    group_of: Ints  # for each of those
    offset: float = 0.0
    steps: tuple[_Step, ...] = ()

    @classmethod
    def of(cls, graph: Graph, demands: Demands, is_fixed: Mask) -> "Remainder":
        members = ints([v for group in demands.groups for v in group])
        group_of = np.repeat(np.arange(len(demands.groups)), [len(group) for group in demands.groups])
        ports = np.where(demands.bounds < graph.degrees(), demands.bounds, UNBOUNDED)
        return cls(graph, mask_of(graph.n, demands.terminals), demands.prizes, ports, is_fixed, members, group_of)

    @cached_property
    def is_free(self) -> Mask:
        return self.ports == UNBOUNDED

    @cached_property
    def is_member(self) -> Mask:
        return mask_of(self.graph.n, self.members)

    @cached_property
    def is_pinned(self) -> Mask:
        """The nodes that no test may drop. With only prizes, the dearest may be the best tree by itself."""
        pinned = self.is_terminal | self.is_member
        return pinned if pinned.any() else mask_of(self.graph.n, [self.prizes.argmax()])

    def instance(self) -> Instance:
        graph, order = self.graph, np.argsort(self.group_of, kind="stable")
        groups = np.split(self.members[order], np.flatnonzero(np.diff(self.group_of[order])) + 1)
        return Instance(
            nodes=tuple(range(graph.n)),
            edges=EdgeList(graph.tail, graph.head, graph.cost),
            max_degree=self.ports,
            problem="group-steiner" if len(self.members) else "steiner-tree",
            terminals=tuple(np.flatnonzero(self.is_terminal).tolist()),
            groups=tuple(tuple(group.tolist()) for group in groups if len(group)),
            prizes=self.prizes if self.prizes.any() else None,
            fixed=tuple(np.flatnonzero(self.is_fixed).tolist()),
        )

    def changed(self, gone: Mask, merged: Mask | None = None, new: Paths | None = None) -> "Remainder":
        """Without some edges, with the ends of a forest of others made one, and with new ones.

        A merged node has the prizes of its nodes less the cost between them. At most one of them may have a limit, and
        the others must then hang on it by their only edge.
        """
        graph, n = self.graph, self.graph.n
        inner = ints([]) if merged is None else np.flatnonzero(merged)
        label = components(n, graph.tail[inner], graph.head[inner])
        into = label[graph.tail[inner]]
        is_terminal = mask_of(n, label[self.is_terminal])
        prizes = floats(np.bincount(label, self.prizes, n) - np.bincount(into, graph.cost[inner], n))
        ports = np.full(n, UNBOUNDED)
        ports[label[~self.is_free]] = (self.ports - np.bincount(into, minlength=n)[label])[~self.is_free]

        old = np.flatnonzero(~gone)
        new = new or Paths(old[:0], old[:0], graph.cost[:0], old[:0], old[:0])
        tail, head = label[np.r_[graph.tail[old], new.tail]], label[np.r_[graph.head[old], new.head]]
        cost, is_fixed = np.r_[graph.cost[old], new.cost], np.r_[self.is_fixed[old], np.zeros(len(new.cost), np.bool_)]
        edges = _without_twins(tail, head, np.where(is_fixed, -1.0, cost), n)
        number = np.full(len(cost), -1)
        number[edges] = np.arange(len(edges))
        owners, parts = number[np.r_[np.arange(len(old)), len(old) + new.owners]], np.r_[old, new.parts]

        degree = np.bincount(np.r_[tail[edges], head[edges]], minlength=n)
        members, group_of = _open_groups(label[self.members], self.group_of, is_terminal, degree, n)
        prizes = np.where(is_terminal, 0.0, np.maximum(prizes, 0.0))
        kept = is_terminal | (degree > 0) | mask_of(n, members)
        kept[prizes.argmax()] |= not is_terminal.any() and not len(members)
        image = np.where(kept, np.cumsum(kept) - 1, -1)
        rest = Graph(int(kept.sum()), np.arange(len(edges)), image[tail[edges]], image[head[edges]], cost[edges])
        passed = np.column_stack([new.parts, graph.tail[new.parts], graph.head[new.parts]])
        record = image[label], owners[owners >= 0], parts[owners >= 0], inner, image[into], passed
        step = _Step(len(graph), *(part.astype(np.int32) for part in record))
        return Remainder(
            rest,
            is_terminal[kept],
            prizes[kept],
            np.where(ports < degree, ports, UNBOUNDED)[kept],
            is_fixed[edges],
            image[members],
            group_of,
            math.fsum([self.offset, *graph.cost[inner].tolist(), *prizes[~kept & (prizes > 0)].tolist()]),
            (*self.steps, step),
        )

    def with_terminals(self, nodes: Ints) -> "Remainder":
        is_terminal = self.is_terminal | mask_of(self.graph.n, nodes)
        return replace(self, is_terminal=is_terminal, prizes=np.where(is_terminal, 0.0, self.prizes))

    def expand(self, used: Mask, inside: Mask) -> tuple[Mask, Mask]:
        """The edges that a tree stands for, which may have cycles, and the nodes."""
        for step in reversed(self.steps):
            inside = np.r_[inside, False]
            edges = np.r_[step.parts[used[step.owners]], step.merged[inside[step.merged_into]]]
            used, inside = mask_of(step.edge_count, edges), inside[step.image]
            inside[step.passed[used[step.passed[:, 0]], 1:]] = True
        return used, inside

    def image(self, nodes: Ints) -> Ints:
        """What nodes of the whole have become, or -1."""
        for step in self.steps:
            nodes = np.r_[step.image, -1][nodes]
        return nodes

    def project(self, used: Mask, since: int) -> Mask:
        """The edges that stand for these alone, which are of the graph as it was after so many steps."""
        for step in self.steps[since:]:
            used = np.bincount(step.owners, ~used[step.parts]) == 0
        return used


def _without_twins(tail: Ints, head: Ints, cost: Floats, n: int) -> Ints:
    """The cheapest edge between each two distinct nodes."""
    keys = np.where(tail == head, -1, np.minimum(tail, head) * n + np.maximum(tail, head))
    order = np.argsort(keys, kind="stable")
    is_first = np.diff(keys[order], prepend=-1) != 0
    order, is_first = order[keys[order] >= 0], is_first[keys[order] >= 0]
    run = np.cumsum(is_first) - 1
    cheapest = cost[order] == (np.minimum.reduceat(cost[order], np.flatnonzero(is_first))[run] if len(run) else 0)
    return order[cheapest][np.diff(run[cheapest], prepend=-1) != 0]


def _open_groups(members: Ints, group_of: Ints, is_terminal: Mask, degree: Ints, n: int) -> tuple[Ints, Ints]:
    """The groups that no terminal meets. A node with no edge leaves unless all do; one left alone is a terminal."""
    if not len(members):
        return members, group_of
    group_of, members = np.divmod(np.unique(group_of * n + members), n)
    stays = (degree[members] > 0) | is_terminal[members]
    stays |= np.bincount(group_of, stays)[group_of] == 0
    members, group_of = members[stays], group_of[stays]
    is_terminal[members[np.bincount(group_of)[group_of] == 1]] = True
    is_open = np.bincount(group_of, is_terminal[members])[group_of] == 0
    return members[is_open], group_of[is_open]
