"""Survivable networks by iterative rounding, at twice the LP's cost. With no degree bounds each is Jain's algorithm.

- A. Louis and N. Vishnoi, Improved algorithm for degree bounded survivable network design problem, SWAT 2010: 2b + 2.
- L. C. Lau and M. Singh, Additive approximation for bounded degree survivable network design, STOC 2008: b + 3 for
  forests, and b + 6 r_max + 3 for networks.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from degnet.approx.scope import refuse_extras
from degnet.engine.rounding import Rule, round_iteratively
from degnet.graphs.graph import Graph
from degnet.model.arrays import Ints
from degnet.model.guarantee import promise, widened
from degnet.model.instance import Instance
from degnet.model.penalties import Pair
from degnet.model.run import Run
from degnet.model.vertex import Vertex
from degnet.relaxations import cuts as cut_lp
from degnet.relaxations.reading import start_from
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


def louis_vishnoi(instance: Instance, run: Run, stored: Vertex | None = None) -> None:
    """`approx` for `survivable`."""
    _solve("louis-vishnoi", instance, run, stored)


def lau_singh_forest(instance: Instance, run: Run, stored: Vertex | None = None) -> None:
    """For `survivable` with requirements of 1, and for `steiner-tree`."""
    _solve("lau-singh-forest", instance, run, stored)


def lau_singh_network(instance: Instance, run: Run, stored: Vertex | None = None) -> None:
    """For `survivable`."""
    _solve("lau-singh-network", instance, run, stored)


def _solve(name: str, instance: Instance, run: Run, stored: Vertex | None) -> None:
    refuse_extras(instance)
    pairs = cut_lp.pairs_of(instance)
    base = BASES[name](instance, max((pair.requirement for pair in pairs), default=1))
    vertex = stored or cut_lp.solve(instance, run)

    lp = cut_lp.reopen(instance, vertex, vertex.links, run)
    start_from(lp, vertex)
    network = pruned(instance, round_iteratively(lp, base.rule), pairs)

    degree = f"{base.factor if base.factor > 1 else ''}b+{base.offset}"
    promised = promise(f"cost ≤ 2 LP, degree ≤ {degree}", 2, base.factor, base.offset)
    run.guarantee = widened(promised, vertex.value, run.bound)
    if not vertex.is_optimal:
        run.details["vertex_value"] = vertex.value
    run.offer(network.ids, network.total, instance.terminals[0] if instance.terminals else None)


def pruned(instance: Instance, ids: Ints, pairs: Sequence[Pair]) -> Graph:
    """These edges, without those that no pair needs."""
    network = Graph.of(instance, ids)
    used = np.ones(len(network), dtype=np.bool_)
    if pairs:
        Router(instance, network, pairs).prune(used, np.ones(len(pairs), dtype=np.bool_))
    return network.sub(used)
