import math
import random
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import degnet
from degnet.approx.two_connected import augment
from degnet.engine.cutting import CutLP
from degnet.engine.rounding import Rule, round_iteratively
from degnet.graphs.candidates import Candidates
from degnet.model.arrays import ints
from degnet.model.errors import SolverError
from degnet.model.run import Run
from degnet.solvers.pairs.cuts import PairFormulation
from tests.enumeration import build, optimum
from tests.strategies import instances, posed, random_instance

# problem, algorithm, most paths per pair, cost factor, allowed degree
PROMISES = [
    ("spanning-tree", "singh-lau", 1, 1, lambda b: b + 1),
    ("two-connected", "tree-augmentation", 1, 4, lambda b: 5 * b + 3),
    ("survivable", "louis-vishnoi", 3, 2, lambda b: 2 * b + 2),
    ("survivable", "lau-singh-forest", 1, 2, lambda b: b + 3),
    ("survivable", "lau-singh-network", 3, 2, lambda b: b + 21),
    ("steiner-tree", "approx", 1, 2, lambda b: b + 3),
    ("prize-collecting", "approx", 3, 3, lambda b: 2 * math.ceil(1.5 * b) + 2),
]
cases = pytest.mark.parametrize(("problem", "method", "paths", "factor", "allowed"), PROMISES)


def keeps(graph, result, factor, allowed):
    limits = dict(graph.nodes(data="max_degree"))
    within = all(limits[v] is None or degree <= allowed(limits[v]) for v, degree in result.to_networkx().degree)
    return within and result.objective <= factor * result.lower_bound * (1 + 1e-7) and degnet.verify(graph, result)


@cases
@given(data=st.data())
def test_guarantee_against_enumeration(problem, method, paths, factor, allowed, data):
    graph = data.draw(instances(problem, most_paths=paths, extras=problem in ("spanning-tree", "two-connected")))
    best, result = optimum(graph, problem), degnet.solve(graph, method=method)
    if result.status == "infeasible":
        assert best is None
    else:
        assert keeps(graph, result, factor, allowed)
        assert best is None or result.lower_bound <= best * (1 + 1e-10)


@cases
def test_guarantee_where_the_lp_is_fractional(problem, method, paths, factor, allowed):
    steps = 0
    for seed in range(25):
        graph = random_instance(problem, seed, nodes=(12, 20), most_edges=60, extras=False, most_paths=paths)
        result = degnet.solve(graph, method=method)
        if result.status != "infeasible":
            assert keeps(graph, result, factor, allowed)
            steps += sum(result.details.get("rounding", {}).values())
    assert steps > 0


def test_a_fractional_tree_lp_drops_a_row():
    results = [degnet.solve(fractional_path(seed), "spanning-tree", "approx") for seed in range(8)]
    dropped = [result for result in results if result.details["rounding"]["dropped_rows"]]
    assert dropped
    assert all(result.max_degree <= 3 and result.objective <= result.lower_bound for result in dropped)


def fractional_path(seed):
    rng = random.Random(seed)
    points = [(rng.random(), rng.random()) for _ in range(30)]
    return build([(u, v, round(1000 * math.dist(points[u], points[v]))) for u, v in combinations(range(30), 2)], 2)


def test_the_augmentation_takes_heavy_edges_of_a_fractional_lp():
    # On a star, the added edges must connect the leaves; the LP takes halves round their cycle.
    graph = build([("hub", i, 0, True) for i in range(5)] + [(i, (i + 1) % 5, 1) for i in range(5)])
    result = degnet.solve(graph, "two-connected", "approx")
    assert result.objective == 4
    assert result.details["rounding"]["heavy_edges"] > 0


def test_the_augmentation_covers_unions_of_components():
    spokes = [("hub", leaf, 0) for leaf in "abcd"]
    instance = posed(build([*spokes, ("a", "b", 1), ("c", "d", 1), ("b", "c", 50)]), "two-connected")
    run = Run()
    base = ints([instance.edges.between(instance.position["hub"], instance.position[v])[0] for v in "abcd"])
    assert instance.edges.take(augment(Candidates(instance, run), base, run)).cost.sum() == 52


def test_rows_are_dropped_when_no_edge_is_heavy():
    graph = build([(u, v, 1 + (u * v) % 3) for u, v in nx.petersen_graph().edges], 2, terminals=list(range(10)))
    result = degnet.solve(graph, "steiner-tree", "lau-singh-forest")
    assert result.details["rounding"]["dropped_rows"] > 0
    assert keeps(graph, result, 2, lambda b: b + 3)


def test_a_stall_is_raised_and_not_patched():
    pairs = [{"source": u, "target": v, "requirement": 1} for u, v in ("ab", "bc")]
    instance, run = posed(build([("a", "b", 1), ("b", "c", 1), ("a", "c", 1)], pairs=pairs), "survivable"), Run()
    lp = CutLP(PairFormulation(Candidates(instance, run), instance.pairs, instance.max_degree), run)
    lp.solve_root()
    assert lp.value == pytest.approx(1.5)
    with pytest.raises(SolverError, match="stalled"):
        round_iteratively(lp, Rule(may_drop=lambda nodes: nodes.undecided < 0))


def test_a_link_parallel_to_a_fixed_one_does_not_free_it():
    graph = build([("a", "b", 9, True), ("a", "b", 1), ("b", "c", 2), ("a", "c", 3)], 2)
    assert degnet.solve(graph, "spanning-tree", "approx").objective == 11


@pytest.mark.parametrize("base", ["louis-vishnoi", "lau-singh-forest", "lau-singh-network"])
@given(graph=instances("prize-collecting", extras=False, most_paths=1), mu=st.sampled_from([0.1, 0.5, 0.9]))
def test_prize_collecting_splits_its_guarantee_by_mu(base, graph, mu):
    result = degnet.solve(graph, method="approx", mu=mu, base=base)
    slack = 1e-7 * result.objective
    assert result.cost <= 2 / (1 - mu) * result.details["lp_cost"] + slack
    assert result.penalty <= result.details["lp_penalty"] / mu + slack
    assert len(result.served) + len(result.unserved) == len(graph.graph["pairs"])


@pytest.mark.filterwarnings("ignore::degnet.InputWarning")
def test_an_algorithm_refuses_what_its_theorem_does_not_cover():
    pairs = [{"source": "a", "target": "b", "requirement": 2}]
    graph = build([("a", "b", 1), ("b", "c", 1), ("a", "c", 1)], 2, pairs=pairs, terminals=["a", "b"])
    with pytest.raises(degnet.InputError, match="requirements of 1 only"):
        degnet.solve(graph, "survivable", "lau-singh-forest")
    with pytest.raises(degnet.InputError, match="no degree bounds"):
        degnet.solve(graph, "steiner-tree", "mehlhorn")
    with pytest.raises(degnet.InputError, match="fixed links"):
        degnet.solve(graph, "survivable", "approx", fixed=[("a", "c")])


def test_dropping_a_tight_row_does_not_raise_the_cost(benchmarks):
    instance = degnet.read(benchmarks / "dcmst-ernst/str1000", format="triangle", max_degree=2)
    result = degnet.solve(instance, "spanning-tree", "approx")
    assert result.objective <= result.lower_bound == 4999
