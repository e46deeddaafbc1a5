"""A study as the Snakefile sees it: the files, parameters and resources of each job."""

import errno
import fcntl
import json
import os
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

from snakemake.exceptions import WorkflowError

from degnet.model.errors import InputError
from degnet.study import names
from degnet.study.config.runs import expand_runs
from degnet.study.config.source import find_study
from degnet.study.files import FOLDERS, TABLE_NAMES, Layout, layout_of, read_json, write_json
from degnet.study.invocation import Invocation
from degnet.study.launch import check_remote_paths
from degnet.study.ledger import Ledger
from degnet.study.plan import Plan
from degnet.study.store import Store, shared_folder

_LAST_LINES = 12
LOADED: list["Pipeline"] = []  # every study that this process has planned
_LOCKS: dict[Path, IO[str]] = {}


class InUse(InputError):
    """Another process is running the study."""


class Pipeline:
    """Only Snakemake's main process plans. On a cluster node a job is read from its description, as it was planned.

    There is no handler, since a module's are never called. The study starts when Snakemake first asks about a job
    that it means to execute, which it must do before it can run any.
    """

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        self._snakemake = Invocation(workflow)
        self.is_included = self._snakemake.is_included
        self.plan: Plan | None = None
        self.started = False
        self.refusal: InputError | None = None
        try:
            self._load(config)
        except InputError as error:
            # Snakemake would wrap the message in a traceback, and exit with 1.
            print(f"degnet: {error}", file=sys.stderr)
            sys.exit(2)
        self.tables = {name: str(self._declared.table(name)) for name in TABLE_NAMES}
        self.report = str(self._declared.report)
        self.checked = str(self._declared.state / "checked")
        # The tables and the report have fixed names, so an empty file beside each carries its digest.
        self.tables_stamp = str(self._declared.state / f"tables-{self.tables_job}.stamp")
        self.report_stamp = str(self._declared.state / f"report-{self._report_code}.stamp")

    def _load(self, given: Mapping[str, Any]) -> None:
        snakemake = self._snakemake
        config, document = find_study(given, snakemake.config_files, snakemake.config_words)
        self.title = config.name
        self._declared = layout_of(config.name)
        self.layout = Layout(snakemake.path(self._declared.root))
        if not snakemake.plans:
            self.tables_job, self._report_code = (read_json(self.layout.invocation) or {}).get("stamps", ("", ""))
            return
        state = [read_json(self.layout.state / name) or {} for name in ("retries.json", "redo.json")]
        self.plan = Plan(config, expand_runs(config, document), state[0] | state[1])
        self.tables_job, self._report_code = self.plan.collect, self.plan.report
        for other in LOADED:
            if (other._snakemake, other.layout) == (snakemake, self.layout) and other.tables_job != self.tables_job:
                raise InputError(f"two studies would write to {self.layout.root}; give each a name of its own")
        LOADED.append(self)

    def output(self, stage: str) -> str:
        return str(self._declared.output(stage, names.pattern(stage)))

    def log(self, stage: str) -> str:
        return str(self._declared.log(stage, names.pattern(stage) if stage in FOLDERS else None))

    def inputs(self, wildcards: Any) -> list[str]:
        return [str(self._declared.output(stage, job)) for stage, job in sorted(self._job(wildcards)["inputs"].items())]

    def digest(self, wildcards: Any) -> str:
        """What decides the job's output, as a param: Snakemake's cache does not look at wildcards."""
        return str(self._job(wildcards)["digest"])

    def memory(self, wildcards: Any, attempt: int) -> int:
        return int(self._job(wildcards)["mem_mb"] * 2 ** (attempt - 1))

    def minutes(self, wildcards: Any, attempt: int) -> int:
        return int(self._job(wildcards)["runtime"] * attempt)

    def attempt(self, wildcards: Any, attempt: int) -> int:
        return attempt

    def verified(self, wildcards: Any) -> list[str]:
        self._start_once()
        return [
            str(self._declared.output("verify", name)) for name in (self.plan.of_stage("verify") if self.plan else ())
        ]

    def execute(self, log: Any, *arguments: Any) -> None:
        """Run `python -m degnet.study` with these arguments and no shell, adding what it prints to the log."""
        command = [sys.executable, "-P", "-m", "degnet.study", *map(str, arguments)]
        environment = os.environ | {"PYTHONIOENCODING": "utf-8:backslashreplace"}
        with Path(str(log)).open("ab") as file:
            code = subprocess.call(command, stdin=subprocess.DEVNULL, stdout=file, stderr=file, env=environment)
        if code:
            end = "\n".join(Path(str(log)).read_text(errors="replace").strip().splitlines()[-_LAST_LINES:])
            raise WorkflowError(f"The job's process ended with code {code}. The end of its log:\n{end}")

    def _job(self, wildcards: Any) -> dict[str, Any]:
        self._start_once()
        name = names.filled(dict(wildcards.items()))
        return self.plan.jobs[name] if self.plan else read_json(self.layout.description(name))

    def _start_once(self) -> None:
        if self.plan and not self.started and not self.refusal and self._snakemake.executes:
            try:
                self._start(self.plan)
                self.started = True
            except InputError as error:
                self.refusal = error
        if self.refusal:
            raise self.refusal

    def _start(self, plan: Plan) -> None:
        """Lock the study, and write what its jobs will read."""
        layout, snakemake = self.layout, self._snakemake
        if snakefile := snakemake.submitted_snakefile:
            check_remote_paths([layout.root.absolute(), snakefile], snakemake.submits_scripts)
        _lock(layout)
        cache = shared_folder()
        if closed := Store(layout, cache).open_to_all():
            advice = "its owner can open it with `chmod -R g+rwX`"
            print(f"degnet: warning: cannot write to {closed}, so new runs are not shared; {advice}", file=sys.stderr)
        current = {Path(self.tables_stamp).name, Path(self.report_stamp).name}
        for stamp in layout.state.glob("*.stamp"):
            if stamp.name not in current:
                stamp.unlink()
        settings = {"retries": snakemake.retries, "cache": cache, "force": snakemake.forces("solve_runs")}
        write_json(layout.invocation, settings | {"stamps": [self.tables_job, self._report_code]})
        write_json(layout.state / "retries.json", plan.retries)
        for name in ("redo.json", "lost.json"):
            (layout.state / name).unlink(missing_ok=True)
        Ledger(layout).clear()
        for name, job in plan.jobs.items():
            if read_json(layout.description(name)) != json.loads(json.dumps(job)):
                write_json(layout.description(name), job)


def _lock(layout: Layout) -> None:
    """The system releases this lock when its holder dies, so `kill -9` leaves nothing to unlock."""
    try:
        layout.state.mkdir(parents=True, exist_ok=True)
        path = (layout.state / "lock").resolve()
        file = _LOCKS.get(path) or path.open("w")
    except OSError as error:
        raise InputError(f"cannot write there: {error.strerror}", str(layout.root)) from None
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno == errno.EWOULDBLOCK:
            raise InUse(f"{layout.root} is in use by another run of this study") from None
    _LOCKS[path] = file
