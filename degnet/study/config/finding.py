"""Everything that reading a config looks up on this machine. A cluster node is handed the same answers."""

import glob
import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from degnet.formats import text
from degnet.formats.options import TOPOHUB
from degnet.model.errors import InputError, did_you_mean
from degnet.study import code
from degnet.study.handover import remembered

is_file = remembered(os.path.isfile)
read_text = remembered(text.read_text)
companions = remembered(text.companions)
installed_version = remembered(code.version)

MayBeMade = Callable[[str], bool]


def nothing_is_made(path: str) -> bool:
    return False


@dataclass(frozen=True)
class Finder:
    """Tries a path from each of `folders` in turn.

    A path that is in none of them is an error, unless `may_be_made` says that a rule of the user's may make it.
    """

    folders: tuple[Path, ...]
    may_be_made: MayBeMade = nothing_is_made

    def file(self, name: str) -> str:
        return _first(name, self.folders, is_folder=False) or self._awaited(name, f"there is no file {name!r}")

    def folder(self, name: str) -> str:
        return _first(name, self.folders, is_folder=True) or self._awaited(name, f"there is no folder {name!r}")

    def matches(self, pattern: str) -> list[str]:
        """A name that exists is itself, whatever characters it has; a folder stands for the files in it."""
        if pattern.startswith(TOPOHUB):
            return [pattern]
        if found := _matches(pattern, self.folders):
            return found
        if re.search(r"[*?[]", pattern):
            raise InputError(f"no file matches {pattern!r}; if a rule of yours makes the files, name each of them")
        return [self._awaited(pattern, f"no file matches {pattern!r}")]

    def _awaited(self, name: str, complaint: str) -> str:
        path = _within(self.folders[0], name)
        if self.may_be_made(str(path)):
            return str(path)
        neighbours = [file.name for file in path.parent.iterdir()] if path.parent.is_dir() else []
        raise InputError(complaint + did_you_mean(path.name, neighbours))


@remembered
def with_variables(path: str) -> str:
    """The path with the values of `$NAME` and `${NAME}`, unless it exists as it is."""

    def value(match: re.Match[str]) -> str:
        if not (found := os.environ.get(match[1] or match[2])):
            raise InputError(f"the environment variable {match[1] or match[2]} is not set")
        return found

    return path if Path(path).exists() else re.sub(r"\$(?:(\w+)|\{(\w+)\})", value, path)


@remembered
def function_at(path: str, home: Path) -> dict[str, Any]:
    """The fields of a user's `code.Function`, which is sought beside the config and then in the current folder."""
    return vars(code.locate(path, [home, Path()]))


@remembered
def _first(name: str, folders: tuple[Path, ...], is_folder: bool) -> str | None:
    for folder in folders:
        path = _within(folder, name)
        if path.is_dir() if is_folder else path.is_file():
            return str(path)
    return None


@remembered
def _matches(pattern: str, folders: tuple[Path, ...]) -> list[str]:
    for folder in folders:
        path = _within(folder, pattern)
        if path.is_file():
            return [str(path)]
        root, wanted = (path, "*") if path.is_dir() else (folder, str(_within(Path(), pattern)))
        found = [root / name for name in glob.glob(wanted, root_dir=root, recursive=True)]  # noqa: PTH207
        if files := {str(file) for file in found if file.is_file()}:
            return sorted(files.difference(*map(text.companions, files)))
    return []


def _within(folder: Path, name: str) -> Path:
    return folder / os.path.expanduser(name)  # noqa: PTH111 - Path's own raises on a name such as ~x.csv
