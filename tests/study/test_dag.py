"""What a Snakemake user expects of any workflow: rules of their own upstream and beside it, and asking for a file."""

import json

import pytest

import degnet
from degnet.study.launch import snakefile

PLAIN = ("--snakefile", snakefile(), "--cores", "2")
UPSTREAM = """
rule make_links:
    input: "a.json"
    output: "made/{name}.json"
    shell: "cp {input} {output}"

rule make_sites:
    output: "made/sites.csv"
    shell: "printf 'id,max_degree\\\\nhub,1\\\\n' > {output}"
"""
WAYS = {
    "include": ("include: degnet.snakefile()", "collect_tables", ""),
    "module": (
        'module m:\n    snakefile: degnet.snakefile()\n    prefix: "apart"\nuse rule * from m as m_*',
        "m_collect_tables",
        "apart",
    ),
}


@pytest.mark.parametrize("way", WAYS)
def test_a_users_rules_make_an_instance_and_a_side_file(study, way):
    statement, target, prefix = WAYS[way]
    study.root = study.folder / prefix / "results/default"
    study.with_rim(instances="made/b.json", options={"nodes": "made/sites.csv"})
    study.write("Snakefile", f'import degnet\nwildcard_constraints:\n    method="x"\n{statement}\n{UPSTREAM}')
    assert study.status() == (0, 1, 0)
    study.snakemake("--cores", "2", target)
    assert [(row["instance"], row["status"], row["objective"]) for row in study.rows()] == [("b", "feasible", 31)]

    study.wheel("a.json", spoke=2)
    study.snakemake("--cores", "2", target)
    assert study.jobs()["make_links"] == 1 and study.rows()[0]["objective"] == 32


def test_a_file_that_no_rule_makes_is_named_with_its_line(study):
    study.write("Snakefile", f"import degnet\ninclude: degnet.snakefile()\n{UPSTREAM}")
    study.with_rim(instances=["made/b.json", "a.jsno"])
    output = study.degnet("run", "study", code=2)
    assert (
        output
        == "degnet: config/config.yaml: line 3 (instances[1]): no file matches 'a.jsno'; did you mean 'a.json'?\n"
    )
    assert not (study.folder / "results").exists()


def test_asking_for_a_result_or_its_folder_builds_that_and_nothing_else(study):
    generated = {"generator": "hubs", "params": {"n": 8}}
    study.with_rim(instances=["a.json", generated], methods=["mine:rim", "approx"], seeds=[0, 1])
    folder = "results/default/solved/a/spanning-tree/rim"
    study.snakemake(*PLAIN, f"{folder}/seed=1+time_limit=60.json")
    assert study.jobs() == {"import_instances": 1, "solve_runs": 1}
    result = json.loads((study.folder / folder / "seed=1+time_limit=60.json").read_text())
    assert degnet.verify(degnet.read(study.root / "instances/a/plain.json"), result) and result["seed"] == 1

    assert study.degnet("run", f"{folder}/") == "default: 1 run solved; the tables were not built\n"
    assert [seed for seed, _, _ in study.calls()] == [1, 0]
    study.snakemake(*PLAIN, "--dry-run", "results/default/solved/hubs-n8")
    assert study.jobs() == {"generate_instances": 1, "solve_runs": 2, "result_folders": 1}
    study.snakemake(*PLAIN, "--dry-run", "results/default/rounded/a")
    assert study.jobs() == {"solve_relaxations": 1, "round_solutions": 2, "result_folders": 1}


@pytest.mark.parametrize(
    ("path", "nearest"),
    [
        (
            "solved/a/spanning-tree/rim/seed=5+time_limit=60.json",
            "solved/a/spanning-tree/rim/seed=0+time_limit=60.json",
        ),
        ("solved/a/spanning-tree/rin", "solved/a/spanning-tree/rim"),
    ],
)
def test_a_path_that_names_no_run_gets_a_plain_message(study, path, nearest):
    output = study.with_rim().snakemake(*PLAIN, f"results/default/{path}", code=2)
    message = f"degnet: results/default/{path} names no run or instance of this study; did you mean {nearest!r}?"
    assert output.splitlines()[-1] == message and "Traceback" not in output


def test_jobs_need_only_what_they_declare_and_write_nothing_else(study):
    """Each job runs in a folder that has a copy of its input, and from which only its declared files are taken."""
    study.wheel("data/a.json")
    study.write("data/sites.csv", "id,max_degree\nhub,3\n")
    study.write("config/mine.py", "from helper import EDGES\ndef solve(instance, **settings):\n    return EDGES\n")
    study.write("config/helper.py", "EDGES = [('hub', v) for v in 'abc']\n")
    study.configure(
        instances="data/*.json",
        options={"nodes": "data/sites.csv", "terminals": ["a", "b", "c"], "leaves": ["a"]},
        problems="terminal-steiner",
        methods=["mine:solve", {"method": "approx", "reduction": "terminal-to-group"}],
    )
    rules = ["import_instances", "reduce_instances", "solve_relaxations", "round_solutions", "solve_runs"]
    rules += ["lift_results", "verify_results", "verify_relaxations", "collect_tables"]
    shadowed = "".join(f'use rule {rule} from m with:\n    shadow: "copy-minimal"\n' for rule in rules)
    study.write(
        "Snakefile", f"import degnet\nmodule m:\n    snakefile: degnet.snakefile()\nuse rule * from m\n{shadowed}"
    )
    study.snakemake("--cores", "2", "collect_tables")
    assert [(row["objective"], row["verified"]) for row in study.rows()] == [(3, True)] * 2
