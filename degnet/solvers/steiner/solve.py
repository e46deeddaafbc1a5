"""The plans for the Steiner problems, and for any other instance that has `tree_demands`.

`SteinerSearch.solve` alternates dual ascent, trees grown on its tight arcs and reduction tests. What that leaves open
goes to the directed cut LP, in which `heuristic` dives and `exact` branches.
"""

from degnet.engine.branch_and_cut import branch_and_cut
from degnet.engine.diving import dive
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.steiner.search import SteinerSearch

_LP_WORK = 2e8


def heuristic(instance: Instance, run: Run) -> None:
    SteinerSearch(instance, run).solve(_dive)


def _dive(search: SteinerSearch) -> None:
    search.improve(5000)
    if not search.run.proved:
        with search.run.if_it_fits("the LP"):
            dive(search.root_lp(_LP_WORK), _LP_WORK / 3)


def exact(instance: Instance, run: Run) -> None:
    SteinerSearch(instance, run).solve(_branch)


def _branch(search: SteinerSearch) -> None:
    search.improve(100)
    if not search.run.proved:
        with search.run.if_it_fits("the LP"):
            lp = search.root_lp()
            search.improve(1000)
            branch_and_cut(lp)
        search.run.while_improving(lambda: search.improve(1000))
