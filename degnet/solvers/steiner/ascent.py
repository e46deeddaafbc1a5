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

from degnet.graphs.graph import Graph, bucket, split
from degnet.model.arrays import Floats, Ints
from degnet.model.demands import tree_demands
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.steiner.arborescence import Arborescence, root_choices
from degnet.solvers.steiner.raising import raise_duals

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

    def chains(self) -> Iterator[tuple[Ints, list[int], list[float]]]:
        """For each target: its nodes in the order of joining, and the sizes and duals of its sets."""
        count = len(self.network.targets)
        start, order = bucket(self.joined[0], count)
        for nodes, raises in zip(split(start, self.joined[1][order]), split(*bucket(self.owners, count)), strict=True):
            yield nodes, self.sizes[raises].tolist(), self.amounts[raises].tolist()

    def sets(self) -> Iterator[Ints]:
        """The sets with a dual."""
        return (nodes[:size] for nodes, sizes, _ in self.chains() for size in sizes)

    def certificate(self) -> dict[str, Any]:
        cuts: list[dict[str, Any]] = []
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
        return self.network.certificate(cuts)


def ascend(network: Arborescence, run: Run) -> Ascent:
    """Ascend while there is time, and tell the run the bound, which on a reduced graph holds for the better designs."""
    roots, demands = network.roots, network.demands
    reduced, tolled = network.cost.copy(), network.root_arcs[:0]
    if len(roots) > 1 and len(demands.groups):
        tolled = network.root_arcs
    elif len(roots) == 1 and demands.bounds[roots[0]] == 1 and len(demands.terminals) + len(demands.groups) > 1:
        tolled = np.flatnonzero(network.tail[: len(network.edge)] == roots[0])
    toll = float(min(run.upper, network.graph.cost.sum())) if len(tolled) else 0.0
    reduced[tolled] += toll
    most = min(_MOST_RECORDS, len(network.targets) * network.size + 1) + network.size
    joins, raises = raise_duals(network.entering, reduced, network.source, network.targets, most, run)
    bound = math.fsum(raises.amount.tolist()) * (1 - 1e-14) - toll
    ascent = Ascent(network, bound, reduced, toll, (joins.target, joins.node), *raises)
    if network.certifies:
        run.raise_bound(bound, ascent.certificate)
    else:
        run.raise_bound(min(bound, run.upper))
    return ascent


def bound_by_ascent(instance: Instance, run: Run) -> None:
    """Give the run a certified bound for a posed Steiner, terminal Steiner or group Steiner instance."""
    demands, graph = tree_demands(instance), Graph.of(instance)
    assert demands is not None
    for roots in root_choices(graph, demands)[:3]:
        run.check_time()
        ascend(Arborescence(instance, graph, demands, roots), run)
