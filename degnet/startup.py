"""Start-up savings for processes that degnet owns. The library never calls these: they change the whole process."""

import os
import sys
from importlib import import_module


def limit_threads() -> None:
    """Keep BLAS to one thread, unless the user has chosen a number. It works only before NumPy is imported."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")


def import_igraph() -> None:
    """Import igraph without matplotlib, which takes half a second and serves only igraph's own plotting."""
    if "igraph" in sys.modules or "matplotlib" in sys.modules:
        return
    sys.modules["matplotlib"] = None  # type: ignore[assignment]
    try:
        import_module("igraph")
    finally:
        del sys.modules["matplotlib"]
