"""Which code and which libraries a function depends on, found without importing any of it."""

import ast
import hashlib
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import metadata, util
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

from degnet.methods import ALGORITHMS, Algorithm, lookup, module_of_lp
from degnet.model.errors import InputError
from degnet.model.problems import lps_of
from degnet.study.files import digest, file_hash, shown
from degnet.study.layout import TIMED_STAGES

_PACKAGE = Path(__file__).parent.parent
_TABLE = "degnet.methods"
# No run's key holds these. It holds what the readers read, and a remedy is sought only once a run is infeasible.
_REMEDIES = "degnet.explain.ports"
_APART = ("degnet.formats", _REMEDIES)
_STAGES = "degnet.study.stages"
_ROUNDING = f"{_STAGES}.rounding"
_ANY_RELAXATION = ("degnet.relaxing", "degnet.relaxations.*")
_SOLVER_CALL = re.compile(rb"(?<!def )(solve|relax)\(")
_DISTRIBUTION_OF = {"yaml": "PyYAML"}  # of degnet's own libraries, where the two names differ
_OF_STAGE = {
    "import": (f"{_STAGES}.importing", "degnet.formats.*"),
    "reduce": (f"{_STAGES}.reducing", "degnet.reductions.*", "degnet.formats.*"),
    "relax": (f"{_STAGES}.relaxing",),
    "round": (f"{_STAGES}.rounding",),
    "solve": (f"{_STAGES}.solving",),
    "lift": (f"{_STAGES}.lifting", "degnet.reductions.*"),
    "verify": (f"{_STAGES}.verifying",),
    "verify-relaxation": (f"{_STAGES}.verifying_relaxations",),
}
# degnet's own files are laid out by a formatter, so these find their imports in a tenth of the time of parsing them.
_TYPING_BLOCK = re.compile(rb"^if TYPE_CHECKING:\n(?:(?:    .*)?\n)*", re.MULTILINE)
_IMPORT = re.compile(rb"^ *((?:from [\w.]+ )?import (?:\([\w\s,]+\)|[\w., ]+))(?:  #.*)?$", re.MULTILINE)


@dataclass(frozen=True)
class Code:
    """A digest of source files, and the versions of Python and of the libraries that they import."""

    digest: str
    versions: dict[str, str]

    def as_dict(self) -> dict[str, object]:
        return {"digest": self.digest, "versions": self.versions}


@dataclass(frozen=True)
class Function:
    """A user's function. `folder` holds its module, unless that is installed."""

    module: str
    name: str
    folder: str | None


def locate(path: str, folders: Sequence[Path]) -> Function:
    """Find `module:function` or `file.py:function`, looking in `folders` before the installed packages."""
    module, _, name = path.rpartition(":")
    if module.endswith(".py"):
        folders, module = [folder / Path(module).parent for folder in folders], Path(module).stem
    if not module or not name.isidentifier() or not all(module.split(".")):
        raise InputError(f"{path!r} is not of the form module:function or file.py:function")
    if not module.startswith("degnet."):
        for folder in folders:
            if _source(module, folder):
                return Function(module, name, shown(folder))
    if not _source(module, _installed_in(module)):
        raise InputError(f"the module {module!r} is not beside the config file, in this folder or installed")
    return Function(module, name, None)


@cache
def of_modules(*modules: str) -> Code:
    """For some of degnet's modules. A name that ends in `.*` stands for every file of a package."""
    return _code(_walk(modules, None))


@cache
def of_algorithm(algorithm: Algorithm) -> Code:
    """For one row of the table of methods."""
    files = _walk(("degnet.two_steps" if algorithm.rounds else "degnet.solver", _module_of(algorithm)), None, _APART)
    return _code(files, extra=algorithm.path)


@cache
def of_relaxation(problem: str) -> Code:
    """For the LPs of a problem."""
    return _code(_walk(("degnet.two_steps", *map(module_of_lp, lps_of(problem))), None, _APART))


@cache
def of_stage(stage: str) -> Code:
    """For what every job of a stage runs. A solve leaves out the readers and algorithms, which its key stands for."""
    skip = ("degnet.formats", "degnet.solvers") if stage in TIMED_STAGES else ()
    return _code(_walk(("degnet.study.jobs", *_OF_STAGE[stage]), None, skip))


def of_recipe(recipe: Mapping[str, Any]) -> list[Code]:
    """For making an instance."""
    found = [of_stage("import")]
    if "generator" in recipe or "demands" in recipe:
        found.append(of_modules("degnet.generators.*"))
    if "function" in recipe:
        found.append(of_function(Function(**recipe["function"]), f"{_STAGES}.loading"))
    return found


def of_task(task: Mapping[str, Any], problem: str) -> Code:
    """For solving a run as this problem, which after a reduction is the one that it is reduced to."""
    if "function" in task:
        caller = _ROUNDING if task.get("is_rounding") else f"{_STAGES}.external"
        return of_function(Function(**task["function"]), caller, tuple(task["requires"]))
    return of_algorithm(lookup(problem, task["method"]))


def of_remedies() -> Code:
    """For what an infeasible run depends on beside its algorithm."""
    return of_modules(_REMEDIES)


@cache
def of_function(function: Function, caller: str, requires: tuple[str, ...] = ()) -> Code:
    """For a user's function, the user's modules that it imports, and the module of degnet that calls it."""
    root = _installed_in(function.module) if function.folder is None else Path(function.folder).resolve()
    files = _walk((function.module, caller), root, _APART, only=None if function.folder else function.module)
    if any(_scan(path, name).calls_solver for name, path in files.items() if not _is_ours(name)):
        files |= _walk([*_ANY_RELAXATION, *map(_module_of, ALGORITHMS)], None, _APART)
    elif caller == _ROUNDING:
        files |= _walk([*_ANY_RELAXATION, *(_module_of(row) for row in ALGORITHMS if row.rounds)], None, _APART)
    return _code(files, extra=function.name, requires=requires)


