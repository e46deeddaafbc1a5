"""Whole studies, from the YAML file to the report."""

import json

import degnet
from degnet.study.schema import METADATA_KEY, TABLES

AWKWARD = """a "b" it's $(touch owned) `touch owned` {x} [1]"""

UNRULY = """
import os, pathlib, signal, time

PATH = [("hub", "a"), ("a", "b"), ("b", "c"), ("c", "d")]

def solve(instance, *, seed, time_limit, how):
    if how == "raises":
        raise KeyError("no such thing")
    if how == "crashes":
        os._exit(7)
    if how == "hangs":
        time.sleep(60)
    if how == "declines":
        raise NotImplementedError("too small for me")
    if how == "flaky" and not pathlib.Path("mended").exists():
        raise OSError("the licence server is down")
    if how == "hungry" and not pathlib.Path("fed").exists():
        pathlib.Path("fed").touch()
        os.kill(os.getpid(), signal.SIGKILL)
    if how == "takes-the-job-down":
        os.kill(os.getppid(), signal.SIGKILL)
    return {"edges": PATH[1:] if how == "lies" else PATH, "status": "optimal", "lower_bound": 31}

def ring(size):
    import networkx as nx
    return nx.cycle_graph(size)
"""


def test_a_study_with_awkward_names_is_verified_and_repeatable(make_study):
    studies = [make_study(AWKWARD), make_study("plain", {"PYTHONHASHSEED": "7"})]
    for study in studies:
        study.root = study.folder / "results" / "it's my $tudy"
        study.wheel(f"{AWKWARD}.json")
        study.configure(
            name=study.root.name,
            instances=f"{AWKWARD}.json",
            options={"max_degree": 2, "terminals": ["a", "b", "c"], "leaves": ["a"]},
            problems=["spanning-tree", "terminal-steiner"],
            methods=[
                "exact",
                {"method": "approx", "problems": "spanning-tree"},
                {"method": "exact", "reduction": "terminal-to-group"},
            ],
        )
    study = studies[0]
    output = study.degnet("run", "--verbose")
    assert (study.jobs()["reduce_instances"], study.jobs()["lift_results"]) == (1, 1)
    assert "Snakemake would read part of its name as a placeholder" in output
    assert "4 runs, 0 solved, 4 reused, 0 failed" in study.degnet("run")
    assert not list(study.folder.parent.rglob("owned"))
    assert (study.root / "report.html").stat().st_size > 1000

    rows = {(row["problem"], row["variant"]): row for row in study.rows()}
    assert len(rows) == 4 and all(row["verified"] and row["instance"] == AWKWARD for row in rows.values())
    tree, lifted = rows["spanning-tree", "exact"], rows["terminal-steiner", "exact via terminal-to-group"]
    assert (tree["status"], tree["objective"], tree["degree_limit"], tree["instance_nodes"]) == ("optimal", 22, 2, 5)
    assert lifted["objective"] == lifted["reduced_objective"] == rows["terminal-steiner", "exact"]["objective"] == 12
    assert 0 < tree["cpu_seconds"] < 10 and 50 < tree["peak_memory_mb"] < 2000
    benchmark = study.root / "benchmarks" / tree["result_file"].replace("solved", "solve").replace(".json", ".tsv")
    assert benchmark.read_text().startswith("s\th:m:s\tmax_rss")
    assert rows["spanning-tree", "approx"]["allowed_degree"] == 3
    assert sum(edge["cost"] for edge in study.rows("edges") if edge["run"] == tree["run"]) == 22
    roles = {node["node"]: node["role"] for node in study.rows("nodes") if node["run"] == lifted["run"]}
    assert roles == {"hub": None, "a": "leaf", "b": "terminal", "c": "terminal", "d": None}

    stored = json.loads((study.root / tree["result_file"]).read_text())
    assert degnet.verify(degnet.read(study.root / tree["instance_file"]), stored)
    assert (stored["provenance"]["input_hash"], stored["provenance"]["code"]) == (
        tree["input_hash"],
        tree["code_digest"],
    )
    for name, schema in TABLES.items():
        assert study.table(name).schema.equals(schema)
    about = json.loads(study.table().schema.metadata[METADATA_KEY])
    assert about["code"][tree["algorithm"]] and about["inputs"] == {f"{AWKWARD}.json": tree["input_hash"]}
    assert {"degnet", "python", "pyscipopt"} <= about["versions"].keys()

    studies[1].solves()
    assert studies[1].untimed() == study.untimed()


