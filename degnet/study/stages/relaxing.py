"""Solving one relaxation."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from degnet.model.errors import InputError
from degnet.model.instance import Instance
from degnet.model.problems import problem_named
from degnet.study.stages.stored import load
from degnet.study.stages.usage import measuring
from degnet.two_steps import Relaxing


def relax_file(path: Path, problem: str, task: dict[str, Any]) -> dict[str, Any]:
    """The relaxation as JSON data, or why it is `skipped`. The runs that needed it then meet the same refusal."""
    if task["problem"] is None and problem_named(problem).by_degree:
        return _skipped(f"approx for {problem} has no LP, and the config does not name that problem")
    try:
        return relax(replace(load(path), notes=()), problem, task)
    except InputError as error:
        return _skipped(error.cause)


def relax(instance: Instance, problem: str, task: dict[str, Any]) -> dict[str, Any]:
    with measuring() as usage:
        settings = {"time_limit": task["time_limit"], "seed": task["seed"] or 0, "clock": usage.clock}
        relaxing = Relaxing(instance, problem, task["lp"], **settings)
        relaxing.search()
        relaxation = relaxing.relaxation()
    return relaxation.to_dict() | {"study": usage.figures}


def _skipped(reason: str) -> dict[str, Any]:
    return {"status": "skipped", "reason": reason, "study": {}}
