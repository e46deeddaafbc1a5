"""The cache, on a copy of its own modules with one kernel that calls into another file."""

import ast
import importlib
import os
import pkgutil
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import degnet
from degnet.graphs.kernel_cache import kernel_sources

CALLED = "from degnet.graphs.jit import inner\n@inner\ndef step(x):\n    return x + {}\n"
CALLER = """from degnet.graphs.called import step
from degnet.graphs.jit import kernel
@kernel
def f(x):
    return step(x)
"""
PROGRAM = "from degnet.graphs.caller import f; print(f(1), 'reused' if f.stats.cache_hits else 'compiled')"


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "degnet" / "graphs"
    folder.mkdir(parents=True)
    for name in ("__init__.py", "jit.py", "kernel_cache.py"):
        shutil.copy(Path(degnet.__file__).parent / "graphs" / name, folder)
    (folder.parent / "__init__.py").touch()
    (folder / "called.py").write_text(CALLED.format(1))
    (folder / "caller.py").write_text(CALLER)
    return folder


def run(package, before="", **env):
    env = os.environ | {"NUMBA_CACHE_DIR": str(package / "cache")} | env
    command = [sys.executable, "-B", "-c", f"{before}\n{PROGRAM}"]
    done = subprocess.run(command, cwd=package.parents[1], env=env, capture_output=True, text=True, check=True)
    assert not done.stderr
    return done.stdout.strip()


def entries(package):
    return [path for path in (package / "cache").rglob("*") if path.is_file()]


def test_an_upgrade_of_a_called_file_runs_the_new_code(package):
    assert (run(package), run(package)) == ("2 compiled", "2 reused")
    (package / "called.py").write_text(CALLED.format(5))
    assert (run(package), len(entries(package))) == ("6 compiled", 1)


def test_a_damaged_entry_is_compiled_again(package):
    run(package)
    (entry,) = entries(package)
    content = entry.read_bytes()
    for damaged in (b"", content[:-200] + bytes(200)):
        entry.write_bytes(damaged)
        assert run(package) == "2 compiled"
    assert run(package) == "2 reused"


def test_processors_do_not_get_each_others_code(package):
    assert (run(package), run(package, NUMBA_CPU_NAME="generic")) == ("2 compiled", "2 compiled")
    assert run(package, NUMBA_CPU_NAME="generic") == "2 reused"
    one, other = entries(package)
    contents = one.read_bytes(), other.read_bytes()
    one.write_bytes(contents[1])
    other.write_bytes(contents[0])
    assert run(package) == "2 compiled"


def test_a_full_disk_leaves_nothing_behind(package):
    pytest.importorskip("resource")
    assert run(package, "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99))") == "2 compiled"
    assert not entries(package)


def test_all_that_a_kernel_compiles_in_is_in_the_files_that_key_the_cache():
    sources, count = {path.resolve() for path in kernel_sources()}, 0
    assigned = {
        node.id
        for path in sources
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
    }
    for found in pkgutil.walk_packages(degnet.__path__, "degnet."):
        if found.name.split(".")[1] in ("graphs", "engine", "solvers", "approx", "explain"):
            for thing in vars(importlib.import_module(found.name)).values():
                if isinstance(thing, numba.core.dispatcher.Dispatcher):
                    code, scope, count = thing.py_func.__code__, thing.py_func.__globals__, count + 1
                    assert Path(code.co_filename).resolve() in sources
                    assert {name for name in code.co_names if isinstance(scope.get(name), int | float)} <= assigned
    assert count > 40
