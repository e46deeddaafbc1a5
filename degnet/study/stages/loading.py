"""Loading a user's function."""

import random
import sys
from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from degnet.model.errors import InputError, did_you_mean


def load_function(function: Mapping[str, Any], seed: Any) -> Callable[..., Any]:
    """Import it, and seed the global generators so that its answer does not depend on the runs before it."""
    folder = None if function["folder"] is None else Path(function["folder"]).resolve()
    if folder:
        sys.path[:] = [str(folder), *(entry for entry in sys.path if entry != str(folder))]
    # Bytecode is matched to its source by size and whole seconds, which a quick edit can leave unchanged.
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, bool(folder)
    try:
        module = import_module(function["module"])
    finally:
        sys.dont_write_bytecode = before
    if folder and folder not in Path(getattr(module, "__file__", None) or "/").parents:
        raise InputError(f"the module name {function['module']!r} is taken by another module; rename your file")
    found: Callable[..., Any] | None = getattr(module, function["name"], None)
    if not callable(found):
        hint = did_you_mean(function["name"], dir(module))
        raise InputError(f"the module {function['module']} has no function {function['name']!r}{hint}")
    seed = seed if isinstance(seed, int) else 0
    random.seed(seed)
    np.random.seed(seed % 2**32)
    return found
