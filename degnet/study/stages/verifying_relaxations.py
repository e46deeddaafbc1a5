"""Checking a stored relaxation against the instance that it is of, and turning it into rows."""

from pathlib import Path
from typing import Any

from degnet.model import fractional
from degnet.study.files import canonical, read_json
from degnet.study.stages import REJECTED_RELAXATION, Refused
from degnet.study.stages.stored import load
from degnet.verifier.relaxation import check_relaxation

_COPIED = (
    "problem",
    "lp",
    "seed",
    "status",
    "value",
    "is_bound",
    "lower_bound",
    "penalty",
    "rounds",
    "stopped",
    "seconds",
)


def verify_file(instance_file: Path, relaxation_file: Path) -> dict[str, Any]:
    """Its row of `relaxations` and its columns of `fractions`, or nothing if it was skipped."""
    record = read_json(relaxation_file)
    if record is None:
        raise Refused("its relaxation's file is missing or damaged")
    if record["status"] == "skipped":
        return {}
    relaxation = fractional.from_dict(record)
    if not (verdict := check_relaxation(load(instance_file), relaxation)):
        raise Refused(f"{REJECTED_RELAXATION}: {verdict.reason}")

    row = {key: getattr(relaxation, key) for key in _COPIED}
    row |= {"verified": True, "unchecked": canonical(verdict.unchecked)}
    row["reason"] = (relaxation.reason or {}).get("message")
    if relaxation.value is None:
        return {"row": row}
    edges = relaxation.edges
    row |= {"cuts": len(relaxation.cuts), "links": len(edges), "fractional_links": sum(edge.x < 1 for edge in edges)}
    fractions = {key: [getattr(edge, key) for edge in edges] for key in ("source", "target", "cost", "x")}
    return {"row": row, "fractions": fractions | {"key": list(relaxation.keys) or [0] * len(edges)}}
