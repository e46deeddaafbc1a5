"""Which limits conflict, and the fewest extra ports that allow a design."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from degnet.engine.branch_and_cut import branch_and_cut
from degnet.engine.cutting import CutLP
from degnet.engine.diving import dive
from degnet.engine.formulation import Formulation, Row, terms
from degnet.explain.k_ports import ever_fewer_ports
from degnet.graphs.candidates import Candidates
from degnet.graphs.graph import Graph, bucket
from degnet.model.arrays import Floats, Ints, ints
from degnet.model.demands import tree_demands
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.run import Infeasible, Run
from degnet.solvers.hops.layers import LayeredFormulation
from degnet.solvers.meshes.formulation import MeshFormulation
from degnet.solvers.pairs.cuts import PairFormulation
from degnet.solvers.rings.formulation import TwoConnectedFormulation
from degnet.solvers.steiner.arborescence import Arborescence, root_choices
from degnet.solvers.steiner.directed_cuts import DirectedFormulation
from degnet.solvers.trees.subtours import SubtourFormulation

_TIE_BREAK = 0.05  # the most that link costs, which only steady the LP, add up to


@dataclass
class Shortage:
    """`conflict`: nodes whose limits alone leave the LP no solution; empty if the LP has one, None if not found out."""

    conflict: list[int] | None = None
    extra: dict[int, int] = field(default_factory=dict)
    fewest: bool = False
    hopeless: bool = False  # there is no design even without limits


def diagnose(instance: Instance, run: Run) -> Shortage:
    """As much as the run's time allows, for an instance with no design. The run's step must be 1."""
    found = Shortage()
    if instance.posed_as.by_degree:
        with run.at_work():
            for extra in ever_fewer_ports(instance, run):
                found.extra = {v: int(extra[v]) for v in np.flatnonzero(extra).tolist()}
                found.fewest = int(extra.sum()) == 1
            found.hopeless = not found.extra
        return found
    try:
        with run.at_work():
            lp = CutLP(form := _Elastic(instance, run), run)
            lp.solve_root(strict=True)
            run.raise_bound(1.0)
            found.conflict = _conflict(form, lp)
            lp.solve_root(strict=True)
            dive(lp, 2e7)
            branch_and_cut(lp)
    except Infeasible:
        return Shortage(hopeless=True)
    if run.best:
        over = instance.degrees(run.best.edges) - instance.max_degree
        found.extra, found.fewest = {v: int(over[v]) for v in np.flatnonzero(over > 0).tolist()}, run.proved
    return found


def _conflict(form: "_Elastic", lp: CutLP) -> list[int]:
    """The limits in a Farkas ray, less each one without which the LP stays infeasible."""

    def blamed(held: list[int]) -> list[int]:
        kept = set(held)
        for v, column in form.column_of.items():
            lp.simplex.set_bounds(column, 0.0, 0.0 if v in kept else float(len(form.cost)))
        lp.solve()
        return [] if lp.x is not None else sorted(kept & {row.limits for row in lp.dual_rows})

    lp.at_root = False
    conflict = blamed(list(form.column_of))
    for v in conflict if len(conflict) <= 60 else []:
        if v in conflict:
            conflict = blamed([u for u in conflict if u != v]) or conflict
    blamed([])
    lp.at_root = True
    return conflict


class _Elastic(Formulation):
    """The problem without limits, and one more column per limit that counts the ports beyond it."""

    def __init__(self, instance: Instance, run: Run) -> None:
        self.instance = instance
        self.inner, self.links, self.taken = _unlimited(
            replace(instance, max_degree=np.full(instance.n, UNBOUNDED)), run
        )
        inner, limited = self.inner, np.flatnonzero(instance.max_degree < UNBOUNDED).tolist()
        routes = max([2, instance.routes, *(pair.requirement for pair in instance.pairs)])
        dearest = np.sort(self.links.cost)[::-1][: instance.n * routes + len(instance.fixed)].sum() or 1.0
        costs = np.r_[self.links.cost, np.zeros(len(inner.cost) - len(self.links))] * (_TIE_BREAK / dearest)
        # The offset keeps the objective at or below the count of ports, so the LP's bounds hold for that count.
        super().__init__(np.r_[costs, np.ones(len(limited))], -_TIE_BREAK)
        self.lower[: len(inner.cost)], self.upper[:] = inner.lower, np.r_[inner.upper, [len(self.cost)] * len(limited)]
        self.column_of = {v: len(inner.cost) + i for i, v in enumerate(limited)}

    def first_rows(self) -> Iterator[Row]:
        start, slots = bucket(np.r_[self.links.tail, self.links.head], self.instance.n)
        yield from self.inner.first_rows()
        room = self.instance.max_degree - self.instance.degrees(self.taken)
        for v, column in self.column_of.items():
            entries = terms((slots[start[v] : start[v + 1]] % max(len(self.links), 1), 1.0), (ints([column]), -1.0))
            yield Row(*entries, -math.inf, float(room[v]), permanent=True, limits=v)

    def separate(self, x: Floats) -> list[Row]:
        return self.inner.separate(x[: len(self.inner.cost)])

    def whole_sums(self) -> list[Row]:
        return self.inner.whole_sums()

    def accept(self, x: Floats, run: Run) -> None:
        ids = np.r_[self.taken, self.links.ids[x[: len(self.links)] > 0.5]]
        run.offer(ids, float(np.maximum(self.instance.degrees(ids) - self.instance.max_degree, 0).sum()))


def _unlimited(instance: Instance, run: Run) -> tuple[Formulation, Graph, Ints]:
    """A formulation, the edge that each of its first columns stands for, and the edges that it takes for granted."""
    whole, none, problem = Graph.of(instance), ints([]), instance.posed_as
    if instance.max_hops is not None:
        layered = LayeredFormulation(instance, whole, lambda _: None)
        return layered, whole.sub(layered.edge), none
    if problem.family == "trees":
        fixed = whole.among(instance.fixed)
        tree = SubtourFormulation(instance, whole.sub(fixed), whole.sub(~fixed), np.zeros(instance.n))
        return tree, tree.graph, tree.taken.ids
    if problem.family == "steiner" and (demands := tree_demands(instance)):
        network = Arborescence(instance, whole, demands, root_choices(whole, demands)[0])
        return DirectedFormulation(network, [], lambda *_: None), whole.sub(network.edge), none
    candidates = Candidates(instance, run)
    candidates.add(whole.ids)
    if problem.family == "meshes":
        return MeshFormulation(candidates, whole, lambda *_: None), whole, none
    if problem.family == "rings":
        return TwoConnectedFormulation(candidates, whole, lambda *_: None), whole, none
    pairs = () if problem.uses("penalties") else instance.pairs
    return PairFormulation(candidates, pairs, instance.max_degree), whole, none
