"""Solving one run."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from degnet import methods
from degnet.model.posing import pose
from degnet.solver import solve_instance
from degnet.study.stages.stored import load
from degnet.study.stages.usage import measuring


def solve_file(path: Path, problem: str, task: dict[str, Any]) -> dict[str, Any]:
    """The result as JSON data, with what only a study records under the key `study`."""
    if "function" in task:
        from degnet.study.stages.external import solve_external

        # Read afresh, since the function may write into the instance's arrays.
        return solve_external(pose(load.__wrapped__(path), problem), task)

    # The reader's notes are added later, since instances that differ only in those share a result.
    instance = replace(load(path), notes=())
    methods.lookup(problem, task["method"]).load()
    settings = {"time_limit": task["time_limit"], "seed": task["seed"], "options": task["params"]}
    with measuring(task["time_limit"] if task["isolate"] else None) as usage:
        result = solve_instance(instance, problem, task["method"], clock=usage.clock, **settings)
    result = replace(result, seconds=result.details.pop("seconds_before_savings", result.seconds))
    return result.to_dict() | {"study": usage.figures}
