"""Fürer and Raghavachari's algorithm, iterative merging, and the choice between them."""

import math
import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import degnet
from degnet.approx import furer_raghavachari as fr
from degnet.approx.iterative_merging import rounds
from degnet.approx.k_arborescence import unlimited_graph
from degnet.formats import as_instance
from degnet.model.posing import pose
from degnet.model.run import Run
from tests.k_problems import k_instances, least_degree

SMALL = k_instances(limits=False, diameters=False).filter(lambda graph: not graph.is_directed())


def hubs(seed, everyone=False):
    """A tree with a few busy nodes and some more links, of which many nodes are no terminals."""
    rng = random.Random(seed)
    n = rng.randint(8, 70)
    graph = nx.Graph((rng.randrange(1 + int(v * rng.random() ** rng.choice([1, 4]))), v) for v in range(1, n))
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    graph.add_edges_from(rng.sample(range(n), 2) for _ in range(rng.randint(0, n)))
    terminals = rng.sample(range(1, n), rng.randint(3, n - 1))
    k = len(terminals) if everyone else rng.randint(2, len(terminals))
    root = {"root": 0} if rng.random() < 0.5 else {}
    return as_instance(graph, cost="unit", terminals=terminals, k=k, **root)


@settings(max_examples=150)
@given(SMALL)
def test_the_tree_on_all_terminals_is_within_one_of_the_optimum(graph):
    graph.graph["k"] = len(graph.graph["terminals"])
    result, best = degnet.solve(graph, method="furer-raghavachari"), least_degree(graph)
    if best is None:
        assert result.status == "infeasible"
    else:
        assert result.lower_bound <= best <= result.objective <= result.lower_bound + 1


@settings(max_examples=150)
@given(st.integers(0, 2**32))
def test_a_phase_lowers_the_degrees_or_its_blocked_nodes_prove_the_bound(seed):
    graph = unlimited_graph(pose(hubs(seed, everyone=True), "k-tree"))
    tree = fr.LowDegreeTree(graph, int(graph.terminal.argmax()) if graph.root is None else graph.root)
    while (degree := tree.degree) > 2:
        busiest = (tree.degrees == degree).sum()
        if (blocked := fr._Phase(tree).run()) is not None:
            assert fr.least_degree_across(graph, fr._parts_without(graph, blocked)) >= degree - 1
            break
        links = nx.Graph((u, v) for u, own in enumerate(tree.links) for v in own)
        assert nx.is_tree(links) and max(dict(links.degree).values()) <= degree
        tree.prune()
        assert (tree.degrees == degree).sum() < busiest and tree.terminals == graph.k


def test_it_refuses_fewer_than_all_terminals():
    with pytest.raises(degnet.InputError, match="all 5 terminals"):
        degnet.solve(nx.path_graph(5), "k-tree", "furer-raghavachari", k=3)


@settings(max_examples=150)
@given(SMALL)
def test_merging_and_the_best_of_all_against_enumeration(graph):
    best = least_degree(graph)
    merged, cover, chosen = (degnet.solve(graph, method=m) for m in ("iterative-merging", "submodular-cover", "approx"))
    if best is None:
        assert merged.status == chosen.status == "infeasible"
    else:
        assert max(merged.lower_bound, chosen.lower_bound) <= best <= chosen.objective
        assert chosen.objective <= min(merged.objective, cover.objective)
        assert merged.objective <= proved_degree(len(graph.graph["terminals"]), best)


def proved_degree(s, best):
    """The bound of docs/problems/k-trees.md, at the best power of two."""

    def at(degree):
        r = s * best // (degree - 2)
        return degree + (2 * math.sqrt(r * (best + 2) * (math.log(r) + 1)) + math.log(r) + 3 if r else 0)

    return min(at(2**j) for j in range(2, 20))


@settings(max_examples=60)
@given(st.integers(0, 2**32))
def test_an_optimal_tree_loses_only_its_share_of_what_is_given_up(seed):
    instance = hubs(seed)
    optimum = degnet.solve(instance, "k-tree")
    assume(optimum.status == "optimal")
    graph, run = unlimited_graph(pose(instance, "k-tree")), Run()
    inside = np.isin(np.arange(graph.n), [instance.position[str(v)] for v in optimum.nodes])
    tree = fr.LowDegreeTree(graph, int(graph.terminal.argmax()) if graph.root is None else graph.root)
    before, degree = tree.kept.copy(), None
    for _ in rounds(tree, run):
        gone = before & ~tree.kept
        if degree and degree > 3:
            assert tree.degree <= degree and (gone & inside).sum() <= gone.sum() * optimum.objective / (degree - 3)
        before, degree = tree.kept.copy(), tree.degree
    assert run.bound <= optimum.objective <= degnet.solve(instance, "k-tree", "iterative-merging").objective


def test_merging_gives_up_a_star_for_a_path():
    graph = nx.star_graph(400)
    nx.add_path(graph, [0, *range(401, 800)])
    result = degnet.solve(graph, "k-tree", "iterative-merging", k=400)
    assert result.details["stages"][0] == [401, 800] and result.objective == 2


def test_merging_fetches_what_is_missing_by_the_cover():
    """Every branch loses its leaves at once, and then too few terminals are left."""
    graph = nx.balanced_tree(12, 2)
    result = degnet.solve(graph, "k-tree", "iterative-merging", k=60, root=0)
    assert result.details["stages"][-1][1] < 60 and result.objective <= proved_degree(156, 8)
    assert degnet.verify(graph, result, k=60, root=0)


def test_approx_names_the_algorithm_of_its_tree():
    assert degnet.solve(nx.wheel_graph(30), "k-tree", "approx", k=30).algorithm == "furer-raghavachari"
    assert degnet.solve(nx.wheel_graph(30), "k-tree", "approx", k=20).algorithm == "iterative-merging"