def test_failures_cost_no_other_result_and_only_they_are_tried_again(study):
    study.wheel("good.json")
    study.write("broken.json", '{"nodes": [{"id": 1}], "edges": [{"source": 1, "target": 2, "cost": 1}]}')
    study.write("config/mine.py", UNRULY)
    hows = ["behaves", "raises", "crashes", "declines", "flaky", "hungry", "lies"]
    method = {"function": "mine:solve", "params": {"how": hows}}
    slow = {"function": "mine:solve", "params": {"how": "hangs"}, "isolate": True}
    experiments = [
        {"instances": "good.json", "methods": [method]},
        {"instances": ["good.json", "broken.json"], "methods": [slow], "time_limit": 0.01},
    ]
    study.configure(problems="spanning-tree", experiments=experiments)
    output = study.degnet("run", "--retries", "1", code=1)
    assert "good, spanning-tree by solve how=flaky, seed 0, 60 s: OSError: the licence server is down" in output
    assert "Traceback" not in output and (study.root / "report.html").exists()

    *others, hung, broken = study.rows()
    rows = dict(zip(hows, others, strict=True))
    assert {how for how in hows if rows[how]["status"] == "failed"} == {"raises", "crashes", "flaky", "lies"}
    assert (rows["declines"]["status"], rows["declines"]["reason"]) == ("unsupported", "too small for me")
    claims = [rows["behaves"][key] for key in ("status", "lower_bound", "claimed_status", "claimed_bound", "external")]
    assert claims == ["feasible", None, "optimal", 31, True]
    assert (hung["status"], hung["stopped"]) == ("unknown", "killed") and hung["process_seconds"] > hung["seconds"]
    assert hung["cpu_seconds"] < hung["seconds"] and hung["peak_memory_mb"] > 10
    failures = {failure["run"]: failure for failure in study.rows("failures")}
    assert failures[broken["run"]]["stage"] == "import" and "broken.json" in broken["reason"]
    assert "exited with code 7" in rows["crashes"]["reason"] and "does not reach: hub" in rows["lies"]["reason"]
    raised = failures[rows["raises"]["run"]]
    assert "mine.py" in raised["trace"] and "no such thing" in (study.folder / raised["log"]).read_text()
    assert raised["log"] in study.degnet("status") and study.status() == (4, 0, 5)

    study.write("mended", "")
    assert study.solves() == 1
    assert len(study.rows("failures")) == 4 and study.jobs()["solve_runs"] == 5


def test_a_lost_job_leaves_the_other_results_in_the_tables(study):
    study.wheel("a.json")
    study.write("config/mine.py", UNRULY)
    generated = {"generator": "mine:ring", "params": {"size": 5}, "options": {"cost": "unit"}}
    experiments = [
        {"instances": "a.json", "methods": {"function": "mine:solve", "params": {"how": "takes-the-job-down"}}},
        {"instances": generated, "methods": {"function": "mine:solve", "params": {"how": "lies"}, "may_fail": True}},
        {"instances": generated, "methods": "heuristic"},
    ]
    study.configure(problems="spanning-tree", experiments=experiments)
    assert "3 runs, 1 solved, 0 reused, 2 failed" in study.degnet("run", "--forceall", code=1)
    assert [(row["instance"], row["objective"]) for row in study.rows()] == [
        ("a", None),
        *[("ring-size5", x) for x in (None, 4)],
    ]
    assert study.rows("failures")[0]["cause"] == "its job did not finish"
    assert study.status() == (1, 0, 2)

    study.configure(problems="spanning-tree", experiments=experiments[1:])
    study.degnet("run")
    assert len(study.rows("failures")) == 1


BRITTLE = """
import os, pathlib, signal

def solve(instance, *, seed, time_limit):
    if seed == 1 and not pathlib.Path("fed").exists():
        os.kill(os.getpid(), signal.SIGKILL)
    if seed == 2:
        ballast = b"x" * 300 * 2**20
    return [("hub", v) for v in "abcd"]
"""


def test_in_a_batch_one_runs_memory_costs_no_other_and_counts_for_no_other(study):
    study.wheel("a.json")
    study.wheel("b.json", spoke=2)
    study.write("config/mine.py", BRITTLE)
    seeds = {"from": 0, "to": 200}
    config = {"options": {"max_degree": 3}, "problems": "spanning-tree", "methods": "mine:solve", "seeds": seeds}
    study.configure(instances=["a.json", "b.json"], time_limit=10, batch_size=500, **config)
    output = study.degnet("run", "--until", "collect_tables")
    assert "a (max_degree=3), spanning-tree by solve, seed 1, 10 s: its process was killed" in output
    assert "Warning: solve breaks a limit in 400 of 402 runs" in output
    rows = study.rows()
    assert [row["seed"] for row in rows if row["status"] == "failed"] == [1, 1]
    assert [row["seed"] for row in rows if (row["peak_memory_mb"] or 0) > 300] == [2, 2]
    last = rows[-1]
    result = json.loads((study.root / last["result_file"]).read_text())
    assert degnet.verify(degnet.read(study.root / last["instance_file"]), result) and result["objective"] == 8

    study.write("fed", "")
    assert study.solves() == 2


def test_two_functions_of_one_name_are_two_methods(study):
    study.wheel("a.json")
    for folder, first in (("v1", '"hub", "a"'), ("v2", '"b", "a"')):
        links = f'[({first}), *(("hub", v) for v in "bcd")]'
        study.write(f"{folder}/mine.py", f"def solve(instance, *, seed, time_limit):\n    return {links}\n")
    study.configure(instances="a.json", problems="spanning-tree", methods=["v1/mine.py:solve", "v2/mine.py:solve"])
    study.solves()
    assert {row["method"]: row["objective"] for row in study.rows()} == {"v1/mine.py:solve": 4, "v2/mine.py:solve": 13}


def test_a_bad_config_exits_2_before_any_job(study):
    (study.folder / "odd: name.yaml").write_text("instances: [a.json]\nmethdos: [exact]\n", encoding="utf-16")
    output = study.degnet("run", "--configfile", "odd: name.yaml", code=2)
    assert "odd: name.yaml: line 2 (methdos): unknown key 'methdos'; did you mean 'methods'?" in output
    assert "Traceback" not in output and not (study.folder / "results").exists()


def test_savings_and_warnings_reach_the_table(study):
    study.wheel("a.json")
    options = {"max_degree": 3, "leaves": ["a"]}
    study.configure(instances="a.json", options=options, problems="spanning-tree", savings=True)
    study.solves()
    (row,) = study.rows()
    assert json.loads(row["port_savings"])[0] == {"node": "hub", "saving": 9, "proved": True}
    assert "does not use the instance's required leaves" in row["notes"]
