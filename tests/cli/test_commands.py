import json
import signal
import time
from pathlib import Path

import pytest

from degnet import solver
from degnet.cli.instance_options import _OPTIONS
from degnet.formats import OPTION_NAMES

CLAW = "from,to,cost\nhub,a,1\nhub,b,1\nhub,c,1\na,b,5\n"
TREE = "solve claw.csv --problem spanning-tree"


@pytest.fixture(autouse=True)
def claw(degnet):
    Path("claw.csv").write_text(CLAW)


def test_every_option_of_read_has_a_flag():
    assert {name for name, *_ in _OPTIONS} == set(OPTION_NAMES) - {"penalty"}


def test_solve_then_verify_without_repeating_the_options(degnet):
    code, out, err = degnet(f"{TREE} --max-degree 2 --json -o r.json")
    result = json.loads(out)
    assert (code, err, result["objective"], result["settings"]["read"]) == (0, "", 7, {"max_degree": 2})
    assert json.loads(Path("r.json").read_text()) == result
    assert len(out.splitlines()) < 60
    code, out, _ = degnet("verify claw.csv r.json")
    assert (code, "certified bound" in out, "--max-degree 2" in out) == (0, True, True)
    assert json.loads(degnet("verify claw.csv r.json --json").out)["ok"] is True
    code, out, _ = degnet("verify claw.csv r.json --max-degree 3")
    assert (code, "solved with --max-degree 2, and read now with --max-degree 3" in out) == (1, True)
    Path("r.json").write_text(json.dumps(result | {"objective": 6}))
    assert degnet("verify claw.csv r.json")[:2] == (1, "rejected: the objective is 7, not 6\n")


def test_verify_opens_no_file_that_the_result_names(degnet):
    Path("s.csv").write_text("site,ports\nhub,2\n")
    assert degnet(f"{TREE} --nodes s.csv -o r.json").code == 0
    code, out, _ = degnet("verify claw.csv r.json")
    assert (code, "solved with --nodes s.csv" in out) == (1, True)
    assert degnet("verify claw.csv r.json --nodes s.csv").code == 0


def test_exit_codes_without_a_design(degnet):
    code, out, err = degnet(f"{TREE} --max-degree 1 -o d.csv")
    assert (code, "no design exists" in out, "d.csv was not written" in err) == (3, True, True)
    assert degnet("solve data/sites.csv --problem two-connected --method approx --time-limit 1e-9").code == 4


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve claw.csv", "no problem is named"),
        ("solve claw.cvs", "claw.cvs: no such file; did you mean 'claw.csv'?"),
        (f"{TREE} --method exatc", "did you mean 'exact'?"),
        (f"{TREE} --max-degree -1", "--max-degree: the limit -1 is negative"),
        (f"{TREE} --max-degree x", "--max-degree"),
        (f"{TREE} --time-limit nan", "the time limit must be a positive number"),
        (f"{TREE} -o none/d.json", "the folder none does not exist"),
        (f"{TREE} -o d.txt", "use one of .json"),
        (f"{TREE} -o claw.csv", "this is an input of the command"),
        (f"{TREE} -o d.geojson", "a map layer needs coordinates"),
        (f"{TREE} --plot d.gif", "a picture's suffix is"),
        ("verify claw.csv claw.csv", "claw.csv: line 1, column 1: not valid JSON"),
        ("generate geometric nn=3", "did you mean 'n'?"),
        ("generate geometric 30", "expected NAME=VALUE"),
        ("reduce claw.csv", "reductions start from"),
        ("methods --problem ktree", "did you mean 'k-tree'?"),
    ],
)
def test_bad_input_exits_2(degnet, line, message):
    code, out, err = degnet(line)
    assert (code, out, Path("claw.csv").read_text()) == (2, "", CLAW)
    assert message in err


def test_an_internal_error_is_one_line(degnet, monkeypatch):
    monkeypatch.setattr(solver.Solving, "search", lambda *_, **__: 1 / 0)
    code, _, err = degnet(TREE)
    assert (code, err.count("\n"), "internal error: ZeroDivisionError" in err) == (1, 1, True)


def test_ctrl_c_prints_the_best_design(degnet, monkeypatch):
    real = solver.Solving.search

    def interrupted_at_the_end(solving):
        real(solving)
        signal.raise_signal(signal.SIGINT)
        while not solving.run.interrupted():
            time.sleep(0.001)

    monkeypatch.setattr(solver.Solving, "search", interrupted_at_the_end)
    code, out, _ = degnet(f"{TREE} --json -o r.json")
    assert (code, json.loads(out)["objective"], Path("r.json").exists()) == (130, 3, True)


def test_info(degnet):
    facts = json.loads(degnet("info data/links.csv --nodes data/sites.csv --json").out)
    assert [facts[key] for key in ("nodes", "edges", "fixed", "terminals", "components")] == [15, 32, 2, 6, 1]
    assert "great-circle" in degnet("info data/sites.csv").out


def test_convert_builds_the_options_in_and_names_what_is_lost(degnet):
    assert degnet("convert claw.csv i.stp --max-degree 2 --problem spanning-tree").code == 0
    assert json.loads(degnet("solve i.stp --json").out)["objective"] == 7
    assert "has no place for the problem's name, port limits" in degnet("convert i.stp -o i.csv").err
    assert len(json.loads(degnet("convert i.csv").out)["edges"]) == 4


def test_generate(degnet):
    assert "geometric:" in degnet("generate").out
    printed = json.loads(degnet("generate geometric n=9 --seed 2 --max-degree=3").out)
    assert degnet("generate geometric --n 9 -o g.json seed=2 max_degree=3").code == 0
    assert (len(printed["nodes"]), json.loads(Path("g.json").read_text())) == (9, printed)


def test_reduce_solve_lift(degnet):
    original = "claw.csv --terminals a,c --leaves all"
    assert degnet(f"reduce {original} -o g.json").code == degnet("solve g.json -o r.json").code == 0
    lifted = json.loads(degnet(f"lift {original} r.json --json -o l.json").out)
    assert (lifted["problem"], lifted["objective"]) == ("terminal-steiner", 2)
    assert degnet("verify claw.csv l.json").code == 0


def test_methods(degnet):
    rows = json.loads(degnet("methods --problem spanning-tree --json").out)["methods"]
    assert [row["method"] for row in rows if row["default"]] == ["approx", "heuristic", "exact"]
    assert "degree ≤ 5b+3" in degnet("methods").out
