"""What jobs hand to each other: one JSON document for each instance, result or verified row.

A job with one item writes that item's document as its output. A batch writes a JSON object with a line for each item,
so that a reader can fetch one without parsing the others. In place of an item that could not be made stands a document
that begins with the key `failure`.
"""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from degnet.study.files import staged

_BATCH_START, _BATCH_END = b'{"batch": {\n', b"\n}}\n"
_AFTER_NAME = b":\t"  # no JSON string holds a tab


class Documents:
    """The documents in one job's output, by the names of its items."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._offsets: dict[str, int] = {}
        with path.open("rb") as file:
            self.is_batch = file.readline(len(_BATCH_START)) == _BATCH_START
            offset = file.tell()
            for line in file if self.is_batch else ():
                name, is_item, _ = line.partition(_AFTER_NAME)
                if is_item:
                    self._offsets[json.loads(name)] = offset + len(name) + len(_AFTER_NAME)
                offset += len(line)

    def __contains__(self, name: str) -> bool:
        return not self.is_batch or name in self._offsets

    def names(self) -> list[str]:
        """The items of a batch."""
        return list(self._offsets)

    def text(self, name: str) -> bytes:
        if not self.is_batch:
            return self.path.read_bytes()
        with self.path.open("rb") as file:
            file.seek(self._offsets[name])
            return file.readline().rstrip(b",\n").replace(b"\r", b"\n")

    def first_value(self, name: str, key: str) -> Any:
        """The value of `key` if the document begins with it, and else None. The rest is not parsed."""
        if self.is_batch:
            line = self.text(name).partition(b"\n")[0]
        else:
            with self.path.open("rb") as file:
                line = file.readline()
        start = f'{{"{key}": '.encode()
        if not line.startswith(start):
            return None
        try:
            return json.JSONDecoder().raw_decode(line.removeprefix(start).decode())[0]
        except ValueError:
            return None


def unpack(batch: Path) -> None:
    """Write each document of a batch to the path that it would have as a job's only item."""
    documents = Documents(batch)
    for name in documents.names():
        stage_folder = batch.parents[name.count("/")]
        with staged(stage_folder / f"{name}.json") as draft:
            draft.write_bytes(documents.text(name))


def with_first_value(key: str, value: Any, document: bytes) -> bytes:
    """The document with one more key, on a line of its own, where `Documents.first_value` finds it."""
    return f'{{"{key}": {json.dumps(value)},'.encode() + document.removeprefix(b"{")


@contextmanager
def writing(path: Path, is_batch: bool) -> Iterator[Callable[[str, bytes], None]]:
    """A function that adds an item's document to a job's output. The file appears when the block ends well."""
    with staged(path) as draft, draft.open("wb") as file:

        def add(name: str, document: bytes) -> None:
            if is_batch:
                file.write(b",\n" if file.tell() else _BATCH_START)
                file.write(json.dumps(name).encode() + _AFTER_NAME)
                # To JSON both are white space, so the document fits one line and can be restored exactly.
                document = document.replace(b"\n", b"\r")
            file.write(document)

        yield add
        if is_batch:
            file.write(_BATCH_END)
