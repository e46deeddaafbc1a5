import json
from unittest import mock

import pytest

import degnet
from degnet.generators import generate
from degnet.model.guarantee import promise, widened
from degnet.relaxations import cuts, faces, tree


@pytest.mark.parametrize("problem", ["survivable", "prize-collecting", "steiner-tree"])
@pytest.mark.parametrize(("setting", "least"), [("_MOST_FLOWS", 0.08), ("_LP_WORK", 0.08), ("_MOST_FLOWS", 2.0)])
def test_a_rounding_on_a_face_keeps_its_guarantee(problem, setting, least):
    instance = generate("random", problem=problem, n=40, max_degree=3, seed=4)
    whole = degnet.solve(instance, method="approx")
    with mock.patch.object(cuts, setting, 0), mock.patch.multiple(faces, _FLOW_WORK=1e8, _USED=least):
        result = degnet.solve(instance, method="approx", seed=5)
        nearly, optimal = degnet.relax(instance), degnet.relax(instance, to_optimum=True)
    assert (nearly.status, nearly.is_bound, optimal.status, optimal.is_bound) == ("feasible", False, "optimal", True)
    assert nearly.value == result.details["vertex_value"] >= optimal.value * (1 - 1e-9)
    assert degnet.verify(instance, nearly).unchecked and not degnet.verify(instance, optimal).unchecked
    stored = degnet.Relaxation.from_dict(json.loads(json.dumps(nearly.to_dict())), instance).round(seed=5)
    assert (stored.edges, stored.lower_bound, stored.guarantee) == (result.edges, result.lower_bound, result.guarantee)
    assert degnet.verify(instance, result)
    assert "vertex_value" in result.details.keys() - whole.details.keys()
    assert result.lower_bound <= degnet.solve(instance).objective
    assert result.objective <= whole.guarantee["cost_factor"] * result.details["vertex_value"]
    assert least > 1 or result.guarantee["cost_factor"] < 1.05 * whole.guarantee["cost_factor"]


def test_a_guarantee_says_how_far_its_vertex_may_be_from_the_optimum():
    promised = promise("cost ≤ 2 LP, degree ≤ b+3", 2, 1, 3)
    assert widened(promised, 100.0, 100.0) == promised
    wider = widened(promised, 101.11, 100.0)
    assert (wider["statement"], wider["cost_factor"]) == ("cost ≤ 2 LP × 1.012, degree ≤ b+3", 2.024)


@pytest.mark.parametrize("seed", range(4))
def test_a_tree_from_a_nearly_optimal_face_keeps_its_guarantee(seed):
    instance = generate("hubs", problem="spanning-tree", n=60, max_degree=3, seed=seed)
    with mock.patch.object(tree, "_PATIENCE", 0):
        result = degnet.solve(instance, method="approx")
    assert degnet.verify(instance, result)
    assert result.guarantee["cost_factor"] <= 1.002
