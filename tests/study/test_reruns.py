"""Each kind of change solves the runs that it affects, and no other."""

import os
import shutil
import signal
import time
from pathlib import Path

import degnet
from degnet.study.launch import workflow_folder

COUNTED = """
import os, pathlib, time

def rim(instance, *, seed, time_limit):
    with open(os.environ["CALLS"], "a") as calls:
        print(seed, file=calls)
    while seed == 2 and pathlib.Path("hold").exists():
        time.sleep(0.05)
    return [("hub", "a"), ("a", "b"), ("b", "c"), ("c", "d")]
"""


def append(path, text="# edited\n"):
    path.write_text(path.read_text() + text)


def test_each_change_solves_what_it_affects(make_study, tmp_path):
    code = tmp_path / "code"
    shutil.copytree(Path(degnet.__file__).parent, code / "degnet")
    shutil.copytree(workflow_folder(), code / "workflow")
    study = make_study(env={"PYTHONPATH": str(code), "CALLS": str(tmp_path / "calls")})
    study.wheel("a.json")
    study.write("config/mine.py", COUNTED)
    config = {
        "instances": ["a.json"],
        "options": {"max_degree": [2, 3], "terminals": "all"},
        "problems": ["spanning-tree", "steiner-tree"],
        "methods": ["approx", "mine:rim"],
    }
    study.configure(**config)
    assert study.solves() == 8

    # Nothing that decides a result: the order of the config, a file's date, the report, a new row of the table.
    study.configure(
        **{key: value[::-1] if isinstance(value, list) else value for key, value in reversed(config.items())}
    )
    os.utime(study.folder / "a.json")
    append(code / "degnet/report/__init__.py")
    append(code / "degnet/methods.py", 'ALGORITHMS += (Algorithm("new", "approx", _TREE, "approx.new:solve", ""),)\n')
    assert study.solves() == 0
    assert "rule solve_runs:" not in study.output

    append(code / "degnet/formats/readers/tsplib.py")
    append(code / "degnet/solvers/pairs/search.py")
    append(code / "degnet/approx/steiner_tree.py")
    assert study.status() == (6, 2, 0)
    assert study.solves() == 2

    config["options"]["max_degree"] = [2, 4]
    study.configure(**config, seeds=[0, 1])
    assert study.solves() == 4 + 8  # a new limit, and a new seed

    study.configure(**config)
    append(study.folder / "config/mine.py")
    assert study.solves() == 4

    library = code / "pyscipopt-99.0.dist-info"
    library.mkdir()
    (library / "METADATA").write_text("Metadata-Version: 2.1\nName: PySCIPOpt\nVersion: 99.0\n")
    study.configure(**config | {"methods": ["approx"]})
    assert study.solves() == 4
    assert all('"pyscipopt": "99.0"' in row["versions"] for row in study.rows())


def test_inputs_rerun_by_content_and_an_instance_adds_only_its_own_jobs(make_study, tmp_path):
    study = make_study(env={"CALLS": str(tmp_path / "calls")})
    study.write("config/mine.py", COUNTED)
    study.configure(instances=["data/*.json"], problems="spanning-tree", methods="mine:rim")
    study.wheel("data/a.json")
    assert study.solves() == 1
    first = study.root / study.rows()[0]["result_file"]
    written = first.stat().st_mtime_ns

    study.wheel("data/b.json", spoke=2)
    assert study.solves() == 1
    assert study.output.count("rule solve_runs:") == study.output.count("rule import_instances:") == 1
    assert first.stat().st_mtime_ns == written

    before = (study.folder / "data/b.json").stat()
    study.wheel("data/b.json", spoke=3)
    os.utime(study.folder / "data/b.json", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert study.solves() == 1
    assert [row["objective"] for row in study.rows()] == [31, 33]
    assert len(list((study.root / "solved").iterdir())) == 2

    assert study.solves("--forcerun", "solve_runs") == 2
    assert len((tmp_path / "calls").read_text().split()) == 5


def test_a_second_folder_with_the_cache_solves_nothing(make_study, tmp_path):
    (tmp_path / "cache").mkdir()
    env = {"SNAKEMAKE_OUTPUT_CACHE": str(tmp_path / "cache"), "CALLS": str(tmp_path / "calls")}
    studies = [make_study(name, env) for name in ("first", "same", "overlapping")]
    for study, name, seeds in zip(studies, ("a.json", "a.json", "renamed.json"), ([0, 1], [0, 1], [1, 3]), strict=True):
        study.wheel(name)
        study.write("config/mine.py", COUNTED)
        study.configure(instances=name, problems="spanning-tree", methods="mine:rim", seeds=seeds)
        assert study.status() == {"first": (0, 2, 0), "same": (2, 0, 0), "overlapping": (1, 1, 0)}[study.folder.name]
        study.solves()
    assert sorted((tmp_path / "calls").read_text().split()) == ["0", "1", "3"]
    assert not studies[1].stored()  # Snakemake fetched the whole job
    assert studies[1].rows() == studies[0].rows()
    assert [(row["instance"], row["verified"]) for row in studies[2].rows()] == [("renamed", True)] * 2


def test_ctrl_c_leaves_runs_pending_and_not_failed(make_study, tmp_path):
    study = make_study(env={"CALLS": str(tmp_path / "calls")})
    study.wheel("a.json")
    study.write("config/mine.py", COUNTED)
    study.write("hold", "")
    study.configure(instances="a.json", problems="spanning-tree", methods="mine:rim", seeds=2)
    # A shell's background jobs, this test perhaps among them, start with the signal ignored.
    options = {"start_new_session": True, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with study.start("run", **options) as process:
        while process.poll() is None and not (tmp_path / "calls").exists():
            time.sleep(0.05)
        os.killpg(process.pid, signal.SIGINT)
        output, _ = process.communicate()
    assert process.returncode == 130, output
    assert study.status() == (0, 1, 0)


def test_one_command_finishes_a_killed_study(make_study, tmp_path):
    calls = tmp_path / "calls"
    study = make_study(env={"CALLS": str(calls)})
    study.wheel("a.json")
    study.write("config/mine.py", COUNTED)
    study.write("hold", "")
    study.configure(instances="a.json", problems="spanning-tree", methods="mine:rim", seeds={"from": 0, "to": 9})
    with study.start("run", start_new_session=True) as process:
        try:
            while process.poll() is None and not (calls.exists() and "2" in calls.read_text().split()):
                time.sleep(0.05)
            assert "in use by another run" in study.degnet("run", code=1)
        finally:
            os.killpg(process.pid, signal.SIGKILL)
    finished = len(calls.read_text().split()) - 1
    assert study.status() == (finished, 10 - finished, 0)
    damaged = sorted(study.root.glob("store/*/*.json"))[:1]
    for path in damaged:
        path.write_text(path.read_text()[:50])
    (study.folder / "hold").unlink()

    study.solves()
    assert len(calls.read_text().split()) == 10 + 1 + len(damaged)
    assert [(row["seed"], row["verified"]) for row in study.rows()] == [(seed, True) for seed in range(10)]
    assert not list(study.root.glob("solved/.*"))
