"""What a user's function may return."""

import sys
import types
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from degnet.formats import as_instance
from degnet.model.posing import pose
from degnet.study.stages import Refused
from degnet.study.stages.external import solve_external

PATH = [(0, 1), (1, 2)]


@pytest.fixture
def answer(monkeypatch):
    graph = nx.MultiGraph([(0, 1, {"cost": 5}), (0, 1, {"cost": 1}), (1, 2, {"cost": 2}), (0, 2, {"cost": 9})])

    def give(value, problem="spanning-tree", **options):
        solve = value if callable(value) else lambda instance, **settings: value
        monkeypatch.setitem(sys.modules, "theirs", types.SimpleNamespace(solve=solve))
        task = {"function": {"module": "theirs", "name": "solve", "folder": None}, "params": {}}
        return solve_external(pose(as_instance(graph, **options), problem), task | {"seed": 0, "time_limit": None})

    return give


@pytest.mark.parametrize(
    ("value", "objective"),
    [
        (PATH, 3),
        (np.array(PATH), 3),
        (nx.path_graph(3), 3),
        ([("0", "1", 5), (2, 1, {})], 7),
        ({"edges": [{"source": 0, "target": 2}, {"source": 1, "target": 2}]}, 11),
        (None, None),
        ({"status": "infeasible", "edges": []}, None),
    ],
)
def test_accepted_answers(answer, value, objective):
    result = answer(value)
    assert (result["objective"], result["status"]) == (objective, "unknown" if objective is None else "feasible")


def test_the_manuals_algorithm(answer):
    manual, names = (Path(__file__).parents[2] / "docs/studies.md").read_text(), {}
    exec(manual.split("```python")[1].split("```")[0], names)
    assert answer(names["mst"])["objective"] == 3


def test_claims_stay_claims(answer):
    result = answer({"edges": [(0, 2), (1, 2)], "status": "optimal", "lower_bound": 11, "details": {"x": np.int64(1)}})
    assert (result["status"], result["lower_bound"], result["details"]) == ("feasible", 0, {"x": 1})
    assert result["study"].pop("cpu_seconds") >= 0 < result["study"].pop("peak_memory_mb")
    assert result["study"] == {"external": True, "claimed_status": "optimal", "claimed_bound": 11}


def test_a_tree_of_one_node_and_an_exceeded_limit(answer):
    assert answer({"nodes": [2]}, "steiner-tree", terminals=[2])["nodes"] == ["2"]
    assert answer(PATH, max_degree=1)["status"] == "relaxed"


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (42, "it returned int"),
        ([0, 1, 2], "is not an edge"),
        ([(0, 7)], "no node '7'"),
        ([(0, 1, 3), (1, 2)], "no link from 0 to 1 costs 3"),
        ([*PATH, (0, 2)], "has a cycle"),
        ({"edge": PATH}, "did you mean 'edges'"),
        ({"edges": PATH, "lower_bound": 4}, "above the design's value 3"),
        ({"edges": PATH, "status": "infeasible"}, "comes with a valid design"),
        ({"status": "optimal"}, "has no design"),
    ],
)
def test_refused_answers(answer, value, message):
    with pytest.raises(Refused, match=message):
        answer(value)
