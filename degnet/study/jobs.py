"""Doing one job: each of its items in turn, with a failure recorded and passed on where one goes wrong.

A job knows only the paths of its rule's input and output, and its params. Whatever could crash is left to a worker.
"""

import json
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from degnet.formats.jsontext import dump_json
from degnet.study import code
from degnet.study.documents import with_first_value, writing
from degnet.study.files import digest, file_hash
from degnet.study.inputs import Item, Source, UserFiles
from degnet.study.reuse import Finished, Record, key_of
from degnet.study.workers import Failed, Overran, Worker


class OutOfMemory(Exception):
    """The job should be tried again, with the larger share of memory that its next attempt gets."""


@contextmanager
def working(files: Mapping[str, str], inputs: Mapping[str, Path | None], finished: Finished) -> Iterator["Work"]:
    """The means of a job with this input, which are cleared away afterwards."""
    with tempfile.TemporaryDirectory() as folder, closing(Worker()) as worker:
        scratch = Path(folder)
        sources = {role: Source(path, scratch) for role, path in inputs.items() if path}
        yield Work(UserFiles(files), sources, finished, worker, scratch / "made.json")


def run_job(work: "Work", stage: str, name: str, items: list[Item], output: Path, may_retry: bool) -> None:
    """Write a document for each item to `output`."""
    with writing(output, is_batch=len(items) > 1) as add:
        for item in items:
            add(item["name"], work.document(stage, name, item))
        if work.short_of_memory and may_retry:
            raise OutOfMemory


def problem_of(task: Item, instance: Mapping[str, Any]) -> str | None:
    """The problem that a task's solver is given, on an instance that may be a reduced one."""
    problem: str | None = (None if task["reduction"] else task.get("problem")) or instance["problem"]
    return problem


def is_attempted(task: Item, problem: str) -> bool:
    """False where the study has left the problem to the instance, and the method does not solve that one."""
    return "problem" in task or problem in task["problems"]


def origin_of(item: Item, made_from: object) -> str:
    """A digest of all that decides an instance: its item, and the hashes of its files or the origin of its source."""
    return digest([item, made_from])


