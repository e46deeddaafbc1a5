import pytest

from degnet.report.sections.performance import section
from tests.report.studies import peer, run, write


@pytest.fixture(scope="module")
def performance(tmp_path_factory):
    rows = [
        *(run("a", seconds=1, certified_bound=9.0), peer("a", seconds=4)),
        *(run("b", seconds=6, instance_nodes=8), peer("b", seconds=2, instance_nodes=8)),
        *(run("c", seconds=3), peer("c", "feasible", 11, seconds=30, stopped="time-limit")),
        *(run("d", status="unknown", seconds=30, stopped="time-limit"), peer("d", "", seconds=None, time_limit=30)),
        *(run("e", seconds=2), run("e", "peer", "unsupported", external=True)),
    ]
    rows[7]["status"] = "failed"
    return section(write(tmp_path_factory.mktemp("study"), rows))


def steps(series):
    return [(pytest.approx(x), y) for x, y in zip(series.x, series.y, strict=True)][:-1]


def test_the_time_profile_counts_unsolved_cases_and_leaves_out_uncontested_ones(performance):
    assert steps(performance["time-profile"].find("exact (3 of 4)")) == [(1, 0.5), (3, 0.75)]
    assert steps(performance["time-profile"].find("peer (2 of 4)")) == [(1, 0.25), (4, 0.5)]


def test_the_quality_profile_counts_cases_without_a_design(performance):
    assert steps(performance["quality-profile"].find("peer (3 of 4)")) == [(1e-4, 0.5), (0.1, 0.75)]


def test_proofs_in_time_end_at_the_share_proved(performance):
    assert performance["proofs-in-time"].find("exact (4 of 5)").y[-1] == 0.8


def test_scaling_marks_a_time_out_and_a_crash(performance):
    assert len(performance["scaling"].find("peer (2 of 4)").x) == 2
    assert [list(s.y) for s in performance["scaling"].series if s.stroke == "crosses"] == [[30], [30, 30]]


def test_a_design_without_a_certificate_lowers_the_certified_share(performance):
    assert performance["methods"].column("Certified ÷ objective") == [pytest.approx(0.9 / 4), None]
    assert performance["methods"].column("Unfinished") == [1, 2]


def test_a_design_over_its_limits_does_not_count_for_quality(tmp_path):
    rows = [run("a"), run("b"), run("a", "approx", "relaxed", 8), run("b", "approx", "feasible", 10)]
    assert section(write(tmp_path, rows))["quality-profile"].find("approx").y[-1] == 0.5
