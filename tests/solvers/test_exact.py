import math
import os
import signal
import subprocess
import sys
from unittest import mock

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import degnet
from degnet.engine import branch_and_cut as branch_and_cut_module
from degnet.engine.branch_and_cut import branch_and_cut
from degnet.engine.cutting import CutLP
from degnet.graphs.candidates import Candidates
from degnet.graphs.graph import Graph
from degnet.model.run import Infeasible, Run
from degnet.solvers.rings.formulation import TwoConnectedFormulation
from tests.enumeration import build, optimum
from tests.strategies import COST_PROBLEMS, instances, posed


@pytest.mark.parametrize("problem", COST_PROBLEMS)
@given(data=st.data())
def test_equals_enumeration_with_reduction_tests_on_and_off(problem, data):
    graph = data.draw(instances(problem))
    best = optimum(graph, problem)
    for tests in (True, False):
        result = degnet.solve(graph, reduction_tests=tests)
        assert degnet.verify(graph, result)
        assert result.status == ("infeasible" if best is None else "optimal")
        assert result.objective == (best if best is None else pytest.approx(best, rel=1e-10))


@pytest.mark.parametrize("problem", COST_PROBLEMS)
@given(data=st.data())
def test_reduction_tests_keep_the_optimum_beyond_enumeration(problem, data):
    graph = data.draw(instances(problem, nodes=(10, 16), most_edges=32))
    with_tests, without = (degnet.solve(graph, reduction_tests=tests) for tests in (True, False))
    assert with_tests.status == without.status != "feasible"
    assert with_tests.objective == (without.objective and pytest.approx(without.objective, rel=1e-10))


@given(instances("two-connected", nodes=(5, 7)))
def test_branch_and_cut_needs_no_heuristic(graph):
    instance, best, run = posed(graph), optimum(graph, "two-connected"), Run()
    if not nx.is_biconnected(graph) or instance.max_degree.min() < 2:
        return
    lp = CutLP(TwoConnectedFormulation(Candidates(instance, run), Graph.of(instance), lambda *_: None), run)
    try:
        lp.solve_root()
        branch_and_cut(lp)
    except Infeasible:
        assert best is None
    else:
        assert run.proved
        assert run.upper == pytest.approx(best, rel=1e-10)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_a_difference_of_one_in_a_hundred_million_decides(scale):
    # The Petersen graph has no tour, so the LP is fractional and the search must branch.
    edges = [(u, v, (10**8 + (3 * u + v) % 4) * scale) for u, v in nx.petersen_graph().edges]
    graph = build(edges, 3)
    result = degnet.solve(graph, "two-connected")
    assert result.status == "optimal"
    assert result.objective == pytest.approx(optimum(graph, "two-connected"), rel=1e-11)


def test_a_forbidding_cost_does_not_drown_the_others():
    graph = build([("a", "b", 1), ("b", "c", 2), ("c", "d", 1), ("d", "a", 3), ("a", "c", 1e30), ("b", "d", 2)], 2)
    assert degnet.solve(graph, "two-connected").objective == 7


def test_the_root_may_be_a_leaf_in_the_subset_search():
    grid = nx.grid_2d_graph(6, 6)
    graph = build([(u, v, 1 + (3 * u[0] + 5 * v[1]) % 7) for u, v in grid.edges])
    spots = [[(0, 0), (0, 1)], [(5, 5), (4, 5)], [(0, 5), (1, 4)], [(5, 0), (3, 1)], [(2, 2), (3, 3)]]
    as_groups = degnet.solve(graph, "group-steiner", groups=spots, reduction_tests=False).objective
    graph.add_edges_from((i, v, {"cost": 1000}) for i, spot in enumerate(spots) for v in spot)
    assert degnet.solve(graph, "terminal-steiner", leaves=list(range(5))).objective == as_groups + 5000


