"""Reading an instance with the options that a stored result or relaxation has recorded."""

from typing import TYPE_CHECKING, Any

from degnet import formats
from degnet.cli.instance_options import flags
from degnet.model.errors import InputError

if TYPE_CHECKING:
    from degnet.model.fractional import Fractional
    from degnet.model.instance import Instance
    from degnet.model.result import Result


def recorded_options(stored: "Result | Fractional") -> dict[str, Any]:
    """Its file options are only ever shown: a stored file cannot have another opened."""
    given = stored.settings.get("read")
    options = given.items() if isinstance(given, dict) else ()
    return {
        key: value for key, value in options if key in formats.OPTION_NAMES and isinstance(value, str | int | float)
    }


def read_as_recorded(
    graph: str, options: dict[str, Any], stored: "Result | Fractional"
) -> tuple["Instance", dict[str, Any]]:
    """The instance, and the options that were used. The user's own come before the recorded ones."""
    from degnet.model.posing import pose
    from degnet.model.result import Result

    recorded = recorded_options(stored)
    absent = {key: value for key, value in recorded.items() if key in formats.FILE_OPTIONS and key not in options}
    used = {key: value for key, value in recorded.items() if key not in absent} | options
    what = "result" if isinstance(stored, Result) else "relaxation"
    try:
        instance = formats.read(graph, **used)
        pose(instance, stored.problem)
    except InputError as error:
        hint = f" (the {what} was solved with {flags(absent)}; give that again)" if absent else ""
        if not hint and what == "relaxation":
            hint = f" (the relaxation is one of {stored.problem} on {stored.instance or 'an unnamed instance'})"
        raise InputError(error.cause + hint, error.file, error.place) from None
    return instance, used
