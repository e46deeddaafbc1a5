"""Solving one run."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from degnet.model.instance import Instance
from degnet.model.posing import pose
from degnet.model.result import Result
from degnet.study.stages import watch
from degnet.study.stages.stored import load
from degnet.study.stages.usage import cpu_seconds, forget_peak_memory, peak_memory_mb

_TOLERATED_LOADING = 0.05  # of the time limit


def solve_file(path: Path, problem: str, task: dict[str, Any]) -> dict[str, Any]:
    """The result as JSON data, with what only a study records under the key `study`."""
    forget_peak_memory()
    if "function" in task:
        from degnet.study.stages.external import solve_external

        # Read afresh, since the function may write into the instance's arrays.
        record = solve_external(pose(load.__wrapped__(path), problem), task) | {"notes": []}
    else:
        # The reader's notes are added later, since instances that differ only in those share a result.
        result, used = _solve(replace(load(path), notes=()), problem, task)
        record = result.to_dict() | {"study": {"cpu_seconds": used}}
    record["study"]["peak_memory_mb"] = peak_memory_mb()
    return record


def _solve(instance: Instance, problem: str, task: dict[str, Any]) -> tuple[Result, float]:
    """The result, and the processor's seconds.

    Loading or compiling a kernel falls on whichever run needs it first, so it must count against none.
    """
    from degnet import methods
    from degnet.graphs.compile_clock import COMPILING, PREPARING, timing
    from degnet.solver import solve_instance

    methods.lookup(problem, task["method"]).load()
    limit = task["time_limit"]
    while True:
        watch(limit if task["isolate"] else None)
        started = cpu_seconds()
        with (
            timing(PREPARING) as preparing,
            timing(PREPARING, clock=cpu_seconds) as preparing_cpu,
            timing(COMPILING, lambda: watch(None)) as compiling,
        ):
            result = solve_instance(
                instance, problem, task["method"], time_limit=limit, seed=task["seed"], options=task["params"]
            )
        used = cpu_seconds() - started - preparing_cpu()
        watch(None)
        if result.stopped == "interrupt":
            raise KeyboardInterrupt
        loading = preparing()
        harmed = limit and (result.stopped or result.seconds >= limit or compiling())
        if not (harmed and loading > _TOLERATED_LOADING * limit):
            seconds = result.details.pop("seconds_before_savings", result.seconds)
            return replace(result, seconds=max(0.0, seconds - loading)), used
