import sys
from pathlib import Path

import pytest

from degnet.model.errors import InputError
from degnet.study.launch import check_remote_paths, create_study, snakemake_arguments


def test_init_writes_a_study_that_plans_and_overwrites_nothing(here, plan):
    create_study(here.folder)
    assert {run.solver.name for run in plan().runs} == {"exact", "heuristic", "approx", "greedy_tree", "singh_lau"}
    (here.folder / "data/campus.csv").unlink()
    with pytest.raises(InputError, match="exists already"):
        create_study(here.folder)
    assert not (here.folder / "data/campus.csv").exists()


def test_a_path_that_snakemake_would_misquote_is_kept_from_a_cluster(monkeypatch):
    monkeypatch.setattr(sys, "executable", "/venv/bin/python")
    check_remote_paths([Path('/a "$study"')], as_script=True)
    for path, as_script in (("/a $study", False), ("/it's", True)):
        with pytest.raises(InputError, match="cannot safely send"):
            check_remote_paths([Path(path)], as_script)


def test_arguments_reach_snakemake(monkeypatch):
    from snakemake.cli import parse_args, parse_config

    monkeypatch.delenv("SNAKEMAKE_OUTPUT_CACHE", raising=False)
    given = ["--config", "time_limit=5", "--configfile", "my #1: $x.yaml", "-n", "-c1"]
    _, arguments = parse_args(snakemake_arguments(given))
    assert parse_config(arguments.config) == {"time_limit": 5, "study_file": "file:my%20%231%3A%20%24x.yaml"}
    assert (arguments.dryrun, arguments.cores, arguments.keep_going, arguments.cache) == (True, 1, True, None)
