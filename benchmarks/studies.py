"""Time the workflow: many tiny runs, a large dry run, the default study, and a rerun with nothing to do.

Usage: python benchmarks/studies.py [tiny] [dry] [default]

Each study starts in an empty folder, on two cores, with no cache of results. Compile the kernels first. Machines
differ, so judge a change by running the release before it on the same one.
"""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pyarrow.parquet as pq

DEFAULT = Path(__file__).parent.parent / "config" / "config.yaml"
TINY = """
instances:
  - generator: random
    params: {n: 10, max_degree: 3, seed: {from: 1, to: %d}}
problems: [spanning-tree]
methods: [approx, exact]
"""


def measure(what: str, folder: Path, *arguments: str) -> str:
    """Run `degnet run` in the folder, print its times, and return its output."""
    command = [sys.executable, "-m", "degnet", "run", "--cores", "2", *arguments]
    environment = {key: value for key, value in os.environ.items() if not key.startswith("SNAKEMAKE_")}
    started, used = time.monotonic(), _cpu_seconds()
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr[-3000:])
    print(f"{what:<36}{time.monotonic() - started:7.1f} s{_cpu_seconds() - used:7.1f} s of CPU")
    return done.stdout + done.stderr


def _cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _describe(folder: Path) -> None:
    results = folder / "results" / "default"
    verified = pq.read_table(results / "results.parquet")["verified"].to_pylist()
    megabytes = (results / "report.html").stat().st_size / 1e6
    print(f"  {sum(verified)} of {len(verified)} rows verified; report of {megabytes:.1f} MB")


def tiny(folder: Path) -> None:
    (folder / "config.yaml").write_text(TINY % 1000)
    measure("2,000 tiny runs on 1,000 instances", folder)
    _describe(folder)


def dry(folder: Path) -> None:
    (folder / "config.yaml").write_text(TINY % 5000)
    measure("dry run of 10,000 runs", folder, "--dry-run")


def default(folder: Path) -> None:
    shutil.copy(DEFAULT, folder)
    measure("default study", folder)
    _describe(folder)
    if ", 0 solved," not in measure("default study again", folder):
        sys.exit("the second run solved something")


if __name__ == "__main__":
    cases = {case.__name__: case for case in (tiny, dry, default)}
    for name in sys.argv[1:] or cases:
        with tempfile.TemporaryDirectory() as temporary:
            cases[name](Path(temporary))
