"""Talking to the user: output, progress and Ctrl-C."""

import os
import re
import signal
import socket
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from degnet.formats.jsontext import dump_json
from degnet.model.errors import InputWarning

INTERRUPTED = 130
_ECHO = 0.1  # wrappers such as `timeout` pass one Ctrl-C on twice, within this many seconds
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_PLAIN = {"≤": "<=", "≥": ">=", "–": "-", "−": "-", "×": "x", "√": "sqrt", "μ": "mu", "Δ": "D", "²": "^2"}
_PLAIN |= {"⌈": "ceil(", "⌉": ")"}


def say(text: str, error: bool = False) -> None:
    """Print text that may hold names from a file, on a stream of any encoding, which may have been closed."""
    stream = sys.stderr if error else sys.stdout
    if stream is None:
        return
    text, encoding = _CONTROLS.sub(lambda match: repr(match[0])[1:-1], text), stream.encoding or "utf-8"
    if not encoding.lower().startswith("utf"):
        text = text.translate(str.maketrans(_PLAIN))
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def say_json(data: dict[str, Any]) -> None:
    """Print JSON, escaped to ASCII so that it is valid whatever the terminal's encoding."""
    say(dump_json(data, ascii_only=True).rstrip().replace("\x7f", "\\u007f"))


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Show each `InputWarning` as one line on standard error."""
    usual = warnings.showwarning

    def show(message: Any, category: type[Warning], *place: Any, **more: Any) -> None:
        if issubclass(category, InputWarning):
            say(f"degnet: warning: {message}", error=True)
        else:
            usual(message, category, *place, **more)

    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show
        yield


@contextmanager
def interruptible() -> Iterator[Callable[[], bool]]:
    """Yield a test for Ctrl-C. A second Ctrl-C ends the process, even inside code that has released the GIL."""
    pressed, times = threading.Event(), list[float]()
    reader, writer = socket.socketpair()  # Windows wakes up only a socket
    writer.setblocking(False)

    # Python runs handlers only between bytecodes of the main thread, so a thread listens on the wake-up socket.
    def listen() -> None:
        while number := reader.recv(1):
            if number[0] == signal.SIGINT:
                if pressed.is_set() and time.monotonic() - times[0] > _ECHO:
                    os._exit(INTERRUPTED)
                times.append(time.monotonic())
                pressed.set()

    listener = threading.Thread(target=listen, daemon=True)
    handler = signal.signal(signal.SIGINT, lambda *_: None)
    wakeup = signal.set_wakeup_fd(writer.fileno())
    listener.start()
    try:
        yield pressed.is_set
    finally:
        signal.set_wakeup_fd(wakeup)
        signal.signal(signal.SIGINT, handler)
        writer.close()
        listener.join()
        reader.close()


@contextmanager
def progress(started: float, interrupted: Callable[[], bool]) -> Iterator[Callable[[float | None, float], None] | None]:
    """Keep one line on a terminal's standard error up to date. Yield the solver's callback, or None elsewhere."""
    if sys.stderr is None or not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        yield None
        return
    state: list[tuple[float | None, float]] = [(None, 0.0)]
    done = threading.Event()

    def draw() -> None:
        with suppress(OSError):
            while not done.wait(0.2):
                line = progress_line(*state[0], time.monotonic() - started)
                line += "  stopping (Ctrl-C again aborts)" if interrupted() else ""
                width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
                print(f"\r{line[: width - 1]}\x1b[K", end="", file=sys.stderr, flush=True)
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    painter = threading.Thread(target=draw, daemon=True)
    painter.start()
    try:
        yield lambda best, bound: state.__setitem__(0, (best, bound))
    finally:
        done.set()
        painter.join()


def progress_line(best: float | None, bound: float, seconds: float) -> str:
    """The state of a solve in one line."""
    if best is None:
        return f"{seconds:5.1f} s  no design yet  bound {bound:.8g}"
    gap = max(0.0, 1 - bound / best) if best else 0.0
    return f"{seconds:5.1f} s  best {best:.8g}  bound {bound:.8g}  gap {gap:.2%}"
