"""How far a study has got, from its folder alone."""

import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from degnet.study import code, names, params
from degnet.study.config.model import load_config
from degnet.study.config.runs import expand_runs
from degnet.study.documents import Documents
from degnet.study.failures import UNFINISHED, list_failures
from degnet.study.files import file_hash, read_json
from degnet.study.jobs import is_attempted, origin_of, problem_of
from degnet.study.launch import own_snakefile
from degnet.study.layout import FAILED_RUNS, folder_of, journal_file, log_file
from degnet.study.plan import Job, Plan, Route, Step
from degnet.study.reuse import Finished, key_of, shared_folder
from degnet.study.workers import Failed, Worker


@dataclass(frozen=True)
class Status:
    """Counts of runs. A run is done if it need not be solved again under the present config, inputs and code."""

    study: str
    done: int
    pending: int
    failed: int
    failures: list[dict[str, Any]]

    def summary(self) -> str:
        total = self.done + self.pending + self.failed
        line = f"{self.study}: {total} runs, {self.done} done, {self.pending} pending, {self.failed} failed"
        return f"{line}\n{list_failures(self.failures)}".rstrip()


def status_of(file: Path, overrides: dict[str, Any] | None = None) -> Status:
    """Look at a study's folder without changing it. It may be running."""
    config, document = load_config(file, overrides)
    plan = Plan(config, expand_runs(config, document, may_be_made=_may_be_made))
    counts = Counter[str]()
    failures = []
    worker = Worker()
    with tempfile.TemporaryDirectory() as scratch:
        folder = _Folder(folder_of(config.name), worker, Path(scratch))
        try:
            for run in plan.runs:
                route = plan.routes[run.task]
                if failure := folder.failure(route):
                    labels = {"instance": run.case.name, "variant": run.solver.variant, "seed": run.seed}
                    titles = {"case": names.case_title(run.case), "run": names.method_title(run)}
                    failures.append(labels | titles | failure)
                counts["failed" if failure else "done" if folder.is_solved(route) else "pending"] += 1
        finally:
            worker.close()
    return Status(config.name, counts["done"], counts["pending"], counts["failed"], failures)


def _may_be_made(path: str) -> bool:
    """Only Snakemake knows which files the user's rules make."""
    if own_snakefile(Path()) is None:
        return False
    print(f"degnet: warning: there is no {path} yet, so its runs are pending", file=sys.stderr)
    return True


class _Folder:
    """What a study's folder says of each run."""

    def __init__(self, root: Path, worker: Worker, scratch: Path) -> None:
        self._root = root
        self._worker = worker
        self._scratch = scratch
        self._cache = shared_folder()
        self._lost = {run["name"]: run for run in read_json(root / FAILED_RUNS) or () if run["cause"] == UNFINISHED}
        self._documents = cache(self._read_documents)
        self._finished = cache(self._read_finished)
        self._instances: dict[str, dict[str, Any] | None] = {}

    def failure(self, route: Route) -> dict[str, Any] | None:
        """The first on a run's way, from when it was last tried."""
        for step in route.steps:
            failure = self._first_value(step, "failure")
            if not self._documents(step.job):
                failure = self._lost.get(route.solved.item.name)
            if failure:
                log = self._root / log_file(failure["stage"], failure["job"])
                return {"stage": failure["stage"], "cause": failure["cause"], "log": log.as_posix()}
            if step is route.solved and not self.is_solved(route):
                break  # what the later jobs say is of another result
        return None

    def is_solved(self, route: Route) -> bool:
        step = route.solved
        if not self._cache and not (self._root / journal_file(step.job.stage, step.job.name)).exists():
            return False
        task = params.of_item(step.job.stage, step.item)
        instance = self._instance(route)
        if not instance or not (problem := problem_of(task, instance)):
            return False
        if not is_attempted(task, problem):
            return True
        key = key_of(instance["fingerprint"], problem, task, code.of_task(task, problem).as_dict())
        return self._finished(step.job).get(step.item.name, key) is not None

    def _instance(self, route: Route) -> dict[str, Any] | None:
        """The provenance of the instance that the run would be solved on now."""
        name = (route.reduced or route.made).item.name
        if name not in self._instances:
            try:
                self._instances[name] = self._stored_instance(route) or self._fresh_instance(route)
            except (OSError, Failed):
                self._instances[name] = None
        return self._instances[name]

    def _stored_instance(self, route: Route) -> dict[str, Any] | None:
        hashes = {file: file_hash(Path(file)) for file in route.made.item.case.files}
        origin = origin_of(params.of_item(route.made.job.stage, route.made.item), hashes)
        if route.reduced:
            origin = origin_of(params.of_item("reduce", route.reduced.item), origin)
        about = self._first_value(route.reduced or route.made, "provenance")
        return about if about and about["origin"] == origin else None

    def _fresh_instance(self, route: Route) -> dict[str, Any]:
        """A run is kept under its instance's content, which must be read if its job has yet to run."""
        file = self._scratch / f"{len(self._instances)}.json"
        reduced = file.with_suffix(".reduced.json")
        try:
            about = self._worker.call("importing:make", route.made.item.case.recipe, file)
            if route.reduced:
                about = self._worker.call("reducing:reduce_file", file, route.reduced.item.reduction, reduced)
            return dict(about)
        finally:
            file.unlink(missing_ok=True)
            reduced.unlink(missing_ok=True)

    def _first_value(self, step: Step, key: str) -> dict[str, Any] | None:
        documents = self._documents(step.job)
        try:
            found = documents.first_value(step.item.name, key) if documents and step.item.name in documents else None
        except FileNotFoundError:  # its job has just started again
            return None
        return found and dict(found)

    def _read_documents(self, job: Job) -> Documents | None:
        try:
            return Documents(self._root / job.output)
        except FileNotFoundError:
            return None

    def _read_finished(self, job: Job) -> Finished:
        return Finished(self._root / journal_file(job.stage, job.name), self._cache)
