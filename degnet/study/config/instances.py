"""From an experiment's `instances` to the instances that it names."""

import glob
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from degnet.formats.options import FILE_OPTIONS, TOPOHUB
from degnet.formats.text import companions
from degnet.generators import FAMILIES, check_parameters
from degnet.generators.table import DEMANDS
from degnet.model.errors import InputError, did_you_mean
from degnet.study.code import locate
from degnet.study.config.cases import read_cases
from degnet.study.config.grid import expand
from degnet.study.config.model import Experiment, InstanceEntry
from degnet.study.config.options import expand_options
from degnet.study.files import digest


@dataclass(frozen=True)
class Case:
    """One instance with its options. `recipe` is all that it takes to make it; the other fields are labels."""

    recipe: dict[str, Any]
    name: str
    source: str
    problem: str | None = None
    suite: str | None = None
    known: float | None = None
    known_kind: str | None = None

    @cached_property
    def id(self) -> str:
        return digest(self.recipe)

    @cached_property
    def graph(self) -> str:
        """What the cases of one file, or of one generated graph, have in common."""
        return digest([self.recipe.get(key) for key in ("file", "generator", "function", "params")])

    @property
    def files(self) -> list[str]:
        """The user's files that it is read from."""
        paths = [self.recipe.get("file"), *(self.recipe["options"].get(key) for key in FILE_OPTIONS)]
        named = [path for path in paths if isinstance(path, str) and not path.startswith(TOPOHUB)]
        return named + [file for path in named for file in companions(path)]


def cases_of(entry: InstanceEntry, experiment: Experiment, home: Path) -> list[Case]:
    """Expand one entry. Paths are tried from the current folder and then from `home`, the config file's."""
    folders = [Path(), home]
    if experiment.folder:
        folders = [_find(_with_variables(experiment.folder), folders, "folder")]
    if not entry.cases:
        return list(_cases(entry, experiment, folders, home))
    table = _find(_with_variables(entry.cases), folders, "file")
    found: list[Case] = []
    wanted = entry.problem or experiment.problems
    for place, suite, row in read_cases(table, entry.suites):
        if wanted and row.problem and row.problem[0] not in wanted:
            continue
        changes = {"options": row.options | entry.options, "problem": row.problem or wanted, "demands": entry.demands}
        try:
            cases = _cases(row.model_copy(update=changes), experiment, [table.parent], home)
            found += [replace(case, suite=suite) for case in cases]
        except InputError as error:
            raise InputError(error.cause, str(table), place) from None
    if not found:
        raise InputError(f"{table} has no case of these suites and problems")
    return found


def _cases(entry: InstanceEntry, experiment: Experiment, folders: list[Path], home: Path) -> Iterator[Case]:
    variants = expand_options(experiment.options | entry.options)
    for options in variants:
        files = [key for key in FILE_OPTIONS if isinstance(options.get(key), str)]
        options |= {key: str(_find(options[key], folders, "file")) for key in files}
    demands = [None] if entry.demands is None else [_checked_demands(point) for point in expand(entry.demands)]
    problems: list[Any] = entry.problem or experiment.problems or [None]
    kind = entry.known_kind or (None if entry.known is None else "optimal")
    graphs = _generated(entry, home) if entry.generator else _stored(entry, folders)
    for recipe, name, source, own in graphs:
        family = FAMILIES.get(recipe.get("generator", ""))
        for problem in [own] if own else problems:
            if family:
                problem = check_parameters(source, recipe["params"] | {"problem": problem})["problem"]
            if entry.demands is not None and not problem:
                raise InputError("demands are drawn for a problem; name one with problem or problems")
            for drawn in demands:
                posed = {"problem": problem} if family or drawn is not None else {}
                extra = {} if drawn is None else {"demands": drawn}
                label = name + _suffix(drawn or {}, entry.demands or {})
                for options in variants:
                    whole = recipe | posed | extra | {"options": options}
                    yield Case(whole, label, source, problem, None, entry.known, kind)


def _stored(entry: InstanceEntry, folders: list[Path]) -> Iterator[tuple[dict[str, Any], str, str, None]]:
    files = [file for pattern in entry.file or () for file in _matches(pattern, folders)]
    for file in files:
        stem = file.rpartition("/")[2] if file.startswith(TOPOHUB) else Path(re.sub(r"\.(gz|bz2|xz)$", "", file)).stem
        name = stem if entry.name is None else entry.name if len(files) == 1 else f"{entry.name}-{stem}"
        yield {"file": file}, name, file, None


def _generated(entry: InstanceEntry, home: Path) -> Iterator[tuple[dict[str, Any], str, str, Any]]:
    generator = str(entry.generator)
    function = locate(generator, [home, Path()]) if ":" in generator else None
    recipe: dict[str, Any]
    for params in expand(entry.params):
        if function:
            recipe, stem, own = {"function": vars(function), "params": params}, function.name, None
        else:
            own, values = params.get("problem"), check_parameters(generator, params)
            params = {key: values[key] for key in values if key in params and key != "problem"}
            recipe, stem = {"generator": generator, "params": params}, generator
        name = entry.name + _suffix(params, entry.params) if entry.name else stem + _suffix(params)
        yield recipe, name, generator, own


def _suffix(point: dict[str, Any], grid: dict[str, Any] | None = None) -> str:
    """The settings of a point, for a name; with a `grid`, only those that it varies."""
    return "".join(f"-{k}{v}" for k, v in point.items() if grid is None or isinstance(grid[k], list | dict))


def _checked_demands(demands: dict[str, Any]) -> dict[str, Any]:
    known = DEMANDS | {"seed": FAMILIES["random"].parameters["seed"]}
    for key in demands.keys() - known.keys():
        raise InputError(f"demands have no key {key!r}{did_you_mean(key, known) or '; use ' + ', '.join(known)}")
    return {key: known[key].convert(key, demands[key]) for key in known if key in demands}


def _matches(pattern: str, folders: list[Path]) -> list[str]:
    """A name that exists is itself, whatever characters it has; a folder stands for the files in it."""
    if pattern.startswith(TOPOHUB):
        return [pattern]
    for folder in folders:
        path = folder / os.path.expanduser(pattern)  # noqa: PTH111 - Path's own raises on a name such as ~x.csv
        if path.is_file():
            return [str(path)]
        root, wanted = (path, "*") if path.is_dir() else (folder, os.path.expanduser(pattern))  # noqa: PTH111
        found = [root / name for name in glob.glob(wanted, root_dir=root, recursive=True)]  # noqa: PTH207
        if files := {str(file) for file in found if file.is_file()}:
            return sorted(files.difference(*map(companions, files)))
    raise InputError(f"no file matches {pattern!r}{_neighbour(pattern, folders[0])}")


def _find(name: str, folders: list[Path], what: str) -> Path:
    for folder in folders:
        path = folder / os.path.expanduser(name)  # noqa: PTH111
        if path.is_dir() if what == "folder" else path.is_file():
            return path
    raise InputError(f"there is no {what} {name!r}{_neighbour(name, folders[0])}")


def _neighbour(name: str, folder: Path) -> str:
    parent = (folder / name).parent
    return did_you_mean(Path(name).name, [file.name for file in parent.iterdir()]) if parent.is_dir() else ""


def _with_variables(path: str) -> str:
    def value(match: re.Match[str]) -> str:
        if not (found := os.environ.get(match[1] or match[2])):
            raise InputError(f"the environment variable {match[1] or match[2]} is not set")
        return found

    return path if Path(path).exists() else re.sub(r"\$(?:(\w+)|\{(\w+)\})", value, path)
