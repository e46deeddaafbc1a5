"""Rounding one run's relaxation. The run is charged that relaxation's time, as if it had solved it itself."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from degnet import methods
from degnet.model import fractional
from degnet.model.fractional import SOLVED_STATUSES, Fractional
from degnet.model.instance import Instance
from degnet.model.labelling import vertex_of
from degnet.model.links import Links
from degnet.model.posing import pose
from degnet.model.restating import restated
from degnet.model.rounding_log import RoundingLog
from degnet.model.run import Run
from degnet.model.step import objective_step
from degnet.model.vertex import RANDOM_TREE_LP
from degnet.study.files import read_json
from degnet.study.stages.relaxing import relax
from degnet.study.stages.solving import solve_file
from degnet.study.stages.stored import load
from degnet.study.stages.usage import measuring
from degnet.two_steps import Rounding, raise_bound_of

Record = dict[str, Any]


def round_file(path: Path, relaxation_file: Path, problem: str, task: Record) -> Record:
    """The result as JSON data, with what only a study records under the key `study`.

    Where the config names no problem, the shared relaxation may turn out not to be this run's. It then does without.
    """
    relaxation, used = _stored(relaxation_file)
    is_shared = relaxation is not None and relaxation.seed in (None, task["seed"])
    if "function" in task:
        if not is_shared:
            relaxation, used = _parsed(relax(replace(load(path), notes=()), problem, task))
        assert relaxation
        # Read afresh, since the function may write into the instance's arrays.
        record = _round_external(pose(load.__wrapped__(path), problem), relaxation, task)
    else:
        algorithm = methods.lookup(problem, task["method"])
        if not (relaxation and is_shared and algorithm.rounds) or methods.needs_no_lp(algorithm, load(path)):
            return solve_file(path, problem, task)
        record = _round(replace(load(path), notes=()), relaxation, task)
    extras = record["study"]
    extras["cpu_seconds"] = extras.get("cpu_seconds", 0.0) + used["cpu_seconds"]
    extras["peak_memory_mb"] = max(extras.get("peak_memory_mb", 0.0), used["peak_memory_mb"])
    extras["relaxation"] = {"is_shared": is_shared, "value": relaxation.value, "seconds": relaxation.seconds}
    return record


@lru_cache(maxsize=1)
def _stored(path: Path) -> tuple[Fractional | None, Record]:
    return _parsed(read_json(path))


def _parsed(record: Record) -> tuple[Fractional | None, Record]:
    return None if record["status"] == "skipped" else fractional.from_dict(record), record["study"]


def _round(instance: Instance, relaxation: Fractional, task: Record) -> Record:
    settings = {"time_limit": task["time_limit"], "seed": task["seed"], "options": task["params"]}
    with measuring(task["time_limit"] if task["isolate"] else None) as usage:
        settings |= {"clock": usage.clock, "started": usage.clock() - relaxation.seconds}
        rounding = Rounding(instance, relaxation, task["method"], is_trusted=True, **settings)
        rounding.search()
        result = rounding.result()
    return result.to_dict() | {"study": usage.figures}


def _round_external(instance: Instance, relaxation: Fractional, task: Record) -> Record:
    from degnet.relaxing import with_own_nodes
    from degnet.study.stages.external import Start, solve_external

    run = Run(seed=task["seed"], step=objective_step(instance))
    vertex = vertex_of(instance, Links(instance), relaxation) if relaxation.status in SOLVED_STATUSES else None
    raise_bound_of(relaxation, vertex, restated(instance), run)
    if vertex and vertex.lp != RANDOM_TREE_LP:
        run.log = RoundingLog(vertex)
    return solve_external(instance, task, Start(with_own_nodes(relaxation, instance, run.log), run))
