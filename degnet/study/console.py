"""`degnet run`: Snakemake in this process, with its output kept in a log, a progress bar, and a closing summary."""

import gc
import os
import signal
import socket
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO

from degnet.study.launch import snakemake_arguments
from degnet.study.ledger import Ledger
from degnet.study.pipeline import LOADED, InUse, Pipeline
from degnet.study.salvage import salvage

INTERRUPTED = 130
_OURS = "degnet: "
_LAST_LINES = 25  # of Snakemake's output, after a failure that is not a run's


def run_study(given: Sequence[str]) -> int:
    """Run the workflow, and return the exit code."""
    verbose = "--verbose" in given
    arguments = snakemake_arguments([word for word in given if word != "--verbose"])
    with tempfile.TemporaryFile() as log, _noticing_signals() as was_stopped:
        if verbose:
            code = _snakemake(arguments)
        else:
            with _errors_to(log) as terminal, _progress_bar(terminal):
                code = _snakemake(arguments)
        log.seek(0)
        output, stopped = log.read().decode(errors="replace"), was_stopped()
    studies = list({study.layout: study for study in LOADED if study.started}.values())
    ours = [line for line in dict.fromkeys(output.splitlines()) if line.startswith(_OURS)]
    if refusal := next((study.refusal for study in LOADED if study.refusal), None):
        _say(f"{_OURS}{refusal}")
        return 1 if isinstance(refusal, InUse) else 2
    if not studies:
        _say(*(ours if code == 2 and ours else output.splitlines()))
        return INTERRUPTED if stopped else code
    _say(*ours)
    if not verbose:
        studies[0].layout.log("snakemake").parent.mkdir(exist_ok=True)
        studies[0].layout.log("snakemake").write_text(output, encoding="utf-8")
    if stopped:
        _say(f"{_OURS}interrupted; the finished runs are kept, and `degnet run` goes on from here")
        return INTERRUPTED
    explained = [_conclude(study, code) for study in studies]
    if code and not verbose and not any(explained):
        _say(
            *output.splitlines()[-_LAST_LINES:], f"{_OURS}Snakemake's output is in {studies[0].layout.log('snakemake')}"
        )
    return code


def _conclude(study: Pipeline, code: int) -> bool:
    """Print what has become of a study. Returns whether a failed run accounts for the exit code."""
    from degnet.study.summary import summarise

    layout, plan = study.layout, study.plan
    assert plan is not None
    salvaged = bool(code) and salvage(layout, plan)
    if not salvaged and not (layout.state / f"tables-{plan.collect}.stamp").exists():
        return False
    has_report = salvaged or (layout.state / f"report-{plan.report}.stamp").exists()
    text, failed = summarise(layout, plan, has_report and layout.report.exists())
    print(text, flush=True)
    return failed and has_report


def _say(*lines: str) -> None:
    for line in lines:
        print(line, file=sys.stderr, flush=True)


def _snakemake(arguments: list[str]) -> int:
    # Start-up builds many objects and frees few, so the usual pace of collection costs a fifth of its time.
    gc.set_threshold(200_000)
    from snakemake.cli import main

    try:
        main(arguments)
    except SystemExit as end:
        return end.code if isinstance(end.code, int) else int(end.code is not None)
    except KeyboardInterrupt:
        return INTERRUPTED
    finally:
        gc.freeze()
    return 0


@contextmanager
def _noticing_signals() -> Iterator[Callable[[], bool]]:
    """Snakemake reports a stop by the user as an error like any other, but the runs left over have not failed."""
    ours, theirs = socket.socketpair()

    def was_stopped() -> bool:
        with suppress(BlockingIOError):
            return not {signal.SIGINT, signal.SIGTERM}.isdisjoint(ours.recv(4096))
        return False

    with ours, theirs:
        ours.setblocking(False)
        theirs.setblocking(False)
        before = signal.set_wakeup_fd(theirs.fileno(), warn_on_full_buffer=False)
        try:
            yield was_stopped
        finally:
            signal.set_wakeup_fd(before)


@contextmanager
def _errors_to(log: IO[bytes]) -> Iterator[IO[str]]:
    """Send standard error, that of the jobs too, to the log. Yields the stream that it was."""
    sys.stderr.flush()
    with os.fdopen(os.dup(2), "w", encoding=sys.stderr.encoding, errors="replace") as terminal:
        os.dup2(log.fileno(), 2)
        try:
            yield terminal
        finally:
            sys.stderr.flush()
            os.dup2(terminal.fileno(), 2)


@contextmanager
def _progress_bar(terminal: IO[str]) -> Iterator[None]:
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


def _show_progress(terminal: IO[str], over: threading.Event) -> None:
    from rich import progress
    from rich.console import Console

    while not any(study.started for study in LOADED):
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
            for study in {study.layout: study for study in LOADED if study.started}.values():
                done, total = _count(study)
                if study not in rows:
                    rows[study] = bar.add_task(study.title, total=total)
                bar.update(rows[study], completed=done, description=study.title + ": verifying" * (done == total))
            if over.wait(0.5):
                return


def _count(study: Pipeline) -> tuple[int, int]:
    """The runs that their solve jobs are through with, and all runs."""
    assert study.plan is not None
    ledger, done = Ledger(study.layout), set[str]()
    for job in study.plan.of_stage("solve"):
        done.update(study.plan.jobs[job]["items"] if study.layout.output("solve", job).exists() else ledger.tasks(job))
    return sum(run.task in done for run in study.plan.runs), len(study.plan.runs)
