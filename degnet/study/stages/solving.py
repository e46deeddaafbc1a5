"""Solving one run."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from degnet.model.instance import Instance
from degnet.model.posing import pose
from degnet.model.result import Result
from degnet.study.stages import watch
from degnet.study.stages.stored import load

_TOLERATED_LOADING = 0.05  # of the time limit


def solve_file(path: Path, problem: str, task: dict[str, Any]) -> dict[str, Any]:
    """The result as JSON data, with what only a study records under the key `study`."""
    if "function" in task:
        from degnet.study.stages.external import solve_external

        # Read afresh, since the function may write into the instance's arrays.
        return solve_external(pose(load.__wrapped__(path), problem), task) | {"notes": []}
    # The reader's notes are added later, since instances that differ only in those share a result.
    return _solve(replace(load(path), notes=()), problem, task).to_dict() | {"study": {}}


def _solve(instance: Instance, problem: str, task: dict[str, Any]) -> Result:
    """Loading or compiling a kernel falls on whichever run needs it first, so it must count against none."""
    from degnet import methods
    from degnet.graphs.compile_clock import COMPILING, PREPARING, timing
    from degnet.solver import solve_instance

    methods.lookup(problem, task["method"]).load()
    limit = task["time_limit"]
    while True:
        watch(limit if task["isolate"] else None)
        with timing(PREPARING) as preparing, timing(COMPILING, lambda: watch(None)) as compiling:
            result = solve_instance(
                instance, problem, task["method"], time_limit=limit, seed=task["seed"], options=task["params"]
            )
        watch(None)
        if result.stopped == "interrupt":
            raise KeyboardInterrupt
        loading = preparing()
        harmed = limit and (result.stopped or result.seconds >= limit or compiling())
        if not (harmed and loading > _TOLERATED_LOADING * limit):
            seconds = result.details.pop("seconds_before_savings", result.seconds)
            return replace(result, seconds=max(0.0, seconds - loading))
