"""Rounding from a nearly optimal vertex, where cutting planes would take too long to reach an optimal one.

The primal-dual steps find the few links that a nearly optimal point of the LP uses. On those alone the cutting planes
are quick. Their vertex is one of the whole LP too, which is all that the rounding steps need, so the degrees keep to
the theorem. Its cost holds against that vertex, and the guarantee is widened by how far that may be from the optimum.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from degnet.engine.commodities import tour
from degnet.engine.cutting import CutLP
from degnet.engine.schedule import Budget
from degnet.model.arrays import Ints, ints
from degnet.model.guarantee import widened
from degnet.model.instance import Instance
from degnet.model.penalties import Pair
from degnet.model.run import Infeasible, Run
from degnet.solvers.pairs.search import NetworkSearch, candidates_for
from degnet.solvers.steiner.solve import bound_by_ascent

_LP_WORK, _FLOW_WORK = 2e8, 8e9  # as the simplex counts it, and as the schedule does
_MOST_FLOWS = 100_000  # nodes times pairs, up to which the cutting planes are tried on all links
_USED = 0.08  # of a link


class _Slow(Exception):
    pass


def solve_within(lp: CutLP, work: float) -> None:
    """Solve a rounding's first LP, or leave it to `on_a_face`."""
    if not lp.solve_root(work=work):
        raise _Slow


def on_a_face(algorithm: Callable[[Instance, Run, float], None], instance: Instance, run: Run) -> None:
    """Run an algorithm whose last argument is the work for `solve_within`: on all links, or else on a face."""
    with suppress(_Slow):
        if instance.n * max(len(instance.pairs), len(instance.terminals)) <= _MOST_FLOWS:
            algorithm(instance, run, _LP_WORK)
            return
    ids, part = _support(instance, run), run.child(details=run.details)
    try:
        algorithm(replace(instance, edges=instance.edges.take(ids), shapes=None), part, math.inf)
    except Infeasible:  # the face was too small, which says nothing of the whole
        algorithm(instance, run, math.inf)
        return
    assert part.best is not None and part.guarantee is not None
    run.details["vertex_value"], run.guarantee = part.bound, widened(part.guarantee, part.bound, run.bound)
    run.offer(ids[part.best.edges], part.best.value, part.best.node)


def _support(instance: Instance, run: Run) -> Ints:
    """The links of the flows' point, and of a design to make sure that the LP has a solution. The run gets a bound."""
    of_pairs, child = instance, run.child()
    if not instance.pairs:
        bound_by_ascent(instance, run)
        terminals = ints(instance.terminals)
        order = terminals[np.argsort(tour(candidates_for(instance, run).graph)[terminals])].tolist()
        of_pairs = replace(instance, problem="survivable", terminals=(), pairs=tuple(map(Pair, order, order[1:])))
    support = NetworkSearch(of_pairs, child, Budget(math.inf)).undirected_support(_FLOW_WORK, _USED)
    run.raise_bound(child.certified_bound or 0.0, child.certificate if instance.pairs else None)
    return support
