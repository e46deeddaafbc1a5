"""Digests, files that are never seen half written, and where a study keeps them."""

import hashlib
import json
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

FOLDERS = {"import": "instances", "reduce": "reduced", "solve": "solved", "lift": "lifted", "verify": "verified"}
TABLE_NAMES = ("results", "edges", "nodes", "failures")
INDEX = "index.json"


def canonical(data: Any) -> str:
    """JSON text that does not depend on the order of keys."""
    return json.dumps(data, sort_keys=True, ensure_ascii=False)


def digest(data: Any) -> str:
    """80 bits of the SHA-256 of JSON data."""
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:20]


def file_hash(path: Path) -> str:
    """The SHA-256 of a file's content."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def remove(path: Path) -> None:
    """Delete a file, a link or a folder, if it exists."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """A path to build a file or a folder at. It takes its real name only once it is whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{secrets.token_hex(6)}-{path.name}")
    try:
        yield draft
        # A job's folder can only be there already if a twin that outlived its Snakemake has just made it.
        if not (draft.is_dir() and (path / INDEX).exists()):
            draft.replace(path)
    finally:
        remove(draft)


def write_json(path: Path, data: Any) -> None:
    """Write JSON data in one step."""
    with staged(path) as draft:
        draft.write_text(json.dumps(data), encoding="ascii")


def read_json(path: Path) -> Any:
    """A JSON file's data, or None if it is missing or a power cut has spoiled it."""
    try:
        return json.loads(path.read_bytes())
    except (FileNotFoundError, ValueError):
        return None


@dataclass(frozen=True)
class Layout:
    """The folder `results/<study>`. A job's name ends in the digest of its description."""

    root: Path

    def description(self, job: str) -> Path:
        return self.root / "jobs" / f"{job}.json"

    def output(self, stage: str, job: str) -> Path:
        return self.root / FOLDERS[stage] / job

    def log(self, stage: str, job: str | None = None) -> Path:
        return self.root / "logs" / (f"{stage}-{job}.log" if job else f"{stage}.log")

    def given_up(self, job: str) -> Path:
        """The runs that a job's last attempt lost for lack of memory."""
        return self.state / "given-up" / f"{job}.json"

    def index(self, stage: str, job: str) -> dict[str, Any] | None:
        """What a finished job says of each of its items."""
        found: dict[str, Any] | None = read_json(self.output(stage, job) / INDEX)
        return found

    def table(self, name: str) -> Path:
        return self.root / f"{name}.parquet"

    @property
    def report(self) -> Path:
        return self.root / "report.html"

    @property
    def state(self) -> Path:
        return self.root / "state"

    @property
    def invocation(self) -> Path:
        return self.state / "invocation.json"


def layout_of(name: str) -> Layout:
    return Layout(Path("results") / name)


def shown(path: Path) -> str:
    """A path as short as it can be written from the current folder."""
    return min(str(path), os.path.relpath(path), key=len)
