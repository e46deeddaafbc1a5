"""Time and memory for code that has no `Run` at hand: kernels' wrappers, separators and the LP."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from degnet.model.memory import headroom

_T = TypeVar("_T")
SLICE = 10_000_000  # a kernel's steps between two looks at the clock: some hundredths of a second
_SMALL = 1 << 28  # bytes, which are not worth asking for
_check: ContextVar[Callable[[], None]] = ContextVar("check", default=lambda: None)


class TooLarge(MemoryError):
    """A step would not fit, and has not been taken."""


def checkpoint() -> None:
    """Raise `OutOfTime` if the run at work must stop."""
    _check.get()()


def paced(items: Iterable[_T]) -> Iterator[_T]:
    """The items, with a checkpoint before each."""
    check = _check.get()
    for item in items:
        check()
        yield item


@contextmanager
def answering_to(check: Callable[[], None]) -> Iterator[None]:
    """Within the block, `checkpoint` calls this."""
    token = _check.set(check)
    try:
        yield
    finally:
        _check.reset(token)


def reserve(size: float) -> None:
    """Raise `TooLarge` unless so many more bytes are to be had."""
    if size > _SMALL and size > headroom():
        raise TooLarge
