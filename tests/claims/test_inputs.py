"""Small inputs with extreme costs or with features that meet, each with its right outcome."""

import json
import shlex
from pathlib import Path

import pytest

from degnet.cli.app import run


@pytest.fixture
def degnet(capsys, monkeypatch):
    monkeypatch.chdir(Path(__file__).parent / "inputs")
    return lambda line: (run(shlex.split(line)), *capsys.readouterr())


@pytest.mark.parametrize("switch", ["", "--no-reduction-tests"])
@pytest.mark.parametrize(
    ("arguments", "optimum"),
    [
        ("hang-1e20.json", 2e20),
        ("hang-1e9-ring.json", 3000000013),
        ("leafgroup-260.json", 64),
        ("leafgroup-384.json", 81),
        ("leafgroup-crash-24.json", 99),
        ("pc-capped-1e9.json", 6),
        ("pc-lp-failure.json", 10000000327),
        ("capped-1e20.json --max-degree 3", 1459),
        ("scaleobj-links.csv --pairs scaleobj-pairs.csv --max-degree 3 --problem survivable", 140000000059),
    ],
)
def test_the_optimum_is_proved_and_verified(degnet, tmp_path, arguments, optimum, switch):
    code, out, _ = degnet(f"solve {arguments} {switch} --time-limit inf --json -o {tmp_path}/result.json")
    assert (code, json.loads(out)["status"], json.loads(out)["objective"]) == (0, "optimal", optimum)
    assert degnet(f"verify {arguments} {tmp_path}/result.json")[0] == 0


@pytest.mark.parametrize("file", ["pc-capped-1e9.json", "pc-lp-failure.json", "capped-1e20.json"])
def test_approx_keeps_its_guarantee_under_huge_penalties(degnet, file):
    result = json.loads(degnet(f"solve {file} --method approx --time-limit inf --json")[1])
    assert result["objective"] <= 3 * result["lower_bound"]


def test_the_headline_says_only_what_was_checked(degnet):
    line = "verify verify-false-optimal.json verify-false-optimal.result.json"
    code, out, _ = degnet(line)
    assert (code, out.splitlines()[0]) == (
        0,
        "partly verified: spanning-tree, a valid design; its lower bound is not checked",
    )
    assert degnet(f"{line} --strict")[:2] == (1, out)
    assert json.loads(degnet(f"{line} --strict --json")[1])["ok"] is False


@pytest.mark.parametrize(("name", "proved"), [("verify-tolerance", 10**10), ("verify-false-certified-2", 0)])
def test_a_certified_bound_that_is_not_proved_is_rejected(degnet, name, proved):
    code, out, _ = degnet(f"verify {name}.json {name}.result.json")
    assert code == 1
    assert out.startswith(f"rejected: the certificate proves a bound of {proved}, not the stated")


def test_a_result_of_another_problem_gets_a_warning(degnet):
    line = "verify verify-other-problem.json verify-other-problem.result.json"
    code, _, err = degnet(line)
    assert (code, "warning: the instance names the problem two-connected" in err) == (0, True)
    assert degnet(f"{line} --problem spanning-tree")[::2] == (0, "")
    assert degnet(f"{line} --problem two-connected")[0] == 1


def test_ignored_leaves_get_a_warning_and_a_note(degnet):
    code, out, err = degnet("solve hub.csv --problem spanning-tree --terminals h,a --leaves h --json")
    note = "spanning-tree does not use --leaves; leave it out, or use --problem terminal-steiner"
    assert (code, f"degnet: warning: {note}" in err.splitlines(), note in json.loads(out)["notes"]) == (0, True, True)
