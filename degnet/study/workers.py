"""A child process that does a job's work, so that a crash or an overrun costs one item and not its batch."""

import contextlib
import faulthandler
import gc
import os
import signal
import socket
import subprocess
import sys
import threading
import time
import traceback
import warnings
from importlib import import_module
from multiprocessing.connection import Connection
from typing import Any

from degnet import startup
from degnet.model.errors import InputError, InputWarning
from degnet.study import stages
from degnet.study.stages import usage

_POLL = 0.25


class Failed(Exception):
    """An item could not be done. `memory` says that more memory may help."""

    def __init__(self, cause: str, trace: str | None = None, memory: bool = False) -> None:
        super().__init__(cause)
        self.cause, self.trace, self.memory = cause, trace, memory


class Overran(Exception):
    """The child was killed for passing the time that it had announced."""

    def __init__(self, seconds: float, cpu_seconds: float | None, peak_memory_mb: float | None) -> None:
        super().__init__(seconds)
        self.seconds = seconds
        self.usage = {"cpu_seconds": cpu_seconds, "peak_memory_mb": peak_memory_mb}


class Worker:
    """Calls functions of `degnet.study.stages` in a child, which is started on demand and replaced when it dies."""

    def __init__(self) -> None:
        self._child: tuple[subprocess.Popen[bytes], Connection] | None = None

    def call(self, function: str, *arguments: Any) -> Any:
        """The value of `module:function`. It may set a deadline for itself with `stages.watch`."""
        process, connection = self._child = self._child or _start()
        started = started_cpu = 0.0
        allowed = None
        with contextlib.suppress(EOFError, ConnectionError):
            connection.send((function, arguments))
            while True:
                if connection.poll(_POLL):
                    kind, value = connection.recv()
                    if kind == "done":
                        return value
                    if kind == "failed":
                        raise Failed(*value)
                    started = time.monotonic()
                    allowed, started_cpu = value
                elif process.poll() is not None:
                    break
                elif allowed is not None and (elapsed := time.monotonic() - started) > allowed:
                    cpu, memory = usage.of_process(process.pid)
                    self.close()
                    raise Overran(elapsed, cpu and cpu - started_cpu, memory)
        code = process.wait()
        self.close()
        if code == -signal.SIGKILL:
            raise Failed("its process was killed, most likely for lack of memory", memory=True)
        how = f"exited with code {code}" if code >= 0 else f"died of {signal.strsignal(-code) or -code}"
        raise Failed(f"its process {how}")

    def close(self) -> None:
        """Stop the child and whatever it has started."""
        if self._child:
            process, connection = self._child
            self._child = None
            if process.poll() is None:
                _kill_descendants(process.pid)
            process.kill()
            process.wait()
            connection.close()


def _kill_descendants(pid: int) -> None:
    import psutil

    with contextlib.suppress(psutil.Error):
        for descendant in psutil.Process(pid).children(recursive=True):
            with contextlib.suppress(psutil.Error):
                descendant.kill()


def _start() -> tuple["subprocess.Popen[bytes]", Connection]:
    ours, theirs = socket.socketpair()
    with theirs:
        process = subprocess.Popen(
            [sys.executable, "-P", "-u", "-m", __name__, str(theirs.fileno()), str(os.getpid())],
            stdin=subprocess.DEVNULL,
            pass_fds=[theirs.fileno()],
            # A user's function that loops over a set of names then gives the same answer every time.
            env={"PYTHONHASHSEED": "0", "PYTHONIOENCODING": "utf-8:backslashreplace"} | dict(os.environ),
        )
    return process, Connection(ours.detach())


def _end_with(parent: int) -> None:
    """A job that is killed outright cannot stop its worker, so the worker looks for itself."""
    while os.getppid() == parent:
        time.sleep(_POLL)
    _kill_descendants(os.getpid())
    os._exit(1)


def _serve(connection: Connection, parent: int) -> None:
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    # Collecting garbage among the libraries' objects, while they are imported, is a fifth of a small job.
    gc.set_threshold(50_000)
    faulthandler.enable()
    startup.limit_threads()
    warnings.simplefilter("ignore", InputWarning)  # each is a note too, which the tables and the report show
    stages.report_to(lambda seconds: connection.send(("watch", (seconds, usage.cpu_seconds()))))
    while True:
        function, arguments = connection.recv()
        module, name = function.split(":")
        try:
            if module not in ("importing", "reducing"):
                startup.import_igraph()
            connection.send(("done", getattr(import_module(f"{stages.__name__}.{module}"), name)(*arguments)))
        except (InputError, stages.Refused) as error:
            connection.send(("failed", (str(error),)))
        except (Exception, SystemExit) as error:
            cause = f"{type(error).__name__}: {error}".removesuffix(": ")
            connection.send(("failed", (cause, traceback.format_exc(), isinstance(error, MemoryError))))


if __name__ == "__main__":
    with contextlib.suppress(EOFError, ConnectionError, KeyboardInterrupt):
        _serve(Connection(int(sys.argv[1])), int(sys.argv[2]))
