"""How far the Snakemake in this process has got with a study, for the progress bar and the closing counts."""

import re
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from degnet.study.layout import SOLVING_STAGES, log_file
from degnet.study.pipeline import Pipeline, started_studies
from degnet.study.plan import Job

_OUTCOME = re.compile(r"^(solved|reused|FAILED) (\S+): ", re.MULTILINE)  # a line of a solve job's log
_REFRESH_SECONDS = 0.5
_BEGAN = time.time()


def job_states(study: Pipeline) -> dict[Job, str]:
    """What has become of those of the study's jobs that are in the DAG."""
    states = study.snakemake.states()
    outputs = {job: study.located(output) for output, job in study.plan.jobs.items()}
    return {job: states[output] for job, output in outputs.items() if output in states}


def solved_runs(study: Pipeline) -> set[str]:
    """The names of the runs that were solved this time, and not reused."""
    solved: set[str] = set()
    for job, state in job_states(study).items():
        if job.stage in SOLVING_STAGES and state == "done":
            outcomes = _outcomes(study, job)
            # Under a storage plugin the log is not here, and there is no journal to reuse a run from.
            solved.update(item.name for item in job.items if outcomes.get(item.name, "solved") == "solved")
    return solved


def _outcomes(study: Pipeline, job: Job) -> dict[str, str]:
    log = Path(study.located(log_file(job.stage, job.name)))
    with suppress(OSError):
        if log.stat().st_mtime >= _BEGAN:
            return {name: outcome for outcome, name in _OUTCOME.findall(log.read_text("utf-8", "replace"))}
    return {}


def _count(study: Pipeline) -> tuple[int, int]:
    """The runs that their solve jobs are through with, and all that are asked for."""
    done = total = 0
    for job, state in job_states(study).items():
        if job.stage in SOLVING_STAGES:
            total += len(job.items)
            if state != "due":
                done += len(job.items)
            elif job.is_batch:
                done += len(_outcomes(study, job))
    return done, total


@contextmanager
def progress_bar(terminal: IO[str]) -> Iterator[None]:
    if not terminal.isatty():
        yield
        return
    over = threading.Event()
    thread = threading.Thread(target=_show_progress, args=(terminal, over), daemon=True)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()


def _running() -> list[Pipeline]:
    return [study for study in started_studies() if study.snakemake.is_running]


def _show_progress(terminal: IO[str], over: threading.Event) -> None:
    from rich import progress
    from rich.console import Console

    while not _running():
        if over.wait(0.1):
            return
    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TextColumn("{task.completed:,} of {task.total:,} runs"),
        progress.TimeElapsedColumn(),
    )
    quiet = {"transient": True, "redirect_stdout": False, "redirect_stderr": False}
    with progress.Progress(*columns, console=Console(file=terminal), **quiet) as bar:  # type: ignore[arg-type]
        rows: dict[Pipeline, progress.TaskID] = {}
        while True:
            for study in _running():
                done, total = _count(study)
                if study not in rows:
                    rows[study] = bar.add_task(study.title, total=total)
                bar.update(rows[study], completed=done, description=study.title + ": verifying" * (done == total))
            if over.wait(_REFRESH_SECONDS):
                return
