"""The table of the paper's claims must be able to say no."""

from degnet.report.page import render
from degnet.report.sections import paper
from tests.report.studies import run, write


def claims(tmp_path, rows):
    found = paper.section(write(tmp_path, rows, config={"paper": True}))
    return found, dict(zip(found["claims"].column("Claim"), found["claims"].column("Held"), strict=True))


def threshold(name, cost, penalty):
    details = {"mu": 0.5, "lp_cost": 10.0, "lp_penalty": 1.0}
    columns = {"algorithm": "threshold-rounding", "guarantee": "…", "cost": cost, "penalty": penalty}
    return run(name, "approx", "feasible", cost + penalty, details=details, **columns)


def test_cost_and_penalty_are_each_held_to_their_own_factor(tmp_path):
    found, held = claims(tmp_path, [threshold("a", 39, 2), threshold("b", 1, 3)])
    assert held["Theorem 1.4"] == "NO: 1 of 2" and held["Theorem 1.1"] == "not tested"
    assert [round(y, 4) for y in found["theorem-1-4-penalty"].find("One run").y] == [2, 3]
    assert found["theorem-1-4-links"].find("2/").y[0] == 4


def test_degrees_are_held_against_the_proved_optimum(tmp_path):
    rows = [run(name, objective=2) for name in "ab"]
    for name, algorithm, degree in (
        ("a", "furer-raghavachari", 4),
        ("a", "submodular-cover", 30),
        ("b", "submodular-cover", 9),
    ):
        rows.append(run(name, algorithm, "feasible", degree, algorithm=algorithm, guarantee="…", details={"k": 100}))
    found, held = claims(tmp_path, [row | {"problem": "k-tree"} for row in rows])
    assert (held["Theorem 1.2"], held["Cited: Fürer and Raghavachari"]) == ("yes: 2 of 2", "NO: 0 of 1")
    assert found["theorem-1-2"].find("Degree").y == [15, 4.5]


def test_only_a_study_that_asks_opens_with_the_paper(tmp_path):
    assert "Khandekar" not in render(write(tmp_path, [run()]))
    page = render(write(tmp_path, [run()], config={"paper": True}))
    assert page.index("Khandekar") < page.index('id="summary"')
