"""Finished runs, by a key made of all that decides their result.

Snakemake knows jobs, and a job is a batch. The store is what lets a batch that has changed, or was cut short, solve
only the runs that are new. Under Snakemake's between-workflow cache a second copy is kept in the cache's folder.
"""

import contextlib
import fcntl
import os
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from degnet.study.files import Layout, digest, read_json, write_json

CACHE_VARIABLE = "SNAKEMAKE_OUTPUT_CACHE"


def shared_folder() -> str | None:
    """The folder of Snakemake's cache, if there is one."""
    named = os.environ.get(CACHE_VARIABLE)
    return str(Path(named).absolute()) if named and Path(named).is_dir() else None


def key_of(fingerprint: str, problem: str, task: dict[str, Any], code: dict[str, Any]) -> str:
    """No name, path or date is part of the key, so any study that asks for the same run finds it."""
    settings = [task.get(name) for name in ("method", "params", "seed", "time_limit", "isolate")]
    return digest([fingerprint, problem, settings, code])


class Store:
    """The study's own folder of runs, and the shared one if there is a `cache`."""

    def __init__(self, layout: Layout, cache: str | None) -> None:
        self._folders = [layout.root / "store", *([Path(cache) / "degnet-store"] if cache else [])]

    def open_to_all(self) -> Path | None:
        """Open what this user owns of the shared store, and return a folder of it that the user cannot write to."""
        for store in self._folders[1:]:
            with contextlib.suppress(OSError):
                store.mkdir(exist_ok=True)
                (store / "locks").touch()
            folders = [store, *store.glob("??")]
            for path in (*folders, store / "locks"):
                self._share(path, 0o7777 if path in folders else 0o666)
            return next((path for path in (store.parent, *folders) if not os.access(path, os.W_OK | os.X_OK)), None)
        return None

    def _share(self, path: Path, rights: int) -> None:
        """Whoever may use the cache's folder gets these of their rights to a path in it, whatever the umask."""
        with contextlib.suppress(OSError):
            cache = self._folders[-1].parent.stat()
            path.chmod(stat.S_IMODE(cache.st_mode) & rights | stat.S_IRUSR | stat.S_IWUSR)
            os.chown(path, -1, cache.st_gid)

    def _paths(self, key: str) -> list[Path]:
        return [folder / key[:2] / f"{key}.json" for folder in self._folders]

    def has(self, key: str) -> bool:
        return any(os.access(path, os.R_OK) for path in self._paths(key))

    def is_empty(self) -> bool:
        return not any(any(folder.glob("??")) for folder in self._folders)

    def get(self, key: str) -> dict[str, Any] | None:
        for path in self._paths(key):
            with contextlib.suppress(PermissionError):
                if record := read_json(path):
                    return dict(record)
        return None

    def put(self, key: str, record: dict[str, Any], replace: bool) -> None:
        own, *shared = self._paths(key)
        if replace or not own.exists():
            write_json(own, record)
        for path in shared:
            # The study has warned at its start if the shared store is closed to it.
            with contextlib.suppress(OSError):
                if replace or not path.exists():
                    path.parent.mkdir(parents=True, exist_ok=True)
                    self._share(path.parent, 0o7777)
                    write_json(path, record)
                    self._share(path, 0o444)

    def drop(self, key: str) -> None:
        for path in self._paths(key):
            with contextlib.suppress(PermissionError):
                path.unlink(missing_ok=True)

    @contextlib.contextmanager
    def claim(self, key: str) -> Iterator[None]:
        """Wait for any other process that is solving this run, such as a job that outlived its Snakemake."""
        with contextlib.ExitStack() as stack:
            # Some cluster file systems have no locks. The run may then be solved twice, which is only a waste.
            with contextlib.suppress(OSError):
                self._folders[-1].mkdir(parents=True, exist_ok=True)
                file = stack.enter_context((self._folders[-1] / "locks").open("a"))
                fcntl.lockf(file, fcntl.LOCK_EX, 1, int(key[:12], 16))
            yield
