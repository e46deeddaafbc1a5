import networkx as nx
import pytest
from hypothesis import given, settings

import degnet
from degnet.generators import generate
from degnet.solver import solve_instance
from tests.k_problems import k_instances, least_degree


@settings(max_examples=100)
@given(k_instances())
def test_bound_and_design_enclose_the_optimum(graph):
    result, best = degnet.solve(graph, method="heuristic"), least_degree(graph)
    if best is None:
        assert result.status in ("infeasible", "unknown")
    else:
        assert result.lower_bound <= best <= result.objective and result.degree_excess == 0


@pytest.mark.parametrize("directed", [False, True])
def test_finds_a_hidden_path(directed):
    graph = nx.gnm_random_graph(300, 700, seed=1, directed=directed)
    nx.add_path(graph, range(300))
    result = degnet.solve(graph, "k-arborescence" if directed else "k-tree", method="heuristic", root=0, k=280)
    assert (result.status, result.objective) == ("optimal", 1 if directed else 2)


@pytest.mark.parametrize("diameter, degree", [(2, 39), (3, 20), (4, 7), (5, 5), (6, 4), (7, 4), (8, 3), (39, 2)])
def test_a_complete_graph_meets_the_moore_bound(diameter, degree):
    result = degnet.solve(nx.complete_graph(40), "k-tree", method="heuristic", k=40, diameter=diameter)
    assert (result.status, result.objective) == ("optimal", degree)


def test_the_tree_has_no_needless_terminal():
    assert len(degnet.solve(generate("overlay", n=80, k=30), method="heuristic").nodes) == 31


def test_a_seed_repeats_the_design():
    instance = generate("overlay", n=120, terminals=90, k=84)
    first, second = (degnet.solve(instance, method="heuristic", seed=5) for _ in range(2))
    assert first.edges == second.edges


def test_an_interrupt_keeps_the_first_design():
    seen = []
    result = solve_instance(
        generate("overlay", n=300),
        interrupted=lambda: any(value is not None for value in seen),
        on_progress=lambda value, _: seen.append(value),
    )
    assert (result.status, result.stopped) == ("feasible", "interrupt")
