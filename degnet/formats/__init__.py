"""Reading and writing instances and results. Importing this package loads no numerical library."""

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

from degnet.formats.atomic import atomic_path, check_writable, write_atomic
from degnet.formats.jsontext import dump_json, read_json
from degnet.formats.options import FILE_OPTIONS, OPTION_NAMES, Options, is_path
from degnet.formats.text import PathLike, read_text
from degnet.formats.writers import write_instance, write_result
from degnet.model.errors import InputError

if TYPE_CHECKING:
    from degnet.model.fractional import Fractional
    from degnet.model.instance import Instance
    from degnet.model.result import Result

_T = TypeVar("_T")

__all__ = [
    "FILE_OPTIONS",
    "OPTION_NAMES",
    "as_instance",
    "atomic_path",
    "check_writable",
    "dump_json",
    "read",
    "read_json",
    "read_relaxation",
    "read_result",
    "read_result_or_relaxation",
    "read_text",
    "write_atomic",
    "write_instance",
    "write_result",
]


def read(path: PathLike, **options: Any) -> "Instance":
    """Read an instance from a file, or from topohub by a name such as `topohub:sndlib/polska`.

    The options are the command line's flags with underscores, such as `max_degree=3`, `cost="length"` and
    `nodes="sites.csv"`. Where a flag takes a file or a list of names, a Python list will do too. `max_degree` may map
    nodes to limits, and `penalty` is a penalty in its JSON form or a function of the set of unmet pairs' positions.
    Bad input raises `InputError`. The instance's `notes` say which cost was used, and what was dropped or renamed.

    >>> read("topohub:sndlib/polska", max_degree=3)
    <Instance 'polska': 12 nodes, 18 edges>
    """
    from degnet.formats.assemble import assemble
    from degnet.formats.readers import read_draft

    if not is_path(path):
        raise InputError(f"expected the path of a file, not {type(path).__name__}")
    settings = Options.of(options)
    return assemble(read_draft(os.fspath(path), settings), settings)


def as_instance(graph: Any, **options: Any) -> "Instance":
    """An `Instance` from another, from a networkx or igraph graph or from a path, with the options of `read`."""
    if is_path(graph):
        return read(graph, **options)
    from degnet.formats.assemble import assemble
    from degnet.formats.readers.objects import draft_of

    settings = Options.of(options)
    return assemble(draft_of(graph, settings), settings)


def read_result(path: PathLike) -> "Result":
    """Read the JSON of a result."""
    from degnet.model.result import Result

    return _parsed(path, Result.from_dict)


def read_relaxation(path: PathLike) -> "Fractional":
    """Read the JSON of a relaxation."""
    from degnet.model import fractional

    return _parsed(path, fractional.from_dict)


def read_result_or_relaxation(path: PathLike) -> "Result | Fractional":
    from degnet.model.result import result_or_relaxation

    return _parsed(path, result_or_relaxation)


def _parsed(path: PathLike, parse: Callable[[Any], _T]) -> _T:
    data = read_json(path)
    try:
        return parse(data)
    except InputError as error:
        raise InputError(error.cause, os.fspath(path), error.place) from None
