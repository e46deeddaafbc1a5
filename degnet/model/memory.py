"""How much memory is left to this process. Most systems kill a process that takes more, so it must stop before."""

import math
import time
from contextlib import suppress
from pathlib import Path

_FIRST_LOOK, _BETWEEN_LOOKS = 0.5, 0.1  # seconds; a short solve never pays for importing psutil
_CONTROL_GROUPS, _MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


class MemoryWatch:
    """True, from then on, once what is left is less than half of what the solve has taken."""

    def __init__(self) -> None:
        self._due, self._short = time.monotonic() + _FIRST_LOOK, False
        self._first: int | None = None

    def __call__(self) -> bool:
        if not self._short and (now := time.monotonic()) >= self._due:
            import psutil

            self._due, taken = now + _BETWEEN_LOOKS, psutil.Process().memory_info().rss
            self._first = self._first or taken
            self._short = taken > self._first and headroom() < (taken - self._first) / 2
        return self._short


def headroom() -> float:
    """The least of the machine's free memory, and of what a limit on the process or its control groups leaves."""
    import psutil

    process, left = psutil.Process(), [float(psutil.virtual_memory().available), _group_headroom()]
    if hasattr(psutil, "RLIMIT_AS") and (limit := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
        left.append(limit - process.memory_info().vms)
    return min(left)


def _group_headroom() -> float:
    """Containers and SLURM set such limits. Cached files do not count, since the system gives those up."""
    left = math.inf
    with suppress(OSError):
        for _, controllers, path in (line.split(":", 2) for line in _MEMBERSHIP.read_text().splitlines()):
            if controllers in ("", "memory"):
                file, key = ("memory.limit_in_bytes", "total_rss") if controllers else ("memory.max", "anon")
                for group in (Path(path.lstrip("/")), *Path(path.lstrip("/")).parents):
                    with suppress(OSError, ValueError, KeyError):
                        folder = _CONTROL_GROUPS / controllers / group
                        limit = int((folder / file).read_text())
                        used = dict(row.split() for row in (folder / "memory.stat").read_text().splitlines())
                        left = min(left, limit - int(used[key]))
    return left
