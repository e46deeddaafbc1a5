"""The decorator for compiled kernels.

Kernels use plain loops over int64, float64 and bool arrays: NumPy's sorting and fancy indexing are slow to compile.
Numba's cache does not notice a change in a kernel that another file's kernel calls, so delete the `*.nbi` files after
editing one that is shared.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_F = TypeVar("_F", bound=Callable[..., Any])


def kernel(function: _F) -> _F:
    """Compile on first use, and keep the machine code on disk where there is a writable place for it."""
    options = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}
    try:
        return cast(_F, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        return cast(_F, numba.njit(**options)(function))
