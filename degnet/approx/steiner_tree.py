"""Steiner trees at twice the optimal cost: Lau and Singh's forest algorithm, or Mehlhorn's where no node is bounded.

K. Mehlhorn, A faster approximation algorithm for the Steiner problem in graphs, Inf. Process. Lett. 27, 1988.
"""

import math

import numpy as np

from degnet.approx.scope import refuse_extras
from degnet.approx.survivable import lau_singh_forest
from degnet.graphs.graph import Graph
from degnet.graphs.search import shortest_paths
from degnet.graphs.spanning import Tree
from degnet.model.arrays import ints
from degnet.model.guarantee import promise
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.run import Run
from degnet.model.vertex import Vertex
from degnet.solvers.steiner.solve import bound_by_ascent


def solve(instance: Instance, run: Run, stored: Vertex | None = None) -> None:
    """`approx` for `steiner-tree`. The result names the algorithm that ran."""
    if (instance.max_degree < UNBOUNDED).any():
        run.details["algorithm"] = "lau-singh-forest"
        lau_singh_forest(instance, run, stored)
    else:
        run.details["algorithm"] = "mehlhorn"
        mehlhorn(instance, run)


def mehlhorn(instance: Instance, run: Run) -> None:
    """A minimum spanning tree of the terminals' distances, found through their Voronoi regions, and its paths."""
    refuse_extras(instance)
    if (instance.max_degree < UNBOUNDED).any():
        raise instance.error("mehlhorn takes no degree bounds; use lau-singh-forest")
    graph = Graph.of(instance)
    distance, last, region = shortest_paths(*graph.adjacency, graph.cost, ints(instance.terminals))
    borders = np.flatnonzero(region[graph.tail] != region[graph.head])
    tail, head = graph.tail[borders], graph.head[borders]
    regions = Graph(graph.n, borders, region[tail], region[head], distance[tail] + graph.cost[borders] + distance[head])
    joins = regions.sub(Tree.of(regions, regions.cost).edges)
    used = np.zeros(len(graph), dtype=np.bool_)
    used[joins.ids] = True
    for v in np.r_[graph.tail[joins.ids], graph.head[joins.ids]].tolist():
        while (e := last[v]) >= 0 and not used[e]:
            used[e], v = True, graph.tail[e] + graph.head[e] - v
    # A walk round an optimal tree costs twice as much, and passes every terminal.
    run.raise_bound(float(joins.cost.sum()) / 2 * (1 - 1e-12))
    run.guarantee = promise("cost ≤ 2 OPT", cost_factor=2)
    run.offer(graph.ids[used], math.fsum(graph.cost[used].tolist()), instance.terminals[0])
    bound_by_ascent(instance, run)
