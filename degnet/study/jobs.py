"""Doing one job: each of its items in turn, with a failure recorded and passed on where one goes wrong."""

import json
import time
from pathlib import Path
from typing import Any

from degnet import methods
from degnet.study import code
from degnet.study.files import INDEX, Layout, read_json, staged, write_json
from degnet.study.ledger import Ledger
from degnet.study.store import Store, key_of
from degnet.study.workers import Failed, Overran, Worker

Entry = dict[str, Any]
UNFINISHED = "its job did not finish"


class OutOfMemory(Exception):
    """The job should be tried again, with the larger share of memory that its next attempt gets."""


def run_job(layout: Layout, name: str, attempt: int | None) -> None:
    """Write the job's folder: a file for each item, and an index of what became of them.

    Without an `attempt`, a run is taken from the store or has failed.
    """
    job = _Job(layout, name, attempt)
    index: dict[str, Entry] = {}
    with staged(layout.output(job.stage, name)) as folder:
        folder.mkdir()
        try:
            for key, item in sorted(job.items.items(), key=lambda pair: (_folder_of(pair[1]), pair[1].get("case", ""))):
                index[key] = job.attempt(key, item, folder / f"{key}.json")
        finally:
            job.worker.close()
        if job.short_of_memory and not job.is_last_attempt:
            raise OutOfMemory
        (folder / INDEX).write_text(json.dumps(dict(sorted(index.items()))), encoding="ascii")


def problem_of(task: dict[str, Any], instance: Entry) -> str | None:
    """The problem that a task's solver is given, on an instance that may be a reduced one."""
    problem: str | None = (None if task["reduction"] else task.get("problem")) or instance["problem"]
    return problem


def _folder_of(item: Entry) -> str:
    return (item.get("function") or {}).get("folder") or ""