class Work:
    """What each stage does with an item, which names its document in each of the `sources`."""

    def __init__(
        self, files: UserFiles, sources: dict[str, Source], finished: Finished, worker: Worker, target: Path
    ) -> None:
        self.short_of_memory = False
        self._files = files
        self._sources = sources
        self._finished = finished
        self._worker = worker
        self._target = target
        self._function_folder: str | None = None

    def document(self, stage: str, job: str, item: Item) -> bytes:
        """The item's document, or its failure, or the failure of what it is made from."""
        stages: dict[str, Callable[[Item], bytes]] = {
            "import": self._make,
            "generate": self._make,
            "reduce": self._reduce,
            "relax": self._relax,
            "round": self._solve,
            "solve": self._solve,
            "lift": self._lift,
            "verify": self._verify,
            "verify-relaxation": self._verify_relaxation,
        }
        earlier = (source.failure(item[role]) for role, source in self._sources.items())
        if not (failure := next(filter(None, earlier), None)):
            try:
                return stages[stage](item)
            except Failed as error:
                cause = self._files.as_named(error.cause)
                print(f"FAILED {item['name']}: {cause}\n{error.trace or ''}", flush=True)
                self.short_of_memory |= error.memory
                failure = {"stage": stage, "job": job, "cause": cause, "trace": error.trace}
        row = {"row": self._instance_columns(item)} if stage == "verify" else {}
        return json.dumps({"failure": failure} | row).encode()

    def _make(self, item: Item) -> bytes:
        hashes = {file: self._hash_of(file) for file in item["files"]}
        recipe = self._files.recipe(item)
        self._prepare_worker(recipe.get("function"))
        about = self._worker.call("importing:make", recipe, self._target)
        if len(hashes) > 1:
            about["input_hash"] = digest(sorted(hashes.values()))
        else:
            about["input_hash"] = next(iter(hashes.values()), about["fingerprint"])
        about["hashes"] = hashes
        about["origin"] = origin_of(item, hashes)
        about["notes"] = [self._files.as_named(note) for note in about["notes"]]
        return with_first_value("provenance", about, self._target.read_bytes())

    def _reduce(self, item: Item) -> bytes:
        original = self._provenance(item)
        about = self._worker.call("reducing:reduce_file", self._instance_file(item), item["reduction"], self._target)
        about["input_hash"] = original["input_hash"]
        about["origin"] = origin_of(item, original["origin"])
        return with_first_value("provenance", about, self._target.read_bytes())

    def _relax(self, task: Item) -> bytes:
        instance, problem = self._provenance(task), self._problem(task)
        current = code.of_relaxation(problem).as_dict()
        key = key_of(instance["fingerprint"], problem, task, current | {"is_named": bool(task["problem"])})
        solve = partial(self._worker.call, "relaxing:relax_file", self._instance_file(task), problem, task)
        record = self._reused_or_solved(task["name"], key, solve)
        content = digest(
            {name: value for name, value in record.items() if name not in ("seconds", "instance", "study")}
        )
        provenance = {"digest": content, "input_hash": instance["input_hash"]}
        provenance |= {"code": current["digest"], "versions": current["versions"]}
        return with_first_value("provenance", provenance, dump_json(record | {"instance": instance["name"]}).encode())

    def _solve(self, task: Item) -> bytes:
        """Or round, if the task has a relaxation."""
        instance, problem = self._provenance(task), self._problem(task)
        if "function" in task:
            task = task | {"function": self._files.function(task["function"], task["code_files"])}
        if is_attempted(task, problem):
            # The code may have been edited while the job was queued, and a result is filed under what really made it.
            current = code.of_task(task, problem).as_dict()
            key = key_of(instance["fingerprint"], problem, task, current)
            relaxation = self._sources["relaxation"].provenance(task["relaxation"]) if "relaxation" in task else {}
            solve = partial(self._call_solver, task, problem)
            record = self._reused_or_solved(task["name"], key, solve, relaxation.get("digest"))
        else:
            current = {"digest": None, "versions": {}}
            record = _no_answer(task, problem) | {"study": {"unsupported": f"the method does not solve {problem}"}}
        provenance = {name: task[name] for name in ("seed", "time_limit", "params")}
        provenance |= {"input_hash": instance["input_hash"], "code": current["digest"], "versions": current["versions"]}
        notes = list(dict.fromkeys([*instance["notes"], *record.get("notes", ())]))
        return json.dumps(record | {"instance": instance["name"], "notes": notes, "provenance": provenance}).encode()

    def _lift(self, item: Item) -> bytes:
        files = self._instance_file(item), self._result_file(item)
        self._worker.call("lifting:lift_file", *files, item["reduction"], self._target)
        return self._target.read_bytes()

    def _verify(self, item: Item) -> bytes:
        rows = self._worker.call("verifying:verify_file", self._instance_file(item), self._result_file(item))
        rows["row"] |= self._instance_columns(item)
        return json.dumps(rows).encode()

    def _verify_relaxation(self, item: Item) -> bytes:
        files = self._instance_file(item), self._relaxation_file(item)
        return json.dumps(self._worker.call("verifying_relaxations:verify_file", *files)).encode()

    def _reused_or_solved(
        self, name: str, key: str, solve: Callable[[], Record], made_from: str | None = None
    ) -> Record:
        record = reused = self._finished.get(name, key, made_from)
        if not record:
            record = solve()
            record["study"]["made_from"] = made_from
            if record["status"] == "infeasible":
                record["study"]["remedies"] = code.of_remedies().digest
        self._finished.add(key, record, is_new=not reused)
        self.short_of_memory |= record.get("stopped") == "memory"
        print(f"{'reused' if reused else 'solved'} {name}: {record['status']}", flush=True)
        return record

    def _call_solver(self, task: Item, problem: str) -> Record:
        file = self._instance_file(task)
        self._prepare_worker(task.get("function"))
        if task["isolate"]:
            self._worker.close()
        started = time.monotonic()
        try:
            if "relaxation" in task:
                record: Record = self._worker.call(
                    "rounding:round_file", file, self._relaxation_file(task), problem, task
                )
            else:
                record = self._worker.call("solving:solve_file", file, problem, task)
        except Overran as overrun:
            record = _no_answer(task, problem) | {"stopped": "killed", "seconds": overrun.seconds}
            record["study"] |= overrun.usage
        finally:
            elapsed = time.monotonic() - started
            if task["isolate"]:
                self._worker.close()
        if task["isolate"]:
            record["study"]["process_seconds"] = elapsed + record["study"].get("relaxation", {}).get("seconds", 0.0)
        return record

    def _prepare_worker(self, function: Item | None) -> None:
        """Two folders may each have a module of the same name, so one worker serves only one of them."""
        if function and function["folder"]:
            if self._function_folder not in (None, function["folder"]):
                self._worker.close()
            self._function_folder = function["folder"]

    def _hash_of(self, file: str) -> str:
        try:
            return file_hash(Path(self._files.path(file)))
        except OSError as error:
            raise Failed(f"{file}: it cannot be read: {error.strerror}") from None

    def _provenance(self, item: Item) -> Item:
        return self._sources["instance"].provenance(item["instance"])

    def _problem(self, task: Item) -> str:
        if not (problem := problem_of(task, self._provenance(task))):
            raise Failed("no problem is named, by the instance or by `problems` in the config")
        return problem

    def _instance_columns(self, item: Item) -> Item:
        """None are known of an instance that could not be made."""
        with suppress(Failed):
            about = self._provenance(item)
            return {**about["columns"], "input_hash": about["input_hash"]}
        return {}

    def _instance_file(self, item: Item) -> Path:
        return self._sources["instance"].file(item["instance"])

    def _relaxation_file(self, item: Item) -> Path:
        return self._sources["relaxation"].file(item["relaxation"])

    def _result_file(self, item: Item) -> Path:
        return self._sources["result"].file(item["result"])


def _no_answer(task: Item, problem: str) -> Record:
    method = task.get("method") or "{module}:{name}".format_map(task["function"])
    answer = {"status": "unknown", "problem": problem, "method": method, "algorithm": method, "seed": task["seed"]}
    return answer | {"format_version": 1, "study": {"external": "function" in task}}
