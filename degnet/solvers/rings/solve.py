"""The plans for `two-connected`.

Both start from Lin–Kernighan tours and the moat bound, and use spare ports by exchanges. `heuristic` dives in the LP,
and `exact` runs branch-and-cut with cuts, blossoms and partitions.
"""

from degnet.engine.branch_and_cut import branch_and_cut
from degnet.engine.diving import dive
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.rings.search import LARGEST_LP, RingSearch, kicks

_LP_WORK = 1.5e8


def heuristic(instance: Instance, run: Run) -> None:
    """On a large complete graph only the tour and the moat bound are worth their time."""
    search = RingSearch(instance, run)
    search.kick(kicks(instance.n))
    if not run.proved and (instance.n <= LARGEST_LP or not run.best):
        with run.if_it_fits("the LP"):
            dive(search.root_lp(_LP_WORK if run.best else 30 * _LP_WORK), _LP_WORK / 3)
    search.polish(min(1e5 * instance.n, 1e8))


def exact(instance: Instance, run: Run) -> None:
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
