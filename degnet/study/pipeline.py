"""A study as the Snakefile sees it: files, parameters and resources by job, and the handlers."""

import errno
import fcntl
import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from snakemake.exceptions import WorkflowError

from degnet.model.errors import InputError
from degnet.study.config.model import load_config
from degnet.study.config.runs import expand_runs
from degnet.study.files import FOLDERS, TABLE_NAMES, Layout, read_json, write_json
from degnet.study.launch import CACHE_VARIABLE, CONFIG_KEY, check_remote_paths, default_config, layout_of
from degnet.study.plan import Plan
from degnet.study.status import list_failures


class Pipeline:
    """Only Snakemake's main process plans. On a cluster node a job is read from its description, as it was planned."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self._plan: Plan | None = None
        self._interrupted = False
        with _exit_on_bad_input():
            overrides = dict(workflow.config_settings.config)
            config, document = load_config(_config_file(overrides.pop(CONFIG_KEY, None), workflow), overrides)
            self.layout: Layout = layout_of(config.name)
            if workflow.is_main_process:
                state = [read_json(self.layout.state / name) or {} for name in ("retries.json", "redo.json")]
                self._plan = Plan(config, expand_runs(config, document), state[0] | state[1])
        self.tables = {name: str(self.layout.table(name)) for name in TABLE_NAMES}
        self.report = str(self.layout.report)
        self.checked = str(self.layout.state / "checked")
        # The tables and the report have fixed names, so an empty file beside each carries its digest.
        self.tables_digest, report_digest = (self._plan.collect, self._plan.report) if self._plan else ("", "")
        self.tables_stamp = str(self.layout.state / f"tables-{self.tables_digest}.stamp")
        self.report_stamp = str(self.layout.state / f"report-{report_digest}.stamp")

    def output(self, stage: str) -> str:
        return str(self.layout.output(stage, "{job}"))

    def log(self, stage: str) -> str:
        return str(self.layout.log(stage, "{job}") if stage in FOLDERS else self.layout.root / "logs" / f"{stage}.log")

    def _job(self, wildcards: Any) -> dict[str, Any]:
        return self._plan.jobs[wildcards.job] if self._plan else read_json(self.layout.description(wildcards.job))

    def inputs(self, wildcards: Any) -> list[str]:
        return [str(self.layout.output(stage, job)) for stage, job in sorted(self._job(wildcards)["inputs"].items())]

    def digest(self, wildcards: Any) -> str:
        """The job's name, as a param: Snakemake's cache does not look at wildcards."""
        return str(wildcards.job)

    def memory(self, wildcards: Any, attempt: int) -> int:
        return int(self._job(wildcards)["mem_mb"] * 2 ** (attempt - 1))

    def minutes(self, wildcards: Any, attempt: int) -> int:
        return int(self._job(wildcards)["runtime"] * attempt)

    def attempt(self, wildcards: Any, attempt: int) -> int:
        return attempt

    @cached_property
    def verified(self) -> list[str]:
        jobs = self._plan.jobs if self._plan else {}
        return [str(self.layout.output("verify", name)) for name, job in jobs.items() if job["stage"] == "verify"]

    def execute(self, log: Any, command: str, output: Any, *arguments: Any) -> None:
        """Run a command of `degnet.study.__main__`, adding what it prints to the log."""
        if code := _call(Path(str(log)), command, output, *arguments):
            last_line = Path(str(log)).read_text(errors="replace").strip().rpartition("\n")[2]
            raise WorkflowError(f"The job's process ended with code {code}. The end of its log: {last_line}")

    def start(self) -> None:
        """Lock the study, and write what its jobs will read."""
        assert self._plan
        state, settings = self.layout.state, self._workflow.dag_settings
        if self._workflow.non_local_exec:
            as_script = getattr(self._workflow.executor_settings, "pass_command_as_script", False)
            with _exit_on_bad_input():
                check_remote_paths([self.layout.root.absolute(), Path(self._workflow.main_snakefile)], as_script)
        state.mkdir(parents=True, exist_ok=True)
        self._lock = (state / "lock").open("w")
        try:
            # The system releases this lock when its holder dies, so `kill -9` leaves nothing to unlock.
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno == errno.EWOULDBLOCK:
                print(f"degnet: {self.layout.root} is in use by another run of this study", file=sys.stderr)
                sys.exit(1)
        for stamp in {*state.glob("*.stamp")} - {Path(self.tables_stamp), Path(self.report_stamp)}:
            stamp.unlink()
        for number in (signal.SIGINT, signal.SIGTERM):
            self._notice(number)
        invocation = {
            "retries": self._workflow.execution_settings.retries or 0,
            "cache": os.environ.get(CACHE_VARIABLE) if self._workflow.enable_cache else None,
            "force": bool(settings.forceall or "solve_runs" in settings.forcerun),
        }
        write_json(state / "invocation.json", invocation)
        write_json(state / "retries.json", self._plan.retries)
        for name in ("redo.json", "lost.json"):
            (state / name).unlink(missing_ok=True)
        for name, job in self._plan.jobs.items():
            if not self.layout.description(name).exists():
                write_json(self.layout.description(name), job)

    def _notice(self, number: int) -> None:
        """Snakemake reports a stop by the user as an error like any other, but the runs left over have not failed."""
        if callable(handler := signal.getsignal(number)):

            def noticed(*arguments: Any) -> None:
                self._interrupted = True
                handler(*arguments)

            signal.signal(number, noticed)

    def succeed(self) -> None:
        if self.layout.report.exists():
            print(f"degnet: the tables are in {self.layout.root}/, and the report is {self.report}", file=sys.stderr)

    def fail(self) -> None:
        """Say what failed. If a whole job was lost, tabulate the others' results all the same."""
        if self._interrupted:
            print(
                "degnet: interrupted; the finished runs are kept, and `degnet run` goes on from here", file=sys.stderr
            )
            sys.exit(130)
        if not all(Path(folder).exists() for folder in self.verified):
            _call(Path(self.log("collect")), "collect", self.tables["results"], self.tables_digest)
            _call(Path(self.log("report")), "report", self.report)
            for stamp in (self.tables_stamp, self.checked):
                Path(stamp).unlink(missing_ok=True)
        if failures := read_json(self.layout.state / "failures.json"):
            print(f"degnet: {len(failures)} failed, and the other results are in {self.layout.root}/", file=sys.stderr)
            print(list_failures(failures), file=sys.stderr)


@contextmanager
def _exit_on_bad_input() -> Iterator[None]:
    """Snakemake would wrap the message in a traceback, and exit with 1."""
    try:
        yield
    except InputError as error:
        print(f"degnet: {error}", file=sys.stderr)
        sys.exit(2)


def _call(log: Path, *arguments: Any) -> int:
    log.parent.mkdir(parents=True, exist_ok=True)
    with log.open("ab") as file:
        command = [sys.executable, "-P", "-m", "degnet.study", *map(str, arguments)]
        environment = os.environ | {"PYTHONIOENCODING": "utf-8:backslashreplace"}
        return subprocess.call(command, stdin=subprocess.DEVNULL, stdout=file, stderr=file, env=environment)


def _config_file(named: str | None, workflow: Any) -> Path:
    """Snakemake has parsed a `--configfile` already, but in its own way, so only its name is used."""
    files = [unquote(named.removeprefix("file:"))] if named else list(workflow.overwrite_configfiles)
    if len(files) > 1:
        raise InputError("a study is one config file, but several are given")
    return Path(files[0]) if files else default_config()
