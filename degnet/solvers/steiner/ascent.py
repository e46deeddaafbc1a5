"""Wong's dual ascent: a feasible dual of the directed cut LP, in a fraction of the time of solving it.

Each target grows the set of nodes that reach it by arcs of reduced cost zero, and raises that set's dual until another
arc falls to zero. Small cuts go first. The duals are a lower bound, the cuts start the LP, and the reduced costs guide
the heuristics and rule edges out.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from degnet.engine.raising import raise_duals
from degnet.graphs.graph import bucket, split
from degnet.graphs.moats import flattened
from degnet.graphs.unlisted import Unlisted
from degnet.model.arrays import Floats, Ints
from degnet.model.edges import CompleteEdges
from degnet.model.run import Run
from degnet.solvers.steiner.arborescence import Arborescence
from degnet.solvers.steiner.moats import Moats
from degnet.solvers.steiner.prices import SideRows

_MOST_RECORDS = 4_000_000  # of nodes joining sets, and of raises; the ascent ends early beyond them


@dataclass(frozen=True, eq=False)
class Ascent:
    """Raise i lifts, by amounts[i], the set of the first sizes[i] nodes that joined the target owners[i]."""

    network: Arborescence
    bound: float
    reduced: Floats
    toll: float  # the multiplier that keeps the source, or a root with one port, to one arc
    joined: tuple[Ints, Ints]
    owners: Ints
    sizes: Ints
    amounts: Floats
    start: Moats | None  # the duals that it went on from
    work: float

    def chains(self) -> Iterator[tuple[Ints, list[int], list[float]]]:
        """For each target: its nodes in the order of joining, and the sizes and duals of its sets."""
        count = len(self.network.targets)
        start, order = bucket(self.joined[0], count)
        for nodes, raises in zip(split(start, self.joined[1][order]), split(*bucket(self.owners, count)), strict=True):
            yield nodes, self.sizes[raises].tolist(), self.amounts[raises].tolist()

    def heights(self) -> tuple[Ints, Ints, Floats]:
        """For each join: the target, the node, and the sum of that target's duals on the sets that hold the node."""
        count = len(self.network.targets)
        (start, joins), (first, raises) = bucket(self.joined[0], count), bucket(self.owners, count)
        owner, raised = self.joined[0][joins], np.r_[0.0, np.cumsum(self.amounts[raises])]
        before = np.searchsorted((start[self.owners] + self.sizes)[raises], np.arange(len(joins)), side="right")
        return owner, self.joined[1][joins], raised[first[owner + 1]] - raised[before]

    def unlisted(self) -> Unlisted:
        """These duals on all links of a complete graph."""
        net, start = self.network, self.start
        assert isinstance(net.instance.edges, CompleteEdges)
        leaving, entering = start.prices.by_node() if start else np.zeros((2, net.source))
        leaving[net.roots] += self.toll if len(net.roots) == 1 else 0.0
        ends = np.where(net.may_leave, leaving, np.inf), np.where(net.may_enter, entering, np.inf)
        return Unlisted(net.instance.edges, *ends, self.all_heights())

    def all_heights(self) -> tuple[Ints, Ints, Floats]:
        """`heights`, followed by the moats that it went on from, each under a number of its own."""
        (owner, node, height), more = self.heights(), flattened(self.start.moats if self.start else [])
        return np.r_[owner, len(self.network.targets) + more[0]], np.r_[node, more[1]], np.r_[height, more[2]]

    def sets(self) -> Iterator[Ints]:
        """The sets with a dual."""
        return (nodes[:size] for nodes, sizes, _ in self.chains() for size in sizes)

    def guide(self) -> Floats:
        """A share for each edge, by which a design should prefer it: large where an arc is tight."""
        return np.where(self.network.edges_of(self.reduced <= 0), 0.9, 0.0)

    def tell(self, run: Run) -> None:
        """Raise the run's bound. On a graph that tests have left, it holds for the better designs."""
        if self.network.certifies:
            run.raise_bound(self.bound, lambda: self.network.certificate(self.cuts()))
        else:
            run.raise_bound(min(self.bound, run.upper))

    def cuts(self) -> list[dict[str, Any]]:
        """As entries of a certificate."""
        cuts = self.start.cuts() if self.start else []
        for nodes, sizes, amounts in self.chains():
            members = nodes.tolist()
            for before, size, amount in zip([0, *sizes], sizes, amounts, strict=False):
                cuts.append(
                    {"kind": "reach", "nodes": members[before:size], "extends": before > 0, "multiplier": amount}
                )
        if self.toll and len(self.network.roots) > 1:
            cuts.append({"kind": "one-root", "multiplier": -self.toll})
        elif self.toll:
            cuts.append({"kind": "degree", "node": int(self.network.roots[0]), "multiplier": self.toll})
        return cuts


def ascend(network: Arborescence, run: Run, start: Moats | None = None) -> Ascent:
    """Ascend while there is time, from no duals or on what these have left."""
    tolled, toll = _toll(network, run) if start is None else (network.root_arcs[:0], 0.0)
    if start is None and network.instance.fixed:
        start = Moats.none(SideRows(network).paid_ahead())
    reduced = (start.reduced if start else network.cost).copy()
    reduced[tolled] += toll
    most = min(max(_MOST_RECORDS, 20 * network.size), len(network.targets) * network.size + 1) + network.size
    joins, raises, work = raise_duals(network.entering, reduced, network.source, network.targets, most, run)
    if len(network.roots) > 1 and toll:  # what no root has been charged of the toll is given back
        spare = min(reduced[tolled].min(), toll)
        reduced[tolled] -= spare
        toll -= spare
    bound = math.fsum(raises.amount.tolist()) * (1 - 1e-14) - toll + (start.bound if start else 0.0)
    return Ascent(network, bound, reduced, toll, (joins.target, joins.node), *raises, start, work)


def _toll(network: Arborescence, run: Run) -> tuple[Ints, float]:
    """The arcs of which a design uses just one, and what to add to their costs so that the ascent feels that."""
    roots, demands = network.roots, network.demands
    most = float(min(run.upper, network.graph.cost.sum()))
    if len(roots) > 1:
        return network.root_arcs, most if demands.groups else float(
            max(demands.prizes.sum() - run.upper, demands.prizes.max())
        )
    if demands.bounds[roots[0]] == 1 and len(demands.terminals) + len(demands.groups) > 1:
        return np.flatnonzero(network.tail[: len(network.edge)] == roots[0]), most
    return network.root_arcs[:0], 0.0
