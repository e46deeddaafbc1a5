"""`exact` for the Steiner problems: reduction tests, then branch-and-cut on the directed cut LP."""

from degnet.exact.branch_and_cut import branch_and_cut
from degnet.heuristics.steiner import SteinerSearch
from degnet.model.instance import Instance
from degnet.model.run import Run

_CERTIFICATE_WORK = 3e8


def solve(instance: Instance, run: Run) -> None:
    """For an instance that has `tree_demands`."""
    search = SteinerSearch(instance, run)
    search.reduce()
    if not run.proved:
        lp = search.root_lp()
        if not run.proved:
            search.grower.improve(search.graph, 500)
            branch_and_cut(lp)
    search.certify(_CERTIFICATE_WORK)
