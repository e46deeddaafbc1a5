"""Decorators for compiled code.

Kernels use plain loops over int64, float64 and bool arrays: NumPy's sorting and fancy indexing are slow to compile.
A kernel cannot look at the clock, so one that may run for long takes an amount of `work` and can be called again.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from degnet.graphs.kernel_cache import KernelCache

_F = TypeVar("_F", bound=Callable[..., Any])
_FORGIVEN_SECONDS = 8.0
_OPTIONS = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}


def kernel(function: _F) -> _F:
    """Compile on first use, and keep the machine code on disk where there is a writable place for it."""
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError, OSError):
        compiled._cache = KernelCache(function)
    return cast(_F, compiled)


def inner(function: _F) -> _F:
    """A function that only kernels call and that allocates nothing, so its arrays need no reference counting."""
    return cast(_F, numba.njit(_nrt=False, no_cpython_wrapper=True, **_OPTIONS)(function))


@contextmanager
def forgiving_clock() -> Iterator[Callable[[], float]]:
    """`time.monotonic`, less the first seconds spent compiling, so that a first run still finds a design."""
    stopwatch = _Stopwatch()
    with event.install_listener("numba:compile", stopwatch):
        yield lambda: time.monotonic() - min(stopwatch.seconds(), _FORGIVEN_SECONDS)


class _Stopwatch(event.Listener):
    """Unlike Numba's timer, it can be read from another thread while a compilation is under way."""

    def __init__(self) -> None:
        self._depth = 0
        self._state: tuple[float, float | None] = 0.0, None  # the seconds so far, and since when it is running

    def on_start(self, _: Any) -> None:
        self._depth += 1
        self._state = self.seconds(), time.monotonic()

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        self._state = self.seconds(), time.monotonic() if self._depth > 0 else None

    def seconds(self) -> float:
        total, since = self._state
        return total if since is None else total + time.monotonic() - since
