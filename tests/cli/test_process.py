"""What only a real process shows."""

import os
import subprocess
import sys

from degnet.cli.terminal import progress_line

LOADED = "import sys; from degnet.cli.app import run; code = run(sys.argv[1:]); print(code, *sys.modules)"


def python(*arguments, **settings):
    return subprocess.run([sys.executable, *arguments], **{"capture_output": True, "text": True} | settings)


def loaded(*arguments):
    code, *modules = python("-c", LOADED, *arguments).stdout.splitlines()[-1].split()
    assert code == "0"
    return set(modules)


def test_help_and_verify_load_no_solver(degnet):
    assert not loaded("--help") & {"numpy", "igraph", "snakemake", "pyarrow"}
    assert degnet("solve data/sites.csv --problem spanning-tree -o r.json").code == 0
    assert not loaded("verify", "data/sites.csv", "r.json") & {"pyscipopt", "numba", "matplotlib"}


def test_an_ascii_terminal_and_a_closed_pipe():
    plain = python("-m", "degnet", "methods", env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert (plain.returncode, "degree <= b+1" in plain.stdout) == (0, True)
    reader, writer = os.pipe()
    os.close(reader)
    closed = python("-m", "degnet", "methods", capture_output=False, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (closed.returncode, closed.stderr) == (0, "")


def test_a_second_ctrl_c_aborts():
    script = """
import signal, time
from degnet.cli.terminal import interruptible
with interruptible():
    while True:
        signal.raise_signal(signal.SIGINT)
        time.sleep(0.05)
"""
    aborted = python("-c", script, timeout=60)
    assert (aborted.returncode, aborted.stderr) == (130, "")


def test_the_progress_line():
    assert progress_line(200, 150, 3) == "  3.0 s  best 200  bound 150  gap 25.00%"
