"""Compiled kernels on disk. Whatever is wrong with the store costs a compilation and nothing else.

Numba's own store looks only at a kernel's file, though the machine code holds every function that the kernel calls. It
also numbers its entries through one index, so two kinds of processor that share a folder can swap their code. Here an
entry's name says what it was compiled from and for, and its content carries a checksum.
"""

import hashlib
import os
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import caching, serialize
from numba.core.runtime import rtsys

_PACKAGE = Path(__file__).parents[1]
_MARK = b"degnet.graphs.jit"  # a file that has kernels imports this
_CHECKSUM = hashlib.sha256().digest_size


class KernelCache(caching.FunctionCache):
    """Numba chooses the folder, and raises `RuntimeError` if none is writable."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _Entries(Path(self.cache_path), self._impl.filename_base)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Numba would first load its whole compiler, for half a second, though machine code needs only the runtime."""
        with suppress(Exception):
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


def kernel_sources() -> list[Path]:
    """The files whose functions and constants may be compiled into a kernel."""
    return [path for path in sorted(_PACKAGE.glob("*/**/*.py")) if path.name == "jit.py" or _MARK in path.read_bytes()]


@cache
def _edition() -> str:
    versions = f"{numba.__version__} {llvmlite.__version__}".encode()
    return hashlib.sha256(b"\0".join([versions, *(path.read_bytes() for path in kernel_sources())])).hexdigest()[:16]


class _Entries:
    """One kernel's entries, in files named MODULE.KERNEL.PYTHON.EDITION.KEY.nbc."""

    def __init__(self, folder: Path, base: str) -> None:
        name, _, line_and_python = base.rpartition("-")
        self._folder, self._stem = folder, f"{name}.{line_and_python.partition('.')[2]}"

    def _path(self, key: Any) -> Path:
        """The key holds the signature and the processor with its features."""
        return self._folder / f"{self._stem}.{_edition()}.{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.nbc"

    def load(self, key: Any) -> Any:
        content = (path := self._path(key)).read_bytes()
        intact = hashlib.sha256(path.name.encode() + content[_CHECKSUM:]).digest() == content[:_CHECKSUM]
        return pickle.loads(content[_CHECKSUM:]) if intact else None

    def save(self, key: Any, data: Any) -> None:
        path, content = self._path(key), serialize.dumps(data)
        for entry in self._folder.glob(f"{self._stem}.*.nbc"):
            if _edition() not in entry.name:
                with suppress(OSError):
                    entry.unlink()
        draft = path.with_suffix(f".{os.urandom(8).hex()}")
        try:
            draft.write_bytes(hashlib.sha256(path.name.encode() + content).digest() + content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
