"""`exact` for `spanning-tree`: decide edges by their Lagrangian reduced costs, and branch-and-cut on the rest."""

import math

import numpy as np

from degnet.exact import two_connected
from degnet.exact.branch_and_cut import branch_and_cut
from degnet.graphs.candidates import best_per_node
from degnet.heuristics import paths
from degnet.heuristics.spanning_tree import TreeSearch
from degnet.lp.cutting import CutLP
from degnet.lp.subtours import SubtourFormulation
from degnet.model.arrays import ints, mask_of
from degnet.model.instance import Instance
from degnet.model.run import Run

_MOST_EDGES = 2_000_000  # beyond this many undecided edges, the search could not hope to finish


def solve(instance: Instance, run: Run) -> None:
    """A path goes to the tour solver, whose cuts are stronger."""
    search = TreeSearch(instance, run)
    if run.proved:
        return
    if paths.listable(instance):
        paths.through_tours(instance, run, two_connected.solve)
        return
    if paths.applies(instance):
        paths.solve(instance, run, search.prices)
    search.use_lp(math.inf)
    search.anneal(min(300 * instance.n, 4_000_000))
    while not run.proved and not (form := _undecided(search)):
        search.anneal(4_000_000)
    if not run.proved:
        assert form is not None
        with run.if_it_fits("the LP"):
            lp = CutLP(form, run)
            lp.solve_root(strict=True)
            branch_and_cut(lp)
        run.while_improving(lambda: search.anneal(4_000_000))


def _undecided(search: TreeSearch) -> SubtourFormulation | None:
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
