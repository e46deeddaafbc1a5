import json
import os
import subprocess
import sys
from pathlib import Path

import pyarrow.parquet as pq
import pytest
import yaml

PYTHON = os.environ.get("DEGNET_TESTED_PYTHON", sys.executable)  # for an installed wheel
TIMINGS = ("seconds", "process_seconds")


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

    def start(self, *arguments, program="degnet", **options):
        env = {key: value for key, value in os.environ.items() if not key.startswith("SNAKEMAKE_")} | self.env
        # Snakemake's SLURM plugin runs scontrol on every start, which without a configuration searches the DNS for one.
        env["SLURM_CONF"] = os.devnull
        command = [PYTHON, "-P", "-m", program, *arguments]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        return subprocess.Popen(command, cwd=self.folder, env=env, **pipes | options)

    def snakemake(self, *arguments):
        return self.degnet(*arguments, program="snakemake")

    def degnet(self, *arguments, code=0, **options):
        with self.start(*arguments, **options) as process:
            output, _ = process.communicate()
        assert process.returncode == code, output
        return output

    def solves(self, *arguments):
        """Bring the tables up to date, and count the runs that were solved for that."""
        before = self.stored()
        self.output = self.degnet("run", "--verbose", "--until", "collect_tables", *arguments)
        return len(self.stored() - before)

    def stored(self):
        return {(path.name, path.stat().st_ino) for path in self.root.glob("store/*/[!.]*.json")}

    def table(self, name="results"):
        return pq.read_table(self.root / f"{name}.parquet")

    def rows(self, name="results"):
        return self.table(name).to_pylist()

    def status(self):
        found = json.loads(self.degnet("status", "--json"))
        return found["done"], found["pending"], found["failed"]

    def untimed(self):
        tables = [self.table().drop_columns(list(TIMINGS)), *map(self.table, ("edges", "nodes", "failures"))]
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
