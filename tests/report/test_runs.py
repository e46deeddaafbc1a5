import pytest

from tests.report.studies import peer, run, write


def test_a_case_takes_the_best_strict_design_and_the_best_bound_of_any_run(tmp_path):
    rows = [
        run("a", "approx", "relaxed", 80, lower_bound=90, degree_excess=1),
        run("a", "heuristic", "feasible", 100, lower_bound=85),
        run("a", "exact", "feasible", 110, lower_bound=88),
        run("a", "other", "failed") | {"objective": 1.0, "lower_bound": 99.0},
    ]
    [case] = write(tmp_path, rows).cases
    assert (case.status, case.best.method, case.bound) == ("feasible", "heuristic", 90)
    assert case.gap == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("rows", "status"),
    [
        ([peer()], "feasible"),
        ([peer(claim="infeasible")], "unknown"),
        ([run(status="infeasible"), run(method="approx", status="relaxed")], "infeasible"),
        ([run(method="approx", status="relaxed")], "relaxed"),
        ([run(status="failed")], "failed"),
        ([run(objective=0), peer(objective=0)], "optimal"),
    ],
)
def test_the_status_of_a_case(tmp_path, rows, status):
    assert write(tmp_path, rows).cases[0].status == status


@pytest.mark.parametrize(
    "rows",
    [
        [peer(objective=11), run()],
        [peer(claim="infeasible"), run()],
        [run(objective=11), peer()],
        [run(known=9.0, known_kind="upper")],
        [run(status="feasible", objective=12, lower_bound=11), peer()],
    ],
)
def test_a_claim_that_a_known_design_contradicts_is_no_proof(tmp_path, rows):
    first = write(tmp_path, rows).runs[0]
    assert first.refuted
    assert not first.proved
    assert (first.case.bound or 0) <= 10


def test_namesakes_are_told_apart_by_their_options(tmp_path):
    rows = [run(degree_limit=2), run(degree_limit=3), run("b", degree_limit=2)]
    rows += [run("c", instance_id="one"), run("c", instance_id="two")]
    names = [case.name for case in write(tmp_path, rows).cases]
    assert names == ["a (limit 2)", "a (limit 3)", "b", "c [one]", "c [two]"]
