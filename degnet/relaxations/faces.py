"""The few links that a nearly optimal point of a cut LP uses, where cutting planes on all links would take too long.

Primal-dual steps find that point. On its links alone the cutting planes are quick. Their vertex is one of the whole LP
too, which is all that the rounding steps need, so the degrees keep to the theorem. Its cost holds against that vertex,
and the guarantee is widened by how far that may be from the optimum.
"""

import math
from dataclasses import replace

import numpy as np

from degnet.engine.commodities import tour
from degnet.engine.schedule import Budget
from degnet.model.arrays import Ints, ints
from degnet.model.instance import Instance
from degnet.model.penalties import Pair
from degnet.model.run import Run
from degnet.solvers.pairs.search import NetworkSearch, candidates_for
from degnet.solvers.steiner.solve import bound_by_ascent

_FLOW_WORK = 8e9  # as the schedule counts it
_USED = 0.08  # of a link
_SEED = 0  # one relaxation serves every seed


def promising_links(instance: Instance, run: Run) -> Ints:
    """The links of the flows' point, and of a design to make sure that the LP has a solution. The run gets a bound."""
    of_pairs, child = instance, run.child(seed=_SEED)
    if not instance.pairs:
        ascent = run.child(seed=_SEED)
        try:
            bound_by_ascent(instance, ascent)
        finally:
            run.raise_bound(ascent.certified_bound or 0.0, ascent.certificate)
        terminals = ints(instance.terminals)
        order = terminals[np.argsort(tour(candidates_for(instance, run).graph)[terminals])].tolist()
        of_pairs = replace(instance, problem="survivable", terminals=(), pairs=tuple(map(Pair, order, order[1:])))
    support = NetworkSearch(of_pairs, child, Budget(math.inf)).undirected_support(_FLOW_WORK, _USED)
    run.raise_bound(child.certified_bound or 0.0, child.certificate if instance.pairs else None)
    return support
