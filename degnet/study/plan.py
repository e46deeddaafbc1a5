"""From a study's runs to its jobs: which items each job makes, and from whose output.

Whether a job needs to run is for Snakemake to say, so nothing here looks at a file.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from degnet.study import batches
from degnet.study.config.instances import Case
from degnet.study.config.model import Config
from degnet.study.config.runs import Run
from degnet.study.layout import output_file
from degnet.study.names import Names, batch_word, method_folder, relaxation_folder

_T = TypeVar("_T")
_K = TypeVar("_K")


@dataclass(frozen=True)
class Item:
    """An instance, a relaxation or a run, as one stage makes it.

    `instance` and `relaxation` name the items that it is made from. The `run` of a relaxation is any that shares it.
    """

    name: str
    case: Case
    instance: str | None = None
    reduction: str | None = None
    run: Run | None = None
    relaxation: str | None = None


@dataclass(frozen=True, eq=False)
class Job:
    """One job of a rule. Its name is its wildcards, joined by slashes, and that of its item if it has only one."""

    stage: str
    name: str
    items: tuple[Item, ...] = field(repr=False)
    instance: "Job | None" = field(default=None, repr=False)
    result: "Job | None" = field(default=None, repr=False)
    relaxation: "Job | None" = field(default=None, repr=False)

    @property
    def output(self) -> str:
        return output_file(self.stage, self.name)

    @property
    def is_batch(self) -> bool:
        return len(self.items) > 1

    def step(self, name: str | None) -> "Step":
        return Step(self, self._by_name[name])

    @cached_property
    def _by_name(self) -> dict[str | None, Item]:
        return {item.name: item for item in self.items}


@dataclass(frozen=True)
class Step:
    """A run's item in one job."""

    job: Job
    item: Item

    @property
    def file(self) -> str:
        """The item's own file, which is the job's output or is unpacked from it."""
        return output_file(self.job.stage, self.item.name)


@dataclass(frozen=True)
class Route:
    """The jobs that one run passes through. A run that has a `relaxation` is `solved` by rounding that."""

    made: Step
    reduced: Step | None
    relaxation: Step | None
    solved: Step
    lifted: Step | None
    verified: Step
    verified_relaxation: Step | None

    @property
    def steps(self) -> list[Step]:
        return [step for step in vars(self).values() if step]

    @property
    def jobs(self) -> list[Job]:
        return [step.job for step in self.steps]

    @property
    def jobs_of_relaxation(self) -> list[Job]:
        """Those that lead to the rows of its relaxation, if it has one."""
        steps = (self.made, self.reduced, self.relaxation, self.verified_relaxation)
        return [step.job for step in steps if step] if self.relaxation else []

    @property
    def result(self) -> Step:
        """The step whose result is of the original instance."""
        return self.lifted or self.solved


