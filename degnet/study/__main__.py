"""What the workflow's rules call: `python -m degnet.study COMMAND ...`, with the job's params on standard input."""

import argparse
import gc
import json
import signal
import sys
from contextlib import nullcontext
from pathlib import Path

from degnet.study.layout import FOLDERS, TABLE_NAMES

_ROLES = ("instance", "relaxation", "result")  # of the earlier jobs' output
_MOST_FAILURES = 5
_KILLED_BY = 128  # plus the signal's number, as a shell has it


def make_items(arguments: argparse.Namespace) -> str | None:
    from degnet.study.jobs import OutOfMemory, run_job, working
    from degnet.study.reuse import Finished, turn_at

    params = json.load(sys.stdin)
    files = dict(zip(params["files"], arguments.files, strict=True))
    with turn_at(arguments.journal) if arguments.journal else nullcontext():
        finished = Finished(arguments.journal, **arguments.reuse)
        with working(files, {role: getattr(arguments, role) for role in _ROLES}, finished) as work:
            try:
                run_job(
                    work, arguments.command, params["job"], params["items"], arguments.output, arguments.retries > 0
                )
            except OutOfMemory:
                return "A run ran out of memory, so the job will be tried again with more."
        finished.tidy()
    return None


def unpack(arguments: argparse.Namespace) -> None:
    from degnet.study import documents

    documents.unpack(arguments.batch)


def collect(arguments: argparse.Namespace) -> None:
    from degnet.study import tables

    outputs = dict(zip(TABLE_NAMES, arguments.tables, strict=True))
    tables.collect(json.load(sys.stdin), arguments.verified, outputs, arguments.failed_runs)


def report(arguments: argparse.Namespace) -> None:
    from degnet.report import build_report

    build_report(arguments.results.parent, arguments.output)


def check(arguments: argparse.Namespace) -> str | None:
    from degnet.study.failures import list_failures

    if failures := json.loads(arguments.failed_runs.read_bytes()):
        listed = list_failures(failures, _MOST_FAILURES)
        return f"{len(failures)} of the runs failed, and the tables hold the others:\n{listed}"
    return None


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m degnet.study")
    commands = parser.add_subparsers(dest="command", required=True)

    stage = commands.add_parser("import", aliases=[name for name in FOLDERS if name != "import"])
    stage.set_defaults(run=make_items)
    stage.add_argument("files", nargs="*", help="the user's data and code, in the order of the params")
    for role in _ROLES:
        stage.add_argument(f"--{role}", type=Path)
    stage.add_argument("--output", type=Path, required=True)
    stage.add_argument("--journal", type=Path, nargs="?")
    stage.add_argument("--reuse", type=json.loads, default={})
    stage.add_argument("--retries", type=int, default=0, help="how many more attempts the job will get")

    command = commands.add_parser("unpack")
    command.set_defaults(run=unpack)
    command.add_argument("batch", type=Path)

    command = commands.add_parser("collect")
    command.set_defaults(run=collect)
    command.add_argument("--verified", type=Path, nargs="*")
    command.add_argument("--tables", type=Path, nargs=len(TABLE_NAMES))
    command.add_argument("--failed-runs", type=Path)

    command = commands.add_parser("report")
    command.set_defaults(run=report)
    command.add_argument("--results", type=Path, help="with the other tables beside it")
    command.add_argument("--output", type=Path)

    command = commands.add_parser("check")
    command.set_defaults(run=check)
    command.add_argument("failed_runs", type=Path)
    return parser


def main() -> int | str | None:
    """Returns the argument of `sys.exit`."""
    # As an exception, a signal stops the worker and removes the drafts on its way out.
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda number, _: sys.exit(_KILLED_BY + number))
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    # Collecting garbage among the libraries' objects, at import and again at exit, is a fifth of a small job.
    gc.set_threshold(200_000)
    arguments = _parser().parse_args()
    try:
        complaint: str | None = arguments.run(arguments)
        return complaint
    except KeyboardInterrupt:
        return _KILLED_BY + signal.SIGINT
    finally:
        gc.freeze()


if __name__ == "__main__":
    sys.exit(main())
