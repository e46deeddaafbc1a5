"""A study as the Snakefile sees it: the paths of its rules, and the functions that give their input and params."""

import json
import re
import shlex
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NoReturn

from snakemake.io import local
from snakemake.ioflags import update

from degnet.model.errors import InputError, did_you_mean
from degnet.study import code, handover, params, resources
from degnet.study.config.runs import expand_runs
from degnet.study.config.source import find_study
from degnet.study.declaring import Declared, source_of_upload
from degnet.study.files import digest
from degnet.study.invocation import Invocation
from degnet.study.launch import check_remote_paths
from degnet.study.layout import (
    CHECKED,
    FAILED_RUNS,
    REPORT,
    TABLE_NAMES,
    TIMED_STAGES,
    VERIFYING_STAGES,
    folder_of,
    output_file,
    table_file,
)
from degnet.study.lock import lock
from degnet.study.plan import Job, Plan
from degnet.study.reruns import reruns_of
from degnet.study.reuse import SharedCache, shared_folder

LOADED: list["Pipeline"] = []  # every study that this process has read
LOST: set[str] = set()  # the outputs of jobs that `degnet run` has given up, when it builds the tables without them

_BAD_INPUT, _IN_USE = 2, 1
_NOT_THIS_RULE = local("(a file that is never there, so that Snakemake takes the other rule)")


