"""Candidate edges, listed or implied by coordinates. Both kinds address an edge by an integer id."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from degnet.model.arrays import Floats, Ints, floats, ints
from degnet.model.budget import paced, reserve
from degnet.model.errors import InputError
from degnet.model.metrics import distance, embedding

_BLOCK = 1 << 20
_BYTES_PER_EDGE = 64  # while listing
_MOST_LISTED = 5000  # nodes of a complete graph


@dataclass(frozen=True, eq=False)
class EdgeList:
    """Edges given one by one; an edge's id is its position. Parallel edges are distinct, and there are no loops."""

    tail: Ints
    head: Ints
    cost: Floats

    def __post_init__(self) -> None:
        object.__setattr__(self, "tail", ints(self.tail))
        object.__setattr__(self, "head", ints(self.head))
        object.__setattr__(self, "cost", floats(self.cost))

    def __len__(self) -> int:
        return len(self.cost)

    def take(self, ids: Ints) -> "EdgeList":
        """The edges with these ids."""
        return EdgeList(self.tail[ids], self.head[ids], self.cost[ids])

    def blocks(self) -> Iterator[tuple[Ints, "EdgeList"]]:
        """Every edge with its id, in pieces that fit in memory."""
        yield np.arange(len(self)), self

    def between(self, u: int, v: int, directed: bool = False) -> list[int]:
        """The ids of the edges from u to v, cheapest first."""
        keys, order = self._index
        wanted = [u << 32 | v] if directed else [u << 32 | v, v << 32 | u]
        found = [e for key in wanted for e in order[keys.searchsorted(key) : keys.searchsorted(key + 1)].tolist()]
        return sorted(found, key=lambda e: (self.cost[e], e))

    @cached_property
    def _index(self) -> tuple[Ints, Ints]:
        keys = self.tail << 32 | self.head
        order = np.argsort(keys)
        return keys[order], order


@dataclass(frozen=True, eq=False)
class CompleteEdges:
    """Every pair of points, never stored. The edge between u < v has the id u·n + v."""

    points: Floats
    metric: str
    tolls: Floats | None = None  # by node: what each of its edges costs beyond the distance

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", floats(self.points))

    def __len__(self) -> int:
        return len(self.points) * (len(self.points) - 1) // 2

    def ids(self, u: Ints, v: Ints) -> Ints:
        """The ids of the edges between u and v, element by element."""
        return np.minimum(u, v) * len(self.points) + np.maximum(u, v)

    def take(self, ids: Ints) -> EdgeList:
        """The edges with these ids."""
        u, v = np.divmod(ints(ids), len(self.points))
        return EdgeList(u, v, self.costs(u, v))

    def costs(self, u: Ints, v: Ints) -> Floats:
        """The costs between u and v, element by element."""
        lengths = distance(self.metric, self.points[u], self.points[v])
        return lengths if self.tolls is None else lengths + (self.tolls[u] + self.tolls[v])

    def embedded(self) -> tuple[Floats, float]:
        """Points in space and a slack such that every cost is at least the straight distance less the slack."""
        space, slack = embedding(self.metric, self.points)
        return space, slack if self.tolls is None else slack - 2 * float(self.tolls.min()) * (1 - 1e-12)

    def blocks(self) -> Iterator[tuple[Ints, EdgeList]]:
        """Every edge with its id, in pieces that fit in memory."""
        n = len(self.points)
        step = max(1, _BLOCK // max(n, 1))
        for first in range(0, n, step):
            rows = np.arange(first, min(first + step, n))
            ids = np.flatnonzero(rows[:, None] < np.arange(n)) + first * n
            yield ids, self.take(ids)

    def between(self, u: int, v: int, directed: bool = False) -> list[int]:
        """The id of the edge between u and v, in a list that is empty if u is v."""
        return [] if u == v else [min(u, v) * len(self.points) + max(u, v)]


Edges = EdgeList | CompleteEdges


def check_listable(edges: Edges, purpose: str = "this", file: str | None = None) -> None:
    """Refuse a complete graph that is too large to list."""
    if isinstance(edges, CompleteEdges) and len(edges.points) > _MOST_LISTED:
        cause = f"{purpose} needs every candidate link listed, and {len(edges.points):,} sites have too many pairs"
        raise InputError(f"{cause}; give at most {_MOST_LISTED:,} sites, or a table of links", file)


def listed(edges: Edges) -> tuple[Ints, EdgeList]:
    """All ids and all edges at once. For a complete graph this takes memory quadratic in its nodes."""
    if isinstance(edges, EdgeList):
        return np.arange(len(edges)), edges
    check_listable(edges)
    reserve(_BYTES_PER_EDGE * len(edges))
    ids, parts = zip(*paced(edges.blocks()), strict=True)
    columns = (np.concatenate([getattr(part, name) for part in parts]) for name in ("tail", "head", "cost"))
    return np.concatenate(ids), EdgeList(*columns)
