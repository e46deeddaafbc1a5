"""`exact` for `two-connected`: branch-and-cut with cuts, blossoms and partitions, from a Lin–Kernighan tour."""

from degnet.exact.branch_and_cut import branch_and_cut
from degnet.heuristics.two_connected import RingSearch, kicks
from degnet.model.instance import Instance
from degnet.model.run import Run


def solve(instance: Instance, run: Run) -> None:
    """The longer tour search waits until the root LP has shown that it is needed."""
    search, n = RingSearch(instance, run), instance.n
    search.kick(2 * n if n < 500 else kicks(n))
    if run.proved:
        return

    def improve() -> None:
        search.kick(kicks(n) * (1 if n < 800 else 6))
        search.polish(2e4 * n)

    with run.if_it_fits("the LP"):
        lp = search.root_lp()
        if n > 120:
            improve()
        branch_and_cut(lp)
    run.while_improving(improve)
