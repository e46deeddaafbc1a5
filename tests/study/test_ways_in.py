"""Plain Snakemake, `module`, `include` and `degnet run`."""

import csv
import os
import pty
import re
import shutil
import subprocess
from pathlib import Path

import pyarrow.parquet as pq
import pytest
import yaml

from degnet.study.launch import workflow_folder

RELEASED = Path(__file__).parent / "data"
MANUAL = re.findall(r"```python\n(.*?)```", (Path(__file__).parents[2] / "docs/workflow.md").read_text(), re.DOTALL)
SMALL = {"instances": "a.json", "problems": "spanning-tree", "methods": "mine:rim"}
COUNTING = """
rule count:
    input: {table}
    output: "count.txt"
    run:
        import pyarrow.parquet as pq
        Path(output[0]).write_text(" ".join(str(pq.read_table(file).num_rows) for file in input))
"""
# It lasts for as long as the study's first job, which would start in its folder if they shared a process.
SHADOWED = """
rule aside:
    output: "aside.txt"
    priority: 1
    shadow: "minimal"
    shell: "sleep 2; touch {output}"
"""


@pytest.mark.wheel
def test_a_new_study_runs_by_plain_snakemake_and_by_degnet_run(study):
    study.degnet("init", ".")
    study.root = study.folder / "results" / "example"
    graph = study.snakemake("--dag")
    assert not (study.folder / "results").exists()
    assert all(word in graph for word in ("instance: germany50", "method: greedy_tree", "generate_instances"))
    snakefile = study.folder / "workflow/Snakefile"
    assert snakefile.read_text() == MANUAL[0]

    study.configure(
        name="example", **SMALL | {"instances": {"file": "data/campus.csv", "name": "=1+1"}, "methods": "exact"}
    )
    study.write("workflow/Snakefile", snakefile.read_text().replace('# "results/best.csv",', '"aside.txt",') + SHADOWED)
    study.snakemake()
    assert [row["verified"] for row in study.rows()] == [True] and (study.folder / "aside.txt").exists()
    assert list(study.root.glob("logs/solve/1_1/spanning-tree/exact/*.log"))

    assert "1 run, 0 solved, 1 reused, 0 failed" in study.degnet("run", "results/best.csv")
    assert [row["instance"] for row in csv.DictReader((study.folder / "results/best.csv").open())] == ["'=1+1"]
    study.snakemake("--report", "all.zip")
    shutil.unpack_archive(study.folder / "all.zip", study.folder / "all")
    assert {"results.parquet", "report.html"} <= {path.name for path in study.folder.glob("all/all/data/**/*")}


@pytest.mark.parametrize(
    ("number", "target", "name", "objectives"), [(1, "all", "short", [1130]), (2, "ports_all", "ports", [1240, 1190])]
)
def test_the_manuals_other_snakefiles(study, number, target, name, objectives):
    assert len(MANUAL) == 3
    shutil.copytree(workflow_folder() / "example/data", study.folder / "data")
    study.write("Snakefile", MANUAL[number])
    study.snakemake("--cores", "all", target)
    study.root = study.folder / "results" / name
    assert [row["objective"] for row in study.rows()] == objectives


@pytest.mark.wheel
def test_two_modules_each_with_a_config_of_its_own(study):
    study.with_rim()
    study.write("config/second.yaml", yaml.safe_dump(SMALL | {"seeds": [0, 1]}))
    study.write(
        "Snakefile",
        f"""
import degnet

module first:
    snakefile: degnet.snakefile()
    config: {SMALL | {"name": "one", "methods": "config/mine.py:rim"}!r}
use rule * from first as first_*

module second:
    snakefile: degnet.snakefile()
    config: {{"study_file": "config/second.yaml"}}
    prefix: "apart"
use rule * from second as second_*
use rule solve_runs from second as second_solve_runs with:
    priority: 1
"""
        + COUNTING.format(table='"results/one/results.parquet", rules.second_collect_tables.output.results'),
    )
    study.snakemake("--cores", "2", "count", "first_all")
    assert (study.folder / "count.txt").read_text() == "1 2"
    assert (study.folder / "apart/results/second/solved").is_dir() and not (study.folder / "results/second").exists()
    assert "second: 2 runs, 2 solved" in study.degnet("run", "count", "--forcerun", "second_solve_runs")


@pytest.mark.wheel
def test_include_keeps_names_as_typed_and_leaves_the_name_all(study):
    study.write("a.csv", "source,target,cost\nNO,007,1\n007,x,2\n")
    study.write(
        "config/config.yaml",
        "instances: a.csv\nproblems: steiner-tree\nmethods: heuristic\noptions: {terminals: [NO, 007]}\n",
    )
    start = 'import degnet\nconfigfile: "config/config.yaml"\nrule all:\n    input: "count.txt"\n'
    study.write(
        "Snakefile",
        start + "include: degnet.snakefile()\n" + COUNTING.format(table='"results/default/results.parquet"'),
    )
    study.snakemake("--cores", "1", "--config", "seeds=[0,1]")
    assert (study.folder / "count.txt").read_text() == "2"
    assert {row["objective"] for row in study.rows()} == {1}


@pytest.mark.parametrize("release", ["version-1", "d410ced"])
def test_a_folder_of_a_release_runs_again_with_its_tables_whole(study, release):
    shutil.unpack_archive(RELEASED / release / "study-folder.zip", study.folder)
    (study.root,) = study.folder.glob("results/*")
    kept = ["run", "instance", "instance_id", "variant", "status", "objective", "verified"]
    before = {name: study.table(name) for name in ("results", "edges", "nodes", "failures")}
    study.degnet("run")
    assert study.table().select(kept) == before["results"].select(kept)
    for name, table in before.items():
        assert set(study.table(name).schema) >= set(table.schema) and len(study.table(name)) == len(table)
    assert all((study.root / row["result_file"]).exists() and row["cpu_seconds"] for row in study.rows())
    assert pq.read_table(study.root / "edges.parquet") == before["edges"]


def test_a_terminal_gets_a_progress_bar_and_verbose_gets_snakemake(study):
    study.with_rim()
    ours, theirs = pty.openpty()
    study.env |= {"TERM": "xterm", "COLUMNS": "100"}
    with study.start("run", stderr=theirs, stdout=subprocess.PIPE) as process:
        os.close(theirs)
        shown = b""
        while chunk := _read(ours):
            shown += chunk
        summary = process.stdout.read()
    os.close(ours)
    assert b"of 1 runs" in shown and b"rule " not in shown
    assert summary.startswith("default: 1 run, 1 solved") and len(summary.splitlines()) < 10
    assert "rule solve_runs:" in (study.root / "logs/snakemake.log").read_text()
    assert "Nothing to be done" in study.degnet("run", "--verbose")


def _read(terminal):
    try:
        return os.read(terminal, 4096)
    except OSError:
        return b""


def test_a_failure_of_a_users_rule_is_shown(study):
    study.with_rim()
    rule = 'rule mine:\n    input: "results/default/results.parquet"\n    shell: "echo out of toner >&2; false"\n'
    study.write("Snakefile", f"import degnet\ninclude: degnet.snakefile()\n{rule}")
    assert "Error in rule mine" in study.degnet("run", code=1)
