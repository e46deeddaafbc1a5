"""`degnet run`: Snakemake in this process, with its output kept in a log, a progress bar, and a closing summary."""

import gc
import os
import signal
import socket
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import chdir, contextmanager, suppress
from pathlib import Path
from typing import IO, NamedTuple

from degnet.model.words import counted
from degnet.study.launch import snakemake_arguments
from degnet.study.layout import CHECKED, REPORT, table_file
from degnet.study.pipeline import LOADED, LOST, Pipeline, started_studies
from degnet.study.progress import job_states, progress_bar, solved_runs

INTERRUPTED = 130
_OURS = "degnet: "
_LOG = "logs/snakemake.log"
_LAST_LINES = 25  # of Snakemake's output, after a failure that is not a run's
_LONGEST_LINE = 500  # a job's command holds its params
_UP_TO_DATE = ("current", "done")


class _Round(NamedTuple):
    """One start of Snakemake."""

    code: int
    output: str
    stopped: bool


def run_study(given: Sequence[str]) -> int:
    """Run the workflow, and return the exit code."""
    verbose = "--verbose" in given
    arguments = snakemake_arguments([word for word in given if word != "--verbose"])
    code, output, stopped = _run_snakemake(arguments, verbose)
    studies = started_studies()
    ours = [line for line in dict.fromkeys(output.splitlines()) if line.startswith(_OURS)]
    if any(study.refused for study in LOADED) or (code == 2 and ours):
        _say(*ours)
        return code
    if not studies:
        _say(*output.splitlines())
        return INTERRUPTED if stopped else code
    _say(*ours)

    solved = defaultdict(set, {study.folder: _solved(study) for study in studies})
    if not stopped and _give_up_lost_jobs(studies):
        LOADED.clear()
        second = _run_snakemake(arguments, verbose)
        output += second.output
        stopped = second.stopped
        studies = started_studies() or studies
        for study in studies:
            solved[study.folder] |= _solved(study)

    log = studies[0].folder / _LOG
    with chdir(studies[0].workdir):
        if not verbose:
            log.parent.mkdir(parents=True, exist_ok=True)
            log.write_text(output, encoding="utf-8")
        if stopped:
            _say(f"{_OURS}interrupted; the finished runs are kept, and `degnet run` goes on from here")
            return INTERRUPTED
        explained = [_conclude(study, solved[study.folder]) for study in studies]
    if code and not verbose and not any(explained):
        last = [line[:_LONGEST_LINE] for line in output.splitlines()[-_LAST_LINES:]]
        _say(*last, f"{_OURS}Snakemake's output is in {log}")
    return code


def _run_snakemake(arguments: list[str], verbose: bool) -> _Round:
    with tempfile.TemporaryFile() as log, _noticing_signals() as was_stopped, chdir(Path.cwd()):
        if verbose:
            code = _snakemake(arguments)
        else:
            with _errors_to(log) as terminal, progress_bar(terminal):
                code = _snakemake(arguments)
        log.seek(0)
        return _Round(code, log.read().decode(errors="replace"), was_stopped())


def _solved(study: Pipeline) -> set[str]:
    with chdir(study.workdir):
        return solved_runs(study)


def _give_up_lost_jobs(studies: list[Pipeline]) -> bool:
    """Whether whole jobs were lost, as when a cluster ends one, so that the tables are to be built without them."""
    states = studies[0].snakemake.states()
    failed = {output for output, state in states.items() if state == "failed"}
    lost = set()
    for study in studies:
        failed.discard(study.located(CHECKED))
        if states.get(study.located(table_file("results"))) == "due":
            unfinished = (job for job, state in job_states(study).items() if state not in _UP_TO_DATE)
            lost |= {study.located(job.output) for job in unfinished}
    # If another rule has failed, its message is the one to show.
    if failed and failed <= lost:
        LOST.update(lost)
    return bool(LOST)


def _conclude(study: Pipeline, solved: set[str]) -> bool:
    """Print what has become of a study. Returns whether a failed run accounts for the exit code."""
    from degnet.study.summary import summarise

    states = study.snakemake.states()
    if states.get(study.located(table_file("results"))) not in _UP_TO_DATE:
        if solved:
            print(f"{study.title}: {counted(len(solved), 'run')} solved; the tables were not built", flush=True)
        return False
    has_report = states.get(study.located(REPORT)) in _UP_TO_DATE
    text, failed = summarise(study, solved, has_report)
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
