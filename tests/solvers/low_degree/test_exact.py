import math

import pytest
from hypothesis import given, settings

import degnet
from degnet.formats import as_instance
from degnet.generators import generate
from degnet.model.posing import pose
from degnet.model.run import Infeasible, Run
from degnet.solver import conclude
from degnet.solvers.low_degree import formulation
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
