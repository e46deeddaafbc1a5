"""The plans for the Steiner problems, and for any other instance that has `tree_demands`.

Both methods follow the schedule in search.py: reduction tests, local search and bounds in rounds of growing effort,
with branching and the LP once they can pay. `heuristic` stops after an amount of work, and `exact` goes on from there.
"""

import math

from degnet.engine.schedule import Budget
from degnet.graphs.candidates import LISTED_UP_TO
from degnet.graphs.graph import Graph
from degnet.model.arrays import ints
from degnet.model.budget import reserve
from degnet.model.edges import CompleteEdges
from degnet.model.instance import Instance
from degnet.model.run import Design, Run
from degnet.solvers.hops import solve as hops
from degnet.solvers.steiner.bounds import Bounds
from degnet.solvers.steiner.core import Core
from degnet.solvers.steiner.search import SteinerSearch

_BYTES_PER_EDGE = 600  # for the graph, its arcs, an ascent and the local search


def heuristic(instance: Instance, run: Run) -> None:
    if instance.max_hops is None:
        _search(instance, run, Budget.of_a_heuristic(instance))
    else:
        hops.heuristic(instance, run, heuristic)


def exact(instance: Instance, run: Run) -> None:
    if instance.max_hops is None:
        _search(instance, run, Budget(math.inf))
    else:
        hops.exact(instance, run, heuristic)


def bound_by_ascent(instance: Instance, run: Run) -> None:
    """Give the run a certified bound, and no design."""
    child = run.child(best=run.best and Design(ints([]), run.upper))
    try:
        if _is_implicit(instance):
            from degnet.solvers.steiner.implicit import ImplicitSearch

            ImplicitSearch(instance, child, Budget(0)).ascend()
        else:
            bounds = Bounds(Core(instance, Graph.of(instance), child))
            for _ in bounds.core.roots[:3]:
                bounds.ascend()
    finally:
        run.raise_bound(child.certified_bound or 0.0, child.certificate)


def _is_implicit(instance: Instance) -> bool:
    return isinstance(instance.edges, CompleteEdges) and instance.n > LISTED_UP_TO


def _search(instance: Instance, run: Run, budget: Budget) -> None:
    if _is_implicit(instance):
        from degnet.solvers.steiner.implicit import ImplicitSearch

        ImplicitSearch(instance, run, budget).solve()
    else:
        reserve(_BYTES_PER_EDGE * len(instance.edges))
        SteinerSearch(Core(instance, Graph.of(instance), run), budget).solve()
