"""A spanning tree with two ports at every node is a tour through one extra node that is free to reach.

It needs every node to have a limit of 1 or 2. Fixed and parallel links carry over, and a node with one port gets a
fixed link to the extra node.
"""

from collections.abc import Callable

import numpy as np

from degnet.graphs.graph import Graph
from degnet.model.arrays import ints
from degnet.model.edges import EdgeList
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.rings import solve as rings
from degnet.solvers.rings.tours import TourSearch
from degnet.solvers.trees.prices import TreePrices

_MOST_EDGES = 1_500_000  # for which the tour instance is written out


def applies(instance: Instance) -> bool:
    """Whether the tree must be a path."""
    return instance.n > 2 and bool(instance.max_degree.max() <= 2)


def listable(instance: Instance) -> bool:
    """Whether `through_tours` can take the instance."""
    return applies(instance) and len(instance.edges) <= _MOST_EDGES


def solve(instance: Instance, run: Run, prices: TreePrices) -> None:
    """Offer good paths. A very large complete graph gets a tour without its dearest edge, if any node may be an end."""
    if listable(instance):
        through_tours(instance, run, rings.heuristic)
    elif prices.candidates.whole is None and instance.max_degree.min() == 2:

        def open_tour(tour: Graph) -> None:
            path = tour.sub(np.arange(len(tour)) != np.argmax(np.where(tour.among(instance.fixed), -1, tour.cost)))
            run.offer(path.ids, path.total)

        tours = TourSearch(prices.candidates, run, open_tour)
        tours.aim(prices.prices, prices.graph, prices.excess())
        tours.search(min(20 * instance.n, max(20_000, min(2 * instance.n, 100_000))))


def through_tours(instance: Instance, run: Run, algorithm: Callable[[Instance, Run], None]) -> None:
    """Run a two-connected algorithm on the instance with the extra node, passing designs and bounds back."""
    graph, n = Graph.of(instance), instance.n
    edges = EdgeList(np.r_[graph.tail, np.arange(n)], np.r_[graph.head, np.full(n, n)], np.r_[graph.cost, np.zeros(n)])
    fixed = np.flatnonzero(np.r_[graph.among(instance.fixed), instance.max_degree == 1])
    ring = Instance(
        nodes=tuple(range(n + 1)),
        edges=edges,
        max_degree=np.full(n + 1, 2),
        problem="two-connected",
        fixed=tuple(fixed.tolist()),
    )

    def relay(value: float | None, bound: float) -> None:
        if child.best:
            run.offer(graph.ids[child.best.edges[child.best.edges < len(graph)]], child.best.value)
        run.raise_bound(bound)

    child = run.child(step=run.step, bound=run.bound, on_progress=relay)
    if run.best:
        ends = len(graph) + np.flatnonzero(instance.degrees(run.best.edges) == 1)
        child.offer(ints(np.r_[graph.ids.searchsorted(run.best.edges), ends]), run.upper)
    algorithm(ring, child)