class Plan:
    """`jobs` holds every job by its output, and `routes` the way of every run by its task."""

    def __init__(self, config: Config, runs: list[Run]) -> None:
        self.config = config
        self.runs = runs
        self.jobs: dict[str, Job] = {}
        self.routes: dict[str, Route] = {}

        distinct: dict[str, Run] = {}
        for run in runs:
            distinct.setdefault(run.task, run)
        self._batch_size = config.batch_size if len(distinct) > batches.MOST_UNPACKED_RUNS else 1
        self._names = Names()
        for run in distinct.values():  # in the config's order, which settles who keeps a contested name
            self._names.of_instance(run.case)
            self._names.of_run(run)
            if run.relaxation:
                self._names.of_relaxation(run)

        for stage, of_stage in _grouped(distinct.values(), _first_stage).items():
            self._plan_instances(stage, of_stage)

    @property
    def tables_of_cases(self) -> list[Path]:
        return sorted({Path(run.case.table) for run in self.runs if run.case.table})

    def of_stage(self, stage: str) -> list[Job]:
        return [job for job in self.jobs.values() if job.stage == stage]

    def _plan_instances(self, stage: str, runs: list[Run]) -> None:
        by_instance = _grouped(runs, lambda run: self._names.of_instance(run.case))
        cases = {name: own[0].case for name, own in by_instance.items()}
        weights = {name: batches.weight_of_instance(case, self._batch_size) for name, case in cases.items()}
        for number, names in batches.pack(weights).items():
            items = [Item(name, cases[name]) for name in names]
            made = self._add(stage, f"{batch_word(number)}/{stage}", items)
            own_runs = [run for name in names for run in by_instance[name]]
            for reduction, chosen in _grouped(own_runs, lambda run: run.solver.reduction).items():
                reduced = self._plan_reduction(made, reduction, chosen) if reduction else None
                self._plan_runs([run for run in chosen if not run.relaxation], made, reduced, None)
                self._plan_relaxations([run for run in chosen if run.relaxation], made, reduced)

    def _plan_reduction(self, made: Job, reduction: str, runs: list[Run]) -> Job:
        cases = {self._names.of_reduced(run.case, reduction): run.case for run in runs}
        items = [Item(name, case, self._names.of_instance(case), reduction) for name, case in sorted(cases.items())]
        return self._add("reduce", made.name.replace("/", f"/{reduction}/"), items, instance=made)

    def _plan_relaxations(self, runs: list[Run], made: Job, reduced: Job | None) -> None:
        """A batch of relaxations depends on no rounding of them, so a new one leaves it alone."""
        instance, _, settings = made.name.partition("/")
        for folder, own in _grouped(runs, relaxation_folder).items():
            sharing = _grouped(own, self._names.of_relaxation)
            weights = {name: batches.weight_of_relaxation(some[0], self._batch_size) for name, some in sharing.items()}
            for number, names in batches.pack(weights).items():
                batch_name = f"{instance}/{folder}/{batch_word(number)}+{settings}"
                items = [replace(self._item_of(sharing[name][0], bool(reduced)), name=name) for name in names]
                relax = self._add("relax", batch_name, items, instance=reduced or made)
                verify = self._add("verify-relaxation", batch_name, items, instance=reduced or made, relaxation=relax)
                self._plan_runs([run for name in names for run in sharing[name]], made, reduced, (relax, verify))

    def _plan_runs(self, runs: list[Run], made: Job, reduced: Job | None, of_lps: tuple[Job, Job] | None) -> None:
        """Only runs of one problem and method share a job, so an edit to an algorithm leaves the other jobs alone.

        `of_lps` are the jobs that solve and verify the relaxations of these runs.
        """
        instance, *_, settings = (of_lps[0] if of_lps else made).name.split("/")
        for folder, own in _grouped(runs, method_folder).items():
            named = {self._names.of_run(run): run for run in own}
            weights = {name: batches.weight_of_run(run, self._batch_size) for name, run in named.items()}
            for number, names in batches.pack(weights).items():
                batch_name = f"{instance}/{folder}/{batch_word(number)}+{settings}"
                self._plan_batch(batch_name, [named[name] for name in names], made, reduced, of_lps)

    def _plan_batch(
        self, name: str, runs: list[Run], made: Job, reduced: Job | None, of_lps: tuple[Job, Job] | None
    ) -> None:
        relax, verify_relaxation = of_lps or (None, None)
        originals = [self._item_of(run, reduced=False) for run in runs]
        posed = [self._item_of(run, reduced=True) for run in runs] if reduced else originals
        solved = self._add("round" if relax else "solve", name, posed, instance=reduced or made, relaxation=relax)
        lifted = self._add("lift", name, originals, instance=made, result=solved) if reduced else None
        verified = self._add("verify", name, originals, instance=made, result=lifted or solved)

        for run, original, item in zip(runs, originals, posed, strict=True):
            self.routes[run.task] = Route(
                made=made.step(original.instance),
                reduced=reduced.step(item.instance) if reduced else None,
                relaxation=relax.step(item.relaxation) if relax else None,
                solved=Step(solved, item),
                lifted=Step(lifted, original) if lifted else None,
                verified=Step(verified, original),
                verified_relaxation=verify_relaxation.step(item.relaxation) if verify_relaxation else None,
            )

    def _item_of(self, run: Run, reduced: bool) -> Item:
        reduction = run.solver.reduction
        if reduced and reduction:
            instance = self._names.of_reduced(run.case, reduction)
        else:
            instance = self._names.of_instance(run.case)
        relaxation = self._names.of_relaxation(run) if run.relaxation else None
        return Item(self._names.of_run(run), run.case, instance, reduction, run, relaxation)

    def _add(self, stage: str, batch_name: str, items: list[Item], **sources: Job | None) -> Job:
        job = Job(stage, batch_name if len(items) > 1 else items[0].name, tuple(items), **sources)
        self.jobs[job.output] = job
        return job


def _first_stage(run: Run) -> str:
    return "import" if "file" in run.case.recipe else "generate"


def _grouped(things: Iterable[_T], key: Callable[[_T], _K]) -> dict[_K, list[_T]]:
    groups = defaultdict(list)
    for thing in things:
        groups[key(thing)].append(thing)
    return groups
