"""The least degree of a k-arborescence or k-tree, by branch-and-cut on each anchored question."""

from degnet.graphs.k_bounds import questions
from degnet.graphs.k_graph import Growth, KGraph
from degnet.heuristics.k_tree import next_degree, search
from degnet.model.instance import Instance
from degnet.model.run import Infeasible, Run


def solve(instance: Instance, run: Run) -> None:
    """The exact method of the two k problems."""
    graph = KGraph(instance)
    search(graph, run)
    close_gap(graph, run)


def with_natural_lp(instance: Instance, run: Run) -> None:
    """The same, with the value of the paper's LP (1) in the details, to show its integrality gap."""
    from degnet.lp.degree_gap import natural_lp

    run.details["lp_value"] = natural_lp(instance, run)
    solve(instance, run)


def close_gap(graph: KGraph, run: Run) -> None:
    """Decide degrees between the run's bound and its best design until they meet."""
    refuted: dict[bytes, int] = {}  # the highest degree at which each anchor is known to have no tree
    while not run.proved:
        if run.bound > graph.largest_degree:
            raise Infeasible
        degree = next_degree(graph, int(run.bound), int(run.upper)) if run.best else graph.largest_degree
        for growth in questions(graph, degree, run):
            if growth and refuted.get(growth.anchors.tobytes(), -1) < degree:
                if _has_tree(growth, run):
                    break
                refuted[growth.anchors.tobytes()] = degree
        else:
            run.raise_bound(degree + 1)


def _has_tree(growth: Growth, run: Run) -> bool:
    """Decide one question, and offer the tree if there is one."""
    from degnet.exact.branch_and_cut import branch_and_cut
    from degnet.heuristics.k_model import Found, counting_lp

    try:
        lp = counting_lp(growth, run)
        lp.solve_root(strict=True)
        branch_and_cut(lp)
    except Found:
        return True
    return False
