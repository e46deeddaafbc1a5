"""A k-arborescence or k-tree of small degree within the nodes' limits, by a search on the degree."""

from itertools import cycle, islice

import numpy as np

from degnet.graphs.k_bounds import bound_degree, least_degree, questions, step_work
from degnet.graphs.k_graph import Growth, KGraph
from degnet.heuristics.k_growth import follow, grow
from degnet.model.arrays import ints
from degnet.model.instance import Instance
from degnet.model.run import Infeasible, Run

_QUICK, _THOROUGH = 100, 4000  # the work on one degree, for each arc
_MOST_WORK = 300_000_000
_MOST_ANCHORS = 24
_LP_WORK = 400_000_000  # in all, on the clock of Simplex.work
_LP_SETUP = 1500  # the same, to build one column
_TEMPERATURES = (0.2, 0.35, 0.7, 1.5)


def solve(instance: Instance, run: Run) -> None:
    """The heuristic method of the two k problems."""
    graph = KGraph(instance)
    search(graph, run)
    if not run.proved:
        _search_by_lp(graph, run)


def search(graph: KGraph, run: Run) -> None:
    """Bound the degree, bisect with quick searches, then lower it one by one with thorough ones."""
    if least_degree(graph) == 0 and graph.terminal.any():
        graph.offer(run, ints([]), int(graph.terminal.argmax()))
        return
    run.raise_bound(least_degree(graph))
    _first_tree(graph, run)
    bound_degree(graph, run)
    low, stride = int(run.bound), 1
    while low < (high := int(min(run.upper, graph.largest_degree + 1))):
        degree = min(low + stride - 1, (low + high) // 2)
        if not _reach(graph, degree, _QUICK, run):
            low, stride = degree + 1, 2 * stride
    while not run.proved and _reach(graph, int(min(run.upper - 1, graph.largest_degree)), _THOROUGH, run):
        pass


def _first_tree(graph: KGraph, run: Run) -> None:
    """A breadth-first tree, so that there is a design early. Without limits it exists if any tree does."""
    if graph.diameter is None:
        root = np.bincount(graph.tail, minlength=1).argmax() if graph.root is None else graph.root
        grow(graph.anchored(graph.largest_degree, [int(root)]), 0, 0.0, run)


def _reach(graph: KGraph, degree: int, effort: int, run: Run) -> bool:
    """Look for a tree of this degree from the likeliest anchors."""
    work = min(effort * step_work(graph), _MOST_WORK)
    growths: list[Growth] = []
    for growth in islice(questions(graph, degree, run), effort if run.best else None):
        if growth and grow(growth, 0, 0.0, run):
            return True
        growths += [growth] if growth and len(growths) < _MOST_ANCHORS else []
        if len(growths) == _MOST_ANCHORS and (run.best or graph.diameter is None):
            break
    if not growths:
        return False
    # Small graphs gain from many hot starts, large ones from a few long and cool ones.
    tries = 1 if effort == _QUICK and len(growths) == 1 else max(2, min(48, work // (400 * len(growths[0].arcs) + 1)))
    for i, growth in enumerate(islice(cycle(growths), tries)):
        share = work // tries
        temperature = _TEMPERATURES[(i + i // len(_TEMPERATURES)) % len(_TEMPERATURES)]
        path = growth.is_path and (graph.directed or degree > 1)
        if path and follow(growth, share, temperature, run):
            return True
        if grow(growth, share // 8 if path else share, temperature, run):
            return True
    return False


def next_degree(graph: KGraph, low: int, high: int) -> int:
    """The degree to decide next, from `low` to below `high`. With many anchors each refutation is dear, so there is
    only one, just below the best design.
    """
    return (low + high - 1) // 2 if graph.root is not None and graph.diameter is None else high - 1


def _search_by_lp(graph: KGraph, run: Run) -> None:
    """Search once more with the root LP, which guides the growth and refutes degrees, until its work is spent."""
    from degnet.heuristics.k_model import Found, counting_lp

    work = _LP_WORK

    def decides(degree: int) -> bool:
        nonlocal work
        refuted = True
        for growth in questions(graph, degree, run):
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
