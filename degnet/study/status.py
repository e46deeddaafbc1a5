"""How far a study has got."""

import tempfile
from collections import Counter
from contextlib import closing
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from degnet.study import names
from degnet.study.config.model import load_config
from degnet.study.config.runs import expand_runs
from degnet.study.files import FOLDERS, Layout, layout_of, read_json
from degnet.study.jobs import UNFINISHED, problem_of
from degnet.study.plan import Plan, Route
from degnet.study.store import Store, key_of, shared_folder
from degnet.study.workers import Failed, Worker

_MOST_FAILURES = 20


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
    layout = layout_of(config.name)
    plan = Plan(config, expand_runs(config, document), read_json(layout.state / "retries.json") or {})
    counts, failures = Counter[str](), []
    with tempfile.TemporaryDirectory() as scratch, closing(Worker()) as worker:
        progress = _Progress(layout, plan, worker, Path(scratch))
        for run in plan.runs:
            route = plan.routes[run.task]
            if failure := progress.failure(route):
                labels = {"instance": run.case.name, "variant": run.solver.variant, "seed": run.seed}
                failures.append(labels | {"case": names.case_title(run.case), "run": names.method_title(run)} | failure)
            counts["failed" if failure else "done" if progress.solved(route) else "pending"] += 1
    return Status(config.name, counts["done"], counts["pending"], counts["failed"], failures)


def list_failures(failures: list[dict[str, Any]], most: int = _MOST_FAILURES) -> str:
    """The first few failures with their logs. Runs that share a case and a cause are listed once."""
    alike: dict[tuple[str, str, str], list[str]] = {}
    for failure in failures:
        alike.setdefault((failure["case"], failure["cause"], failure["log"]), []).append(failure["run"])
    lines = [
        f"  {case}, {runs[0]}{f' and {len(runs) - 1} more' * (len(runs) > 1)}: {cause}\n    log: {log}"
        for (case, cause, log), runs in alike.items()
    ]
    rest = [f"  and {len(lines) - most} more, in failures.parquet"] if len(lines) > most else []
    return "\n".join(lines[:most] + rest)


class _Progress:
    def __init__(self, layout: Layout, plan: Plan, worker: Worker, scratch: Path) -> None:
        self.layout, self.plan, self.worker, self.scratch = layout, plan, worker, scratch
        self.index = cache(lambda stage, job: layout.index(stage, job) or {})
        self.store = Store(layout, shared_folder())
        self.has_store = not self.store.is_empty()
        self.lost = set(read_json(layout.state / "lost.json") or ())
        self.made = cache(self._make)

    def _make(self, job: str, case: str, reduction: str | None) -> dict[str, Any]:
        """A run is stored under its instance's content, which must be read if its job has not run yet."""
        file, reduced = self.scratch / f"{case}.json", self.scratch / f"{case}-{reduction}.json"
        try:
            about = self.worker.call("importing:make", self.plan.jobs[job]["items"][case], file)
            return dict(self.worker.call("reducing:reduce_file", file, reduction, reduced) if reduction else about)
        except Failed:
            return {}
        finally:
            file.unlink(missing_ok=True)
            reduced.unlink(missing_ok=True)

    def _entry(self, route: Route, stage: str) -> dict[str, Any]:
        key = route.run.case.id if stage in ("import", "reduce") else route.run.task
        return dict(self.index(stage, route.jobs[stage]).get(key, {}))

    def failure(self, route: Route) -> dict[str, Any] | None:
        for stage in (stage for stage in FOLDERS if stage in route.jobs):
            log = self.layout.log(stage, route.jobs[stage]).as_posix()
            if failure := self._entry(route, stage).get("failure"):
                return {"stage": stage, "cause": failure["cause"], "log": log}
            if route.jobs[stage] in self.lost and not self.solved(route):
                return {"stage": stage, "cause": UNFINISHED, "log": log}
        return None

    def solved(self, route: Route) -> bool:
        if route.run.task in self.index("solve", route.jobs["solve"]):
            return True
        # Its batch is new or still running, so the run may be in the store.
        instance = self._entry(route, "reduce" if "reduce" in route.jobs else "import")
        if not instance and self.has_store:
            instance = self.made(route.jobs["import"], route.run.case.id, route.run.solver.reduction)
        task = self.plan.jobs[route.jobs["solve"]]["items"][route.run.task]
        if "fingerprint" not in instance or not (problem := problem_of(task, instance)):
            return False
        code = task["code"].get(task.get("problem") or problem)
        return not code or self.store.has(key_of(instance["fingerprint"], problem, task, code))
