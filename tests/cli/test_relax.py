import json
from pathlib import Path

import pytest

JANUS = "topohub:sndlib/janos-us"
RELAX = f"relax {JANUS} --complete --max-degree 2 --problem spanning-tree"


def edit(file, **changes):
    Path(file).write_text(json.dumps(json.loads(Path(file).read_text()) | changes))


def test_relax_verify_and_round(degnet):
    printed = degnet(f"{RELAX} --json -o lp.json")
    relaxation = json.loads(printed.out)
    assert printed.code == 0 and relaxation == json.loads(Path("lp.json").read_text())
    assert {edge["x"] for edge in relaxation["edges"]} == {0.5, 1}
    assert degnet(f"verify {JANUS} lp.json --strict").out.startswith("verified: the LP of spanning-tree")
    assert json.loads(degnet(f"verify {JANUS} lp.json --json").out)["value"] == relaxation["value"]

    rounded = json.loads(degnet(f"round {JANUS} lp.json --json -o design.json").out)
    whole = json.loads(degnet(RELAX.replace("relax", "solve") + " --method approx --json").out)
    assert rounded["edges"] == whole["edges"] and rounded["rounding_steps"] and "rounding_steps" not in whole
    assert degnet(f"verify {JANUS} design.json --strict").code == 0

    edit("lp.json", edges=relaxation["edges"][1:])
    assert degnet(f"verify {JANUS} lp.json")[:2] == (1, "rejected: its links add up to 24, and a tree has 25\n")
    refused = degnet(f"round {JANUS} lp.json")
    assert refused.code == 2 and refused.err.startswith("degnet: lp.json: the relaxation is not true")


def test_a_stored_relaxation_of_format_1_still_verifies_and_rounds(degnet):
    stored = Path(__file__).parent / "data/relaxation-1.json"
    assert degnet(f"verify topohub:sndlib/polska {stored} --strict").code == 0
    assert json.loads(degnet(f"round topohub:sndlib/polska {stored} --json").out)["cost"] > 0


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("round topohub:sndlib/polska lp.json", "lp.json: this is a relaxation of janos-us, and not of polska"),
        (f"round {JANUS} lp.json --max-degree 3", "lp.json: this is a relaxation of another janos-us"),
        (f"round {JANUS} lp.json --problem two-connected", "of spanning-tree, and not of two-connected"),
        (f"round {JANUS} lp.json -o lp.json", "this is an input of the command"),
        (f"round {JANUS} result.json", "result.json: the key 'lp' is missing, so this is not a relaxation"),
        (f"round {JANUS} newer.json", "newer.json: format_version: relaxation format 2 needs a newer degnet"),
        (f"lift {JANUS} lp.json", "this is a relaxation, and not a result"),
        (f"{RELAX} -o lp.csv", "its suffix is .json"),
        (f"{RELAX} --root Dallas --max-hops 5", "takes a limit on hops"),
        (f"relax {JANUS} --problem k-tree -k 5", "give --root"),
    ],
)
def test_what_does_not_fit_is_refused(degnet, command, message):
    degnet(f"{RELAX} -o lp.json")
    Path("result.json").write_text('{"status": "unknown", "problem": "spanning-tree"}')
    Path("newer.json").write_text('{"format_version": 2, "lp": "tree"}')
    outcome = degnet(command)
    assert outcome.code == 2 and message in outcome.err


def test_an_infeasible_lp_is_a_result(degnet):
    graph = "topohub:sndlib/geant"
    outcome = degnet(f"relax {graph} --max-degree 2 --problem spanning-tree -o lp.json")
    assert outcome.code == 3 and "the LP has no solution" in outcome.out and "more port" in outcome.out
    assert degnet(f"verify {graph} lp.json").code == 0
    assert degnet(f"round {graph} lp.json").code == 3


def test_a_false_claim_of_infeasibility_is_not_passed_on(degnet):
    degnet(f"{RELAX} -o lp.json")
    edit("lp.json", status="infeasible", value=None, is_bound=False, edges=[], reason={"kind": "search"})
    outcome = degnet(f"round {JANUS} lp.json")
    assert outcome.code == 2 and "its LP has a solution" in outcome.err


def test_round_says_when_approx_uses_no_lp(degnet):
    degnet(f"relax {JANUS} --problem steiner-tree --terminals Seattle,Miami,Boston -o lp.json")
    assert "--method lau-singh-forest rounds the relaxation" in degnet(f"round {JANUS} lp.json").err
    assert degnet(f"round {JANUS} lp.json --method lau-singh-forest")[::2] == (0, "")
