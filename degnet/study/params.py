"""What each job is told: its rule's `params`, as JSON data. A change in them makes Snakemake run the job again."""

from collections.abc import Collection
from typing import Any

import degnet
from degnet.reductions import REDUCTIONS
from degnet.study import code, names
from degnet.study.config.model import Config
from degnet.study.config.runs import Run, labels
from degnet.study.files import digest
from degnet.study.handover import remembered
from degnet.study.plan import Item, Job, Plan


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
    if stage == "solve":
        settings = {key: value for key, value in item.run.settings.items() if key != "case"}
        told |= settings | {"code_files": _code_files(settings.get("function"))}
        return told | {"code": _digest_of([code.of_stage(stage), *_code_of(item.run)])}
    return told | {"result": item.name, "code": _digest_of([code.of_stage(stage)])}


def user_files(job: Job) -> list[str]:
    """The data and the code of the user's that a job reads, as the config names them."""
    files = []
    for item in job.items:
        if job.stage in ("import", "generate"):
            files += [*item.case.files, *_code_files(item.case.recipe.get("function"))]
        elif job.stage == "solve" and item.run:
            files += _code_files(item.run.settings.get("function"))
    return sorted(set(files))


def of_tables(plan: Plan, folder: str, verify_jobs: list[Job], lost: Collection[Job]) -> dict[str, Any]:
    """For collect_tables, whose input is the output of `verify_jobs`. `folder` is the study's, for naming logs."""
    positions = {job: position for position, job in enumerate(verify_jobs)}
    rows = []
    for run, columns in zip(plan.runs, labels(plan.runs), strict=True):
        route = plan.routes[run.task]
        row = {
            "labels": {key: value for key, value in columns.items() if value is not None},
            "titles": [names.case_title(run.case), names.method_title(run)],
            "name": route.verified.item.name,
            "instance_file": route.made.file,
            "result_file": route.result.file,
            "may_fail": run.solver.may_fail,
        }
        if job := next((job for job in route.jobs if job in lost), None):
            rows.append(row | {"lost": {"stage": job.stage, "job": job.name}})
        else:
            rows.append(row | {"input": positions[route.verified.job]})
    about = _about(plan.config, plan.runs)
    return {
        "about": about,
        "folder": folder,
        "rows": rows,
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


def _code_of(run: Run) -> list[code.Code]:
    """The code that solves the run, for each problem that it may turn out to be."""
    if run.solver.reduction:
        problems = [REDUCTIONS[run.solver.reduction].target]
    else:
        problems = run.settings.get("problems") or [run.settings["problem"]]
    return [code.of_task(run.settings, problem) for problem in problems]


def _digest_of(found: list[code.Code]) -> str:
    return digest([each.as_dict() for each in found])


def _code_files(function: dict[str, Any] | None) -> list[str]:
    return _files_of(function["module"], function["folder"]) if function else []


@remembered
def _files_of(module: str, folder: str | None) -> list[str]:
    return code.own_files(module, folder)
