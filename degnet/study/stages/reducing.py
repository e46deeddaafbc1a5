"""Reducing an instance to another problem."""

from pathlib import Path
from typing import Any

from degnet.reductions import reduce
from degnet.study.stages.stored import load, save


def reduce_file(source: Path, reduction: str, target: Path) -> dict[str, Any]:
    """Write the reduced instance."""
    return save(reduce(load(source), reduction), target)
