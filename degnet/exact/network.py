"""`exact` for `survivable` and `prize-collecting`: branch-and-cut on the strongest LP that fits the pairs."""

import math

from degnet.exact import steiner
from degnet.exact.branch_and_cut import branch_and_cut
from degnet.heuristics.network import NetworkSearch
from degnet.model.demands import tree_demands
from degnet.model.instance import Instance
from degnet.model.run import Run

_CERTIFICATE_WORK = 5e6  # for the undirected LP, if the oriented one is to follow


def solve(instance: Instance, run: Run) -> None:
    """One tree goes to the Steiner solver. Otherwise the undirected LP comes first, for its certificate."""
    if tree_demands(instance):
        steiner.solve(instance, run)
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
