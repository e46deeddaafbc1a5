"""A job's input: the user's files, and the documents of the jobs before it."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from degnet.formats.options import FILE_OPTIONS
from degnet.study.documents import Documents
from degnet.study.files import digest
from degnet.study.workers import Failed

Item = dict[str, Any]


class UserFiles:
    """Leads from each file, as the config names it, to where Snakemake has put it, which a storage plugin changes."""

    def __init__(self, paths: Mapping[str, str]) -> None:
        self._paths = paths

    def path(self, file: str) -> str:
        return self._paths.get(file, file)

    def as_named(self, message: str) -> str:
        """The message, with the config's names in place of the paths."""
        for file, path in self._paths.items():
            message = message.replace(path, file)
        return message

    def recipe(self, item: Item) -> Item:
        """An instance's recipe, with the paths in place of the names."""
        recipe = dict(item["recipe"])
        if "file" in recipe:
            recipe["file"] = self.path(recipe["file"])
        if "function" in recipe:
            recipe["function"] = self.function(recipe["function"], item["code_files"])
        recipe["options"] = {
            key: self.path(value) if key in FILE_OPTIONS and isinstance(value, str) else value
            for key, value in recipe["options"].items()
        }
        return recipe

    def function(self, function: Item, code_files: list[str]) -> Item:
        """A user's function, with the folder that its files are now in."""
        if not code_files:
            return function
        within = os.path.relpath(code_files[0], function["folder"])
        return function | {"folder": os.path.normpath(self.path(code_files[0]).removesuffix(within))}


class Source:
    """The output of an earlier job. A document of a batch is copied to `scratch` when a worker needs it as a file."""

    def __init__(self, path: Path, scratch: Path) -> None:
        self._documents = Documents(path)
        self._scratch = scratch
        self._copy: Path | None = None

    def failure(self, name: str) -> Item | None:
        failure: Item | None = self._documents.first_value(name, "failure")
        return failure

    def provenance(self, name: str) -> Item:
        """What the job that made an instance or a relaxation has noted about it."""
        about: Item | None = self._documents.first_value(name, "provenance")
        if about is None:
            raise Failed(f"{self._documents.path} is damaged; delete it and run the study again")
        return about

    def file(self, name: str) -> Path:
        if not self._documents.is_batch:
            return self._documents.path
        # Each document gets a path of its own, by which the worker knows the instance that it has just read.
        path = self._scratch / f"{digest([str(self._documents.path), name])}.json"
        if path != self._copy:
            if self._copy:
                self._copy.unlink()
            path.write_bytes(self._documents.text(name))
            self._copy = path
        return path
