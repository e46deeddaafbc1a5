"""The runs of a study: every combination that its experiments ask for."""

import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

from degnet.methods import lookup
from degnet.model.errors import InputError
from degnet.model.problems import problem_named
from degnet.reductions import REDUCTIONS
from degnet.study.config.document import Document, Location
from degnet.study.config.finding import MayBeMade, nothing_is_made
from degnet.study.config.grid import MOST_RUNS
from degnet.study.config.instances import Case, cases_of
from degnet.study.config.model import Config, Experiment
from degnet.study.config.solvers import Solver, shared_names, solvers_of, with_savings
from degnet.study.files import canonical, digest, shown


@dataclass(frozen=True)
class Run:
    """One row of results.parquet. Rows that differ only in their labels share a task, and are solved once."""

    group: str | None
    case: Case
    solver: Solver
    seed: int
    time_limit: float | None

    @cached_property
    def settings(self) -> dict[str, Any]:
        """What is solved, and how. Without a problem it is the instance's own, if that is among `problems`."""
        problems = self.solver.problems
        problem = self.case.problem or (problems[0] if self.solver.reduction else None)
        posed = {"problem": problem} if problem else {"problems": problems}
        where = {"case": self.case.id, "reduction": self.solver.reduction}
        return where | posed | self.solver.call | {"seed": self.seed, "time_limit": self.time_limit}

    @cached_property
    def solved_problems(self) -> tuple[str, ...]:
        """What its solver is given, after any reduction. There are several where the instance has the say."""
        if self.solver.reduction:
            return (REDUCTIONS[self.solver.reduction].target,)
        return tuple(self.settings.get("problems") or [self.settings["problem"]])

    @cached_property
    def relaxation(self) -> dict[str, Any] | None:
        """All that decides its LP, if it may round one. Runs that agree in this share one relaxation."""
        call = self.solver.call
        if "method" in call and not any(lookup(problem, call["method"]).rounds for problem in self.solved_problems):
            return None
        if "function" in call and not call.get("is_rounding"):
            return None
        problem = self.settings.get("problem")
        usual_lp = problem_named(problem and self.solved_problems[0]).lps[:1]
        return {
            "case": self.case.id,
            "reduction": self.solver.reduction,
            "problem": problem,
            "lp": None if call.get("lp") in usual_lp and problem != "k-connected" else call.get("lp"),
            "seed": self.seed if usual_lp == ("random-trees",) else None,
            "time_limit": self.time_limit,
        }

    @cached_property
    def relaxation_id(self) -> str | None:
        return digest(self.relaxation)[:12] if self.relaxation else None

    @cached_property
    def task(self) -> str:
        return digest(self.settings)

    @cached_property
    def id(self) -> str:
        return digest([self.task, self.group, self.case.name, self.solver.name])[:12]


def expand_runs(config: Config, document: Document, may_be_made: MayBeMade = nothing_is_made) -> list[Run]:
    """The runs in the order of the file, each once. A file must exist unless `may_be_made` excuses it."""
    runs: dict[str, Run] = {}
    experiments = config.resolved()
    shared = shared_names([method for _, experiment in experiments for method in experiment.methods])
    for place, experiment in experiments:
        named = [
            m.model_copy(update={"name": m.own_function}) if not m.name and m.own_function in shared else m
            for m in experiment.methods
        ]
        for run in _runs_of(experiment.model_copy(update={"methods": named}), place, document, may_be_made):
            runs.setdefault(run.id, run)
    _warn_of_namesakes(runs.values())
    if not runs:
        raise InputError("every method was left out, so nothing would run", str(document.path))
    return list(runs.values())


def _warn_of_namesakes(runs: Iterable[Run]) -> None:
    calls: dict[tuple[str, str, str | None], set[str]] = defaultdict(set)
    for run in runs:
        call = run.solver.call
        calls[run.solver.variant, run.case.id, run.case.problem].add(str(call.get("function") or call["method"]))
    for name in dict.fromkeys(key[0] for key, found in calls.items() if len(found) > 1):
        advice = "their rows differ only in the column algorithm; give each a name of its own"
        print(f"degnet: warning: two methods are named {name!r}, so {advice}", file=sys.stderr)


