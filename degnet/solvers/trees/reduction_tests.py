"""Deciding the edges of a spanning tree by their Lagrangian reduced costs."""

import math

import numpy as np

from degnet.graphs.candidates import best_per_node
from degnet.model.arrays import ints, mask_of
from degnet.solvers.trees.search import TreeSearch
from degnet.solvers.trees.subtours import SubtourFormulation

_MOST_EDGES = 2_000_000  # beyond this many undecided edges, the search could not hope to finish


def undecided(search: TreeSearch) -> SubtourFormulation | None:
    """The face that holds every better tree.

    Forcing an edge into the priced tree, or out of it, raises the Lagrangian bound by the difference in weight to the
    edge that it trades places with. That needs only the limits to be relaxed; links may be fixed or parallel.
    """
    run, prices, candidates = search.run, search.prices, search.candidates
    room = run.cutoff - prices.bound + 1e-12 * run.upper if run.options.get("reduction_tests", True) else math.inf
    prices.excess()
    found = [ints([])]
    for near, _ in candidates.near(prices.tree, prices.prices, min(room, 1e250)):
        found.append(near.ids)
        if candidates.whole is None and sum(map(len, found)) > _MOST_EDGES:
            return None
    candidates.add(np.concatenate(found))
    excess, graph, weight, tree = prices.excess(), prices.graph, prices.weights(), prices.tree
    needed = tree.edges[tree.replacements(graph, weight) - weight[tree.edges] > room]
    taken = mask_of(len(graph), needed) | candidates.fixed
    form = SubtourFormulation(search.instance, graph.sub(taken), graph.sub(~taken & (excess <= room)), prices.prices)
    form.guide = search.follow
    excess = excess[graph.ids.searchsorted(form.graph.ids)]
    form.core = mask_of(len(excess), best_per_node(form.graph, excess, 4)) | form.graph.among(graph.ids[tree.edges])
    return form
