"""Keeping the local searches from the optimum.

On small cases they nearly always find it, and a false proof of the right design goes unnoticed.
"""

import inspect
from contextlib import contextmanager
from importlib import import_module
from unittest import mock

from degnet.model.run import Run

_LOCAL_SEARCHES = (
    "steiner.designs",
    "hops.designs",
    "meshes.designs",
    "pairs.designs",
    "pairs.rerouting",
    "rings.search",
    "rings.designs",
    "trees.local_search",
)
_MODULES = {import_module(f"degnet.solvers.{name}").__name__ for name in _LOCAL_SEARCHES}


@contextmanager
def blindfolded(optimum, after_the_first):
    """Runs refuse from a local search any design of the optimal value and, if asked, any but their first."""
    offer = Run.offer

    def choosy(run, edges, value, node=None):
        unwanted = value <= optimum * (1 + 1e-13) or (after_the_first and run.best is not None)
        return False if unwanted and _is_guess(inspect.currentframe().f_back) else offer(run, edges, value, node)

    with mock.patch.object(Run, "offer", choosy):
        yield


def _is_guess(frame):
    if frame.f_globals["__name__"] not in _MODULES:
        return False
    while frame and frame.f_code.co_name != "accept":  # which offers an LP's own point
        frame = frame.f_back
    return frame is None
