from pathlib import Path

import pytest

from degnet.model.errors import InputError
from degnet.model.problems import PROBLEMS
from degnet.study.config.grid import expand
from degnet.study.config.model import load_config
from degnet.study.config.options import expand_options
from degnet.study.config.runs import expand_runs, labels

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "a study is a YAML mapping"),
        ("name: x", "needs instances or experiments"),
        ("instances: [a.json\n", "line 2: this is not valid YAML"),
        ("instances: a.json\ninstances: a.json", "line 2: this is not valid YAML: the key 'instances' is given twice"),
        ("instances: a.json\nformat_version: 2", "study format 2 needs a newer degnet"),
        ("instances: a.json\nname: ../x", "line 2 (name): it names a folder"),
        ("experiments:\n- instanses: [a.json]", "line 2 (experiments[0].instanses): unknown key 'instanses'; did you"),
        ("instances:\n- a.json\n- {fille: a.json}", "line 3 (instances[1].fille): unknown key 'fille'; did you mean"),
        ("instances: [a.jsno]", "no file matches 'a.jsno'; did you mean 'a.json'?"),
        ("instances: []", "the list is empty"),
        ("instances: {cases: $NO_SUCH_VARIABLE/x.csv}", "the environment variable NO_SUCH_VARIABLE is not set"),
        ("instances: {generator: geometrik}", "did you mean 'geometric'?"),
        ("instances: {generator: hubs, params: {seeds: 1}}", "did you mean 'seed'?"),
        ("instances: {file: a.json, demands: {terminals: 2}}", "demands are drawn for a problem"),
        ("instances: a.json\nproblems: spanning-tre", "did you mean 'spanning-tree'?"),
        ("instances: a.json\noptions: {max_degre: 2}", "line 2 (options): unknown option 'max_degre'; did you mean"),
        ("instances: a.json\noptions: {max_degree: 2.5}", "max_degree must be a whole number"),
        ("instances: a.json\noptions: {pairs: none.csv}", "there is no file 'none.csv'"),
        ("instances: a.json\nmethods:\n- exact\n- exakt", "line 4 (methods[1]): unknown method 'exakt'; did you mean"),
        ("instances: a.json\nmethods: {method: approx, params: {mu: 2}}", "mu must be a number strictly between"),
        ("instances: a.json\nproblems: k-tree\nmethods: singh-lau", "singh-lau does not solve k-tree"),
        ("instances: a.json\nmethods: nowhere:solve", "the module 'nowhere' is not beside the config file"),
        ("instances: a.json\nmethods: {function: 'json:loads', requires: no-such-thing}", "which is not installed"),
        ("instances: a.json\ntime_limit: 0", "line 2 (time_limit[0]): '0' should be greater than 0"),
        ("instances: a.json\ntime_limit: true", "should be a number"),
        ("instances: a.json\nseeds: {from: 0, to: 1e9}", "a study holds at most 1,000,000 runs"),
    ],
)
def test_a_mistake_is_named_with_its_place(here, plan, text, message):
    here.wheel("a.json")
    with pytest.raises(InputError, match=r"^config/config\.yaml: ") as error:
        plan(text)
    assert message in str(error.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_names_stay_as_typed_in_any_encoding(here, plan, encoding):
    here.wheel("a.json")
    text = "name: 007\r\ninstances: a.json\r\noptions:\r\n"
    text += "  terminals: [007, NO, 1.10, 1e3, 12:30, true, Köln]\r\n  root: 0x1F"
    (here.folder / "config/config.yaml").write_bytes(text.encode(encoding))
    made = plan()
    assert made.config.name == "007"
    terminals = ["007", "NO", "1.10", "1e3", "12:30", "true", "Köln"]
    assert [run.case.recipe["options"] for run in made.runs] == [{"terminals": terminals, "root": "0x1F"}]


def test_grids():
    assert expand({"a": [1, None], "b": [[1, 2]]}) == [{"a": 1, "b": [1, 2]}, {"b": [1, 2]}]
    assert [point["mu"] for point in expand({"mu": {"from": 0.1, "to": 0.3, "step": 0.1}})] == [0.1, 0.2, 0.3]
    assert expand({"t": ["a", "b"]}, lists=["t"]) == [{"t": ["a", "b"]}]
    assert expand({"t": [["a"], ["b"]]}, lists=["t"]) == [{"t": ["a"]}, {"t": ["b"]}]


def test_options_that_are_lists_or_mappings_are_not_swept():
    options = {"groups": [["a", "b"], ["c"]], "columns": {"from": "A", "to": "B"}}
    assert expand_options(options) == [options]
    assert expand_options({"groups": ["a.csv", "b.csv"]}) == [{"groups": "a.csv"}, {"groups": "b.csv"}]


def test_the_manuals_config_is_valid(here, plan):
    here.write("data/links.csv", "source,target,cost\na,b,1\n")
    example = (ROOT / "docs/studies.md").read_text().split("```yaml")[1].split("```")[0]
    assert len(plan(example).runs) == 2 * 3 * 2 * 2 + 20 * 3


def test_methods_apply_to_the_problems_that_they_solve(plan):
    tuned = {"method": "approx", "params": {"mu": [0.25, 0.5]}}
    absent = {"function": "json:loads", "requires": "no-such-thing", "optional": True}
    problems = ["spanning-tree", "prize-collecting"]
    runs = plan(instances={"generator": "random"}, problems=problems, methods=["singh-lau", tuned, absent]).runs
    assert [(run.case.problem, run.solver.variant) for run in runs] == [
        ("spanning-tree", "singh-lau"),
        ("prize-collecting", "approx mu=0.25"),
        ("prize-collecting", "approx mu=0.5"),
    ]


def test_a_run_in_two_groups_has_two_rows_and_one_task(here, plan):
    here.wheel("x/a.json")
    here.wheel("y/a.json")
    made = plan(experiments=[{"group": "one", "instances": ["x", "y"]}, {"group": "two", "instances": ["x", "x/*"]}])
    rows = [(row["group"], row["instance"]) for row in labels(made.runs)]
    assert rows == [("one", "x/a.json"), ("one", "y/a.json"), ("two", "x/a.json")]
    assert len(made.routes) == 2


def test_a_table_of_cases_gives_options_suites_and_known_values(here, plan, monkeypatch):
    here.wheel("public/a.json")
    table = "suite,file,problem,args,value,kind\n"
    table += "trees,a.json,k-tree,--max-degree 2 --directed -k 3,22,upper\nrings,a.json,two-connected,,,infeasible\n"
    here.write("public/cases.csv", table)
    monkeypatch.setenv("PUBLIC", str(here.folder / "public"))
    (row,) = labels(plan(instances={"cases": "$PUBLIC/cases.csv", "suites": "trees"}).runs)
    assert (row["group"], row["problem"], row["known"], row["known_kind"]) == ("trees", "k-tree", 22, "upper")
    assert row["options"] == '{"directed": true, "k": 3, "max_degree": 2}'
    here.write("public/cases.csv", table + "trees,a.json,k-tree,,many,\n")
    with pytest.raises(InputError, match=r"cases\.csv: line 4: the value 'many' is not a number"):
        plan()


def test_the_default_study_covers_every_problem_and_method(monkeypatch):
    monkeypatch.chdir(ROOT)
    rows = labels(expand_runs(*load_config(Path("config/config.yaml"))))
    wanted = {(problem, method) for problem in PROBLEMS for method in ("approx", "heuristic", "exact")}
    assert {(row["problem"], row["method"]) for row in rows} == wanted
    assert len({row["source"] for row in rows if row["source"].startswith("topohub:")}) >= 6
    assert any(row["reduction"] for row in rows) and any(row["generator"] for row in rows)


@pytest.mark.parametrize(
    ("methods", "asked"), [(["approx", "heuristic", "exact"], "exact"), (["approx", "heuristic"], "heuristic")]
)
def test_savings_are_asked_of_the_strongest_method(plan, methods, asked):
    runs = plan(instances={"generator": "hubs"}, problems="spanning-tree", methods=methods, savings=True).runs
    assert [run.solver.variant for run in runs] == methods
    assert [run.solver.name for run in runs if run.settings["params"] == {"savings": True}] == [asked]


def test_savings_need_a_strict_method(plan):
    with pytest.raises(InputError, match="savings need the method exact or heuristic"):
        plan(instances={"generator": "hubs"}, problems="spanning-tree", methods="approx", savings=True)
