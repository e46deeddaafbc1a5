"""Writing a file whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from degnet.formats.text import PathLike
from degnet.model.errors import InputError


def check_writable(path: PathLike) -> None:
    """Raise `InputError` now if writing to `path` later is bound to fail."""
    target, file = Path(os.path.realpath(path)), os.fspath(path)
    with _reported(path):
        if target.is_dir():
            raise InputError("this is a folder; name a file", file)
        if not target.parent.is_dir():
            raise InputError(f"the folder {Path(file).parent} does not exist", file)
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError("the file is read-only", file)
        if not _is_stream(Path(file)):
            _beside(target).unlink()


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """A temporary path with the same suffix, which replaces `path` if the block ends without an error."""
    with _reported(path):
        if _is_stream(Path(path)):
            yield Path(path)
            return
        target = Path(os.path.realpath(path))
        temporary = _beside(target)
        try:
            yield temporary
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            with suppress(OSError):
                temporary.unlink(missing_ok=True)


def write_atomic(path: PathLike, content: str | bytes) -> None:
    """Replace the file with this content, text as UTF-8. A failure leaves the old file whole."""
    with atomic_path(path) as temporary:
        temporary.write_bytes(content.encode(errors="backslashreplace") if isinstance(content, str) else content)


def _beside(target: Path) -> Path:
    temporary = target.with_name(f".{target.stem[:40]}.{os.urandom(4).hex()}{target.suffix}")
    temporary.touch(exist_ok=False)
    return temporary


def _is_stream(path: Path) -> bool:
    return path.is_char_device() or path.is_fifo()


@contextmanager
def _reported(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write it: {error.strerror or error}", os.fspath(path)) from None
