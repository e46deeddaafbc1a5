"""Singh and Lau's spanning tree: cost at most the LP's value, and degree at most b + 1.

Take an optimal vertex of the spanning tree LP with degree rows. Unless it is integral, some node with a row has at most
r + 1 undecided edges, where r is what is left of its bound. Dropping that row risks one edge too many.

M. Singh and L. C. Lau, Approximating minimum bounded degree spanning trees to within one of optimal, STOC 2007.
"""

import math

import numpy as np

from degnet.engine.rounding import Rule, round_iteratively
from degnet.model.arrays import Ints
from degnet.model.guarantee import promise, widened
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.trees.face import optimal_face
from degnet.solvers.trees.prices import TreePrices
from degnet.solvers.trees.subtours import SubtourFormulation

_PATIENCE = 3e8  # of the simplex's work
RULE = Rule(may_drop=lambda nodes: nodes.undecided <= nodes.residual + 1)


def solve(instance: Instance, run: Run) -> None:
    """`approx` for `spanning-tree`."""
    tree, value = bounded_tree(prices := TreePrices(instance, run))
    promised = promise("cost ≤ LP, degree ≤ b+1", cost_factor=1, degree_factor=1, degree_offset=1)
    run.guarantee = widened(promised, value, max(prices.bound, run.bound))
    run.offer(tree, math.fsum(instance.edges.take(tree).cost.tolist()), node=0)


def bounded_tree(prices: TreePrices) -> tuple[Ints, float]:
    """The ids of the fixed edges and of a tree that connects their components, and the value of its vertex."""
    prices.ascend(300)
    lp = optimal_face(prices, patience=_PATIENCE)
    assert lp is not None and isinstance(lp.formulation, SubtourFormulation)
    value = lp.value
    return np.r_[lp.formulation.taken.ids, round_iteratively(lp, RULE)], value
