"""Names for the array types used throughout."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


def ints(values: Any) -> Ints:
    """A contiguous int64 array, which is the one integer type that the compiled kernels take."""
    return np.ascontiguousarray(values, dtype=np.int64)


def floats(values: Any) -> Floats:
    """A contiguous float64 array."""
    return np.ascontiguousarray(values, dtype=np.float64)


def mask_of(size: int, members: Any) -> Mask:
    """The indicator vector of `members`."""
    mask = np.zeros(size, dtype=np.bool_)
    mask[ints(members)] = True
    return mask
