"""Decorators for compiled code.

Kernels use plain loops over int64, float64 and bool arrays: NumPy's sorting and fancy indexing are slow to compile.
A kernel cannot look at the clock, so one that may run for long takes an amount of `work` and can be called again.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

from degnet.graphs.kernel_cache import KernelCache

_F = TypeVar("_F", bound=Callable[..., Any])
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


def step(function: _F) -> _F:
    """An `inner` function that is always inlined, so that handing it named tuples of arrays costs nothing."""
    return cast(_F, numba.njit(_nrt=False, no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))
