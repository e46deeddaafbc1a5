"""Finished runs, by a key made of all that decides their result.

Snakemake runs a job again whenever one before it has run, and a batch whenever any of its runs has changed. A solve job
therefore looks for each run in its own journal, and in the shared cache if there is one, before it solves it.
"""

import contextlib
import fcntl
import json
import os
import stat
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from degnet.study import code
from degnet.study.files import digest, read_json, staged, write_json

CACHE_VARIABLE = "SNAKEMAKE_OUTPUT_CACHE"

Record = dict[str, Any]


def key_of(fingerprint: str, problem: str, task: dict[str, Any], its_code: dict[str, Any]) -> str:
    """No name, path or date is part of the key, so any study that asks for the same run finds it."""
    settings = [task.get(name) for name in ("method", "is_rounding", "lp", "params", "seed", "time_limit", "isolate")]
    return digest([fingerprint, problem, settings, its_code])


class Finished:
    """Where a solve job finds and keeps its runs. It reuses none that are `forced`, which are given by name."""

    def __init__(self, journal: Path | None = None, cache: str | None = None, forced: Collection[str] = ()) -> None:
        self._journal = Journal(journal) if journal else None
        self._cache = SharedCache(cache) if cache else None
        self._forced = forced

    def get(self, name: str, key: str, made_from: str | None = None) -> Record | None:
        """`made_from` is the digest of a relaxation, which a time limit can change where nothing in the key does."""
        for place in () if name in self._forced else (self._journal, self._cache):
            record = place.get(key) if place else None
            if record and _still_holds(record) and (not made_from or made_from == record["study"].get("made_from")):
                return record
        return None

    def add(self, key: str, record: Record, is_new: bool) -> None:
        if self._journal:
            self._journal.add(key, record)
        if self._cache:
            self._cache.add(key, record, replace=is_new)

    def tidy(self) -> None:
        if self._journal:
            self._journal.tidy()


def _still_holds(record: Record) -> bool:
    """Whether solving again would give the same, for a record whose key fits."""
    if record.get("stopped") == "memory":
        return False
    return record["status"] != "infeasible" or record["study"].get("remedies") == code.of_remedies().digest


class Journal:
    """A solve job's runs, each added as a line when it is finished.

    It is an output that Snakemake leaves in place when the job starts again. The result itself cannot be that output:
    if the job then failed, Snakemake would restore the old result and take it for up to date.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._records: dict[str, Record] = {}
        self._used: set[str] = set()
        for line in path.read_bytes().splitlines() if path.exists() else ():
            with contextlib.suppress(ValueError):  # a line that a crash has cut short
                key, record = json.loads(line)
                self._records[key] = record

    def get(self, key: str) -> Record | None:
        return self._records.get(key)

    def add(self, key: str, record: Record) -> None:
        self._used.add(key)
        if self._records.get(key) is not record:
            self._records[key] = record
            with self._path.open("a", encoding="ascii") as file:
                file.write("\n" + json.dumps([key, record]))

    def tidy(self) -> None:
        """Drop the runs that the job no longer has. If it got none, as when its instance is unreadable, all stay."""
        if self._used:
            lines = [json.dumps([key, self._records[key]]) for key in sorted(self._used)]
            with staged(self._path) as draft:
                draft.write_text("\n".join(lines), encoding="ascii")


@contextlib.contextmanager
def turn_at(journal: Path) -> Iterator[None]:
    """Wait until any twin of this job, which has outlived its Snakemake, is through with the journal."""
    with journal.open("a") as file:
        # Some cluster file systems have no locks. A run may then be solved twice, which is only a waste.
        with contextlib.suppress(OSError):
            fcntl.flock(file, fcntl.LOCK_EX)
        yield


def shared_folder() -> str | None:
    """The folder of Snakemake's cache, if there is one."""
    named = os.environ.get(CACHE_VARIABLE)
    return str(Path(named).absolute()) if named and Path(named).is_dir() else None


class SharedCache:
    """Runs that any study may reuse, in the folder of Snakemake's between-workflow cache.

    That cache itself refuses a rule with a benchmark, serves a job even if it is forced, and knows only whole batches.
    """

    def __init__(self, folder: str) -> None:
        self._folder = Path(folder)
        self._store = self._folder / "degnet-store"

    def get(self, key: str) -> Record | None:
        with contextlib.suppress(PermissionError):
            record: Record | None = read_json(self._path(key))
            return record
        return None

    def add(self, key: str, record: Record, replace: bool) -> None:
        path = self._path(key)
        # The study has warned at its start if the cache is closed to it.
        with contextlib.suppress(OSError):
            if replace or not path.exists():
                path.parent.mkdir(parents=True, exist_ok=True)
                self._share(path.parent, 0o7777)
                write_json(path, record)
                self._share(path, 0o444)

    def open_to_all(self) -> Path | None:
        """Open what this user owns of the cache, and return a folder of it that the user cannot write to."""
        with contextlib.suppress(OSError):
            self._store.mkdir(exist_ok=True)
        folders = [self._store, *self._store.glob("??")]
        for folder in folders:
            self._share(folder, 0o7777)
        return next((path for path in (self._folder, *folders) if not os.access(path, os.W_OK | os.X_OK)), None)

    def _path(self, key: str) -> Path:
        return self._store / key[:2] / f"{key}.json"

    def _share(self, path: Path, rights: int) -> None:
        """Whoever may use the cache's folder gets these of their rights to a path in it, whatever the umask."""
        with contextlib.suppress(OSError):
            folder = self._folder.stat()
            path.chmod(stat.S_IMODE(folder.st_mode) & rights | stat.S_IRUSR | stat.S_IWUSR)
            os.chown(path, -1, folder.st_gid)