class _Job:
    def __init__(self, layout: Layout, name: str, attempt: int | None) -> None:
        description = read_json(layout.description(name))
        self.name, self.stage, self.items = name, description["stage"], description["items"]
        self.folders = {stage: layout.output(stage, job) for stage, job in description["inputs"].items()}
        self.indexes = {stage: layout.index(stage, job) for stage, job in description["inputs"].items()}
        self.invocation = read_json(layout.invocation)
        self.titles, self.ledger, self.may_solve = description["titles"], Ledger(layout), attempt is not None
        self.is_last_attempt = attempt is None or attempt > self.invocation["retries"]
        # A cluster may fail a job in which any process was killed, however well it ends. If the job is started again
        # after its last attempt, it passes over the runs that were killed then, so that the others reach the tables.
        self.given_up_file = layout.given_up(name)
        self.given_up: dict[str, str] = read_json(self.given_up_file) or {}
        self.solved = self.ledger.tasks(name, "solved")
        self.folder = ""
        self.store = Store(layout, self.invocation["cache"])
        self.worker = Worker()
        self.short_of_memory = False

    def attempt(self, key: str, item: Entry, target: Path) -> Entry:
        inputs = []
        for stage, index in sorted(self.indexes.items()):
            if index is None:
                raise RuntimeError(f"{self.folders[stage]} is damaged; delete it and run the study again")
            name = item.get("case", key) if stage in ("import", "reduce") else key
            if "failure" in index[name]:
                return {"failure": index[name]["failure"]}
            inputs += [self.folders[stage] / f"{name}.json", index[name]]
        if (folder := _folder_of(item)) and folder != self.folder:
            self.worker.close()  # two folders may each have a module of the same name
            self.folder = folder
        try:
            if key in self.given_up:
                raise Failed(self.given_up[key])
            entry: Entry = getattr(self, f"_{self.stage}")(item, target, *inputs)
            return entry
        except Failed as error:
            print(f"FAILED {self.titles[key]}: {error.cause}\n{error.trace or ''}", flush=True)
            self.ledger.note(self.name, "failed", key)
            self.short_of_memory |= error.memory
            if error.memory and self.is_last_attempt:
                self.given_up[key] = error.cause
                write_json(self.given_up_file, self.given_up)
            return {"failure": {"stage": self.stage, "job": self.name, "cause": error.cause, "trace": error.trace}}

    def _import(self, item: Entry, target: Path) -> Any:
        return self.worker.call("importing:make", item, target)

    def _reduce(self, item: Entry, target: Path, file: Path, instance: Entry) -> Any:
        about = self.worker.call("reducing:reduce_file", file, item["reduction"], target)
        return about | {"input_hash": instance["input_hash"]}

    def _lift(self, item: Entry, target: Path, file: Path, instance: Entry, result: Path, solved: Entry) -> Entry:
        self.worker.call("lifting:lift_file", file, result, item["reduction"], target)
        return solved

    def _verify(self, item: Entry, target: Path, file: Path, instance: Entry, result: Path, solved: Entry) -> Entry:
        try:
            rows: Entry = self.worker.call("verifying:verify_file", file, result)
        except Failed as error:
            if solved.get("key") and not error.memory:
                self.store.drop(solved["key"])
            raise
        return rows | solved

    def _solve(self, task: Entry, target: Path, file: Path, instance: Entry) -> Entry:
        if not (problem := problem_of(task, instance)):
            raise Failed("no problem is named, by the instance or by `problems` in the config")
        entry: Entry = {}
        if planned := task["code"].get(task.get("problem") or problem):
            current = self._current_code(task, problem)
            key = key_of(instance["fingerprint"], problem, task, current)
            entry = {"key": key, "outdated": current != planned}
            with self.store.claim(key):
                record = self._stored(key, target.stem)
                fresh = record is None
                record = record or self._call_solver(task, file, problem)
                self.store.put(key, record, replace=fresh)
            self.short_of_memory |= record.get("stopped") == "memory"
            self.ledger.note(self.name, outcome := "solved" if fresh else "reused", target.stem)
            print(f"{outcome} {self.titles[target.stem]}: {record['status']}", flush=True)
        else:
            current = {"digest": None, "versions": {}}
            record = _no_answer(task, problem) | {"study": {"unsupported": f"the method does not solve {problem}"}}
        provenance = {name: task[name] for name in ("seed", "time_limit", "params")} | {
            "input_hash": instance["input_hash"],
            "code": current["digest"],
            "versions": current["versions"],
        }
        notes = list(dict.fromkeys([*instance["notes"], *record.get("notes", ())]))
        labels = {"instance": instance["name"], "notes": notes, "provenance": provenance}
        target.write_text(json.dumps(record | labels), encoding="ascii")
        return entry

    def _stored(self, key: str, task: str) -> Entry | None:
        record = None if self.invocation["force"] and task not in self.solved else self.store.get(key)
        if not self.may_solve:
            return record
        if record and record["status"] == "infeasible" and record["study"].get("remedies") != code.of_remedies().digest:
            return None
        return None if record and record.get("stopped") == "memory" else record

    def _current_code(self, task: Entry, problem: str) -> dict[str, Any]:
        """The code may have been edited while the job was queued, and a result is filed under what really made it."""
        if "function" in task:
            function = code.Function(**task["function"])
            return code.of_function(function, "degnet.study.stages.external", tuple(task["requires"])).as_dict()
        return code.of_algorithm(methods.lookup(problem, task["method"])).as_dict()

    def _call_solver(self, task: Entry, file: Path, problem: str) -> Entry:
        if not self.may_solve:
            raise Failed(UNFINISHED)
        if task["isolate"]:
            self.worker.close()
        started = time.monotonic()
        try:
            record: Entry = self.worker.call("solving:solve_file", file, problem, task)
        except Overran as overrun:
            record = _no_answer(task, problem) | {"stopped": "killed", "seconds": overrun.seconds}
        finally:
            elapsed = time.monotonic() - started
            if task["isolate"]:
                self.worker.close()
        if record["status"] == "infeasible":
            record["study"]["remedies"] = code.of_remedies().digest
        if task["isolate"]:
            record["study"]["process_seconds"] = elapsed
        return record


def _no_answer(task: Entry, problem: str) -> Entry:
    method = task.get("method") or "{module}:{name}".format_map(task["function"])
    answer = {"status": "unknown", "problem": problem, "method": method, "algorithm": method, "seed": task["seed"]}
    return answer | {"format_version": 1, "study": {"external": "function" in task}}
