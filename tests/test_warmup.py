import subprocess
import sys

_PROGRAM = """
import gc, importlib, numba, pkgutil, degnet
from degnet import warmup
for package in ("graphs", "engine", "solvers", "approx"):
    for module in pkgutil.walk_packages([f"{degnet.__path__[0]}/{package}"], f"degnet.{package}."):
        importlib.import_module(module.name)
warmup._exercise(warmup.PROBLEMS)
for thing in gc.get_objects():
    if isinstance(thing, numba.core.dispatcher.Dispatcher) and thing.__module__.startswith("degnet"):
        if not thing.targetoptions.get("no_cpython_wrapper"):
            print(len(thing.signatures), thing.__module__, thing.__name__)
"""


def test_the_warmup_reaches_every_kernel_with_one_signature():
    lines = subprocess.run([sys.executable, "-c", _PROGRAM], capture_output=True, text=True, check=True).stdout
    assert len(lines.splitlines()) > 20
    assert [line for line in lines.splitlines() if not line.startswith("1 ")] == []
