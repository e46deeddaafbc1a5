"""The jobs that must run again although Snakemake's own triggers see no reason, and the runs that none may reuse."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from degnet.study.documents import Documents
from degnet.study.files import file_hash, read_json
from degnet.study.invocation import Invocation
from degnet.study.layout import FAILED_RUNS, output_file
from degnet.study.plan import Job, Plan, Step
from degnet.study.stages import REJECTED, REJECTED_RELAXATION


@dataclass
class Reruns:
    """Outputs by their paths in the study's folder, and runs and relaxations by their names."""

    outputs: set[str] = field(default_factory=set)
    runs: set[str] = field(default_factory=set)

    def add(self, step: Step) -> None:
        self.outputs.add(step.job.output)
        self.runs.add(step.item.name)


def reruns_of(plan: Plan, folder: Path, snakemake: Invocation) -> Reruns:
    reruns = Reruns()
    routes = {route.solved.item.name: route for route in plan.routes.values()}

    # A failed run has an output, so that the tables can be built, and Snakemake takes that for done.
    for failure in read_json(snakemake.fetched(folder / FAILED_RUNS)) or ():
        if route := routes.get(failure["name"]):
            reruns.outputs |= {output_file(failure["stage"], failure["job"]), route.solved.job.output}
            if failure["cause"].startswith(REJECTED):
                reruns.runs.add(failure["name"])
            elif failure["cause"].startswith(REJECTED_RELAXATION) and route.relaxation:
                reruns.add(route.relaxation)

    # To force a result's file or folder is to ask for that run to be solved, even if it is part of a batch.
    if forced := set(map(Path, snakemake.forced_files)):
        root = Path(snakemake.stored(folder))
        for step in (step for route in routes.values() for step in (route.relaxation, route.solved) if step):
            file = root / step.file
            if not forced.isdisjoint([root / step.job.output, file, *file.parents]):
                reruns.add(step)

    if not snakemake.uses_storage:
        reruns.outputs.update(job.output for job in _with_backdated_input(plan, folder))
    return reruns


def _with_backdated_input(plan: Plan, folder: Path) -> Iterator[Job]:
    """Snakemake goes by dates, and a spreadsheet that is copied or unzipped over another may bring an old one."""
    for job in (*plan.of_stage("import"), *plan.of_stage("generate")):
        output = folder / job.output
        if not output.exists():
            continue
        made = output.stat().st_mtime
        suspects = [(item.name, file) for item in job.items for file in item.case.files if _is_backdated(file, made)]
        documents = Documents(output) if suspects else None
        for name, file in suspects:
            about = documents.first_value(name, "provenance") if documents and name in documents else None
            if about and about["hashes"].get(file) != file_hash(Path(file)):
                yield job
                break


def _is_backdated(file: str, moment: float) -> bool:
    """Whether the file was put in place after the moment, with a date from before it."""
    try:
        status = Path(file).stat()
    except OSError:
        return False
    return status.st_mtime <= moment < status.st_ctime
