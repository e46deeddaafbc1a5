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


def test_solve_and_verify_need_nothing_that_only_posix_has(degnet):
    script = """
import os, signal, sys
import numba, psutil, pyscipopt  # libraries see to their own systems
sys.modules.update(dict.fromkeys(["fcntl", "resource", "pwd", "grp", "termios"]))
for name in ("set_blocking", "fork", "killpg", "getuid", "wait4"):
    delattr(os, name)
del signal.SIGKILL, signal.SIGALRM, signal.setitimer, psutil.RLIMIT_AS
from degnet.cli.app import run
from degnet.model.memory import headroom
solved = run("solve data/sites.csv --problem two-connected --savings -o r.json".split())
sys.exit(solved or run("verify data/sites.csv r.json".split()) or headroom() <= 0)
"""
    done = python("-c", script)
    assert (done.returncode, done.stderr) == (0, "")


def test_ctrl_c_is_answered_while_the_search_is_stuck_in_a_library(degnet):
    script = """
import signal, sys, threading
from degnet.cli.app import run
from degnet.solvers.rings import search
def stuck(*_):
    signal.raise_signal(signal.SIGINT)
    threading.Event().wait()
search.MoatPrices = stuck
sys.exit(run("solve data/sites.csv --problem two-connected --time-limit inf".split()))
"""
    done = python("-c", script, timeout=120)
    assert (done.returncode, done.stderr) == (130, "")
    assert "design that keeps every limit" in done.stdout
    assert "interrupted" in done.stdout