def test_the_design_does_not_depend_on_the_hash_seed():
    program = (
        "import degnet, networkx as nx; from tests.strategies import *\n"
        "for problem in COST_PROBLEMS:\n"
        "    graph = random_instance(problem, 5, nodes=(14, 14), most_edges=40, extras=False, names=True)\n"
        "    print([degnet.solve(graph, method=m).edges for m in ('exact', 'heuristic', 'approx')])"
    )
    outputs = [
        subprocess.run(
            [sys.executable, "-c", program], env=os.environ | {"PYTHONHASHSEED": seed}, capture_output=True, check=True
        ).stdout
        for seed in ("1", "2")
    ]
    assert outputs[0] == outputs[1]
    assert b"Edge(" in outputs[0]


@pytest.mark.parametrize(
    ("file", "problem", "options", "value"),
    [
        ("dcmst-ernst/shrd1000", "spanning-tree", {"format": "triangle", "max_degree": 4}, 23649),
        ("dcmst-ernst/sym700", "spanning-tree", {"format": "triangle", "max_degree": 2}, 2012),
        ("tsplib/tsp/kroA100.tsp", "two-connected", {"max_degree": 2}, 21282),
        ("steinlib/E/e05.stp", "steiner-tree", {}, 8128),
        ("steinlib/ES250FST/es250fst01.stp", "steiner-tree", {}, 116609813),
        ("steinlib/WRP3/wrp3-21.stp", "group-steiner", {"terminals_as_groups": True}, 522),
        ("steinlib/WRP3/wrp3-13.stp", "terminal-steiner", {"leaves": "all"}, 1300497),
        ("pcst/cologne1/i101M2.stp", "prize-collecting", {}, 315925.31),
        ("pcst/JMP/K100.stp", "steiner-tree", {}, 135511),
    ],
)
def test_published_optima(benchmarks, file, problem, options, value):
    instance = degnet.read(benchmarks / file, **options)
    result = degnet.solve(instance, problem, time_limit=None)
    assert result.status == "optimal"
    assert math.isclose(result.objective, value, abs_tol=0.005)
    assert degnet.verify(instance, result).certified_bound > 0.95 * value


@pytest.mark.parametrize("problem", ["survivable", "prize-collecting"])
@given(data=st.data())
def test_the_oriented_lp_is_right_with_too_few_trees_for_its_classes(problem, data):
    graph = data.draw(instances(problem, nodes=(6, 8)))
    with (
        mock.patch("degnet.solvers.pairs.proofs._MOST_TREES", 1),
        mock.patch("degnet.solvers.pairs.designs.Designs._keep"),
        mock.patch("degnet.solvers.pairs.bounds.Bounds.flow", return_value=0.0),
    ):
        result = degnet.solve(graph)
    best = optimum(graph, problem)
    assert result.objective == (best and pytest.approx(best, rel=1e-10))


def test_a_step_too_fine_for_the_total_still_ends_in_a_proof():
    graph = build([(u, v, 9e6 + (3 * u + v) % 4 + 1e-6 * u) for u, v in nx.petersen_graph().edges], 3)
    for _, _, data in graph.edges(data=True):
        data["cost"] = round(data["cost"], 6)
    result = degnet.solve(graph, "two-connected", time_limit=None)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum(graph, "two-connected"), rel=1e-12))


@pytest.fixture
def ctrl_c():
    """Python's usual handler, which a process started in the background lacks."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_inside_scip_reaches_the_caller_quietly(capfd):
    graph = build([(u, v, 1) for u, v in nx.petersen_graph().edges], 2)
    handler = branch_and_cut_module._Handler
    separate = handler.conssepalp

    def interrupted(*arguments):
        # A signal that comes while SCIP's own code runs is raised at the start of the next callback.
        signal.raise_signal(signal.SIGINT)
        return separate(*arguments)

    with mock.patch.object(handler, "conssepalp", interrupted), pytest.raises(KeyboardInterrupt):
        degnet.solve(graph, "two-connected")
    assert capfd.readouterr() == ("", "")