class Pipeline:
    """A module's handlers are never called, so the study starts when Snakemake first asks about a job."""

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        self.snakemake = Invocation(workflow)
        self.is_included = self.snakemake.is_included
        self.uses_storage = self.snakemake.uses_storage
        self.started = False
        self.refused = False
        self._declared: Declared | None = None
        self._settings: dict[str, Any] = {}
        try:
            self._load(config)
        except InputError as error:
            self.refuse(error)

        self.importing = Stage(self, "import")
        self.generating = Stage(self, "generate")
        self.reducing = Stage(self, "reduce")
        self.relaxing = Stage(self, "relax")
        self.rounding = Stage(self, "round")
        self.solving = Stage(self, "solve")
        self.lifting = Stage(self, "lift")
        self.verifying = Stage(self, "verify")
        self.verifying_relaxations = Stage(self, "verify-relaxation")

        self.tables = {name: self.file(table_file(name)) for name in TABLE_NAMES}
        self.failed_runs = self.file(FAILED_RUNS)
        self.report = self.file(REPORT)
        self.checked = self.file(CHECKED)

    def _load(self, given: Mapping[str, Any]) -> None:
        snakemake = self.snakemake
        if not snakemake.is_main:
            handover.receive()
        code.forget()
        config, self._document = find_study(given, snakemake.config_files, snakemake.config_words)
        # Rules that follow this file are not known yet, so a missing file is judged at the start.
        self.plan = Plan(config, expand_runs(config, self._document, may_be_made=lambda path: True))
        self.title = config.name
        self.folder = snakemake.prefixed(folder_of(config.name))
        self.workdir = Path.cwd()
        self._root = Path(snakemake.stored(self.folder))
        for other in LOADED:
            is_beside = other.snakemake.workflow is snakemake.workflow and other.folder == self.folder
            if is_beside and other.plan.config != config:
                raise InputError(f"two studies would write to {self.folder}; give each a name of its own")
        LOADED.append(self)

        lost = handover.ask(f"lost of {self.folder}", lambda: [n for n in self.plan.jobs if self.located(n) in LOST])
        self._lost = {self.plan.jobs[output] for output in lost}
        self._routes = [route for route in self.plan.routes.values() if self._lost.isdisjoint(route.jobs)]

    # Paths.

    def file(self, name: str) -> str:
        """A file in the study's folder, as a rule declares it."""
        return f"{folder_of(self.title)}/{name}"

    def path(self, pattern: str) -> str:
        """The same, with wildcards that each stand for one folder or name, whatever constraints the user has set."""
        return self.file(re.sub(r"\{(\w+)\}", r"{\1,[^/]+}", pattern))

    def journal(self, pattern: str) -> Any:
        """An output that Snakemake leaves in place when its job runs again. A storage plugin would not fetch it."""
        return [] if self.uses_storage else update(self.path(pattern))

    def located(self, name: str) -> str:
        """Where Snakemake has that file, under a module's prefix or as the copy of a stored file."""
        return str(self._root / name)

    @property
    def batches(self) -> list[tuple[str, list[str]]]:
        """Each batch of instances or results, with the files that it is unpacked to."""
        jobs = [job for job in self.plan.jobs.values() if job.is_batch and job.stage not in VERIFYING_STAGES]
        return [
            (self.file(job.output), [self.file(output_file(job.stage, item.name)) for item in job.items])
            for job in (jobs if self.snakemake.is_main else ())
        ]

    @property
    def row_files(self) -> list[str]:
        """The instances and results that the tables name. One file of each batch stands for those unpacked with it."""
        jobs = dict.fromkeys(job for route in self._routes for job in route.jobs if job.stage not in VERIFYING_STAGES)
        return [self.file(output_file(job.stage, job.items[0].name)) for job in jobs]

    # Functions for the rules. Those that differ by stage are in `Stage`.

    def command(self, wildcards: Any, output: Any) -> str:
        """Snakemake does not compare a param that takes `output`, so another path to Python reruns nothing."""
        return f"{shlex.quote(sys.executable)} -P -m degnet.study"

    def verified(self, wildcards: Any) -> list[str]:
        self.start()
        return [self.file(job.output) for job in self._verify_jobs()]

    def rows(self, wildcards: Any, input: Any) -> str:
        """This is too long for Snakemake to print when it has changed, so it compares the digest in its place."""
        return json.dumps(params.of_tables(self.plan, self.folder.as_posix(), self._verify_jobs(), self._lost))

    def rows_digest(self, wildcards: Any) -> str:
        return digest(self.rows(wildcards, None))

    def report_code(self, wildcards: Any) -> str:
        return params.of_report()

    def files_in(self, wildcards: Any) -> list[str]:
        """The files of the runs in a folder."""
        self.start()
        files = {step.file for route in self._routes for step in route.steps}
        found = sorted(self.file(file) for file in files if file.startswith(f"{wildcards.folder}/"))
        return found or self.not_a_job(wildcards.folder)

    def to_upload(self, wildcards: Any) -> str:
        return source_of_upload(wildcards.file)

    def retries_left(self, wildcards: Any, attempt: int) -> int:
        return max(0, int(self.settings["retries"]) + 1 - attempt)

    def _verify_jobs(self) -> list[Job]:
        ways = (route.jobs_of_relaxation for route in self.plan.routes.values())
        of_relaxations = [jobs[-1] for jobs in ways if jobs and self._lost.isdisjoint(jobs)]
        return list(dict.fromkeys([*(route.verified.job for route in self._routes), *of_relaxations]))

    # Starting, and refusing to.

    @property
    def declared(self) -> Declared:
        self.start()
        assert self._declared
        return self._declared

    @property
    def settings(self) -> dict[str, Any]:
        """What the command line says about every job, which Snakemake does not tell a node."""
        self.start()
        return self._settings

    def start(self) -> None:
        if self._declared:
            return
        files = sorted({file for job in self.plan.jobs.values() for file in params.user_files(job)})
        self._declared = Declared(self.snakemake, self.folder, files)
        try:
            if self.snakemake.is_main:
                self._check_missing(files, self._declared)
            self._settings = handover.ask(f"settings of {self.folder}", self._choose_reruns)
            if self.snakemake.is_main:
                self._start_main()
        except InputError as error:
            self.refuse(error)

    def _check_missing(self, files: list[str], declared: Declared) -> None:
        missing = [file for file in files if not Path(file).exists()]
        provided = [file for file in missing if declared.is_provided(file)]
        if provided != missing:
            # Reading the config again raises the error, with its line.
            excused = {str(path) for file in provided for path in (file, *Path(file).parents)}
            expand_runs(self.plan.config, self._document, may_be_made=excused.__contains__)

    def _choose_reruns(self) -> dict[str, Any]:
        snakemake = self.snakemake
        settings: dict[str, Any] = {"retries": snakemake.retries, "cache": shared_folder()}
        settings |= {"forced_stages": [], "forced": []}
        if LOST:
            snakemake.force_nothing()  # that was done the first time round
        elif snakemake.is_main:
            reruns = reruns_of(self.plan, self.folder, snakemake)
            settings["forced_stages"] = stages = self._forced_stages()
            reruns.outputs.update(job.output for stage in stages for job in self.plan.of_stage(stage))
            snakemake.force(map(self.located, reruns.outputs))
            settings["forced"] = sorted(reruns.runs)
        return settings

    def _forced_stages(self) -> list[str]:
        """To force solve_runs is to ask for every run to be solved again, those that round an LP too."""
        if self.snakemake.forces_rule_of(self.located(output_file("solve", "instance/problem/method/run"))):
            return list(TIMED_STAGES)
        samples = (job for stage in TIMED_STAGES for job in self.plan.of_stage(stage)[:1])
        return [job.stage for job in samples if self.snakemake.forces_rule_of(self.located(job.output))]

    def _start_main(self) -> None:
        snakemake = self.snakemake
        snakemake.add_sources([self._document.path, *self.plan.tables_of_cases])
        if not snakemake.executes:
            return
        if snakefile := snakemake.submitted_snakefile:
            check_remote_paths([self.folder.absolute(), snakefile], snakemake.submits_scripts)
        if not lock(self.folder):
            self.refuse(f"{self.folder} is in use by another run of this study", _IN_USE)
        if (cache := self._settings["cache"]) and (closed := SharedCache(cache).open_to_all()):
            advice = "its owner can open it with `chmod -R g+rwX`"
            print(f"degnet: warning: cannot write to {closed}, so new runs are not shared; {advice}", file=sys.stderr)
        if not handover.send() and self.uses_storage:
            raise InputError("it names too many files to tell the nodes of them; split it", str(self._document.path))
        snakemake.pass_on(handover.VARIABLE)
        self.started = True

    def not_a_job(self, name: str) -> list[str]:
        """The input for a path that fits a rule's pattern, but is not the output of any of its jobs."""
        if self.snakemake.producers(self.located(name)) > 1:
            return [_NOT_THIS_RULE]
        files = [Path(step.file) for route in self.plan.routes.values() for step in route.steps]
        paths = {str(path) for file in files for path in (file, *file.parents)}
        alike = sorted(path for path in paths if path.count("/") == name.count("/"))
        self.refuse(f"{self.folder / name} names no run or instance of this study{did_you_mean(name, alike)}")

    def refuse(self, reason: object, exit_code: int = _BAD_INPUT) -> NoReturn:
        """Snakemake would wrap an exception in a traceback, and exit with 1."""
        self.refused = True
        print(f"degnet: {reason}", file=sys.stderr)
        sys.exit(exit_code)


