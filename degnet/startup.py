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
    _import_without("igraph", "matplotlib")


def import_numba() -> None:
    """Import Numba without SciPy's BLAS, which takes a tenth of a second and which no kernel calls."""
    _import_without("numba.np.arraymath", "scipy.linalg")


def _import_without(module: str, hidden: str) -> None:
    if module in sys.modules or hidden in sys.modules:
        return
    sys.modules[hidden] = None  # type: ignore[assignment]
    try:
        import_module(module)
    finally:
        del sys.modules[hidden]
