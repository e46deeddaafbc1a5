"""Deciding whether a degree allows a tree, by the LP and by branch-and-cut. Both are imported only when needed."""

from degnet.model.run import Infeasible, Run
from degnet.solvers.low_degree.bounds import PricedWalks, questions, step_work
from degnet.solvers.low_degree.graph import Growth, KGraph

_LP_WORK = 400_000_000  # in all, on the clock of Simplex.work
_LP_SETUP = 1500  # the same, to build one column


def search_by_lp(graph: KGraph, run: Run) -> None:
    """Search once more with the root LP, which guides the growth and refutes degrees, until its work is spent."""
    from degnet.solvers.low_degree.formulation import Found, counting_lp, node_prices

    work = _LP_WORK

    def decides(degree: int) -> bool:
        nonlocal work
        refuted, walks = True, PricedWalks(graph, degree)
        for growth in questions(graph, degree, run, walks):
            work -= 30 * step_work(graph)
            if work < _LP_SETUP * (len(growth.arcs) if growth else 0):
                return False
            if growth:
                lp = counting_lp(growth, run)
                try:
                    lp.solve_root(strict=True, work=work)
                except Found:
                    return True
                finally:
                    work -= lp.simplex.work + _LP_SETUP * len(lp.formulation.cost)
                refuted &= lp.run.proved
                walks.learn(node_prices(lp), run)
        run.raise_bound(degree + 1 if refuted else 0)
        return refuted

    # Above a degree that stays open look for designs, and then below it for bounds.
    low, ceiling = int(run.bound), graph.largest_degree + 1
    while (low := max(low, int(run.bound))) < (high := int(min(run.upper, graph.largest_degree + 1))) and work > 0:
        if not decides(degree := next_degree(graph, low, high)):
            low, ceiling = degree + 1, min(ceiling, degree)
    while run.bound < (ceiling := int(min(ceiling, run.upper))) and work > 0:
        if not decides(degree := int(run.bound + ceiling - 1) // 2):
            ceiling = degree
    if run.bound > graph.largest_degree:
        raise Infeasible


def next_degree(graph: KGraph, low: int, high: int) -> int:
    """The degree to decide next, from `low` to below `high`. With many anchors each refutation is dear, so there is
    only one, just below the best design.
    """
    return (low + high - 1) // 2 if graph.root is not None and graph.diameter is None else high - 1


def close_gap(graph: KGraph, run: Run) -> None:
    """Decide degrees between the run's bound and its best design until they meet."""
    refuted: dict[bytes, int] = {}  # the highest degree at which each anchor is known to have no tree
    while not run.proved:
        if run.bound > graph.largest_degree:
            raise Infeasible
        degree = next_degree(graph, int(run.bound), int(run.upper)) if run.best else graph.largest_degree
        for growth in questions(graph, degree, run, walks := PricedWalks(graph, degree)):
            if growth and refuted.get(growth.anchors.tobytes(), -1) < degree:
                if _has_tree(growth, walks, run):
                    break
                refuted[growth.anchors.tobytes()] = degree
        else:
            run.raise_bound(degree + 1)


def _has_tree(growth: Growth, walks: PricedWalks, run: Run) -> bool:
    """Decide one question, and offer the tree if there is one."""
    from degnet.engine.branch_and_cut import branch_and_cut
    from degnet.solvers.low_degree.formulation import Found, counting_lp, node_prices

    try:
        lp = counting_lp(growth, run)
        lp.solve_root(strict=True)
        walks.learn(node_prices(lp), run)
        branch_and_cut(lp)
    except Found:
        return True
    return False
