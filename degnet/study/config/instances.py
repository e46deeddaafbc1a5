"""From an experiment's `instances` to the instances that it names."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from degnet.formats.options import FILE_OPTIONS, TOPOHUB
from degnet.generators import FAMILIES, check_parameters
from degnet.generators.table import DEMANDS
from degnet.model.errors import InputError, did_you_mean
from degnet.study.config.cases import read_cases
from degnet.study.config.finding import Finder, MayBeMade, companions, function_at, nothing_is_made, with_variables
from degnet.study.config.grid import expand
from degnet.study.config.model import Experiment, InstanceEntry
from degnet.study.config.options import expand_options
from degnet.study.files import digest


@dataclass(frozen=True)
class Case:
    """One instance with its options. `recipe` is all that it takes to make it; the other fields are labels.

    `name` may leave out the settings that the study does not vary, and `full_name` has them all.
    """

    recipe: dict[str, Any]
    name: str
    full_name: str
    source: str
    problem: str | None = None
    suite: str | None = None
    known: float | None = None
    known_kind: str | None = None
    table: str | None = None  # the table of cases that lists it

    @cached_property
    def id(self) -> str:
        return digest(self.recipe)

    @cached_property
    def graph(self) -> str:
        """What the cases of one file, or of one generated graph, have in common."""
        return digest([self.recipe.get(key) for key in ("file", "generator", "function", "params")])

    @cached_property
    def files(self) -> list[str]:
        """The user's files that it is read from."""
        paths = [self.recipe.get("file"), *(self.recipe["options"].get(key) for key in FILE_OPTIONS)]
        named = [path for path in paths if isinstance(path, str) and not path.startswith(TOPOHUB)]
        return named + [file for path in named for file in companions(path)]


def cases_of(
    entry: InstanceEntry, experiment: Experiment, home: Path, may_be_made: MayBeMade = nothing_is_made
) -> list[Case]:
    """Expand one entry. Paths are tried from the current folder and then from `home`, the config file's."""
    finder = Finder((Path(), home), may_be_made)
    if experiment.folder:
        finder = Finder((Path(finder.folder(with_variables(experiment.folder))),), may_be_made)
    if not entry.cases:
        return list(_cases(entry, experiment, finder, home))
    # The table decides which jobs there are, so no rule can make it.
    table = Path(Finder(finder.folders).file(with_variables(entry.cases)))
    found: list[Case] = []
    wanted = entry.problem or experiment.problems
    for place, suite, row in read_cases(table, entry.suites):
        if wanted and row.problem and row.problem[0] not in wanted:
            continue
        changes = {"options": row.options | entry.options, "problem": row.problem or wanted, "demands": entry.demands}
        try:
            cases = _cases(row.model_copy(update=changes), experiment, Finder((table.parent,), may_be_made), home)
            found += [replace(case, suite=suite, table=str(table)) for case in cases]
        except InputError as error:
            raise InputError(error.cause, str(table), place) from None
    if not found:
        raise InputError(f"{table} has no case of these suites and problems")
    return found


def _cases(entry: InstanceEntry, experiment: Experiment, finder: Finder, home: Path) -> Iterator[Case]:
    variants = expand_options(experiment.options | entry.options)
    for options in variants:
        files = [key for key in FILE_OPTIONS if isinstance(options.get(key), str)]
        options |= {key: finder.file(options[key]) for key in files}
    demands = [None] if entry.demands is None else [_checked_demands(point) for point in expand(entry.demands)]
    problems: list[Any] = entry.problem or experiment.problems or [None]
    kind = entry.known_kind or (None if entry.known is None else "optimal")
    graphs = _generated(entry, home) if entry.generator else _stored(entry, finder)
    for graph in graphs:
        family = FAMILIES.get(graph.recipe.get("generator", ""))
        for problem in [graph.problem] if graph.problem else problems:
            if family:
                problem = check_parameters(graph.source, graph.recipe["params"] | {"problem": problem})["problem"]
            if entry.demands is not None and not problem:
                raise InputError("demands are drawn for a problem; name one with problem or problems")
            for drawn in demands:
                posed = {"problem": problem} if family or drawn is not None else {}
                extra = {} if drawn is None else {"demands": drawn}
                name = graph.name + _suffix(drawn or {}, entry.demands or {})
                full_name = graph.full_name + _suffix(drawn or {})
                for options in variants:
                    recipe = graph.recipe | posed | extra | {"options": options}
                    yield Case(recipe, name, full_name, graph.source, problem, None, entry.known, kind)


def _stored(entry: InstanceEntry, finder: Finder) -> Iterator[Case]:
    """The entry's files, as yet without options and demands."""
    files = [file for pattern in entry.file or () for file in finder.matches(pattern)]
    for file in files:
        stem = file.rpartition("/")[2] if file.startswith(TOPOHUB) else Path(re.sub(r"\.(gz|bz2|xz)$", "", file)).stem
        name = stem if entry.name is None else entry.name if len(files) == 1 else f"{entry.name}-{stem}"
        yield Case({"file": file}, name, name, file)


def _generated(entry: InstanceEntry, home: Path) -> Iterator[Case]:
    """The points of the generator's grid, as yet without options and demands."""
    generator = str(entry.generator)
    function = function_at(generator, home) if ":" in generator else None
    recipe: dict[str, Any]
    for params in expand(entry.params):
        if function:
            recipe, stem, own = {"function": function, "params": params}, function["name"], None
        else:
            own, values = params.get("problem"), check_parameters(generator, params)
            params = {key: values[key] for key in values if key in params and key != "problem"}
            recipe, stem = {"generator": generator, "params": params}, generator
        full_name = (entry.name or stem) + _suffix(params)
        name = entry.name + _suffix(params, entry.params) if entry.name else full_name
        yield Case(recipe, name, full_name, generator, own)


def _suffix(point: dict[str, Any], grid: dict[str, Any] | None = None) -> str:
    """The settings of a point, for a name; with a `grid`, only those that it varies."""
    return "".join(f"-{k}{v}" for k, v in point.items() if grid is None or isinstance(grid[k], list | dict))


def _checked_demands(demands: dict[str, Any]) -> dict[str, Any]:
    known = DEMANDS | {"seed": FAMILIES["random"].parameters["seed"]}
    for key in demands.keys() - known.keys():
        raise InputError(f"demands have no key {key!r}{did_you_mean(key, known) or '; use ' + ', '.join(known)}")
    return {key: known[key].convert(key, demands[key]) for key in known if key in demands}
