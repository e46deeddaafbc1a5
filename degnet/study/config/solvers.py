"""From an experiment's `methods` to what a solve is asked to do."""

import sys
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from degnet.methods import ALGORITHMS, METHODS, lookup, options_for
from degnet.model.errors import InputError, did_you_mean
from degnet.model.problems import PROBLEMS, lps_of
from degnet.reductions import REDUCTIONS
from degnet.study.config.finding import function_at, installed_version
from degnet.study.config.grid import expand
from degnet.study.config.model import MethodEntry


@dataclass(frozen=True)
class Solver:
    """One method at one point of its grid. `call` decides the answers; `name` and `variant` are labels."""

    call: dict[str, Any]
    name: str
    variant: str
    problems: tuple[str, ...]
    reduction: str | None
    may_fail: bool
    guarantee: dict[str, float] | None = None


def shared_names(entries: list[MethodEntry]) -> set[str]:
    """The functions, such as v1:solve and v2:solve, that would get one name from their last part."""
    functions = {entry.own_function for entry in entries if entry.own_function and not entry.name}
    taken = Counter([function.rpartition(":")[2] for function in functions] + [*{entry.name for entry in entries}])
    return {function for function in functions if taken[function.rpartition(":")[2]] > 1}


def solvers_of(entry: MethodEntry, isolate: bool, home: Path) -> list[Solver]:
    """Expand one entry. An optional method whose libraries are missing expands to nothing."""
    name = entry.name or entry.method or str(entry.own_function).rpartition(":")[2]
    if missing := [library for library in entry.requires if not installed_version(library)]:
        if not entry.optional:
            raise InputError(f"{name} requires {missing[0]}, which is not installed")
        print(f"degnet: leaving out {name}, since {missing[0]} is not installed", file=sys.stderr)
        return []
    call: dict[str, Any] = {"isolate": isolate if entry.isolate is None else entry.isolate}
    if entry.own_function:
        if name in METHODS:
            raise InputError(f"{name} is one of degnet's methods; give your function another name")
        call |= {"function": function_at(entry.own_function, home), "requires": sorted(entry.requires)}
        if entry.rounding:
            call |= {"is_rounding": True, "lp": entry.lp}
    else:
        call["method"] = entry.method
    solvers = []
    for params in expand(entry.params):
        problems = [
            p for p in entry.problems or PROBLEMS if not entry.reduction or p == REDUCTIONS[entry.reduction].source
        ]
        target = REDUCTIONS[entry.reduction].target if entry.reduction else None
        if entry.lp:
            problems = [problem for problem in problems if entry.lp in lps_of(target or problem)]
        if entry.method:
            _check(entry.method, params)
            if params.get("savings") and entry.reduction:
                raise InputError("savings are of an instance's own nodes, so they do not go with a reduction")
            problems = [problem for problem in problems if _fits(entry.method, params, target or problem)]
        if not problems:
            raise InputError(f"{name} solves no problem with these params, problems and reduction")
        words = [name, *(f"{key}={value}" for key, value in sorted(params.items()))]
        words += [f"lp={entry.lp}"] if entry.lp else []
        variant = " ".join(words + (["via", entry.reduction] if entry.reduction else []))
        labels = name, variant, tuple(problems), entry.reduction, entry.may_fail
        guarantee = entry.guarantee.model_dump(exclude_none=True) if entry.guarantee else None
        solvers.append(Solver(call | {"params": params}, *labels, guarantee))
    return solvers


def with_savings(solvers: list[Solver]) -> list[Solver]:
    """The same, with savings asked of `exact`, or else of `heuristic`. Their labels stay as they are."""
    for method in ("exact", "heuristic"):
        names = {method, *(row.name for row in ALGORITHMS if row.method == method)}
        if chosen := [solver for solver in solvers if solver.call.get("method") in names and not solver.reduction]:
            return [
                replace(s, call=s.call | {"params": {"savings": True} | s.call["params"]}) if s in chosen else s
                for s in solvers
            ]
    return solvers


def _check(method: str, params: dict[str, Any]) -> None:
    names = [*METHODS, *(row.name for row in ALGORITHMS)]
    if method not in names:
        hint = did_you_mean(method, names) or "; `degnet methods` lists them, and your own is module:function"
        raise InputError(f"unknown method {method!r}{hint}")
    known = sorted(options_for(*PROBLEMS))
    for key in params.keys() - set(known):
        hint = did_you_mean(key, known) or f"; the parameters are {', '.join(known)}"
        raise InputError(f"{method} has no parameter {key!r}{hint}")
    if "mu" in params and not (isinstance(params["mu"], float) and 0 < params["mu"] < 1):
        raise InputError(f"mu must be a number strictly between 0 and 1, not {params['mu']!r}")
    bases = [row.name for row in ALGORITHMS if row.method == "approx" and "survivable" in row.problems]
    if "base" in params and params["base"] not in bases:
        raise InputError(f"base must be one of {', '.join(bases)}, not {params['base']!r}")
    for key in ("reduction_tests", "savings"):
        if not isinstance(params.get(key, True), bool):
            raise InputError(f"{key} must be true or false, not {params[key]!r}")


def _fits(method: str, params: dict[str, Any], problem: str) -> bool:
    try:
        lookup(problem, method)
    except InputError:
        return False
    return params.keys() <= options_for(problem)