def started_studies() -> list[Pipeline]:
    """Each once, though every `use rule` reads its module again."""
    return list({study.folder: study for study in LOADED if study.started}.values())


class Stage:
    """The functions of one rule. Each takes a job's wildcards."""

    def __init__(self, study: Pipeline, stage: str) -> None:
        self._study = study
        self._stage = stage

    def user_files(self, wildcards: Any) -> list[str]:
        """The data that an instance is read from, and the modules of a user's function."""
        return self._inputs(wildcards, lambda job: self._study.declared.inputs(params.user_files(job)))

    def instance(self, wildcards: Any) -> list[str]:
        return self._inputs(wildcards, lambda job: self._output_of(job.instance))

    def result(self, wildcards: Any) -> list[str]:
        return self._inputs(wildcards, lambda job: self._output_of(job.result))

    def relaxation(self, wildcards: Any) -> list[str]:
        return self._inputs(wildcards, lambda job: self._output_of(job.relaxation))

    def items(self, wildcards: Any) -> str:
        """One canonical string, since Snakemake compares params without their names."""
        job = self._job(wildcards)
        files = params.user_files(job)
        told: dict[str, Any] = {
            "job": job.name,
            "items": [params.of_item(job.stage, item) for item in job.items],
            "files": self._study.declared.names(files),
        }
        if hashes := self._study.declared.hashes(files):
            told["hashes"] = hashes
        return json.dumps(told, sort_keys=True)

    def reuse(self, wildcards: Any, output: Any) -> str:
        """Where finished runs may come from this time. It takes `output`, so a change in it makes no job run again."""
        settings = self._study.settings
        names = {item.name for item in self._job(wildcards).items}
        forced = names if self._stage in settings["forced_stages"] else names.intersection(settings["forced"])
        return json.dumps({"cache": settings["cache"], "forced": sorted(forced)})

    def memory(self, wildcards: Any, input: Any, attempt: int) -> int:
        job = self._job(wildcards)
        return int(resources.memory_mb(_size(job, input), _time_limits(job)) * 2 ** (attempt - 1))

    def minutes(self, wildcards: Any, input: Any, attempt: int) -> int:
        job = self._job(wildcards)
        return resources.minutes(_size(job, input), len(job.items), _time_limits(job)) * attempt

    def _output(self, wildcards: Any) -> str:
        values = (wildcards.get(key) for key in ("instance", "reduction", "problem", "method", "options", "run"))
        return output_file(self._stage, "/".join(filter(None, values)))

    def _job(self, wildcards: Any) -> Job:
        return self._study.plan.jobs[self._output(wildcards)]

    def _inputs(self, wildcards: Any, of_job: Callable[[Job], list[str]]) -> list[str]:
        self._study.start()
        output = self._output(wildcards)
        job = self._study.plan.jobs.get(output)
        return of_job(job) if job else self._study.not_a_job(output)

    def _output_of(self, job: Job | None) -> list[str]:
        return [self._study.file(job.output)] if job else []


def _size(job: Job, input: Any) -> float:
    """Of the job's largest instance; after a batch of them, of their mean."""
    if job.instance:
        return float(input.size_files[0]) / len(job.instance.items) / resources.JSON_BYTES_PER_BYTE
    return float(max([*input.size_files, *(resources.size_to_generate(item.case) for item in job.items)]))


def _time_limits(job: Job) -> list[float | None]:
    return [item.run.time_limit for item in job.items if item.run and job.stage in TIMED_STAGES]
