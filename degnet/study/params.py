"""What each job is told: its rule's `params`, as JSON data. A change in them makes Snakemake run the job again."""

from collections.abc import Collection
from typing import Any

import degnet
from degnet.model.problems import PROBLEMS
from degnet.study import code, names
from degnet.study.config.model import Config
from degnet.study.config.runs import Run, labels
from degnet.study.files import digest
from degnet.study.handover import remembered
from degnet.study.layout import SOLVING_STAGES
from degnet.study.plan import Item, Job, Plan, Step

_OF_RELAXATION = ("relaxation", "instance", "instance_id", "options", "problem", "reduction", "time_limit")


def of_item(stage: str, item: Item) -> dict[str, Any]:
    if stage in ("import", "generate"):
        recipe = item.case.recipe
        told: dict[str, Any] = {"recipe": recipe, "files": item.case.files}
        told["code_files"] = _code_files(recipe.get("function"))
        return told | {"name": item.name, "code": _digest_of(code.of_recipe(recipe))}
    told = {"name": item.name, "instance": item.instance, "reduction": item.reduction}
    if stage == "reduce":
        return told | {"code": _digest_of([code.of_stage(stage)])}
    assert item.run
    run, of_stage = item.run, code.of_stage(stage)
    if stage in ("relax", "round", "verify-relaxation"):
        told["relaxation"] = item.relaxation
    if stage == "relax":
        assert run.relaxation
        told |= {key: value for key, value in run.relaxation.items() if key != "case"}
        problems = run.solved_problems if told["problem"] else PROBLEMS
        return told | {"code": _digest_of([of_stage, *map(code.of_relaxation, problems)])}
    if stage in SOLVING_STAGES:
        settings = {key: value for key, value in run.settings.items() if key != "case"}
        told |= settings | {"code_files": _code_files(settings.get("function"))}
        of_solver = [code.of_task(run.settings, problem) for problem in run.solved_problems]
        return told | {"code": _digest_of([of_stage, *of_solver])}
    return told | {"result": item.name, "code": _digest_of([of_stage])}


def user_files(job: Job) -> list[str]:
    """The data and the code of the user's that a job reads, as the config names them."""
    files = []
    for item in job.items:
        if job.stage in ("import", "generate"):
            files += [*item.case.files, *_code_files(item.case.recipe.get("function"))]
        elif job.stage in SOLVING_STAGES and item.run:
            files += _code_files(item.run.settings.get("function"))
    return sorted(set(files))


def of_tables(plan: Plan, folder: str, verify_jobs: list[Job], lost: Collection[Job]) -> dict[str, Any]:
    """For collect_tables, whose input is the output of `verify_jobs`. `folder` is the study's, for naming logs."""
    positions = {job: position for position, job in enumerate(verify_jobs)}

    def source_of(step: Step, way: list[Job]) -> dict[str, Any]:
        if job := next((job for job in way if job in lost), None):
            return {"name": step.item.name, "lost": {"stage": job.stage, "job": job.name}}
        return {"name": step.item.name, "input": positions[step.job]}

    rows, relaxations = [], {}
    for run, columns in zip(plan.runs, labels(plan.runs), strict=True):
        route = plan.routes[run.task]
        known = {key: value for key, value in columns.items() if value is not None}
        row = {
            "labels": known,
            "titles": [names.case_title(run.case), names.method_title(run)],
            "instance_file": route.made.file,
            "result_file": route.result.file,
            "may_fail": run.solver.may_fail,
        }
        if run.solver.guarantee:
            row["guarantee"] = run.solver.guarantee
        rows.append(row | source_of(route.verified, route.jobs))
        if route.relaxation and route.verified_relaxation and run.relaxation_id not in relaxations:
            own = {"labels": {key: known.get(key) for key in _OF_RELAXATION}, "file": route.relaxation.file}
            relaxations[run.relaxation_id] = own | source_of(route.verified_relaxation, route.jobs_of_relaxation)
    return {
        "about": _about(plan.config, plan.runs),
        "folder": folder,
        "rows": rows,
        "relaxations": list(relaxations.values()),
        "code": _digest_of([code.of_modules("degnet.study.tables")]),
    }


def of_report() -> str:
    return _digest_of([code.of_modules("degnet.report.*")])


def _about(config: Config, runs: list[Run]) -> dict[str, Any]:
    groups = {
        experiment.group: {"name": experiment.group} | experiment.model_dump(include={"title", "description", "plots"})
        for _, experiment in config.resolved()
        if experiment.group or experiment.plots
    }
    for run in runs:
        if run.group:
            groups.setdefault(run.group, {"name": run.group, "title": None, "description": None, "plots": []})
    about = {key: getattr(config, key) for key in ("name", "title", "description")}
    about |= {"groups": list(groups.values()), "config": config.model_dump(exclude_unset=True)}
    return about | {"degnet": degnet.__version__}


def _digest_of(found: list[code.Code]) -> str:
    return digest([each.as_dict() for each in found])


def _code_files(function: dict[str, Any] | None) -> list[str]:
    return _files_of(function["module"], function["folder"]) if function else []


@remembered
def _files_of(module: str, folder: str | None) -> list[str]:
    return code.own_files(module, folder)
