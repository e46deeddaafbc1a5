"""How far a study has got."""

from collections import Counter
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from degnet.study.config.model import load_config
from degnet.study.config.runs import expand_runs
from degnet.study.files import FOLDERS, Layout, read_json
from degnet.study.jobs import problem_of
from degnet.study.launch import layout_of
from degnet.study.plan import Plan, Route
from degnet.study.store import Store, key_of

_MOST_FAILURES = 20


@dataclass(frozen=True)
class Status:
    """Counts of runs. A run is done once it is solved under the present config, inputs and code."""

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
    progress = _Progress(layout, plan)
    counts, failures = Counter[str](), []
    for run in plan.runs:
        route = plan.routes[run.task]
        if failure := progress.failure(route):
            failures.append({"instance": run.case.name, "variant": run.solver.variant, "seed": run.seed} | failure)
        counts["failed" if failure else "done" if progress.solved(route) else "pending"] += 1
    return Status(config.name, counts["done"], counts["pending"], counts["failed"], failures)


def list_failures(failures: list[dict[str, Any]]) -> str:
    """The first few failures with their logs. Runs that share an instance and a cause are listed once."""
    variants: dict[tuple[str, str, str], dict[str, None]] = {}
    for failure in failures:
        variants.setdefault((failure["instance"], failure["cause"], failure["log"]), {})[failure["variant"]] = None
    lines = [f"  {name} ({', '.join(by)}): {cause}\n    log: {log}" for (name, cause, log), by in variants.items()]
    rest = [f"  and {len(lines) - _MOST_FAILURES} more"] if len(lines) > _MOST_FAILURES else []
    return "\n".join(lines[:_MOST_FAILURES] + rest)


class _Progress:
    def __init__(self, layout: Layout, plan: Plan) -> None:
        self.layout, self.plan = layout, plan
        self.index = cache(lambda stage, job: layout.index(stage, job) or {})
        self.store = Store(layout, (read_json(layout.state / "invocation.json") or {}).get("cache"))
        self.lost = set(read_json(layout.state / "lost.json") or ())

    def _entry(self, route: Route, stage: str) -> dict[str, Any]:
        key = route.run.case.id if stage in ("import", "reduce") else route.run.task
        return dict(self.index(stage, route.jobs[stage]).get(key, {}))

    def failure(self, route: Route) -> dict[str, Any] | None:
        for stage in (stage for stage in FOLDERS if stage in route.jobs):
            log = self.layout.log(stage, route.jobs[stage]).as_posix()
            if failure := self._entry(route, stage).get("failure"):
                return {"stage": stage, "cause": failure["cause"], "log": log}
            if route.jobs[stage] in self.lost and not self.solved(route):
                return {"stage": stage, "cause": "its job did not finish", "log": log}
        return None

    def solved(self, route: Route) -> bool:
        if route.run.task in self.index("solve", route.jobs["solve"]):
            return True
        # Its batch is new or still running, so the run may be in the store.
        instance = self._entry(route, "reduce" if "reduce" in route.jobs else "import")
        task = self.plan.jobs[route.jobs["solve"]]["items"][route.run.task]
        problem = problem_of(task, instance) if instance else None
        if not problem or not (code := task["code"].get(task.get("problem") or problem)):
            return False
        return self.store.has(key_of(instance["fingerprint"], problem, task, code))
