"""Tables from a study of which a whole job was lost, as when a cluster ends it for its memory or its time."""

from contextlib import redirect_stdout

from degnet.study.files import FOLDERS, Layout
from degnet.study.jobs import run_job
from degnet.study.plan import Plan


def salvage(layout: Layout, plan: Plan) -> bool:
    """If a job began and left no output, verify and tabulate the runs that are in the store. Nothing is solved."""
    missing = [(stage, job) for stage in FOLDERS for job in plan.of_stage(stage) if not layout.index(stage, job)]
    if not any(layout.log(stage, job).exists() for stage, job in missing):
        return False
    for stage, job in missing:
        has_inputs = all(layout.index(*source) for source in plan.jobs[job]["inputs"].items())
        if stage in ("solve", "lift", "verify") and has_inputs:
            with layout.log(stage, job).open("a", encoding="utf-8") as log, redirect_stdout(log):
                run_job(layout, job, None)

    from degnet.report import build_report
    from degnet.study.tables import collect

    collect(layout, plan.collect)
    build_report(layout.root, layout.report)
    for stamp in (*layout.state.glob("*.stamp"), layout.state / "checked"):
        stamp.unlink(missing_ok=True)
    return True
