"""The processor time and memory that one run takes. Snakemake's benchmark has those of its whole job."""

import re
import resource
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from degnet.study.stages import watch

_KIB_PER_MIB = 1024
_RESET_PEAK = "5"  # see clear_refs in proc(5)


@dataclass
class Usage:
    """The clock for a solve, and afterwards what it has used."""

    clock: Callable[[], float]
    figures: dict[str, float] = field(default_factory=dict)


@contextmanager
def measuring(enforced_limit: float | None = None, uses_kernels: bool = True) -> Iterator[Usage]:
    """Loading a module or a kernel falls on whichever run of a job needs it first, so it must count against none."""
    with ExitStack() as stack:
        clock, cpu_clock = time.monotonic, cpu_seconds
        if uses_kernels:
            from degnet.graphs.compile_clock import COMPILING, clock_without_loading, timing

            clock = stack.enter_context(clock_without_loading(time.monotonic))
            cpu_clock = stack.enter_context(clock_without_loading(cpu_seconds))
            stack.enter_context(timing(COMPILING, on_start=lambda: watch(None)))  # compiling could outlast the grace
        forget_peak_memory()
        watch(enforced_limit)
        usage, started = Usage(clock), cpu_clock()
        yield usage
        usage.figures |= {"cpu_seconds": cpu_clock() - started, "peak_memory_mb": peak_memory_mb()}
    watch(None)


def cpu_seconds() -> float:
    """Of this process, and of the programs that it has started and waited for."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def forget_peak_memory() -> None:
    """Only Linux can. Elsewhere the peak of a run in a batch is that of all the runs so far."""
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text(_RESET_PEAK)


def peak_memory_mb() -> float:
    """The most that this process has held in memory, in MiB."""
    if peak := _peak_on_linux("self"):
        return peak
    most = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    kib = most / 1024 if sys.platform == "darwin" else most
    return kib / _KIB_PER_MIB


def of_process(pid: int) -> tuple[float | None, float | None]:
    """Both figures of another process, as far as the system tells them."""
    import psutil

    try:
        times = psutil.Process(pid).cpu_times()
    except psutil.Error:
        return None, None
    return times.user + times.system + times.children_user + times.children_system, _peak_on_linux(str(pid))


def _peak_on_linux(process: str) -> float | None:
    with suppress(OSError):
        if found := re.search(r"VmHWM:\s*(\d+) kB", Path("/proc", process, "status").read_text(errors="replace")):
            return int(found[1]) / _KIB_PER_MIB
    return None
