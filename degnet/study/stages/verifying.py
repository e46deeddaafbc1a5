"""Checking a stored result against the original instance, and turning it into rows."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from degnet.model.arrays import Ints
from degnet.model.guarantee import allowed_degrees
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.posing import pose
from degnet.model.result import DESIGN_STATUSES, Result
from degnet.study.files import canonical, read_json
from degnet.study.stages import REJECTED, Refused
from degnet.study.stages.stored import load
from degnet.verifier import check

_COPIED = (
    "problem",
    "algorithm",
    "status",
    "objective",
    "lower_bound",
    "gap",
    "cost",
    "port_cost",
    "penalty",
    "max_degree",
    "degree_excess",
    "stopped",
    "seconds",
    "instance_digest",
)
_EXTRAS = ("claimed_status", "claimed_bound", "process_seconds", "cpu_seconds", "peak_memory_mb")
_OF_STEPS = ("step", "phase", "value", "action", "source", "target", "key", "x", "node", "limit")
_AS_JSON = ("binding_limits", "port_savings", "unserved", "notes", "details")


def verify_file(instance_file: Path, result_file: Path) -> dict[str, Any]:
    """The run's row of `results`, and its columns of `edges`, `nodes` and `rounding_steps`."""
    record = read_json(result_file)
    if record is None:
        raise Refused("its result file is missing or damaged")
    result, extras = Result.from_dict(record), record["study"]
    instance = pose(load(instance_file), result.problem)
    if not (verdict := check(instance, result)):
        raise Refused(f"{REJECTED}: {verdict.reason}")
    row = {key: getattr(result, key) for key in _COPIED} | {key: canonical(getattr(result, key)) for key in _AS_JSON}
    row |= {key: extras.get(key) for key in _EXTRAS}
    row |= {
        key: result.details.get(key)
        for key in ("reduced_status", "reduced_objective")
        if "reduction" in record["provenance"]
    }
    row |= {"reason": (result.reason or {}).get("message"), "remedy": (result.reason or {}).get("remedy")}
    row |= {"verified": True, "certified_bound": verdict.certified_bound, "unchecked": canonical(verdict.unchecked)}
    row |= {"code_digest": record["provenance"]["code"], "versions": canonical(record["provenance"]["versions"])}
    relaxation = extras.get("relaxation", {})
    document = {"row": row, "shares_relaxation": relaxation.get("is_shared"), "lp_value": relaxation.get("value")}
    if extras.get("external") and not (relaxation and result.lower_bound):
        row |= {"lower_bound": None, "gap": None}
    if extras.get("unsupported"):
        row |= {"status": "unsupported", "reason": extras["unsupported"]}
        row |= dict.fromkeys(("seconds", "cpu_seconds", "peak_memory_mb"))
    if result.status not in DESIGN_STATUSES:
        return document
    sources, targets, costs = ([edge[i] for edge in result.edges] for i in range(3))
    ends = np.array([instance.position[str(name)] for name in sources + targets], dtype=np.int64)
    degrees = np.bincount(ends, minlength=instance.n)
    row |= {"design_edges": len(costs)} | _guarantee(instance, result, degrees)
    if result.lower_bound and row["lower_bound"]:
        row["cost_ratio"] = (result.objective or 0.0) / result.lower_bound
    document["edges"] = {"source": sources, "target": targets, "cost": costs}
    document["nodes"] = _nodes(instance, result, degrees)
    steps = [{"key": 0} | step if "source" in step else step for step in result.rounding_steps]
    document["rounding_steps"] = {key: [step.get(key) for step in steps] for key in _OF_STEPS}
    return document


def _guarantee(instance: Instance, result: Result, degrees: Ints) -> dict[str, Any]:
    guarantee = result.guarantee or {}
    columns = {"guarantee": guarantee.get("statement"), "cost_factor": guarantee.get("cost_factor")}
    if columns["cost_factor"] is not None:
        columns["guarantee_kept"] = True  # or the verifier would have rejected the result
    bounded = np.flatnonzero(instance.max_degree < UNBOUNDED)
    if len(bounded):
        limits = instance.max_degree[bounded]
        allowed = allowed_degrees(guarantee, limits)
        promised = bool(np.isfinite(allowed).all())
        worst = int(np.argmax(degrees[bounded] / np.maximum(allowed if promised else limits, 0.5)))
        columns |= {"worst_degree": int(degrees[bounded[worst]]), "worst_limit": int(limits[worst])}
        columns["allowed_degree"] = float(allowed[worst]) if promised else None
    return columns


def _nodes(instance: Instance, result: Result, degrees: Ints) -> dict[str, list[Any]]:
    members = {
        "pair": [end for pair in instance.pairs for end in (pair.source, pair.target)],
        "group": [v for group in instance.groups for v in group],
        "terminal": list(instance.terminals),
        "leaf": list(instance.leaves),
        "root": [] if instance.root is None else [instance.root],
    }
    roles = {v: role for role, nodes in members.items() for v in nodes}
    points = np.full((instance.n, 2), math.nan) if instance.coordinates is None else instance.coordinates
    x, y = ([value if math.isfinite(value) else None for value in column] for column in points.T.tolist())
    used = set(result.nodes)
    return {
        "node": list(instance.names),
        "x": x,
        "y": y,
        "limit": [limit if limit < UNBOUNDED else None for limit in instance.max_degree.tolist()],
        "degree": degrees.tolist(),
        "used": [name in used for name in instance.names],
        "role": [roles.get(v) for v in range(instance.n)],
    }
