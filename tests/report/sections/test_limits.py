import pytest

from degnet.report.sections.limits import section
from tests.report.studies import run, write


def sweep(name, costs):
    return [
        run(name, degree_limit=b, **({"objective": cost} if cost else {"status": "infeasible"}))
        for b, cost in costs.items()
    ]


def test_the_sweep_plots_strict_designs_and_marks_the_impossible_limit(tmp_path):
    rows = [*sweep("a", {4: 100, 1: None, 2: 125, 3: 100}), run("a", "approx", "relaxed", 90, degree_limit=2)]
    found = section(write(tmp_path, rows))
    best = found["limit-sweep-1"].find("Best design")
    assert (best.x, best.y) == ([2, 3, 4], [125, 100, 100])
    assert found["limit-sweep-1"].find("Design over").y == [90]
    assert found["limit-sweep-1"].rules == [(1, "no design exists")]
    assert found["limit-sweep"].column("Saving over the previous limit") == [None, None, 25, 0]
    assert found.findings == [
        "a, spanning-tree: no design exists with a limit of 1; a limit of 2 costs 25.00% more than a limit of 3; "
        "raising it further, up to 4, saves nothing."
    ]


def test_many_sweeps_share_a_chart_of_relative_costs(tmp_path):
    rows = [row for i in range(1, 8) for row in sweep(f"a{i}", {2: 100 + i, 3: 100})]
    [chart] = section(write(tmp_path, rows)).charts
    assert chart.find("Mean").y == pytest.approx([0.04, 0])


def test_cases_that_differ_in_more_than_the_limit_are_no_sweep(tmp_path):
    rows = [run(degree_limit=b, options={"max_degree": b, "cost": cost}) for b, cost in ((2, "km"), (3, "unit"))]
    assert not section(write(tmp_path, rows)).charts


def test_a_generators_limit_can_be_swept(tmp_path):
    generated = {"generator": "g", "options": {}}
    rows = [
        run(f"g{b}", objective=20 - b, degree_limit=b, generator_params={"n": 9, "max_degree": b}, **generated)
        for b in (2, 3)
    ]
    assert section(write(tmp_path, rows))["limit-sweep-1"].find("Best").y == [18, 17]


def test_solved_savings_are_shown_and_lp_prices_are_not(tmp_path):
    prices = [{"node": "w", "max_degree": 2, "estimated_saving": 9.0}]
    savings = [{"node": v, "saving": saving, "proved": v != "u"} for v, saving in (("v", 4.0), ("u", 1.0), ("w", 0.0))]
    (found,) = section(write(tmp_path, [run(binding_limits=prices, port_savings=savings)])).tables
    assert (found.column("Site"), found.column("Share of cost")) == (["v", "u"], [0.4, 0.1])
    assert found.column("Proved") == ["yes", "no"]
    assert not section(write(tmp_path, [run(binding_limits=prices)])).tables
