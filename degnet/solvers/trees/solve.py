"""The plans for `spanning-tree`.

Both tune Lagrangian prices, build greedy trees under them and exchange edges. `heuristic` dives in the LP. `exact`
decides edges by their reduced costs, and runs branch-and-cut on the rest.
"""

import math

from degnet.engine.branch_and_cut import branch_and_cut
from degnet.engine.cutting import CutLP
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.hops import solve as hops
from degnet.solvers.rings import solve as rings
from degnet.solvers.trees import paths
from degnet.solvers.trees.reduction_tests import undecided
from degnet.solvers.trees.search import LP_WORK, TreeSearch


def heuristic(instance: Instance, run: Run) -> None:
    """With two ports at most everywhere the tree is a path, and the tour search takes over."""
    if instance.max_hops is not None:
        hops.heuristic(instance, run, heuristic)
        return
    search = TreeSearch(instance, run)
    if paths.applies(instance) and not run.proved:
        paths.solve(instance, run, search.prices)
    if not (paths.applies(instance) and run.best):
        search.use_lp(LP_WORK)
        search.anneal(min(3000 * instance.n, 4_000_000))


def exact(instance: Instance, run: Run) -> None:
    """A path goes to the tour solver, whose cuts are stronger."""
    if instance.max_hops is not None:
        hops.exact(instance, run, heuristic)
        return
    search = TreeSearch(instance, run)
    if run.proved:
        return
    if paths.listable(instance):
        paths.through_tours(instance, run, rings.exact)
        return
    if paths.applies(instance):
        paths.solve(instance, run, search.prices)
    search.use_lp(math.inf)
    search.anneal(min(300 * instance.n, 4_000_000))
    while not run.proved and not (form := undecided(search)):
        search.anneal(4_000_000)
    if not run.proved:
        assert form is not None
        with run.if_it_fits("the LP"):
            lp = CutLP(form, run)
            lp.solve_root(strict=True)
            branch_and_cut(lp)
        run.while_improving(lambda: search.anneal(4_000_000))
