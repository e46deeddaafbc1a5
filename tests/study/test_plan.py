import ast
import json
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import degnet
from degnet.study import batches, code, handover, params, resources
from degnet.study.config.instances import Case
from degnet.study.config.runs import Run
from degnet.study.config.solvers import Solver
from degnet.study.documents import Documents, unpack, with_first_value, writing
from degnet.study.names import Names


@given(st.dictionaries(st.text(max_size=4), st.floats(0.01, 1.5), max_size=40), st.floats(0.01, 1.5))
def test_a_new_name_disturbs_one_batch_at_most(weights, extra):
    before = batches.pack(weights)
    assert sorted(name for batch in before.values() for name in batch) == sorted(weights)
    assert all(len(batch) == 1 or sum(weights[name] for name in batch) < 1.001 for batch in before.values())
    assert batches.pack(dict(reversed(weights.items()))) == before
    after = batches.pack(weights | {"newcomer": extra})
    assert len([number for number, batch in before.items() if after.get(number) != batch]) <= 1


def solve_jobs(made):
    return {job.name: [item.name for item in job.items] for job in made.of_stage("solve")}


def result_files(made):
    return {route.result.file for route in made.routes.values()}


def tiny(count, **more):
    return {"instances": {"generator": "random", "params": {"n": 8, "seed": {"from": 1, "to": count}}}, **more}


def test_only_a_large_study_is_packed_and_its_paths_stay(plan):
    small, large = (plan(**tiny(batches.MOST_UNPACKED_RUNS + more)) for more in (0, 1))
    assert not any(job.is_batch for job in small.jobs.values())
    assert len(solve_jobs(large)) <= 4
    assert result_files(small) < result_files(large)

    before, after = solve_jobs(plan(**tiny(500))), solve_jobs(plan(**tiny(501)))
    assert len([name for name in before if after.get(name) != before[name]]) == 1
    assert len(solve_jobs(plan(**tiny(250, seeds=[0, 1], batch_size=1)))) == 500


def test_the_seeds_of_one_instance_are_packed_and_long_runs_are_not(here, plan):
    here.wheel("a.json")
    config = {"instances": "a.json", "options": {"max_degree": [2, 3]}, "seeds": {"from": 1, "to": 300}}
    packed = solve_jobs(plan(**config, time_limit=1, batch_size=100))
    assert len(packed) <= 16 and sum(map(len, packed.values())) == 600
    assert len(solve_jobs(plan(**config, time_limit=3600))) == 600


def test_paths_are_made_of_names_and_stay_when_any_axis_grows(here, plan):
    here.wheel("data/a.json")
    here.write("data/sites.csv", "id,max_degree\nhub,2\n")
    drawn = {"file": "topohub:sndlib/polska", "demands": {"seed": 1, "terminals": 3}}
    named = {"generator": "hubs", "name": "mine", "params": {"n": 9, "seed": 0}}
    config = {
        "instances": [{"file": "data/a.json", "options": {"nodes": "data/sites.csv"}}, drawn, named],
        "options": {"max_degree": 3},
        "problems": "terminal-steiner",
        "methods": ["approx", {"method": "exact", "reduction": "terminal-to-group"}],
    }
    before = result_files(plan(**config))
    settings = "seed=0+time_limit=60.json"
    assert before > {
        f"rounded/a/terminal-steiner/approx/max_degree=3+nodes=sites.csv+{settings}",
        f"rounded/polska-terminals3-seed1/terminal-steiner/approx/max_degree=3+{settings}",
        f"lifted/mine-n9-seed0/terminal-steiner/exact-via-terminal-to-group/max_degree=3+{settings}",
    }
    drawn["demands"]["seed"] = [0, 1]
    named["params"]["seed"] = [1, 0]
    config["methods"].insert(0, "heuristic")
    grown = {"options": {"max_degree": [2, 3]}, "seeds": [1, 0], "time_limit": [5, 60]}
    assert before < result_files(plan(**config | grown | {"problems": ["steiner-tree", "terminal-steiner"]}))


@given(st.lists(st.text(min_size=1, max_size=300), min_size=1, max_size=4), st.text(max_size=300))
def test_any_names_give_each_run_a_path_of_its_own_that_needs_no_quoting(names, text):
    given_names, runs = Names(), []
    for number, name in enumerate([*names, names[0].upper(), names[0]]):
        options = {"terminals": [text, number], "root": text, "cost": text, "sheet": text}
        case = Case({"file": f"{number // 2}.csv", "options": options}, name, name, "", "steiner-tree")
        call = {"method": "exact", "params": {text: text, "b": text}, "isolate": True}
        runs.append(Run(None, case, Solver(call, name, name, ("steiner-tree",), None, False), 2**63 - 1, 1 / 3))
    paths = [given_names.of_run(run) for run in runs]
    assert len({path.casefold() for path in paths}) == len(runs)
    for path in paths:
        assert re.fullmatch(r"(\w[\w.~-]*/){3}[\w.=+~-]+", path) and not path.startswith("_")
        assert max(len(part.encode()) for part in f"{path}.jsonl".split("/")) <= 255


