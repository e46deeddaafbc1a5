"""`exact` for the Steiner problems: reduction tests, then branch-and-cut on the directed cut LP."""

from degnet.exact.branch_and_cut import branch_and_cut
from degnet.heuristics.steiner import SteinerSearch
from degnet.model.instance import Instance
from degnet.model.run import Run


def solve(instance: Instance, run: Run) -> None:
    """For an instance that has `tree_demands`."""
    SteinerSearch(instance, run).solve(_finish)


def _finish(search: SteinerSearch) -> None:
    search.improve(100)
    if not search.run.proved:
        with search.run.if_it_fits("the LP"):
            lp = search.root_lp()
            search.improve(1000)
            branch_and_cut(lp)
        search.run.while_improving(lambda: search.improve(1000))
