"""Finished runs, by a key made of all that decides their result.

Snakemake knows jobs, and a job is a batch. The store is what lets a batch that has changed, or was cut short, solve
only the runs that are new. Under Snakemake's between-workflow cache a second copy is kept in the cache's folder.
"""

import contextlib
import fcntl
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from degnet.study.files import Layout, digest, read_json, write_json


def key_of(fingerprint: str, problem: str, task: dict[str, Any], code: dict[str, Any]) -> str:
    """No name, path or date is part of the key, so any study that asks for the same run finds it."""
    settings = [task.get(name) for name in ("method", "params", "seed", "time_limit", "isolate")]
    return digest([fingerprint, problem, settings, code])


class Store:
    """The study's own folder of runs, and the shared one if there is a `cache`."""

    def __init__(self, layout: Layout, cache: str | None) -> None:
        self._folders = [layout.root / "store", *([Path(cache) / "degnet-store"] if cache else [])]

    def _paths(self, key: str) -> list[Path]:
        return [folder / key[:2] / f"{key}.json" for folder in self._folders]

    def has(self, key: str) -> bool:
        return any(path.exists() for path in self._paths(key))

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
            with contextlib.suppress(PermissionError):
                if replace or not path.exists():
                    write_json(path, record)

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
