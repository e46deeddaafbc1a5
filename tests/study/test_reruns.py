"""Each kind of change solves the runs that it affects, and no other."""

import os
import shutil
import signal
import tarfile
import time
from pathlib import Path

import psutil
import pytest

import degnet
from degnet.study.launch import snakefile, workflow_folder

PLAIN = ("--snakefile", snakefile(), "--cores", "2")


def append(path, text="# edited\n"):
    path.write_text(path.read_text() + text)


def test_each_change_solves_what_it_affects(make_study, tmp_path):
    code = tmp_path / "code"
    shutil.copytree(Path(degnet.__file__).parent, code / "degnet")
    shutil.copytree(workflow_folder(), code / "workflow")
    config = {
        "options": {"max_degree": 3, "terminals": "all"},
        "problems": ["spanning-tree", "steiner-tree"],
        "methods": ["approx", {"function": "mine:rim", "problems": "spanning-tree"}],
    }
    study = make_study(env={"PYTHONPATH": str(code)}).with_rim(**config)
    config["instances"] = ["a.json"]
    config = {key: config[key] for key in sorted(config)}
    assert study.solves() == 3

    # Nothing that decides a result: the order of the config, a file's date, the report, a new row of the table.
    config = {key: value[::-1] if isinstance(value, list) else value for key, value in config.items()}
    study.configure(**config)
    os.utime(study.folder / "a.json")
    append(code / "degnet/report/__init__.py")
    append(code / "degnet/methods.py", 'ALGORITHMS += (Algorithm("new", "approx", _TREE, "approx.new:solve", ""),)\n')
    append(code / "degnet/solvers/pairs/search.py")
    # And one algorithm.
    append(code / "degnet/approx/steiner_tree.py")
    assert study.status() == (2, 1, 0)
    assert study.solves() == 1
    of_one_run = ("solve_relaxations", "round_solutions", "verify_results", "verify_relaxations", "collect_tables")
    assert study.jobs() == dict.fromkeys(of_one_run, 1)

    # A reader makes the instance again, and it comes out the same.
    append(code / "degnet/formats/readers/tsplib.py")
    append(study.folder / "config/mine.py")
    assert study.status() == (2, 1, 0)
    assert study.solves() == 1
    assert study.jobs()["import_instances"] == 1

    library = code / "pyscipopt-99.0.dist-info"
    library.mkdir()
    (library / "METADATA").write_text("Metadata-Version: 2.1\nName: PySCIPOpt\nVersion: 99.0\n")
    study.configure(**config | {"methods": ["approx"]})
    assert study.solves() == 2
    assert all('"pyscipopt": "99.0"' in row["versions"] for row in study.rows())


def test_a_study_that_grows_keeps_its_files_and_solves_the_new_runs(study):
    study.with_rim(instances="*.json", options={"max_degree": 2})
    assert study.solves() == 1
    first = study.root / study.rows()[0]["result_file"]
    written = first.stat().st_mtime_ns

    study.with_rim(instances="*.json", options={"max_degree": [3, 2]})
    assert study.solves() == 1
    study.with_rim(instances="*.json", options={"max_degree": 2}, seeds=[1, 0])
    study.wheel("0.json", spoke=2)
    assert study.status() == (1, 3, 0)
    assert study.solves() == 3
    assert (study.jobs()["import_instances"], study.jobs()["solve_runs"]) == (1, 3)
    assert study.root / study.rows()[-1]["result_file"] == first and first.stat().st_mtime_ns == written


def test_snakemake_names_an_edited_file_and_archives_the_data(study):
    study.write("data/sites.csv", "id,max_degree\nhub,2\n")
    study.write("data/cases.csv", "file,args\n../a.json,--nodes sites.csv\n")
    study.with_rim(instances={"cases": "data/cases.csv"})
    assert study.solves() == 1

    study.write("data/sites.csv", "id,max_degree\nhub,3\n")
    assert "Updated input files: data/sites.csv" in study.snakemake(*PLAIN, "--dry-run")
    study.snakemake(*PLAIN, "--archive", "all.tar")
    with tarfile.open(study.folder / "all.tar") as archive:
        wanted = {"a.json", "data/sites.csv", "data/cases.csv", "config/config.yaml", "config/mine.py"}
        assert set(archive.getnames()) == wanted
    assert study.solves() == 1

    # A file that is copied over another may bring an old date.
    study.wheel("a.json", spoke=3)
    os.utime(study.folder / "a.json", (1e9, 1e9))
    assert study.solves() == 1
    assert study.rows()[0]["objective"] == 33

    # Or one from a clock that is ahead, which Snakemake cannot take.
    study.wheel("a.json", spoke=4)
    os.utime(study.folder / "a.json", (time.time() + 3600,) * 2)
    assert study.solves() == 1
    assert study.rows()[0]["objective"] == 34 and "its date is in the future" in study.output