def test_resources_grow_with_size_and_time_limit():
    small, large = 2000, 2_500_000
    assert resources.memory_mb(small, [60]) < 2000 < 4000 < resources.memory_mb(large, [60])
    assert (
        resources.memory_mb(small, [60]) < resources.memory_mb(small, [60, 3600]) < resources.memory_mb(small, [None])
    )
    assert resources.minutes(small, 1, [60]) < 60 < resources.minutes(small, 1, [3600])


def test_methods_share_one_reduction(plan):
    methods = [{"method": method, "reduction": "terminal-to-group"} for method in ("exact", "approx")]
    made = plan(instances={"generator": "random"}, problems="terminal-steiner", methods=methods)
    stages = sorted(job.stage for job in made.jobs.values())
    assert stages == [
        "generate",
        "lift",
        "lift",
        "reduce",
        "relax",
        "round",
        "solve",
        "verify",
        "verify",
        "verify-relaxation",
    ]


def test_side_files_and_modules_are_the_input_of_the_jobs_that_read_them(here, plan):
    here.wheel("a.json")
    here.write("sites.csv", "id,max_degree\nhub,2\n")
    here.write("config/mine.py", "import helper, yaml, degnet\n")
    here.write("config/helper.py", "")
    code.forget()
    made = plan(instances="a.json", options={"nodes": "sites.csv"}, methods="mine:solve")
    assert {job.stage: params.user_files(job) for job in made.jobs.values()} == {
        "import": ["a.json", "sites.csv"],
        "solve": ["config/helper.py", "config/mine.py"],
        "verify": [],
    }


def test_a_node_plans_as_the_main_process_did_whatever_has_become_of_the_files(here, plan, monkeypatch):
    for name in ("_noted", "_received"):
        monkeypatch.setattr(handover, name, {})
    monkeypatch.setenv(handover.VARIABLE, "")
    monkeypatch.setenv("PUBLIC", "data")
    for name in ("data/a.json", "data/b.json", "config/mine.py"):
        here.wheel(name)
    here.write("data/cases.csv", "file,problem\nb.json,k-tree\n")
    before = plan(instances=["data/*.json", {"cases": "$PUBLIC/cases.csv"}], methods=["exact", "mine:solve"])
    assert handover.send()

    for folder in ("data", "config"):
        (here.folder / folder).rename(here.folder / f"old-{folder}")
    monkeypatch.delenv("PUBLIC")
    handover.receive()
    assert plan().runs == before.runs


def test_a_handover_that_is_too_long_keeps_the_short_answers(monkeypatch):
    monkeypatch.setattr(handover, "_noted", {"long": [hash(str(i)) for i in range(30_000)], "short": 1})
    monkeypatch.setattr(handover, "_received", {})
    monkeypatch.setenv(handover.VARIABLE, "")
    assert not handover.send()
    handover.receive()
    assert (handover.ask("short", lambda: 2), handover.ask("long", lambda: 2)) == (1, 2)


@pytest.mark.parametrize("names", [["a/x"], ["a/x", 'b/"y":\té']])
def test_documents_come_back_as_they_were_written(tmp_path, names):
    text = with_first_value("provenance", {"notes": ["a,\n"]}, b'{\n "nodes": [\n  1\n ]\n}\n')
    output = tmp_path / ("_batch-1/all.json" if len(names) > 1 else "a/x.json")
    with writing(output, is_batch=len(names) > 1) as add:
        for name in names:
            add(name, text)
    assert json.loads(output.read_bytes())
    documents = Documents(output)
    assert documents.first_value(names[-1], "provenance") == {"notes": ["a,\n"]}
    assert documents.first_value(names[-1], "failure") is None
    unpack(output)
    assert [(tmp_path / f"{name}.json").read_bytes() for name in names] == [text] * len(names)


def test_the_quick_scan_finds_every_import_of_the_package():
    for path in Path(degnet.__file__).parent.rglob("*.py"):
        source = path.read_bytes()
        quick, full = (
            set(code._imports(ast.parse(text).body, "")) for text in (code._import_statements(source), source)
        )
        assert quick == full, path


def test_a_users_digest_follows_its_imports(here):
    here.write("mine/__init__.py", "")
    here.write("mine/main.py", "import yaml\ndef solve():\n    from . import helper\n")
    here.write("mine/helper.py", "import beside\n")

    def found():
        code.forget()
        return code.of_function(code.locate("mine.main:solve", [here.folder]), "degnet.study.stages.loading")

    here.write("beside.py", "")
    before = found()
    assert "pyyaml" in before.versions
    here.write("mine/unused.py", "x = 1")
    assert found() == before
    here.write("beside.py", "x = 1")
    assert found() != before


def test_a_function_that_calls_degnet_depends_on_its_solvers(here):
    here.write("wrapper.py", "import degnet\ndef best(instance):\n    return degnet.solve(instance)\n")
    code.forget()
    found = code.of_function(code.locate("wrapper.py:best", [here.folder]), "degnet.study.stages.loading")
    assert "pyscipopt" in found.versions
