"""Solving one run."""

import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from degnet.model.instance import Instance
from degnet.model.posing import pose
from degnet.model.result import Result
from degnet.study.stages import watch
from degnet.study.stages.stored import load
from degnet.study.stages.usage import cpu_seconds, forget_peak_memory, peak_memory_mb


def solve_file(path: Path, problem: str, task: dict[str, Any]) -> dict[str, Any]:
    """The result as JSON data, with what only a study records under the key `study`."""
    forget_peak_memory()
    record: dict[str, Any]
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

    Loading a module or a kernel falls on whichever run of a job needs it first, so it must count against none.
    """
    from degnet import methods
    from degnet.graphs.compile_clock import COMPILING, clock_without_loading, timing
    from degnet.solver import solve_instance

    methods.lookup(problem, task["method"]).load()
    settings = {"time_limit": task["time_limit"], "seed": task["seed"], "options": task["params"]}
    watch(task["time_limit"] if task["isolate"] else None)
    with (
        clock_without_loading(time.monotonic) as clock,
        clock_without_loading(cpu_seconds) as cpu_clock,
        timing(COMPILING, on_start=lambda: watch(None)),  # compiling could outlast the grace
    ):
        started = cpu_clock()
        result = solve_instance(instance, problem, task["method"], clock=clock, **settings)
        used = cpu_clock() - started
    watch(None)
    if result.stopped == "interrupt":
        raise KeyboardInterrupt
    return replace(result, seconds=result.details.pop("seconds_before_savings", result.seconds)), used
