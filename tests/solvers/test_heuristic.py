import pytest
from hypothesis import given
from hypothesis import strategies as st

import degnet
from degnet.generators import generate
from degnet.graphs import candidates
from tests.enumeration import build, optimum
from tests.strategies import COST_PROBLEMS, instances, random_instance


@pytest.mark.parametrize("problem", COST_PROBLEMS)
@given(data=st.data())
def test_keeps_every_bound_and_brackets_the_optimum(problem, data):
    graph = data.draw(instances(problem))
    best, result = optimum(graph, problem), degnet.solve(graph, method="heuristic")
    verdict = degnet.verify(graph, result)
    assert verdict
    if best is None:
        assert result.status in ("infeasible", "unknown")
    else:
        assert result.degree_excess == 0
        assert max(result.lower_bound, verdict.certified_bound or 0) <= best * (1 + 1e-10)
        assert best * (1 - 1e-10) <= result.objective <= 1.1 * best


@pytest.mark.parametrize("problem", COST_PROBLEMS)
def test_a_seed_reproduces_the_design(problem):
    instance = generate("random", problem=problem, n=25, seed=3)
    first, second = (degnet.solve(instance, method="heuristic", seed=7, time_limit=None) for _ in range(2))
    assert first.edges == second.edges != ()


@pytest.mark.parametrize("method", ["approx", "heuristic", "exact"])
@pytest.mark.parametrize(("problem", "limit"), [(p, b) for p in COST_PROBLEMS[:3] for b in (2, 3)])
def test_a_complete_graph_that_is_never_listed_gets_true_bounds(monkeypatch, problem, limit, method):
    instance = generate("geometric", problem=problem, n=14 if problem == "survivable" else 45, max_degree=limit, seed=2)
    best = degnet.solve(instance).objective
    monkeypatch.setattr(candidates, "LISTED_UP_TO", 0)
    monkeypatch.setattr(candidates, "_NEIGHBOURS", 1)
    result = degnet.solve(instance, method=method)
    assert 0.6 * best < degnet.verify(instance, result).certified_bound <= result.lower_bound * (1 + 1e-9)
    assert result.lower_bound <= best * (1 + 1e-9)
    assert method == "approx" or result.objective == pytest.approx(best, rel=1e-9 if method == "exact" else 0.02)


def test_a_fixed_link_that_fills_both_its_ends_is_not_left_out():
    graph = build([("a", "b", 1, True), ("a", "c", 1), ("b", "d", 1), ("c", "d", 1)], {"a": 1, "b": 1})
    assert degnet.solve(graph, "spanning-tree", "heuristic").status == "infeasible"


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_prices_do_not_overflow_once_the_slope_is_zero():
    graph = random_instance("spanning-tree", 427, most_edges=9)
    assert degnet.solve(graph, method="heuristic").objective == pytest.approx(optimum(graph, "spanning-tree"))
