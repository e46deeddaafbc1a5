"""Instances on their way between jobs, as instance JSON."""

import hashlib
from dataclasses import fields, is_dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from degnet.formats import read, write_instance
from degnet.model.errors import SolverError
from degnet.model.instance import Instance

_LABELS = {"name", "source", "notes", "given"}


@lru_cache(maxsize=1)
def load(path: Path) -> Instance:
    """The instance in a job's output. Errors do not name that file, which the user has never seen."""
    return replace(read(path), source=None)


def save(instance: Instance, path: Path) -> dict[str, Any]:
    """Write an instance, and describe it as the later stages will read it."""
    write_instance(instance, path)
    stored = load.__wrapped__(path)  # a job writes each of its instances to the same path
    if stored.digest != instance.digest:
        raise SolverError("the instance changed on its way through instance JSON")
    fingerprint = hashlib.sha256()
    _absorb(fingerprint, stored)
    return {
        "fingerprint": fingerprint.hexdigest(),
        "problem": stored.problem or instance.usual_problem,
        "name": instance.name,
        "notes": list(instance.notes),
        "columns": {
            "instance_nodes": stored.n,
            "instance_edges": len(stored.edges),
            "directed": stored.directed,
            "geographic": stored.geographic,
        },
    }


def _absorb(fingerprint: Any, value: Any) -> None:
    """Unlike `Instance.digest` this sees the order of nodes and edges, which decides between equal designs."""
    if is_dataclass(value):
        fingerprint.update(type(value).__name__.encode())
        for field in fields(value):
            if field.name not in _LABELS:
                _absorb(fingerprint, getattr(value, field.name))
    elif isinstance(value, np.ndarray):
        fingerprint.update(f"{value.dtype}{value.shape}".encode() + value.tobytes())
    else:
        fingerprint.update(ascii(value).encode() + b"\n")
