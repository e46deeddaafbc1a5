"""Ending on time even while the search is inside one long call of a library, which no checkpoint can break into."""

import os
import threading
import time
from typing import TYPE_CHECKING, NoReturn

import typer

if TYPE_CHECKING:
    from degnet.solver import Solving

_PATIENCE, _POLL = 0.6, 0.05  # seconds


class Backstop:
    """Runs a search in a thread of its own."""

    def __init__(self, solving: "Solving") -> None:
        self._solving, self._error = solving, list[BaseException]()
        self._worker = threading.Thread(target=self._search, daemon=True)

    def _search(self) -> None:
        try:
            self._solving.search()
        except BaseException as error:
            self._error.append(error)

    def wait(self) -> None:
        """Return once the search has ended, or has outstayed the time limit or Ctrl-C."""
        run, due = self._solving.run, None
        self._worker.start()
        while self._worker.is_alive() and (due is None or time.monotonic() < due):
            self._worker.join(_POLL)
            if due is None and run.remaining() <= 0:
                due = time.monotonic() + _PATIENCE
        run.cut_short |= self._worker.is_alive()
        for error in self._error:
            raise error

    def exit(self, code: int) -> NoReturn:
        """End the command. Shutting the interpreter down under a search that is still at work could crash it."""
        if self._worker.is_alive():
            os._exit(code)
        raise typer.Exit(code)
