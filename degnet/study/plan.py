"""From runs to jobs.

A job's description holds all that decides its output: settings, hashes of the input files, digests of the code and
versions of the libraries. Its name ends in the digest of that description, so a job is up to date exactly when its
output exists, whatever the clocks and Snakemake's own records say.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import degnet
from degnet.model.errors import InputError
from degnet.study import batches, code, names
from degnet.study.config.instances import Case
from degnet.study.config.model import Config
from degnet.study.config.runs import Run, labels
from degnet.study.files import digest, file_hash

_STAGES = "degnet.study.stages"
_T = TypeVar("_T")


@dataclass(frozen=True)
class Route:
    """The jobs that a task passes through, by stage."""

    run: Run
    jobs: dict[str, str]


@dataclass
class Plan:
    """Every job of a study by its name. `retries` gives a fresh token to each case or task that is to be redone."""

    config: Config
    runs: list[Run]
    retries: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        code.forget()
        self.jobs: dict[str, dict[str, Any]] = {}
        self.routes: dict[str, Route] = {}
        self._hash = cache(_hash_of)
        tasks = {run.task: run for run in self.runs}
        cases = {run.case.id: run.case for run in self.runs}
        self._sizes = {key: batches.size_of(case.recipe) for key, case in cases.items()}
        graphs = _grouped(tasks.values(), lambda run: run.case.graph)
        few = len(graphs) <= batches.FEW_GRAPHS
        weights = {graph: 1.0 if few else sum(map(self._weight, runs)) for graph, runs in graphs.items()}
        for batch in batches.pack(weights):
            self._plan_graphs([run for graph in batch for run in graphs[graph]])
        self.collect = self._plan_tables()
        self.report = digest(code.of_modules("degnet.report.*").as_dict())

    def of_stage(self, stage: str) -> list[str]:
        return [name for name, job in self.jobs.items() if job["stage"] == stage]

    def _weight(self, run: Run) -> float:
        size = self._sizes[run.case.id]
        return batches.weight_of(size, run.time_limit, run.settings["isolate"], self.config.batch_size)

    def _add(self, stage: str, inputs: dict[str, str], items: dict[str, Any], runs: list[Run], **more: Any) -> str:
        sizes = [self._sizes[run.case.id] for run in runs]
        limits = [run.time_limit for run in runs] if stage == "solve" else []
        job = {"stage": stage, "inputs": inputs, "items": dict(sorted(items.items())), **more}
        content = digest(job | {"inputs": {source: self.jobs[name]["digest"] for source, name in inputs.items()}})
        name = names.job_name(stage, runs, content)
        titles = {run.case.id: names.case_title(run.case) for run in runs}
        if stage not in ("import", "reduce"):
            titles = {run.task: f"{titles[run.case.id]}, {names.method_title(run)}" for run in runs}
        self.jobs[name] = job | {
            "digest": content,
            "titles": titles,
            "mem_mb": max(batches.memory_mb(max(sizes), limit) for limit in limits or [0.0]),
            "runtime": batches.minutes(sizes, limits),
        }
        return name

    def _plan_graphs(self, runs: list[Run]) -> None:
        items = {case.id: self._import_item(case) for case in {run.case.id: run.case for run in runs}.values()}
        imported = {"import": self._add("import", {}, items, runs)}
        for reduction, chosen in _grouped(runs, lambda run: run.solver.reduction).items():
            inputs = dict(imported)
            if reduction:
                items = {run.case.id: {"reduction": reduction} | self._retry(run.case.id + reduction) for run in chosen}
                digests = _stage_code(f"{_STAGES}.reducing", "degnet.reductions.*", "degnet.formats.*")
                inputs["reduce"] = self._add("reduce", imported, items, chosen, code=digests)
            tasks = {run.task: run for run in chosen}
            for batch in batches.pack({task: self._weight(run) for task, run in tasks.items()}):
                self._plan_solves([tasks[task] for task in batch], inputs)

    def _import_item(self, case: Case) -> dict[str, Any]:
        modules = [f"{_STAGES}.importing", "degnet.formats.*"]
        if "generator" in case.recipe or "demands" in case.recipe:
            modules.append("degnet.generators.*")
        item = case.recipe | {"hashes": {file: self._hash(file) for file in case.files}, "code": _stage_code(*modules)}
        if function := case.recipe.get("function"):
            item["own_code"] = code.of_function(code.Function(**function), f"{_STAGES}.loading").as_dict()
        return item | self._retry(case.id)

    def _plan_solves(self, runs: list[Run], inputs: dict[str, str]) -> None:
        items = {run.task: run.settings | {"code": self._code_of(run)} | self._retry(run.task) for run in runs}
        source = "reduce" if "reduce" in inputs else "import"
        digests = _stage_code(f"{_STAGES}.solving", "degnet.formats.*")
        jobs = inputs | {"solve": self._add("solve", {source: inputs[source]}, items, runs, code=digests)}
        items = {run.task: {"case": run.case.id, "reduction": run.solver.reduction} for run in runs}
        last = "solve"
        if "reduce" in inputs:
            digests = _stage_code(f"{_STAGES}.lifting", "degnet.reductions.*")
            jobs["lift"] = self._add("lift", {s: jobs[s] for s in ("import", last)}, items, runs, code=digests)
            last = "lift"
        digests = _stage_code(f"{_STAGES}.verifying")
        jobs["verify"] = self._add("verify", {s: jobs[s] for s in ("import", last)}, items, runs, code=digests)
        self.routes |= {run.task: Route(run, jobs) for run in runs}

    def _code_of(self, run: Run) -> dict[str, Any]:
        """The code that solves the run, for each problem that it may turn out to be."""
        problems = run.settings.get("problems") or [run.settings["problem"]]
        if function := run.settings.get("function"):
            found = code.of_function(code.Function(**function), f"{_STAGES}.external", tuple(run.settings["requires"]))
            return dict.fromkeys(problems, found.as_dict())
        return {problem: code.of_algorithm(run.solver.algorithm(problem)).as_dict() for problem in problems}

    def _retry(self, key: str) -> dict[str, str]:
        return {"retry": self.retries[key]} if key in self.retries else {}

    def _plan_tables(self) -> str:
        groups = {
            experiment.group: {"name": experiment.group}
            | experiment.model_dump(include={"title", "description", "plots"})
            for _, experiment in self.config.resolved()
            if experiment.group or experiment.plots
        }
        for run in self.runs:
            if run.group:
                groups.setdefault(run.group, {"name": run.group, "title": None, "description": None, "plots": []})
        about = {key: getattr(self.config, key) for key in ("name", "title", "description")}
        about |= {"groups": list(groups.values()), "config": self.config.model_dump(exclude_unset=True)}
        job = {
            "stage": "collect",
            "about": about | {"degnet": degnet.__version__},
            "rows": [
                {"labels": label, "task": run.task, "case": run.case.id, "may_fail": run.solver.may_fail}
                | {"jobs": self.routes[run.task].jobs, "titles": [names.case_title(run.case), names.method_title(run)]}
                for run, label in zip(self.runs, labels(self.runs), strict=True)
            ],
            "code": _stage_code("degnet.study.tables"),
        }
        self.jobs[name := digest(job)] = job
        return name


def _stage_code(*modules: str) -> dict[str, Any]:
    return code.of_modules("degnet.study.jobs", *modules).as_dict()


def _grouped(runs: Iterable[Run], key: Callable[[Run], _T]) -> dict[_T, list[Run]]:
    groups = defaultdict(list)
    for run in runs:
        groups[key(run)].append(run)
    return groups


def _hash_of(file: str) -> str:
    try:
        return file_hash(Path(file))
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}", file) from None
