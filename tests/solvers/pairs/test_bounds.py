from dataclasses import replace
from itertools import combinations
from unittest import mock

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import degnet
from degnet.engine.cutting import CutLP
from degnet.generators import generate
from degnet.graphs.candidates import Candidates
from degnet.graphs.graph import Graph
from degnet.model.arrays import ints
from degnet.model.run import Design, Run
from degnet.model.step import objective_step
from degnet.solvers.pairs.bounds import Bounds
from degnet.solvers.pairs.cuts import PairFormulation
from degnet.solvers.pairs.flow_bound import FlowBound
from degnet.verifier.certificate import certified_bound
from tests.enumeration import build, optimum
from tests.graphs.drawn import seeds
from tests.strategies import posed, random_instance

PROBLEMS = ("survivable", "prize-collecting")


def _flowed(instance, rounds, step=0.0):
    whole, run = Graph.of(instance), Run(step=step)
    bounds = Bounds(instance, whole, whole, run)
    bounds.grow()
    for _ in range(rounds):
        bounds.flow(1e9)
    return bounds, run


def _certified(instance, certificate):
    return certified_bound(instance, certificate, None, ints([]))


@pytest.mark.parametrize("problem", PROBLEMS)
@given(seeds)
@settings(max_examples=2 * settings.default.max_examples)
def test_the_bound_is_true_and_certified_and_leaves_an_optimal_design(problem, seed):
    graph = random_instance(problem, seed, nodes=(4, 7), most_edges=10)
    if not (best := optimum(graph, problem)):
        return
    instance = posed(graph)
    bounds, run = _flowed(instance, 2 + seed % 8, objective_step(instance))
    assert run.bound <= best * (1 + 1e-12)
    assert run.certified_bound - 1e-6 * best <= _certified(instance, run.certificate()) <= best * (1 + 1e-12)
    run.best = Design(ints([]), best * (1 + 1e-9) + run.step)
    left = bounds.left(np.inf)
    fixed = tuple(left.searchsorted(instance.fixed).tolist())
    rest = degnet.solve(replace(instance, edges=instance.edges.take(left), fixed=fixed), reduction_tests=False)
    assert rest.objective == pytest.approx(best, rel=1e-10)


def test_with_no_leader_it_reaches_the_fractional_undirected_lp():
    instance = posed(generate("random", problem="survivable", n=30, pairs=8, requirement=2, max_degree=3, seed=3))
    lp = CutLP(PairFormulation(Candidates(instance, Run()), instance.pairs, instance.max_degree), Run())
    lp.solve()
    bounds = _flowed(instance, 0)[0]
    flows = FlowBound(instance, bounds.graph, bounds.wanted, ints([]), 16, 3 * np.median(bounds.graph.cost))
    flows.model.advance(8000)
    assert np.abs(lp.x - np.rint(lp.x)).max() > 0.1
    assert flows.duals(bounds.graph).bound == pytest.approx(lp.bound, rel=2e-3)


def test_the_layers_pass_the_undirected_lp():
    """Around a ring, half of each link meets every cut."""
    pairs = [{"source": v, "target": v + 4, "requirement": 1} for v in range(4)]
    instance = posed(build([(v, (v + 1) % 8, 1) for v in range(8)], pairs=pairs), "survivable")
    run = _flowed(instance, 14)[1]
    assert run.certified_bound > 6
    assert _certified(instance, run.certificate()) == 7 == degnet.solve(instance).objective


@pytest.mark.parametrize("problem", PROBLEMS)
def test_ends_that_share_lanes_still_give_a_true_bound(problem):
    instance = posed(generate("geometric", problem=problem, n=70, pairs=25, requirement=2, max_degree=3))
    instance = replace(instance, edges=instance.edges.take(Candidates(instance, Run()).graph.ids))
    bounds = _flowed(instance, 0)[0]
    flows = FlowBound(instance, bounds.graph, bounds.wanted, ints([]), 16, 5 * np.median(bounds.graph.cost))
    flows.model.advance(600)
    duals = flows.duals(bounds.graph)
    duals.grow()
    assert not flows.is_whole
    assert _certified(instance, duals.certificate()) >= duals.bound * (1 - 1e-9)
    assert 0.5 < duals.bound / degnet.solve(instance, method="heuristic", time_limit=1).objective <= 1


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("seed", range(3))
def test_unlisted_links_count_in_the_bound(problem, seed):
    instance = posed(generate("geometric", problem=problem, n=30, pairs=3, requirement=2, max_degree=3, seed=seed))
    listed = degnet.solve(instance)
    with (
        mock.patch.multiple("degnet.graphs.candidates", LISTED_UP_TO=7, _NEIGHBOURS=2),
        mock.patch("degnet.verifier.arc_charges._LISTED_UP_TO", 0),
    ):
        result = degnet.solve(instance)
        verdict = degnet.verify(instance, result)
    assert (result.status, result.objective) == ("optimal", pytest.approx(listed.objective))
    assert verdict.certified_bound == degnet.verify(instance, result).certified_bound > 0.8 * result.objective


def test_a_leader_may_be_served_apart_from_the_rest():
    """Two far triangles: one tree for all would have to pay for the link between them."""
    links = [(u + shift, v + shift, 1) for u, v in combinations(range(3), 2) for shift in (0, 3)]
    pairs = [{"source": 0, "target": 1, "requirement": 2}, {"source": 3, "target": 4, "requirement": 1}]
    graph = build([*links, (2, 5, 100)], pairs=pairs)
    assert nx.is_connected(graph)
    assert _flowed(posed(graph, "survivable"), 14, 1.0)[1].bound == 4
