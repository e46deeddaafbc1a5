"""The plans for `k-arborescence` and `k-tree`.

Both bound the degree and search for a tree at one degree after another. `heuristic` tries the degrees that stay open
with the root LP, and `exact` decides them by branch-and-cut.
"""

from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.low_degree.deciding import close_gap, search_by_lp
from degnet.solvers.low_degree.graph import KGraph
from degnet.solvers.low_degree.search import search


def heuristic(instance: Instance, run: Run) -> None:
    graph = KGraph(instance)
    search(graph, run)
    if not run.proved:
        search_by_lp(graph, run)


def exact(instance: Instance, run: Run) -> None:
    graph = KGraph(instance)
    search(graph, run)
    close_gap(graph, run)


def with_natural_lp(instance: Instance, run: Run) -> None:
    """`exact`, with the value of the paper's LP (1) in the details, to show its integrality gap."""
    from degnet.solvers.low_degree.natural_lp import natural_lp

    run.details["lp_value"] = natural_lp(instance, run)
    exact(instance, run)
