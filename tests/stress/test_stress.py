"""A quick slice of `make stress`, also with the slices of work and the room for the LP made tiny."""

import sys

import pytest

from degnet import methods
from degnet.engine import formulation, simplex
from tests.stress import claims
from tests.stress.draw import PROBLEMS, draw

# Seeds that show a group with a terminal of one port, an objective that is nearly whole, reductions that leave no
# edge, a tour among costs of nine orders of magnitude, a design far cheaper than the first, and a penalty of 10^20.
# In 163, an odd number of nodes wants an odd number of routes.
SEEDS = (6, 163, 132, 506, 1073, 1707, 334, 857, 1578)


def small(seeds):
    return [seed for seed in seeds if draw(seed).n <= 16]


@pytest.fixture(autouse=True)
def untimed(monkeypatch):
    monkeypatch.setattr(claims, "TIME_LIMIT", 300)


@pytest.mark.parametrize("seed", sorted({*SEEDS, *small(range(180))}))
def test_every_claim_holds(seed):
    assert claims.check(draw(seed), seed) == []


@pytest.mark.parametrize("seed", small(range(200, 245)))
def test_work_can_stop_and_go_on_anywhere(seed, monkeypatch):
    for algorithm in methods.ALGORITHMS:
        algorithm.load()
    for name, module in list(sys.modules.items()):
        if name.startswith("degnet.") and hasattr(module, "SLICE"):
            monkeypatch.setattr(module, "SLICE", 40)
    monkeypatch.setattr(formulation, "_BATCH_ENTRIES", 50)
    monkeypatch.setattr(formulation, "_ROUND_ENTRIES", 60)
    monkeypatch.setattr(simplex, "_WORK_PER_CALL", 0)
    monkeypatch.setattr(simplex, "_COLUMNS_PER_CALL", 7)
    assert claims.check(draw(seed), seed) == []


def test_the_draw_has_every_feature():
    cases = [draw(seed) for seed in range(900)]
    costs = [link.cost.value for case in cases for link in case.links if link.cost.value]
    assert (
        {case.problem for case in cases}
        == {*PROBLEMS, "k-connected"}
        == {p for row in methods.ALGORITHMS for p in row.problems}
    )
    assert (min(case.n for case in cases), max(case.n for case in cases)) == (8, 40)
    assert min(costs) <= 1e-9 < 1e20 <= max(costs)
    assert {limit for case in cases for limit in case.limits.values()} >= {0, 1, 2, 3, 4}
    rules = ("requirement", "disjoint", "max_hops", "port_costs", "forbidden")
    for feature in (
        "leaves",
        "groups",
        "prizes",
        "cap",
        "sets",
        "as_function",
        "points",
        "diameter",
        "directed",
        *rules,
    ):
        assert any(getattr(case, feature) and case.limits for case in cases), feature
