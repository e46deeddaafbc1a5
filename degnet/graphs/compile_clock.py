"""The time that Numba takes to compile kernels and to load them."""

import builtins
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

COMPILING = "numba:compile"
PREPARING = "numba:compiler_lock"  # compiling, or loading from the cache
_FORGIVEN_SECONDS = 8.0


@contextmanager
def forgiving_clock() -> Iterator[tuple[Callable[[], float], Callable[[], float]]]:
    """`time.monotonic`, less the first seconds spent compiling, so that a first run still finds a design.

    With it come the seconds of compiling that it did count.
    """
    with timing(COMPILING) as seconds:
        yield (
            lambda: time.monotonic() - min(seconds(), _FORGIVEN_SECONDS),
            lambda: max(0.0, seconds() - _FORGIVEN_SECONDS),
        )


@contextmanager
def timing(activity: str, on_start: Callable[[], None] = lambda: None) -> Iterator[Callable[[], float]]:
    """The seconds that have gone to `COMPILING` or `PREPARING` within the block."""
    stopwatch = _Stopwatch(on_start)
    with event.install_listener(activity, stopwatch):
        yield stopwatch.seconds


@contextmanager
def clock_without_loading(clock: Callable[[], float]) -> Iterator[Callable[[], float]]:
    """A clock that stands still, within the block, while a kernel is compiled or loaded or a module is imported.

    It replaces Python's import function meanwhile, so it is only for a process that degnet owns.
    """
    stopwatch = _Stopwatch(clock=clock)
    plain_import = builtins.__import__

    def timed_import(*arguments: Any, **keywords: Any) -> Any:
        stopwatch.on_start(None)
        try:
            return plain_import(*arguments, **keywords)
        finally:
            stopwatch.on_end(None)

    builtins.__import__ = timed_import
    try:
        with event.install_listener(PREPARING, stopwatch):
            yield lambda: clock() - stopwatch.seconds()
    finally:
        builtins.__import__ = plain_import


class _Stopwatch(event.Listener):
    """Unlike Numba's timer, it can be read from another thread while a compilation is under way."""

    def __init__(
        self, on_start: Callable[[], None] = lambda: None, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._depth = 0
        self._on_start = on_start
        self._clock = clock
        self._state: tuple[float, float | None] = 0.0, None  # the seconds so far, and since when it is running

    def on_start(self, _: Any) -> None:
        self._on_start()
        self._depth += 1
        if self._depth == 1:
            self._state = self.seconds(), self._clock()

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._state = self.seconds(), None

    def seconds(self) -> float:
        total, since = self._state
        return total if since is None else total + self._clock() - since
