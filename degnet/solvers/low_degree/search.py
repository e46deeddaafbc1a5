"""A k-arborescence or k-tree of small degree within the nodes' limits, by a search on the degree."""

from itertools import cycle, islice

import numpy as np

from degnet.model.arrays import ints
from degnet.model.run import Run
from degnet.solvers.low_degree.bounds import bound_degree, least_degree, questions, step_work
from degnet.solvers.low_degree.graph import Growth, KGraph
from degnet.solvers.low_degree.growth import follow, grow

_QUICK, _THOROUGH = 100, 4000  # the work on one degree, for each arc
_MOST_WORK = 300_000_000
_MOST_ANCHORS = 24
_TEMPERATURES = (0.2, 0.35, 0.7, 1.5)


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
    """A breadth-first tree, so that there is a design early. Without limits or a diameter it exists if any does."""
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
