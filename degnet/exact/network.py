"""`exact` for `survivable` and `prize-collecting`: branch-and-cut on the strongest LP that fits the pairs."""

import numpy as np

from degnet.exact import steiner
from degnet.exact.branch_and_cut import branch_and_cut
from degnet.graphs.graph import Graph
from degnet.heuristics.network import NetworkSearch
from degnet.lp.cutting import CutLP
from degnet.lp.forest_cuts import ForestFormulation
from degnet.model.demands import linked_sets, tree_demands
from degnet.model.instance import Instance
from degnet.model.run import Run

_MOST_FOREST_COLUMNS = 400_000
_UNDIRECTED_WORK = 3e7  # for a forest the undirected LP only gives the certificate and first designs


def solve(instance: Instance, run: Run) -> None:
    """One tree goes to the Steiner solver, a forest to its directed LP, and all else to the undirected LP."""
    if tree_demands(instance):
        steiner.solve(instance, run)
        return
    search = NetworkSearch(instance, run)
    classes = sorted(linked_sets(instance), key=len, reverse=True)
    forest = instance.problem == "survivable" and not instance.fixed
    forest &= all(pair.requirement <= 1 for pair in instance.pairs)
    forest &= 2 * len(instance.edges) * len(classes) <= _MOST_FOREST_COLUMNS
    lp = search.root_lp(_UNDIRECTED_WORK if forest else np.inf)
    search.improve(200)
    if forest and not run.proved:
        lp = CutLP(ForestFormulation(instance, Graph.of(instance), classes, search.follow), run)
        lp.solve_root(strict=True)
    branch_and_cut(lp)
