import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import degnet
from degnet.formats import as_instance
from degnet.generators import generate
from degnet.model.posing import pose
from degnet.model.run import Infeasible, Run
from degnet.solver import conclude
from degnet.solvers.low_degree import formulation
from degnet.solvers.low_degree.bounds import PricedWalks
from degnet.solvers.low_degree.deciding import close_gap
from degnet.solvers.low_degree.graph import KGraph
from tests.k_problems import k_instances, least_degree


@pytest.mark.parametrize("reduction_tests", [True, False])
@given(graph=k_instances())
def test_equals_enumeration(graph, reduction_tests):
    result, best = degnet.solve(graph, reduction_tests=reduction_tests), least_degree(graph)
    assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best)
    assert degnet.verify(graph, result)


def search_alone(instance, reduction_tests, most_copies):
    """Branch-and-cut with no heuristic to find the trees for it."""
    instance, run = pose(instance), Run(step=1.0, options={"reduction_tests": reduction_tests})
    run.raise_bound(1)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(formulation._TreeModel, "guess", lambda *_: None)
        patch.setattr(formulation, "_MOST_COPIES", most_copies)
        try:
            close_gap(KGraph(instance), run)
        except Infeasible:
            return None
    return conclude(instance, run, "exact", "degree-search").objective


@settings(max_examples=120)
@given(graph=k_instances())
def test_the_search_alone_equals_enumeration(graph):
    if (best := least_degree(graph)) != 0:
        for reduction_tests in (True, False):
            for most_copies in (0, 1000):
                assert search_alone(as_instance(graph), reduction_tests, most_copies) == best


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "family, params",
    [
        ("overlay", {"n": 50, "terminals": 35, "k": 32}),
        ("random", {"n": 24, "degree": 2.6, "problem": "k-tree", "k": 23}),
        ("random", {"n": 24, "degree": 4, "problem": "k-tree", "k": 13, "diameter": 5, "root": "random"}),
    ],
)
def test_reduction_tests_change_nothing_beyond_enumeration(family, params, seed):
    instance = generate(family, seed=seed, **params)
    best = degnet.solve(instance).objective
    assert search_alone(instance, True, 10**5) == search_alone(instance, False, 10**5) == best


@pytest.mark.parametrize("delta", [2, 4, 5, 10])
def test_the_gap_family(delta):
    result = degnet.solve(generate("gap", delta=delta), method="natural-lp")
    assert (result.status, result.objective) == ("optimal", math.ceil(math.sqrt(delta)))
    assert result.details["lp_value"] == pytest.approx(1)


@pytest.mark.parametrize("name, k, degree", [("04", 2000, 1), ("08", 5500, 4)])
def test_gnutella(benchmarks, name, k, degree):
    instance = degnet.read(benchmarks / f"gnutella/p2p-Gnutella{name}.txt", directed=True, root="0", k=k)
    result = degnet.solve(instance, "k-arborescence")
    assert (result.status, result.objective) == ("optimal", degree)


def test_prices_refute_the_centres_of_a_tree_with_hubs():
    result = degnet.solve(generate("hubs", n=200, degree=2, k=180, diameter=6, problem="k-tree"), time_limit=None)
    assert (result.status, result.objective) == ("optimal", 18)


@given(st.integers(0, 2**32))
def test_no_prices_refute_a_centre_that_has_a_tree(seed):
    rng = np.random.default_rng(seed)
    sizes = {"n": 12, "k": int(rng.integers(5, 13)), "diameter": int(rng.integers(2, 7))}
    instance = pose(generate("random", problem="k-tree", degree=3, seed=seed, **sizes))
    if (result := degnet.solve(instance)).objective is None:
        return
    tree, walks = result.to_networkx(), PricedWalks(KGraph(instance), int(result.objective))
    for scale in (0.0, 0.3, 1.0, 3.0):
        walks.learn(scale * rng.random(12) ** 2, Run())
    centre = [instance.position[str(v)] for v in nx.center(tree)]
    if len(centre) == 1 + sizes["diameter"] % 2:
        assert not walks.refutes(centre)
