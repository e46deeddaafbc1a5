"""A network design instance."""

import hashlib
import json
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from degnet.model.arrays import Floats, Ints, ints
from degnet.model.edges import CompleteEdges, Edges, check_listable, listed
from degnet.model.errors import InputError
from degnet.model.penalties import Additive, Capped, Coverage, Oracle, Pair, Penalty
from degnet.model.problems import Problem, problem_named
from degnet.model.shapes import Shapes

if TYPE_CHECKING:
    import networkx as nx

FORMAT_VERSION = 2  # the latest; a file has the earliest that can say what it holds
UNBOUNDED = 2**31 - 1
MAX_COST = 1e100


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Instance:
    """Sites, candidate links, limits and what must be connected. `degnet.read` makes one.

    Public: `nodes`, `directed`, `problem`, `name`, `notes` and `to_networkx()`. The other fields are the solvers'
    working form, in which a node is its position in `nodes` and an edge is its id in `edges`.
    """

    nodes: tuple[Hashable, ...]
    edges: Edges
    max_degree: Ints  # UNBOUNDED where a node has no limit
    directed: bool = False
    problem: str | None = None
    usual_problem: str | None = None  # what such a file is for, if no problem is named
    terminals: tuple[int, ...] = ()
    leaves: tuple[int, ...] = ()
    groups: tuple[tuple[int, ...], ...] = ()
    pairs: tuple[Pair, ...] = ()
    penalty: Penalty = field(default_factory=Additive)
    prizes: Floats | None = None  # per node, paid where a Steiner tree leaves the node out
    root: int | None = None
    k: int | None = None
    diameter: int | None = None
    requirement: int | None = None  # the routes between all nodes of a k-connected network
    disjoint: str | None = None  # what routes may not share: "links" or "nodes"
    max_hops: int | None = None  # from the root
    port_cost: Floats | None = None  # per node, paid for each of its links
    fixed: tuple[int, ...] = ()  # edges that are in every design
    coordinates: Floats | None = None  # n × 2 for drawing, NaN where unknown
    geographic: bool = False  # the coordinates are longitude and latitude
    crs: str | None = None  # that of planar coordinates, and the one in which layers are written
    shapes: Shapes | None = None  # by edge, if they were read from a map layer
    name: str = ""
    source: str | None = None  # the file, for error messages
    notes: tuple[str, ...] = ()  # what the reader decided, such as the cost that it used
    given: tuple[str, ...] = ()  # the options that it was read with
    costs_known: bool = True  # False where the file states no costs: they are then 1, for the k problems only

    def __post_init__(self) -> None:
        object.__setattr__(self, "max_degree", np.minimum(ints(self.max_degree), UNBOUNDED))

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.n} nodes, {len(self.edges)} edges>"

    @property
    def n(self) -> int:
        return len(self.nodes)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The nodes as text, as results spell them. No two are equal."""
        return tuple(map(str, self.nodes))

    @cached_property
    def position(self) -> dict[str, int]:
        """Each name's position."""
        return {name: v for v, name in enumerate(self.names)}

    def error(self, cause: str, place: str | None = None) -> InputError:
        """An error that names this instance's file."""
        return InputError(cause, self.source, place)

    def degrees(self, edge_ids: Ints) -> Ints:
        """How many of these edges meet each node, whatever their direction."""
        chosen = self.edges.take(ints(edge_ids))
        return np.bincount(np.concatenate([chosen.tail, chosen.head]), minlength=self.n)

    @cached_property
    def digest(self) -> str:
        """A SHA-256 of all that decides the optimum. The order of nodes and edges does not change it."""
        return self._digest(0.0)

    def has_digest(self, digest: str) -> bool:
        """Whether a result's digest is of this instance. Those of degnet 0.1.0 tell −0.0 from 0.0."""
        return digest == self.digest or digest == self._digest(-0.0)

    def _digest(self, zero: float) -> str:
        """Adding 0.0 drops the sign of a zero, and adding −0.0 changes nothing."""
        order = sorted(range(self.n), key=self.names.__getitem__)
        rank = np.argsort(ints(order))
        digest = hashlib.sha256(json.dumps([self.names[v] for v in order]).encode())
        for edges in (self.edges, self.edges.take(ints(self.fixed))):
            if isinstance(edges, CompleteEdges):
                digest.update(edges.metric.encode() + (edges.points[order] + zero).astype("<f8").tobytes())
                continue
            u, v = rank[edges.tail], rank[edges.head]
            keys = u * self.n + v if self.directed else np.minimum(u, v) * self.n + np.maximum(u, v)
            by = np.argsort(keys)
            if (np.diff(keys[by]) == 0).any():
                by = np.lexsort((edges.cost, keys))
            digest.update(keys[by].astype("<i8").tobytes() + (edges.cost[by] + 0.0).astype("<f8").tobytes())
        digest.update(self.max_degree[order].astype("<i8").tobytes())
        digest.update(b"" if self.prizes is None else (self.prizes[order] + zero).astype("<f8").tobytes())
        digest.update(b"" if self.port_cost is None else b"ports" + self.port_cost[order].astype("<f8").tobytes())
        demands = self._demands(self.names, sorted, zero)
        digest.update(json.dumps([self.directed, isinstance(self.penalty, Oracle), demands], sort_keys=True).encode())
        return digest.hexdigest()

    @property
    def posed_as(self) -> Problem:
        """The record of its problem."""
        return problem_named(self.problem)

    @property
    def routes(self) -> int:
        """How many separate routes all nodes of a design have between them; 0 if it may leave nodes out."""
        return self.requirement or self.posed_as.connectivity

    @property
    def format_version(self) -> int:
        """2 if it has a rule that a reader of version 1 would pass over."""
        ruled = self.disjoint == "nodes" or self.max_hops is not None or self.port_cost is not None
        return 2 if ruled or self.posed_as.uses("requirement") else 1

    @property
    def rules(self) -> dict[str, Any]:
        """`Result.rules`, for a posed instance."""
        rules: dict[str, Any] = {} if self.requirement is None else {"requirement": self.requirement}
        if (self.requirement or 0) > 1 or any(pair.requirement > 1 for pair in self.pairs):
            rules["disjoint"] = self.disjoint or "links"
        if self.max_hops is not None and self.root is not None:
            rules |= {"max_hops": self.max_hops, "root": self.names[self.root]}
        return rules

    def check_listable(self, purpose: str = "this") -> None:
        """Refuse an instance whose links are too many to list, in words that name its file."""
        check_listable(self.edges, purpose, self.source)

    def graph_attributes(self) -> dict[str, Any]:
        """The problem's data as the `graph` object of instance JSON, with the caller's node objects."""
        stated = {key: value for key in ("problem", "crs") if (value := getattr(self, key))}
        return stated | self._demands(self.nodes, list)

    def _demands(self, label: tuple[Any, ...], collect: Any, zero: float = 0.0) -> dict[str, Any]:
        data: dict[str, Any] = {
            "terminals": collect(label[v] for v in self.terminals),
            "leaves": collect(label[v] for v in self.leaves),
            "groups": collect(collect(label[v] for v in group) for group in self.groups),
            "pairs": [
                {"source": label[p.source], "target": label[p.target], "requirement": int(p.requirement)}
                | ({} if p.penalty is None else {"penalty": float(p.penalty) + zero})
                for p in self.pairs
            ],
            "root": None if self.root is None else label[self.root],
            "k": self.k,
            **{key: getattr(self, key) for key in ("diameter", "requirement", "disjoint", "max_hops")},
        }
        if isinstance(self.penalty, Capped):
            data["penalty"] = {"type": "capped", "cap": float(self.penalty.cap) + zero}
        elif isinstance(self.penalty, Coverage):
            sets = [{"pairs": list(members), "penalty": float(price) + zero} for members, price in self.penalty.sets]
            data["penalty"] = {"type": "coverage", "sets": sets}
        return {key: value for key, value in data.items() if value is not None and value != []}

    def to_networkx(self) -> "nx.Graph[Any]":
        """The instance as a graph with the attributes of instance JSON. A complete graph is written out in full."""
        import networkx as nx

        ids, edges = listed(self.edges)
        ends = list(zip(edges.tail.tolist(), edges.head.tolist(), strict=True))
        parallel = len({e if self.directed else (min(e), max(e)) for e in ends}) < len(ends)
        graph = [[nx.Graph, nx.MultiGraph], [nx.DiGraph, nx.MultiDiGraph]][self.directed][parallel]()
        graph.graph.update(self.graph_attributes())
        if isinstance(self.penalty, Oracle):
            graph.graph["penalty"] = self.penalty.function
        graph.add_nodes_from((node, self.node_attributes(v)) for v, node in enumerate(self.nodes))
        fixed = set(self.fixed)
        for e, (u, v), cost in zip(ids.tolist(), ends, edges.cost.tolist(), strict=True):
            attributes = ({"cost": cost} if self.costs_known else {}) | ({"fixed": True} if e in fixed else {})
            graph.add_edge(self.nodes[u], self.nodes[v], **attributes)
        return graph

    def node_attributes(self, v: int) -> dict[str, Any]:
        """A node's limit, prize, price of a port and coordinates, under their names in instance JSON."""
        data: dict[str, Any] = {}
        if self.max_degree[v] < UNBOUNDED:
            data["max_degree"] = int(self.max_degree[v])
        if self.prizes is not None and self.prizes[v]:
            data["prize"] = float(self.prizes[v])
        if self.port_cost is not None and self.port_cost[v]:
            data["port_cost"] = float(self.port_cost[v])
        if self.coordinates is not None and np.isfinite(self.coordinates[v]).all():
            data.update(
                zip(("lon", "lat") if self.geographic else ("x", "y"), self.coordinates[v].tolist(), strict=True)
            )
        return data
