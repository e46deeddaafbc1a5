"""Digests, and files that are never seen half written."""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any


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


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """A path to build a file at. It takes its real name only once it is whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".draft-{os.urandom(6).hex()}")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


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


def shown(path: Path) -> str:
    """A path as short as it can be written from the current folder."""
    return min(str(path), os.path.relpath(path), key=len)
