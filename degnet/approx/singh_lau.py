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
from degnet.model.vertex import Vertex
from degnet.relaxations import tree as tree_lp
from degnet.relaxations.reading import start_from

RULE = Rule(may_drop=lambda nodes: nodes.undecided <= nodes.residual + 1)


def solve(instance: Instance, run: Run, stored: Vertex | None = None) -> None:
    """`approx` for `spanning-tree`."""
    vertex = stored or tree_lp.solve(instance, run)
    tree = round_to_tree(instance, vertex, run)
    promised = promise("cost ≤ LP, degree ≤ b+1", cost_factor=1, degree_factor=1, degree_offset=1)
    run.guarantee = widened(promised, vertex.value, run.bound)
    run.offer(tree, math.fsum(instance.edges.take(tree).cost.tolist()), node=0)


def round_to_tree(instance: Instance, vertex: Vertex, run: Run) -> Ints:
    """The ids of the fixed edges and of a tree that connects their components."""
    whole = vertex.links[vertex.x == 1]
    if run.log:
        run.log.take(whole)
    lp = tree_lp.reopen_fractional_part(instance, vertex, run)
    start_from(lp, vertex)
    return np.r_[whole, round_iteratively(lp, RULE)]