def test_nothing_is_reused_after_deleting_the_output(study):
    assert study.with_rim().solves() == 1
    study.snakemake(*PLAIN, "--delete-all-output")
    left = {path.relative_to(study.root).parts[0] for path in study.root.rglob("*") if path.is_file()}
    assert left == {"logs", "benchmarks"}
    assert study.status() == (0, 1, 0)
    assert study.solves() == 1
    assert len(study.calls()) == 2


def test_the_cache_serves_another_study_unless_that_is_forced(make_study, tmp_path):
    (tmp_path / "cache").mkdir()
    env = {"SNAKEMAKE_OUTPUT_CACHE": str(tmp_path / "cache")}
    first = make_study("first", env).with_rim()
    assert first.solves() == 1

    second = make_study("second", env).with_rim(instances="renamed.json", seeds=[0, 1])
    second.wheel("renamed.json")
    assert second.status() == (1, 1, 0)
    assert second.solves() == 1
    assert [(row["instance"], row["verified"]) for row in second.rows()] == [("renamed", True)] * 2
    assert second.rows()[0]["seconds"] == first.rows()[0]["seconds"]

    assert first.solves("--forcerun", "solve_runs") == 1
    assert first.solves("--forcerun", "results/default/solved/a") == 1
    assert (len(first.calls()), len(second.calls())) == (3, 1)


def test_a_job_that_fails_leaves_no_old_result_to_pass_for_the_new_one(study):
    assert study.with_rim().solves() == 1
    result = study.root / study.rows()[0]["result_file"]
    study.write("config/mine.py", "import os\ndef rim(instance, **settings):\n    os.kill(os.getppid(), 9)\n")
    study.snakemake(*PLAIN, str(result.relative_to(study.folder)), code=1)
    assert not result.exists()


def test_ctrl_c_leaves_runs_pending_and_not_failed(study):
    study.with_rim(seeds=2).write("hold", "")
    # A shell's background jobs, this test perhaps among them, start with the signal ignored.
    options = {"start_new_session": True, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with study.start("run", **options) as process:
        study.await_call(process, seed=2)
        os.killpg(process.pid, signal.SIGINT)
        output, _ = process.communicate()
    assert process.returncode == 130, output
    assert study.status() == (0, 1, 0)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_a_job_that_is_stopped_leaves_no_worker_behind(study, number):
    study.with_rim(seeds=2).write("hold", "")
    with study.start(*PLAIN, program="snakemake") as process:
        _, job, worker = study.await_call(process, seed=2)
        watched = psutil.Process(worker)
        assert psutil.Process(job).ppid() == process.pid  # no shell stands between them to take the signal
        os.kill(job, number)
        process.communicate()
    deadline = time.monotonic() + 30
    while is_alive(watched) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert process.returncode == 1 and not is_alive(watched)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_one_command_finishes_a_killed_study_and_a_batch_solves_only_what_it_lacks(study):
    runs = 401
    study.with_rim(seeds={"from": 0, "to": runs - 1}, time_limit=10).write("hold", "")
    with study.start("run", "--cores", "1", start_new_session=True) as process:
        try:
            study.await_call(process, seed=2)
            assert "in use by another run" in study.degnet("run", code=1)
        finally:
            os.killpg(process.pid, signal.SIGKILL)
    finished = len(study.calls()) - 1
    assert finished > 10 and study.status() == (finished, runs - finished, 0)
    (study.folder / "hold").unlink()

    assert study.solves() == runs - finished
    assert len(study.calls()) == runs + 1
    rows = study.rows()
    assert [(row["seed"], row["verified"]) for row in rows] == [(seed, True) for seed in range(runs)]
    assert rows[7]["result_file"] == "solved/a/spanning-tree/rim/seed=7+time_limit=10.json"
    assert all((study.root / row["result_file"]).exists() for row in rows)

    study.with_rim(seeds={"from": 0, "to": runs}, time_limit=10)
    assert study.solves("--forcerun", f"results/default/{rows[7]['result_file']}") == 2
    assert sorted(seed for seed, _, _ in study.calls()[-2:]) == [7, runs]