def labels(runs: list[Run]) -> list[dict[str, Any]]:
    """For each run, the columns that the config alone decides."""
    sources = defaultdict(set)
    for run in runs:
        sources[run.case.name].add(run.case.recipe.get("file"))
    return [_label(run, len(sources[run.case.name] - {None}) > 1) for run in runs]


def _label(run: Run, name_is_shared: bool) -> dict[str, Any]:
    case, solver, recipe = run.case, run.solver, run.case.recipe
    params, generated = solver.call["params"], "file" not in recipe
    return {
        "run": run.id,
        "group": run.group,
        "instance": case.source if name_is_shared and not generated else case.name,
        "instance_id": case.id[:12],
        "problem": run.settings.get("problem"),
        "method": solver.name,
        "variant": solver.variant,
        "external": "function" in solver.call,
        "seed": run.seed,
        "time_limit": run.time_limit,
        "params": canonical(params),
        "mu": params["mu"] if isinstance(params.get("mu"), float) else None,
        "base": params["base"] if isinstance(params.get("base"), str) else None,
        "reduction": solver.reduction,
        "source": case.source,
        "options": canonical(recipe["options"] | ({"demands": recipe["demands"]} if "demands" in recipe else {})),
        "degree_limit": _degree_limit(recipe),
        "generator": case.source if generated else None,
        "generator_params": canonical(recipe["params"]) if generated else None,
        "known": case.known,
        "known_kind": case.known_kind,
        "relaxation": run.relaxation_id,
    }


def _degree_limit(recipe: dict[str, Any]) -> int | None:
    given = (recipe.get(part, {}).get("max_degree") for part in ("demands", "params", "options"))
    return next((limit for limit in given if type(limit) is int), None)


def _runs_of(experiment: Experiment, place: Location, document: Document, may_be_made: MayBeMade) -> Iterator[Run]:
    home = Path(shown(document.path.parent))
    cases: list[Case] = []
    for i, instance in enumerate(experiment.instances):
        with _at(document, (*place, "instances", i)):
            cases += cases_of(instance, experiment, home, may_be_made)
    own = bool(place) and "methods" in document.data[place[0]][place[1]] if "experiments" in document.data else False
    problems = list(dict.fromkeys(case.problem for case in cases))
    solvers: list[Solver] = []
    for i, method in enumerate(experiment.methods):
        with _at(document, (*(place if own else ()), "methods", i)):
            found = solvers_of(method, experiment.isolate, home)
            # A method at the top may be meant for other experiments, and one with its own `problems` may sit out.
            idle = found and None not in problems and not any(p in s.problems for s in found for p in problems)
            if idle and (own or not place) and not method.problems:
                raise InputError(f"{found[0].variant} does not solve {' or '.join(map(str, problems))}")
            solvers += found
    if experiment.savings:
        asking, asked_here = with_savings(solvers), not place or "savings" in document.data[place[0]][place[1]]
        if asking is solvers and asked_here:
            raise document.error("savings need the method exact or heuristic, without a reduction", (*place, "savings"))
        solvers = asking
    if (size := len(cases) * len(solvers) * len(experiment.seeds) * len(experiment.time_limit)) > MOST_RUNS:
        raise document.error(f"this makes {size:,} runs, and a study holds at most {MOST_RUNS:,}", place)
    for case, solver, time_limit, seed in product(cases, solvers, experiment.time_limit, experiment.seeds):
        if case.problem is None or case.problem in solver.problems:
            yield Run(experiment.group or case.suite, case, solver, seed, time_limit)


@contextmanager
def _at(document: Document, location: Location) -> Iterator[None]:
    """Give this place to any error that has none."""
    try:
        yield
    except InputError as error:
        raise (error if error.file else document.error(error.cause, location)) from None
