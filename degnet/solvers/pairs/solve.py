"""The plans for `survivable` and `prize-collecting`.

Both route the pairs, then ruin and reroute, guided by the strongest LP that fits. `heuristic` dives in it, and `exact`
runs branch-and-cut.
"""

import math

from degnet.engine.branch_and_cut import branch_and_cut
from degnet.engine.diving import dive
from degnet.model.demands import tree_demands
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.pairs.search import NetworkSearch
from degnet.solvers.steiner import solve as steiner

_LP_WORK = 1e8
_MOST_MOVES = 1500
_CERTIFICATE_WORK = 5e6  # for the undirected LP, if the oriented one is to follow


def heuristic(instance: Instance, run: Run) -> None:
    """Pairs that one tree must serve go to the Steiner search."""
    if tree_demands(instance):
        steiner.heuristic(instance, run)
        return
    search = NetworkSearch(instance, run)
    lp = None
    with run.if_it_fits("the LP"):
        lp = search.root_lp(_LP_WORK / 4)
    search.improve(_MOST_MOVES)
    if lp and not run.proved:
        with run.if_it_fits("the LP"):
            dive(search.oriented_lp(_LP_WORK) if search.trees else lp, _LP_WORK / 4)


def exact(instance: Instance, run: Run) -> None:
    """One tree goes to the Steiner solver. Otherwise the undirected LP comes first, for its certificate."""
    if tree_demands(instance):
        steiner.exact(instance, run)
        return
    search = NetworkSearch(instance, run)
    with run.if_it_fits("the LP"):
        lp = search.root_lp(_CERTIFICATE_WORK if search.trees else math.inf)
        search.improve(50)
        if search.trees and not run.proved:
            lp = search.oriented_lp()
            search.improve(300)
        branch_and_cut(lp)
    run.while_improving(lambda: search.improve(1000))
