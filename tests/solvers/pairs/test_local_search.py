import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import degnet
from degnet.generators import generate
from degnet.graphs.graph import Graph
from degnet.graphs.search import ball, doubly_joined
from degnet.graphs.skeleton import Skeleton
from degnet.model.arrays import floats, ints, mask_of
from degnet.model.run import Run
from degnet.solvers.pairs.designs import Designs, _through
from degnet.solvers.pairs.local_search import LocalSearch
from tests.enumeration import optimum
from tests.graphs.drawn import connected, seeds
from tests.strategies import posed, random_instance


def _designs(instance, seed=0):
    weights = None
    if instance.problem == "prize-collecting":
        weights = floats([instance.penalty.value(instance.pairs, [i]) for i in range(len(instance.pairs))])
    return Designs(instance, Graph.of(instance), weights, instance.max_degree, Run(seed))


@pytest.mark.parametrize("problem", ["survivable", "prize-collecting"])
def test_annealing_nearly_always_finds_the_optimum_of_enumeration(problem):
    missed = []
    for seed in range(60):
        graph = random_instance(problem, seed, nodes=(4, 7), most_paths=2)
        if graph.graph.get("penalty", {"type": "additive"}) == {"type": "additive"}:
            designs, best = _designs(posed(graph), seed), optimum(graph, problem)
            for _ in range(3):
                designs.restart(3e6)
            assert designs._run.upper >= (np.inf if best is None else best * (1 - 1e-12))
            missed += [designs._run.upper > best * (1 + 1e-12)] if best is not None else []
    assert sum(missed) <= 1 < len(missed) / 10


def _met_pairs(graph, used, rng):
    pairs = ints([(*rng.sample(range(graph.n), 2), rng.randint(1, 2)) for _ in range(8)])
    return ints(pairs[doubly_joined(graph.sub(used), *pairs.T)])


@given(seeds)
def test_pruning_leaves_a_network_in_which_every_edge_is_needed(seed):
    graph, rng = connected(seed, 14, 9), random.Random(seed)
    used = np.ones(len(graph), dtype=bool)
    pairs, is_fixed = _met_pairs(graph, used, rng), np.arange(len(graph)) == seed % 40
    search = LocalSearch(graph, np.full(14, 99), is_fixed, pairs, np.zeros(len(pairs)), np.random.default_rng(seed))
    kept = search.pruned(used, np.ones(len(pairs), dtype=bool)).used
    assert doubly_joined(graph.sub(kept), *pairs.T).all()
    assert kept[is_fixed].all()
    for e in np.flatnonzero(kept & ~is_fixed):
        assert not doubly_joined(graph.sub(kept & (np.arange(len(graph)) != e)), *pairs.T).all()


@given(seeds)
@settings(max_examples=3 * settings.default.max_examples)
def test_a_window_meets_its_pairs_just_if_the_whole_does(seed):
    graph, rng = connected(seed, 30, 14), random.Random(seed)
    used = np.array([rng.random() < 0.85 for _ in range(len(graph))])
    region = mask_of(30, ball(*graph.adjacency, seed % 30, np.ones(30, dtype=bool), 8))
    pairs, window = _met_pairs(graph, used, rng), Skeleton.of(graph, used, region)
    small, inner = window.graph, _through(window, pairs)
    ports = window.ports(np.full(30, 9), ints(graph.degrees(used)), used, region)
    assert (ports - small.degrees(used[small.ids]))[window.image[region]].tolist() == (
        9 - graph.degrees(used)[region]
    ).tolist()
    for _ in range(10):
        used[small.ids[: window.open]] = [rng.random() < 0.8 for _ in range(window.open)]
        within = doubly_joined(small.sub(used[small.ids]), *inner.T).all()
        assert within == doubly_joined(graph.sub(used), *pairs.T).all()


def test_windows_improve_a_large_network_within_its_limits():
    grid = nx.convert_node_labels_to_integers(nx.triangular_lattice_graph(24, 46))
    rng = random.Random(0)
    nx.set_edge_attributes(grid, {edge: rng.randint(5, 15) for edge in grid.edges}, "cost")
    nx.set_node_attributes(grid, 3, "max_degree")
    ends = rng.sample(list(grid), 120)
    grid.graph["pairs"] = [
        {"source": s, "target": t, "requirement": 1 + s % 2} for s, t in zip(ends[::2], ends[1::2], strict=True)
    ]
    designs = _designs(posed(grid, "survivable"))
    designs.restart(0, True)
    before = designs.draft.value
    designs.windows(1e8)
    assert designs.draft.excess == 0
    assert designs._run.upper == designs.draft.value < 0.97 * before


def test_exact_begins_as_the_heuristic_does():
    instance, seen = generate("random", problem="survivable", n=40, pairs=8, requirement=2, max_degree=3), {}
    for method in ("heuristic", "exact"):
        steps = seen[method] = []
        degnet.solver.solve_instance(instance, None, method, on_progress=lambda *state, s=steps: s.append(state))
    assert seen["exact"][: len(seen["heuristic"])] == seen["heuristic"] != []
