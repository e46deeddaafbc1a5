"""Survivable networks by iterative rounding, at twice the LP's cost. With no degree bounds each is Jain's algorithm.

- A. Louis and N. Vishnoi, Improved algorithm for degree bounded survivable network design problem, SWAT 2010: 2b + 2.
- L. C. Lau and M. Singh, Additive approximation for bounded degree survivable network design, STOC 2008: b + 3 for
  forests, and b + 6 r_max + 3 for networks.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from degnet.approx.faces import on_a_face, solve_within
from degnet.approx.scope import refuse_extras
from degnet.engine.cutting import CutLP
from degnet.engine.rounding import Rule, round_iteratively
from degnet.graphs.candidates import Candidates
from degnet.graphs.graph import Graph
from degnet.model.arrays import Ints, ints
from degnet.model.guarantee import promise
from degnet.model.instance import Instance
from degnet.model.penalties import Pair
from degnet.model.run import Run
from degnet.solvers.pairs.cuts import PairFormulation
from degnet.solvers.pairs.routing import Router


@dataclass(frozen=True)
class Base:
    """A rounding rule, and the degree factor · b + offset that it keeps to."""

    rule: Rule
    factor: int
    offset: int


def _louis_vishnoi(instance: Instance, largest: int) -> Base:
    rule = Rule(lambda v: v.undecided <= 2 * v.residual + 2, 1 / 2, lambda v: v.residual > 1, charge=1 / 2)
    return Base(rule, 2, 2)


def _lau_singh_forest(instance: Instance, largest: int) -> Base:
    if largest > 1:
        raise instance.error(f"lau-singh-forest takes requirements of 1 only, not {largest}; use lau-singh-network")
    return Base(Rule(lambda v: v.undecided <= v.residual + 3, 1 / 2, lambda v: np.isinf(v.residual)), 1, 3)


def _lau_singh_network(instance: Instance, largest: int) -> Base:
    rule = Rule(lambda v: v.undecided <= 4, 1 / 2, lambda v: np.isinf(v.residual) | (v.load < 6 * largest), 1 / 2)
    return Base(rule, 1, 6 * largest + 3)


BASES: dict[str, Callable[[Instance, int], Base]] = {
    "louis-vishnoi": _louis_vishnoi,
    "lau-singh-forest": _lau_singh_forest,
    "lau-singh-network": _lau_singh_network,
}


def louis_vishnoi(instance: Instance, run: Run) -> None:
    """`approx` for `survivable`."""
    _solve(instance, run, "louis-vishnoi")


def lau_singh_forest(instance: Instance, run: Run) -> None:
    """For `survivable` with requirements of 1, and for `steiner-tree`."""
    _solve(instance, run, "lau-singh-forest")


def lau_singh_network(instance: Instance, run: Run) -> None:
    """For `survivable`."""
    _solve(instance, run, "lau-singh-network")


def _solve(instance: Instance, run: Run, name: str) -> None:
    refuse_extras(instance)
    on_a_face(partial(_round, name), instance, run)


def _round(name: str, instance: Instance, run: Run, work: float) -> None:
    pairs = instance.pairs or [Pair(instance.terminals[0], t) for t in instance.terminals[1:]]
    base = BASES[name](instance, max((pair.requirement for pair in pairs), default=1))
    network = serve(Candidates(instance, run), pairs, instance.max_degree, base.rule, run, work)
    degree = f"{base.factor if base.factor > 1 else ''}b+{base.offset}"
    run.guarantee = promise(f"cost ≤ 2 LP, degree ≤ {degree}", 2, base.factor, base.offset)
    run.offer(network.ids, network.total, instance.terminals[0] if instance.terminals else None)


def serve(
    candidates: Candidates, pairs: Sequence[Pair], bounds: Ints, rule: Rule, run: Run, work: float = math.inf
) -> Graph:
    """Round the cut LP of these pairs and bounds, and prune the edges that no pair needs."""
    instance = candidates.instance
    if not pairs:
        return Graph.of(instance, ints([]))
    lp = CutLP(PairFormulation(candidates, pairs, bounds), run)
    solve_within(lp, work)
    network = Graph.of(instance, round_iteratively(lp, rule))
    used = np.ones(len(network), dtype=np.bool_)
    Router(instance, network, pairs).prune(used, np.ones(len(pairs), dtype=np.bool_))
    return network.sub(used)
