import pytest

from degnet.report.sections import records
from degnet.report.sections.comparison import section
from tests.report.studies import peer, run, write


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    trees = [
        *(run("quick", seconds=1, process_seconds=2), peer("quick", seconds=32, process_seconds=36)),
        *(run("slow", seconds=4, process_seconds=6), peer("slow", seconds=2, process_seconds=3)),
        *(run("lost", status="feasible", objective=12), peer("lost", seconds=9)),
    ]
    rings = [
        *(run("won"), peer("won", "", stopped="killed", seconds=35)),
        *(run("wrong"), peer("wrong", objective=11, seconds=0.1)),
        *(run("alone"), run("alone", "peer", "unsupported", external=True)),
    ]
    rows = [row | {"group": "trees"} for row in trees] + [row | {"group": "rings"} for row in rings]
    return write(tmp_path_factory.mktemp("study"), rows)


def test_cases_proved_by_group(study):
    assert section(study)["cases-proved"].rows == [
        ["trees", 3, "2 of 3", "3 of 3"],
        ["rings", 3, "3 of 3", "0 of 2"],
        ["all", 6, "5 of 6", "3 of 5"],
    ]


def test_time_ratios_are_geometric_means_over_the_cases_that_both_prove(study):
    trees, rings, everything = section(study)["time-ratios"].rows
    assert trees[2:] == pytest.approx([3, 2, 0, 1, 4, 0.5, 32, 3])
    assert rings[2:] == [2, 0, 2, 0, None, None, None, None]
    assert everything[2:7] == pytest.approx([5, 2, 2, 1, 4])
    assert "exact was 4.0 times as fast" in section(study).findings[0]


def test_every_loss_is_listed_and_a_false_proof_is_a_failure_instead(study):
    losses = section(study)["losses"]
    assert (losses.column("Case"), losses.column("Lost on")) == (
        ["slow", "lost"],
        ["time, process time", "proof, design"],
    )
    assert records.failures(study)["failures"].column("Cause") == [
        "It claims that no design is below 11, but exact found one of 10."
    ]


def test_a_case_is_proved_only_if_every_seed_proves_it(tmp_path):
    rows = [run(), run(status="feasible", seed=1), peer()]
    assert section(write(tmp_path, rows))["cases-proved"].rows == [["all", 1, "0 of 1", "1 of 1"]]


def test_the_three_usual_methods_are_no_rivals(tmp_path):
    assert not section(write(tmp_path, [run(), run(method="heuristic"), run(method="approx")])).tables
