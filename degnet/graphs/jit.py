"""Decorators for compiled code.

Kernels use plain loops over int64, float64 and bool arrays: NumPy's sorting and fancy indexing are slow to compile.
Numba's cache does not notice a change in a function that another file's kernel calls, so delete the `*.nbi` files
after editing one that is shared.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event

_F = TypeVar("_F", bound=Callable[..., Any])
_FORGIVEN_SECONDS = 8.0
_OPTIONS = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}


def kernel(function: _F) -> _F:
    """Compile on first use, and keep the machine code on disk where there is a writable place for it."""
    try:
        return cast(_F, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(_F, numba.njit(**_OPTIONS)(function))


def inner(function: _F) -> _F:
    """A function that only kernels call and that allocates nothing, so its arrays need no reference counting."""
    return cast(_F, numba.njit(_nrt=False, no_cpython_wrapper=True, **_OPTIONS)(function))


@contextmanager
def forgiving_clock() -> Iterator[Callable[[], float]]:
    """`time.monotonic`, less the first seconds spent compiling, so that a first run still finds a design."""
    compiling = event.TimingListener()
    with event.install_listener("numba:compile", compiling):
        yield lambda: time.monotonic() - (min(compiling.duration, _FORGIVEN_SECONDS) if compiling.done else 0.0)
