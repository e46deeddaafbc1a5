import subprocess
import sys

import networkx as nx
import pytest

import degnet
from degnet.formats import write_instance
from degnet.generators import FAMILIES, generate
from degnet.model.edges import CompleteEdges
from degnet.model.posing import pose

CASES = [(name, problem) for name, family in FAMILIES.items() for problem in family.problems]


@pytest.mark.parametrize("family, problem", CASES)
def test_each_problem_is_posed_repeatably_and_survives_a_file(family, problem, tmp_path):
    instance = generate(family, problem=problem, seed=3)
    write_instance(instance, tmp_path / "instance.json")
    assert pose(instance).problem == problem
    assert instance.digest == generate(family, problem=problem, seed="3").digest
    assert instance.digest == degnet.read(tmp_path / "instance.json").digest
    assert family == "gap" or instance.digest != generate(family, problem=problem, seed=4).digest


@pytest.mark.parametrize("family", ["geometric", "random", "hubs"])
def test_the_graph_does_not_depend_on_the_problem(family):
    first, second = (generate(family, n=12, problem=p).to_networkx() for p in ("group-steiner", "prize-collecting"))
    assert list(first.edges(data=True)) == list(second.edges(data=True))


@pytest.mark.parametrize("n, degree, links", [(2, 6, 1), (5, 9, 10), (40, 2, 40), (40, 5, 100)])
def test_a_random_graph_is_simple_and_two_connected(n, degree, links):
    graph = generate("random", n=n, degree=degree).to_networkx()
    assert not graph.is_multigraph() and graph.number_of_edges() == links and nx.is_biconnected(graph)


def test_limits_bind_at_the_hubs():
    tree = nx.minimum_spanning_tree(generate("hubs", n=60).to_networkx(), "cost")
    assert max(degree for _, degree in tree.degree) > 15


def test_the_root_of_an_overlay_reaches_every_peer():
    graph = generate("overlay", n=200).to_networkx()
    assert len(nx.descendants(graph, graph.graph["root"])) == 199


def test_many_sites_keep_their_links_implicit():
    instance = generate("geometric", n=100_000, clusters=30, problem="prize-collecting", pairs=50)
    assert isinstance(instance.edges, CompleteEdges)
    assert all(0 <= pair.source < pair.target < 100_000 and pair.penalty > 0 for pair in instance.pairs)


def test_pairs_are_distinct():
    pairs = generate("random", n=6, problem="survivable", pairs=15).pairs
    assert {(pair.source, pair.target) for pair in pairs} == set(nx.complete_graph(6).edges)


@pytest.mark.parametrize(
    "family, params, cause",
    [
        ("geometrik", {}, "did you mean 'geometric'"),
        ("random", {"degre": 3}, "did you mean 'degree'"),
        ("random", {"n": 2.5}, "whole number"),
        ("random", {"degree": "nan"}, "number of 2 or more"),
        ("random", {"n": 10**12}, "more than"),
        ("random", {"n": 5, "problem": "steiner-tree", "terminals": 6}, "only 5"),
        ("overlay", {"n": 5, "k": 5}, "only 4 terminals"),
        ("overlay", {"problem": "k-tree"}, "problem cannot be"),
        ("hubs", {"n": 3}, "fewer than"),
        ("gap", {"height": 99}, "more than"),
        ("set-cover", {"elements": 61}, "between"),
    ],
)
def test_bad_parameters_are_named(family, params, cause):
    with pytest.raises(degnet.InputError, match=cause):
        generate(family, **params)


def test_the_tables_load_no_numerical_library():
    code = "import sys, degnet.generators, degnet.reductions; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
