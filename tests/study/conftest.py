import json
import multiprocessing
import os
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import pyarrow.parquet as pq
import pytest
import yaml

from degnet.study.layout import TABLE_NAMES
from tests.study import warm

PYTHON = os.environ.get("DEGNET_TESTED_PYTHON", sys.executable)  # for an installed wheel
MEASURED = ("seconds", "process_seconds", "cpu_seconds", "peak_memory_mb")
PATIENCE = 120  # seconds

# A method that notes each call, and waits with seed 2 for as long as there is a file `hold`.
RIM = """
import os, pathlib, time

def rim(instance, *, seed, time_limit):
    with open("calls", "a") as calls:
        print(seed, os.getppid(), os.getpid(), file=calls)
    while seed == 2 and pathlib.Path("hold").exists():
        time.sleep(0.05)
    return [("hub", "a"), ("a", "b"), ("b", "c"), ("c", "d")]
"""


class Study:
    """A study's folder, driven through the command line."""

    def __init__(self, folder, env=None):
        self.folder, self.env = folder, dict(env or {})
        self.root = folder / "results" / "default"
        (folder / "config").mkdir(parents=True)

    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text)

    def wheel(self, name, spoke=1):
        """A hub with four spokes, inside a rim whose links cost 10."""
        edges = [{"source": "hub", "target": v, "cost": spoke} for v in "abcd"]
        edges += [{"source": u, "target": v, "cost": 10} for u, v in ("ab", "bc", "cd", "da")]
        self.write(name, json.dumps({"nodes": [{"id": v} for v in ("hub", *"abcd")], "edges": edges}))

    def configure(self, **config):
        self.write("config/config.yaml", yaml.safe_dump(config, sort_keys=False))

    def with_rim(self, **config):
        """A study of one wheel by the method that notes its calls."""
        self.wheel("a.json")
        self.write("config/mine.py", RIM)
        self.configure(**{"instances": "a.json", "problems": "spanning-tree", "methods": "mine:rim"} | config)
        return self

    def calls(self):
        """The seed, the job's process and the worker's process of each call so far."""
        file = self.folder / "calls"
        return [tuple(map(int, line.split())) for line in file.read_text().splitlines()] if file.exists() else []

    def await_call(self, process, seed):
        deadline = time.monotonic() + PATIENCE
        while not (found := [call for call in self.calls() if call[0] == seed]):
            assert process.poll() is None and time.monotonic() < deadline
            time.sleep(0.05)
        return found[-1]

    def environment(self):
        env = {key: value for key, value in os.environ.items() if not key.startswith("SNAKEMAKE_")} | self.env
        # Snakemake's SLURM plugin runs scontrol on every start, which without a configuration searches the DNS for one.
        return env | {"SLURM_CONF": os.devnull}

    def start(self, *arguments, program="degnet", **options):
        command = [PYTHON, "-P", "-m", program, *arguments]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        return subprocess.Popen(command, cwd=self.folder, env=self.environment(), **pipes | options)

    def snakemake(self, *arguments, code=0):
        return self.degnet(*arguments, code=code, program="snakemake")

    def degnet(self, *arguments, code=0, program="degnet"):
        if sys.executable != PYTHON or any(key.startswith("PYTHON") for key in self.env):
            with self.start(*arguments, program=program) as process:
                self.output, _ = process.communicate()
            exit_code = process.returncode
        else:
            exit_code = self._forked(program, arguments)
        assert exit_code == code, self.output
        return self.output

    def _forked(self, program, arguments):
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(warm.LIBRARIES)
        with tempfile.NamedTemporaryFile("r") as output:
            given = program, arguments, self.folder, self.environment(), output.name
            process = context.Process(target=warm.run, args=given)
            process.start()
            process.join()
            self.output = output.read()
        return process.exitcode

    def solves(self, *arguments):
        """Bring the tables up to date, and count the runs that were solved for that."""
        self.degnet("run", "--verbose", "--until", "collect_tables", *arguments)
        return int(re.search(r" runs?, (\d+) solved", self.output)[1])

    def jobs(self):
        """How many jobs of each rule the last command has run, or would."""
        return Counter(re.findall(r"^(?:local)?rule (\w+):$", self.output, re.MULTILINE))

    def table(self, name="results"):
        return pq.read_table(self.root / f"{name}.parquet")

    def rows(self, name="results"):
        return self.table(name).to_pylist()

    def status(self):
        found = json.loads(re.sub(r"degnet: warning: .*", "", self.degnet("status", "--json")))
        return found["done"], found["pending"], found["failed"]

    def untimed(self):
        tables = [self.table(name) for name in TABLE_NAMES]
        tables = [table.select([key for key in table.column_names if key not in MEASURED]) for table in tables]
        return [(table.to_pylist(), table.schema.metadata) for table in tables]


@pytest.fixture
def make_study(tmp_path):
    return lambda name="study", env=None: Study(tmp_path / name, env)


@pytest.fixture
def study(make_study):
    return make_study()


@pytest.fixture
def here(study, monkeypatch):
    """The study's folder as the current one, for planning within the test's own process."""
    monkeypatch.chdir(study.folder)
    return study


@pytest.fixture
def plan(here):
    from degnet.study.config.model import load_config
    from degnet.study.config.runs import expand_runs
    from degnet.study.plan import Plan

    def make(text=None, **config):
        if text is not None:
            here.write("config/config.yaml", text)
        elif config:
            here.configure(**config)
        loaded, document = load_config(Path("config/config.yaml"))
        return Plan(loaded, expand_runs(loaded, document))

    return make
