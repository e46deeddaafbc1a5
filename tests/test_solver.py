import doctest
import itertools

import igraph
import networkx as nx
import numba
import pytest

import degnet
from degnet import explain, methods, relaxing, solver
from degnet.generators import generate
from degnet.graphs import compile_clock
from tests.enumeration import build
from tests.strategies import COST_PROBLEMS

TRIANGLE = [("a", "b", 1), ("b", "c", 2), ("a", "c", 4)]
PAIRS = [{"source": u, "target": v, "requirement": 1} for u, v in ("ab", "bc", "ac")]


def test_the_public_names():
    classes = ["InputError", "InputWarning", "Instance", "Relaxation", "Result", "Verdict"]
    assert degnet.__all__ == [*classes, "read", "relax", "snakefile", "solve", "verify"]
    assert all(callable(getattr(degnet, name)) for name in degnet.__all__)
    assert doctest.testmod(solver).failed == doctest.testmod(relaxing).failed == 0


def test_the_callers_nodes_come_back_and_nothing_is_printed(capfd):
    graph = nx.grid_2d_graph(3, 4)
    result = degnet.solve(graph, "two-connected", cost="unit", max_degree=2)
    assert (result.objective, set(result.to_networkx())) == (12, set(graph))
    assert result.to_dict()["nodes"][0] == "(0, 0)"
    assert capfd.readouterr() == ("", "")


def test_an_igraph_graph_is_solved():
    assert degnet.solve(igraph.Graph.Ring(5), "spanning-tree", cost="unit").objective == 4


@pytest.mark.parametrize("problem", ["spanning-tree", "steiner-tree"])
@pytest.mark.parametrize("method", ["approx", "heuristic", "exact"])
@pytest.mark.filterwarnings("ignore::degnet.InputWarning")
def test_one_node_is_a_tree(problem, method):
    result = degnet.solve(nx.empty_graph(["a"]), problem, method, cost="unit", terminals="all")
    assert (result.status, result.objective, result.nodes) == ("optimal", 0, ("a",))


def test_a_binding_limit_is_priced():
    graph = build([("hub", v, 1) for v in "abc"] + [("a", "b", 6), ("b", "c", 9)], {"hub": 2})
    (limit,) = degnet.solve(graph, "spanning-tree").binding_limits
    assert (limit["node"], limit["max_degree"]) == ("hub", 2)
    assert 4 < limit["estimated_saving"] < 9


@pytest.mark.parametrize("problem", COST_PROBLEMS)
@pytest.mark.parametrize("method", ["approx", "heuristic", "exact"])
def test_an_interrupt_at_any_point_leaves_a_true_result(problem, method):
    instance = generate("hubs", problem=problem, n=16, seed=2)
    best = degnet.solve(instance).objective
    for looks in (0, 1, 3, 10, 30, 100):
        counter = itertools.count()
        result = solver.solve_instance(instance, method=method, interrupted=lambda c=counter, n=looks: next(c) >= n)
        assert degnet.verify(instance, result)
        assert result.status != "infeasible"
        assert result.lower_bound <= best * (1 + 1e-10)
        assert result.objective is not None or result.stopped == "interrupt"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "no problem is named"),
        ({"problem": "spaning-tree"}, "did you mean 'spanning-tree'"),
        ({"problem": "spanning-tree", "method": "exakt"}, "did you mean 'exact'"),
        ({"problem": "spanning-tree", "mu": 0.5}, "takes no option 'mu'"),
        ({"problem": "spanning-tree", "time_limit": -1}, "time limit"),
        ({"problem": "spanning-tree", "seed": 0.5}, "seed"),
        ({"problem": "steiner-tree"}, "needs terminals"),
        ({"problem": "survivable"}, "needs pairs"),
        ({"problem": "prize-collecting", "pairs": PAIRS}, r"pair 1 \(a to b\): it has no penalty"),
        ({"problem": "steiner-tree", "leaves": ["a"]}, "use --problem terminal-steiner"),
        (
            {"problem": "prize-collecting", "pairs": PAIRS, "penalty": lambda s: len(s) ** 2},
            r"not submodular: \{0\} and \{1\}",
        ),
        ({"problem": "prize-collecting", "pairs": PAIRS, "penalty": lambda s: len(s) * (3 - len(s))}, "not monotone"),
        ({"problem": "prize-collecting", "pairs": PAIRS, "penalty": lambda s: -len(s)}, "not a finite number"),
    ],
)
def test_bad_arguments_are_named(arguments, words):
    with pytest.raises(degnet.InputError, match=words):
        degnet.solve(build(TRIANGLE), **arguments)


def test_an_exception_in_an_oracle_reaches_the_caller():
    def oracle(unmet):
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        degnet.solve(build(TRIANGLE), "prize-collecting", pairs=PAIRS, penalty=oracle)


@pytest.mark.parametrize(("forgiven", "noted"), [(0.0, True), (1e6, False)])
def test_a_search_cut_short_by_compiling_says_so(monkeypatch, forgiven, noted):
    def compiling(instance, run):
        numba.njit(lambda x: x + 1)(1)
        run.cut_short = True

    monkeypatch.setattr(compile_clock, "_FORGIVEN_SECONDS", forgiven)
    monkeypatch.setattr(explain, "rule_out", lambda instance: None)
    monkeypatch.setattr(methods.Algorithm, "load", lambda _: compiling)
    result = degnet.solve(nx.path_graph(3), "spanning-tree", cost="unit", time_limit=1e-6)
    assert result.stopped == "time-limit"
    assert any("degnet.warmup" in note for note in result.notes) == noted
