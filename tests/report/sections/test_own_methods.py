import pytest

from degnet.report.page import render
from degnet.report.sections import comparison, limits, own_methods, summary
from tests.report.studies import run, write


def mine(instance, objective, status="feasible", **columns):
    return run(instance, "mine", status, objective, external=True, **columns)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    rows = [
        *(run("won", status="feasible", objective=12, lower_bound=8), mine("won", 10)),
        *(run("tied"), mine("tied", 10), run("lost"), mine("lost", 13)),
        *(run("cheated"), mine("cheated", 7, "relaxed", degree_excess=2), run("none"), mine("none", 0, "unknown")),
    ]
    return write(tmp_path_factory.mktemp("study"), rows)


def test_costs_against_the_best_and_the_bound(study):
    found = own_methods.section(study)
    assert found["own-totals"].rows[0][1:] == pytest.approx([5, 1, 1, 1, 1, 1, 0.1, 0.3, 0.55 / 3, 0.3])
    assert found["own-cases"].column("Outcome") == ["wins", "ties", "loses", "breaks a limit", "no design"]
    assert found["own-pairs"].rows[0][:6] == ["mine", "exact", 5, 1, 1, 3]
    assert not comparison.section(study).filled


def test_a_design_over_a_limit_stands_above_all_else(study):
    [(text, _)] = summary.alerts(study)
    assert text.startswith("mine breaks a limit in 1 of 5 runs, by up to 2 links on cheated")
    assert text in render(study).partition("</header>")[0]


def test_two_functions_or_two_time_limits_are_not_averaged_as_one_method(tmp_path):
    rows = [mine("a", 10, algorithm="v1:solve"), mine("a", 20, algorithm="v2:solve")]
    rows += [run(time_limit=1.0), run(time_limit=5.0)]
    variants = [run.variant for run in write(tmp_path, rows).runs]
    assert variants == ["mine, v1:solve", "mine, v2:solve", "exact, 1 s", "exact, 5 s"]


def test_a_sweep_that_changes_no_site_says_so(tmp_path):
    found = limits.section(write(tmp_path, [run(degree_limit=b, instance_digest="same") for b in (2, 3)]))
    assert "the sweep changed nothing" in found.findings[0] and "saves nothing" not in found.findings[0]
    assert not found.charts and not found.tables
