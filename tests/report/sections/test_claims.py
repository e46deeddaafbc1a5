"""The sections that test the paper's claims. Each must be able to say no."""

import pytest

from degnet.report.sections import guarantees, integrality, reductions, requested, tradeoff
from tests.report.studies import run, write


def approx(instance, objective, bound, degree=3, **columns):
    promise = {"guarantee": "cost ≤ 2 LP", "cost_factor": 2, "worst_limit": 2, "allowed_degree": 6}
    reached = {"lower_bound": bound, "cost_ratio": objective / bound, "worst_degree": degree}
    return run(instance, "approx", "relaxed", objective, degree_excess=degree - 2, **promise | reached | columns)


def test_ratios_to_the_bound_and_to_the_optimum(tmp_path):
    found = guarantees.section(write(tmp_path, [approx("a", 12, 8), run("a"), approx("b", 10, 10, degree=5)]))
    assert found["cost-guarantees"].rows[0][3:] == pytest.approx([2, 1.25, 1.5, 2, 1, 1.2, 1.2])
    assert found["degree-guarantees"].rows == [["approx", 2, 2, 3, "b", 2, 5, 6]]
    assert found["cost-ratios"].find("To the lower bound").x == [1.5, 1]
    assert found["degrees"].find("Degree reached").x == [3 / 6, 5 / 6]
    assert found.findings == ["The guarantee held in 2 of the 2 runs that test one."]


def test_a_broken_guarantee_is_counted_and_an_expectation_is_not(tmp_path):
    rows = [approx("a", 21, 10), approx("b", 9, 9, degree=7), approx("c", 9, 9, cost_factor=None, allowed_degree=None)]
    held, expected = guarantees.section(write(tmp_path, rows)).findings
    assert "held in 0 of the 2 runs" in held
    assert expected.startswith("In 1 run")


def test_trees_on_k_terminals_are_set_against_the_optimum_and_the_heuristic(tmp_path):
    rows = [
        run("a", "approx", "feasible", 6, guarantee="O(√k)", details={"degree_bound": 40}),
        run("a", "heuristic", "feasible", 3),
        run("a", "exact", "optimal", 2),
    ]
    found = guarantees.section(write(tmp_path, [row | {"problem": "k-tree"} for row in rows]))
    assert found.tables[0].rows == [["a", "k-tree", 2, 2, 3, 6, 40, 3]]
    assert (found.charts[0].find("approx").x, found.charts[0].find("Proved bound").y) == ([2], [40])


def test_the_trade_off_splits_the_total_at_each_mu(tmp_path):
    rows = [
        approx(name, cost + penalty, 10, mu=mu, cost=cost, penalty=penalty, cost_factor=max(1 / mu, 2 / (1 - mu)))
        for name, mu, cost, penalty in (("a", 0.5, 12, 0), ("a", 0.2, 4, 14), ("b", 0.5, 8, 2), ("b", 0.2, 8, 2))
    ]
    found = tradeoff.section(write(tmp_path, [*rows, approx("not swept", 99, 10, mu=0.5)]))
    assert found["mu-parts-1"].find("Links").x == [0.2, 0.5]
    assert found["mu-parts-1"].find("Links").y == pytest.approx([0.6, 1.0])
    assert found["mu-parts-1"].find("Penalty").y == pytest.approx([0.8, 0.1])
    assert found["mu-cost-1"].find("Worst").y == pytest.approx([1.8, 1.2])
    assert found["mu-cost-1"].find("Guarantee").y == [5, 4]


def test_a_run_with_the_default_mu_joins_the_sweep(tmp_path):
    rows = [approx("a", 10, 10, mu=0.5), approx("a", 11, 10, details={"mu": 1 / 3})]
    assert tradeoff.section(write(tmp_path, rows)).tables[0].column("μ") == [1 / 3, 0.5]


def test_the_gap_is_measured_and_not_assumed(tmp_path):
    rows = [
        run(f"d{delta}", status=status, objective=best, generator_params={"delta": delta}, details={"lp_value": 1.0})
        for delta, best, status in ((5, 3, "optimal"), (4, 2, "optimal"), (9, 4, "optimal"), (10, 5, "feasible"))
    ]
    rows.append(run("late", status="unknown", algorithm="natural-lp", generator_params={"delta": 17}))
    rows.append(run("a user's own LP", external=True, details={"lp_value": "n/a"}))
    found = integrality.section(write(tmp_path, [row | {"problem": "k-tree"} for row in rows]))
    assert found.tables[0].column("⌈√Δ⌉") == [2, 3, 3, 4, 5]
    assert found.tables[0].column("Optimum ÷ LP") == [2, 3, 4, None, None]
    assert "in 2 of the 3 cases" in found.findings[0]


def through(instance, name, status, reduced, lifted, **details):
    details["reduced_status"] = status
    columns = {"variant": name, "reduction": name, "reduced_objective": reduced, "details": details}
    return run(instance, "exact", status, lifted, **columns)


def test_optima_are_equal_only_if_both_sides_are_proved(tmp_path):
    rows = [run(name) for name in "abc"] + [run("e", status="infeasible")]
    rows += [through("a", "r", "optimal", 10, 10), through("b", "r", "optimal", 9, 10)]
    rows += [through("c", "r", "feasible", 10, 10), through("d", "r", "optimal", 10, 10)]
    rows += [through("e", "r", "infeasible", None, None)]
    found = reductions.equal_optima(write(tmp_path, rows))
    assert found["reductions"].column("Equal optima") == ["yes", "no", "not both proved", "not both proved", "yes"]


def test_a_cover_decides_the_degree_only_if_no_set_is_larger(tmp_path):
    rows = [run(name, objective=4) for name in "abcd"]
    rows += [through("a", "cover-to-arborescence", "optimal", 4, 4, largest_set=3)]
    rows += [through("b", "cover-to-arborescence", "optimal", 5, 4, largest_set=4)]
    rows += [through("c", "cover-to-tree", "optimal", 5, 4, largest_set=4)]
    rows += [through("d", "cover-to-tree", "optimal", 3, 4, largest_set=9)]
    study = write(tmp_path, rows)
    assert reductions.set_cover(study).tables[0].column("As predicted") == [True, False, True, False]
    assert not reductions.equal_optima(study).tables


def test_a_plot_that_the_study_names_averages_its_runs_and_says_what_is_missing(tmp_path):
    rows = [run(f"g{i}", generator_params={"n": n}, seconds=t) for i, (n, t) in enumerate(((9, 4), (3, 1), (9, 6)))]
    plots = [{"x": "generator_params.n", "y": ["seconds"], "by": "method"}, {"x": "mu", "y": ["gap"]}]
    [found] = requested.sections(write(tmp_path, [*rows, run()], groups=[{"name": "main", "plots": plots}]))
    assert (found.charts[0].find("exact").x, found.charts[0].find("exact").y) == ([3, 9], [1, 5])
    assert found.charts[0].x.unit == "whole"
    assert "Left out for want of a value: 1 run" in found.charts[0].note
    assert found.findings == ["“gap against mu” is empty: no run has both mu and gap."]
