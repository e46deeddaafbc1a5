import math

import networkx as nx
import pytest
from hypothesis import given, settings

import degnet
from degnet.generators import generate
from tests.k_problems import k_instances, least_degree


def check_theorem(result, best):
    """Lemmas 3.2 and 3.3, where a terminal's pendant copy adds 1 to the optimum and a parent's link 1 to a degree."""
    k, alpha, pieces = (result.details[key] for key in ("k", "alpha", "pieces"))
    assert pieces <= (math.log(k) + 1) * ((best + 1) * (k // (alpha + 1)) + 1)
    assert result.lower_bound <= best <= result.objective <= alpha + pieces + (result.problem == "k-tree")
    ideal = math.ceil(math.sqrt(k * (best + 1) * (math.log(k) + 1)))
    assert result.objective <= ideal + (math.log(k) + 1) * ((best + 1) * (k // (ideal + 1)) + 1) + 1


@settings(max_examples=80)
@given(k_instances(limits=False, diameters=False))
def test_guarantee(graph):
    result, best = degnet.solve(graph, method="submodular-cover"), least_degree(graph)
    if best is None:
        assert result.status == "infeasible"
    else:
        check_theorem(result, best)


@pytest.mark.parametrize("seed", range(3))
def test_guarantee_with_many_pieces(seed):
    instance = generate("overlay", n=300, feeds=3, seed=seed)
    result = degnet.solve(instance, method="approx")
    assert result.details["pieces"] > 1
    check_theorem(result, degnet.solve(instance).objective)


def test_the_flow_spares_a_hub_that_feeds_everyone():
    graph = nx.path_graph(1001, nx.DiGraph)
    graph.add_edges_from((0, v) for v in range(2, 1001))
    result = degnet.solve(graph, "k-arborescence", method="approx", root=0, k=1000)
    check_theorem(result, 1)
    assert result.objective < 120


@pytest.mark.parametrize("method", ["submodular-cover", "iterative-merging"])
def test_an_unrooted_tree_tries_every_component(method):
    graph = nx.disjoint_union(nx.star_graph(9), nx.path_graph(6))
    assert degnet.solve(graph, "k-tree", method=method, k=6).objective == 2


def test_limits_are_ignored():
    result = degnet.solve(nx.star_graph(4), "k-tree", method="approx", k=5, max_degree=3)
    assert (result.status, result.objective, result.degree_excess) == ("relaxed", 4, 1)


def test_a_diameter_is_refused():
    with pytest.raises(degnet.InputError, match="diameter"):
        degnet.solve(nx.path_graph(5), "k-tree", method="approx", k=3, diameter=3)


def test_the_degree_may_pass_k():
    assert degnet.solve(nx.path_graph(3), "k-tree", method="approx", root=0, terminals=[2], k=1).objective == 2