@cache
def own_files(module: str, folder: str | None) -> list[str]:
    """The files that a user's module in this folder is read from. An installed one has no folder, and no files."""
    if folder is None:
        return []
    root = Path(folder).resolve()
    files = _walk([module], root, skip=("degnet",))
    return sorted(str(Path(folder, os.path.relpath(path, root))) for path in files.values())


@cache
def version(distribution: str) -> str | None:
    """An installed distribution's version."""
    try:
        return metadata.version(distribution)
    except (metadata.PackageNotFoundError, ValueError):
        return None


def _is_ours(module: str) -> bool:
    return re.split(r"[./]", module)[0] == "degnet"


def _module_of(algorithm: Algorithm) -> str:
    return "degnet." + algorithm.path.split(":")[0]


def _walk(
    starts: Iterable[str], root: Path | None, skip: tuple[str, ...] = (), only: str | None = None
) -> dict[str, Path]:
    """The files reached by imports, late ones included, within degnet and `root`, or `only` one package there."""
    files: dict[str, Path] = {}
    waiting = list(starts)
    while waiting:
        name = waiting.pop()
        top = name.partition(".")[0]
        if name in files or name == _TABLE or any(f"{name}.".startswith(f"{other}.") for other in skip):
            continue
        if name.endswith(".*"):
            for file in _PACKAGE.joinpath(*name.split(".")[1:-1]).rglob("*"):
                parts = file.relative_to(_PACKAGE.parent).parts
                if file.suffix == ".py":
                    waiting.append(".".join(parts).removesuffix(".py").removesuffix(".__init__"))
                elif file.is_file() and "__pycache__" not in parts and not file.name.startswith("."):
                    files["/".join(parts)] = file
        elif top == "degnet" or only is None or top == only.partition(".")[0]:
            path = _source(name, _PACKAGE.parent if top == "degnet" else root)
            if path:
                files[name] = path
                waiting += [*_scan(path, name).imports, name.rpartition(".")[0] or name]
    return files


def _code(files: dict[str, Path], extra: str = "", requires: Iterable[str] = ()) -> Code:
    scans = {name: _scan(path, name) for name, path in files.items()}
    imported = {module.partition(".")[0] for scan in scans.values() for module in scan.imports}
    libraries = imported - {name.partition(".")[0] for name in files} - sys.stdlib_module_names
    names = {*requires, *(name for library in libraries for name in _distributions(library))}
    versions = {name.lower(): found for name in sorted(names) if (found := version(name))}
    versions["python"] = f"{sys.version_info.major}.{sys.version_info.minor}"
    return Code(digest([extra, {name: scan.hash for name, scan in scans.items()}]), versions)


def _distributions(library: str) -> list[str]:
    name = _DISTRIBUTION_OF.get(library, library)
    return [name] if version(name) else _providers().get(library, [])


@cache
def _providers() -> dict[str, list[str]]:
    """This takes a good part of a second, so it is asked only about modules not named after their distribution."""
    return dict(metadata.packages_distributions())


def _installed_in(module: str) -> Path | None:
    top = module.partition(".")[0]
    spec = util.find_spec(top) if top.isidentifier() else None
    if spec and spec.submodule_search_locations:
        return Path(next(iter(spec.submodule_search_locations))).parent
    return Path(spec.origin).parent if spec and spec.origin and spec.has_location else None


@cache
def _source(module: str, root: Path | None) -> Path | None:
    if root is None:
        return None
    *packages, last = module.split(".")
    spec = PathFinder.find_spec(last, [str(root.joinpath(*packages).resolve())])
    return Path(spec.origin) if spec and spec.origin else None


@dataclass(frozen=True)
class _Scan:
    hash: str
    imports: tuple[str, ...] = ()
    calls_solver: bool = False


@cache
def _scan(path: Path, module: str) -> _Scan:
    if path.suffix != ".py":
        return _Scan(file_hash(path))
    source = path.read_bytes().replace(b"\r\n", b"\n")
    content = hashlib.sha256(source).hexdigest()
    try:
        tree = ast.parse(_import_statements(source) if _is_ours(module) else source)
    except (SyntaxError, ValueError):
        return _Scan(content)  # The runs that need this file will fail, with Python's own message.
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    imports = tuple(_imports(tree.body, package))
    calls_solver = not {"degnet", "degnet.solver"}.isdisjoint(imports) and bool(_SOLVER_CALL.search(source))
    return _Scan(content, imports, calls_solver)


def _import_statements(source: bytes) -> bytes:
    return b"\n".join(_IMPORT.findall(_TYPING_BLOCK.sub(b"", source)))


def _imports(statements: Iterable[ast.AST], package: str) -> Iterator[str]:
    """Every module that these statements may import. `from a import b` gives a and a.b, since b may be a module."""
    for node in statements:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parents = package.split(".")[: len(package.split(".")) - node.level + 1] if node.level else []
            if base := ".".join(part for part in (*parents, node.module) if part):
                yield from (base, *(f"{base}.{alias.name}" for alias in node.names if alias.name != "*"))
        elif isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING"):
            yield from _imports(node.orelse, package)
        else:
            yield from _imports((n for n in ast.iter_child_nodes(node) if not isinstance(n, ast.expr)), package)


def forget() -> None:
    """Look at the files afresh, for a second plan in one process."""
    for function in (
        of_modules,
        of_algorithm,
        of_relaxation,
        of_stage,
        of_function,
        own_files,
        _scan,
        _source,
        version,
    ):
        function.cache_clear()
    PathFinder.invalidate_caches()
