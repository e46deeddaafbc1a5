from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings

import degnet
from degnet.generators import generate
from degnet.graphs.graph import Graph
from degnet.model.edges import CompleteEdges
from degnet.model.metrics import METRICS
from degnet.model.run import Run
from degnet.solvers.steiner import implicit
from degnet.solvers.steiner.bounds import Bounds
from degnet.solvers.steiner.core import Core
from tests.solvers.steiner.drawn import seeds
from tests.strategies import COST_PROBLEMS, posed


def _sites(seed, n):
    rng = np.random.default_rng(seed)
    instance = posed(generate("geometric", problem=COST_PROBLEMS[4 + seed % 3], n=n, seed=seed))
    edges = CompleteEdges(rng.uniform(0, 60, (n, 2)), METRICS[seed // 3 % len(METRICS)])
    instance = replace(instance, edges=edges, max_degree=rng.choice([2, 2, 3, 1 + seed % 4], n))
    if seed % 9 == 0:
        instance = replace(instance, terminals=instance.terminals[: seed % 2], prizes=rng.integers(0, 20, n) * 1.0)
    return replace(instance, fixed=(1,) * (seed % 5 == 0))


@given(seeds)
def test_the_scan_finds_every_arc_below_the_limit(seed):
    instance, n = _sites(seed, 40), 40
    whole = Graph.of(instance)
    ids = np.union1d(whole.ids[np.argsort(whole.cost)[:150]], whole.ids[: n - 1])
    bounds = Bounds(Core(instance, Graph.of(instance, ids), Run()))
    bounds.ascend()
    bounds.flow(1e9 * (seed % 4 > 0))
    ascent, net = bounds.best, bounds.best.network
    moat, node, height = ascent.all_heights()
    heights = np.zeros((moat.max() + 1, net.size))
    heights[moat, node] = height
    leaving, entering = ascent.start.prices.by_node() if ascent.start else np.zeros((2, n))
    leaving[net.roots] += ascent.toll * (len(net.roots) == 1)
    reduced = np.full((n, n), np.inf)
    reduced[whole.tail, whole.head] = reduced[whole.head, whole.tail] = whole.cost
    reduced += leaving[:, None] + entering - np.maximum(heights[:, None, :n] - heights[:, :n, None], 0).sum(axis=0)
    reduced[~net.may_leave] = reduced[:, ~net.may_enter] = np.inf
    free = ~net.graph.among(instance.fixed)[net.edge]
    own = reduced[net.tail[: len(free)], net.head[: len(free)]]
    assert np.maximum(own, 0)[free] == pytest.approx(ascent.reduced[: len(free)][free], abs=1e-6)
    limit, found = np.median(whole.cost) / 3.1, np.full((n, n), np.inf)
    for tail, head, values in ascent.unlisted().below(np.full(n, limit)):
        found[tail, head] = values
    assert found == pytest.approx(np.where(reduced < limit, reduced, np.inf), abs=1e-6)


@given(seeds)
@settings(max_examples=settings.default.max_examples // 2)
def test_it_proves_what_the_listed_graph_proves(seed):
    instance = _sites(seed, 45)
    listed = degnet.solve(instance)
    with (
        mock.patch("degnet.solvers.steiner.solve.LISTED_UP_TO", 7),
        mock.patch.object(implicit, "_WORK_PER_ARC", 30_000),
        mock.patch("degnet.graphs.candidates._NEIGHBOURS", 2),
        mock.patch("degnet.verifier.arc_charges._LISTED_UP_TO", 0),
    ):
        result = degnet.solve(instance, seed=seed)
        verdict = degnet.verify(instance, result)
    assert (result.status, result.objective) == (listed.status, pytest.approx(listed.objective))
    assert verdict
    assert verdict.certified_bound == pytest.approx(degnet.verify(instance, result).certified_bound)


def test_more_sites_than_can_be_listed():
    instance = generate("geometric", problem="steiner-tree", n=5200, terminals=3, max_degree=3)
    result = degnet.solve(instance, method="heuristic", time_limit=None)
    assert result.gap < 0.02
    assert result.certified_bound > 0.9 * result.objective
