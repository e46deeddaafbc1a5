"""What a worker process does for one instance or one run."""

from collections.abc import Callable

REJECTED = "the result was rejected"
REJECTED_RELAXATION = "the relaxation was rejected"

_watchers: list[Callable[[float | None], None]] = []


class Refused(Exception):
    """An answer is wrong or malformed. The message says why, and no traceback is needed."""


def report_to(watcher: Callable[[float | None], None]) -> None:
    """Name the function through which `watch` reaches the parent process."""
    _watchers[:] = [watcher]


def watch(time_limit: float | None) -> None:
    """Ask to be killed soon after this many seconds from now. None withdraws the request."""
    for watcher in _watchers:
        watcher(None if time_limit is None else with_grace(time_limit))


def with_grace(time_limit: float) -> float:
    """A solver that stops itself on time needs a little longer to hand its answer over."""
    return 1.1 * time_limit + 2
