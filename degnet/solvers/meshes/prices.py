"""A first bound with no simplex call: every node has r links.

For prices y ≥ 0, a design costs at least r Σ y plus every negative c(uv) − y(u) − y(v), and those of the fixed links.
"""

import math

import numpy as np

from degnet.graphs.candidates import Candidates
from degnet.graphs.crossings import crossing_sums
from degnet.graphs.graph import Graph, contains
from degnet.model.arrays import Floats, ints
from degnet.model.budget import paced
from degnet.model.certificates import certificate
from degnet.model.run import Run

_STEPS = 150


def bound_by_degrees(candidates: Candidates, run: Run) -> float:
    """Raise the run's bound, and return the work."""
    instance, graph, prices = candidates.instance, candidates.graph, _prices(candidates)
    fixed = Graph.of(instance, np.sort(ints(instance.fixed)))
    terms = [instance.routes * prices, fixed.cost - prices[fixed.tail] - prices[fixed.head]]
    for edges, credit in crossing_sums(candidates, np.arange(graph.n), prices, [], 1.0, 0.0):
        terms.append((edges.cost - credit)[(edges.cost < credit) & ~contains(fixed.ids, edges.ids)])
    parts, cut = np.concatenate(terms), {"kind": "cut", "side": instance.routes}
    bound = math.fsum(parts.tolist()) - 1e-14 * float(np.abs(parts).sum())
    entries = [cut | {"nodes": [v], "multiplier": y} for v, y in enumerate(prices.tolist()) if y]
    run.raise_bound(bound, lambda: certificate(instance, "edges", entries))
    return 20.0 * _STEPS * len(graph)


def _prices(candidates: Candidates) -> Floats:
    """Subgradient steps on the candidates, each in proportion to what the node's r-th cheapest link costs."""
    graph, routes = candidates.graph, candidates.instance.routes
    (start, _, _), by_slot = graph.by_length(graph.cost)
    prices = scale = by_slot[np.minimum(start[:-1] + routes, start[1:]) - 1] / 2
    for step in paced(np.geomspace(0.2, 0.001, _STEPS).tolist()):
        taken = candidates.fixed | (graph.cost < prices[graph.tail] + prices[graph.head])
        prices = np.maximum(prices + step * scale * np.clip(routes - graph.degrees(taken), -2, 2), 0)
    return prices
