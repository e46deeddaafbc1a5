"""What the workflow's rules call: `python -m degnet.study COMMAND PATH [NUMBER OR NAME]`."""

import gc
import sys
from pathlib import Path

from degnet.study.files import Layout, read_json


def main(command: str, path: str, argument: str = "1") -> int | str:
    """`path` is the rule's output, from which the study's folder follows. Returns the argument of `sys.exit`."""
    output = Path(path)
    if command == "job":
        from degnet.study.jobs import OutOfMemory, run_job

        try:
            run_job(Layout(output.parent.parent), output.name, int(argument))
        except OutOfMemory:
            return "A run ran out of memory. The others are saved, and the job will be tried again."
    elif command == "collect":
        from degnet.study.tables import collect

        collect(Layout(output.parent), argument)
    elif command == "report":
        from degnet.report import build_report

        build_report(output.parent, output)
    elif failures := read_json(output.parent / "failures.json"):
        from degnet.study.status import list_failures

        return f"{len(failures)} of the runs failed, and the tables hold the others:\n{list_failures(failures, 5)}"
    else:
        output.touch()
    return 0


if __name__ == "__main__":
    gc.set_threshold(200_000)
    try:
        sys.exit(main(*sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        gc.freeze()
