"""The user's data and code as the input of rules."""

import os
import re
import sys
import time
from pathlib import Path

from snakemake.io import local

from degnet.study import handover
from degnet.study.files import file_hash
from degnet.study.invocation import Invocation

_UPLOADS = "uploads"
_ABOVE, _ROOT = "_above", "_root"  # in an upload's path, for .. and for the / that begins an absolute path
_PLACEHOLDER = re.compile(r"\{\s*\w+\s*(,.*)?\}|<[a-z][a-z0-9_]*>")  # a wildcard or a path variable, to Snakemake
_CLOCK_SLACK = 5.0  # seconds


class Declared:
    """How each of the user's files is given to Snakemake. Ask only once it builds its DAG, and so knows every rule."""

    def __init__(self, snakemake: Invocation, folder: Path, files: list[str]) -> None:
        self._snakemake = snakemake
        self._folder = folder
        self._hashes = handover.ask(f"hashes of {folder}", lambda: _hashes_of_undeclarable(files))
        uploaded = handover.ask(f"uploads of {folder}", lambda: [file for file in files if self._is_uploaded(file)])
        self._uploaded = set(uploaded)

    def names(self, files: list[str]) -> list[str]:
        """Those of the files that Snakemake can take as input."""
        return [file for file in files if file not in self._hashes]

    def hashes(self, files: list[str]) -> dict[str, str]:
        """The others, which a job's params stand in for."""
        return {file: self._hashes[file] for file in files if file in self._hashes}

    def inputs(self, files: list[str]) -> list[str]:
        return [self._snakemake.stored(self._path(file)) for file in self.names(files)]

    def is_provided(self, file: str) -> bool:
        """Whether a file that is not on this machine will be there for a job."""
        return self._snakemake.uses_storage or self._snakemake.producers(_normal(file)) > 0

    def _path(self, file: str) -> str:
        if file not in self._uploaded:
            return _normal(file)
        parts = [{"..": _ABOVE, "/": _ROOT}.get(part, part) for part in Path(_normal(file)).parts]
        return str(Path(self._folder, _UPLOADS, *parts))

    def _is_uploaded(self, file: str) -> bool:
        """A file on this machine goes to the storage, unless a rule makes it there."""
        snakemake = self._snakemake
        if not snakemake.uses_storage or file in self._hashes or snakemake.producers(snakemake.stored(_normal(file))):
            return False
        return Path(file).is_file() or snakemake.producers(_normal(file)) > 0


def source_of_upload(name: str) -> str:
    """The file on this machine that has this path within the uploads."""
    parts = [{_ABOVE: "..", _ROOT: "/"}.get(part, part) for part in Path(name).parts]
    marked: str = local(str(Path(*parts)))
    return marked


def _normal(file: str) -> str:
    """Snakemake compares paths as text, so `config/../data/a.csv` must become what a rule would call it."""
    short = os.path.normpath(file)
    return short if short == file or os.path.realpath(short) == os.path.realpath(file) else file


def _hashes_of_undeclarable(files: list[str]) -> dict[str, str]:
    hashes = {}
    for file in files:
        path = Path(file)
        if not path.is_file():
            continue
        if _PLACEHOLDER.search(file):
            reason = "Snakemake would read part of its name as a placeholder; rename it"
        elif path.stat().st_mtime > time.time() + _CLOCK_SLACK:
            reason = "its date is in the future, so Snakemake would reject what is made from it; touch it"
        else:
            continue
        print(f"degnet: warning: {file} is left out of the DAG and of archives, since {reason}", file=sys.stderr)
        hashes[file] = file_hash(path)
    return hashes
