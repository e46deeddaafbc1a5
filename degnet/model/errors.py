"""The errors and warnings that users see."""

import difflib
import inspect
import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input: `cause`, found in `file` at `place` where those are known."""

    def __init__(self, cause: str, file: str | None = None, place: str | None = None) -> None:
        super().__init__(cause, file, place)
        self.cause, self.file, self.place = cause, file, place

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.place, self.cause) if part)


class UnfitRelaxation(InputError):
    """A relaxation cannot be rounded on this instance. Only the caller knows its file."""


class InputWarning(UserWarning):
    """Input that is ambiguous, or that the problem does not use. The message names the option that settles it."""


class SolverError(RuntimeError):
    """A fault of degnet or of the numerics, never of the input."""


def warn(message: str) -> str:
    """Issue an `InputWarning` at the line that called degnet, and return the message, to be kept as a note."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "degnet":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)
    return message


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A suffix for an error message that names the nearest choice, or nothing."""
    nearest = difflib.get_close_matches(word, list(choices), n=1)
    return f"; did you mean {nearest[0]!r}?" if nearest else ""
