"""The options of `degnet.read`, checked before any file is opened."""

from collections.abc import Mapping
from typing import Any

from degnet.formats.options import FILE_OPTIONS, Options
from degnet.model.errors import InputError
from degnet.study.config.grid import expand

_LISTS = ("terminals", "leaves", "ignore")
_WHOLE = ("max_degree", "k", "diameter", "max_hops")


def expand_options(options: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Every combination of the options."""
    # Pairs, groups and the like may be written out in place of a file's name, and are then one value.
    inline = [key for key in FILE_OPTIONS if isinstance(options.get(key), list)]
    whole = {key: [options[key]] for key in inline if any(isinstance(item, list | dict) for item in options[key])}
    points = expand({**options, **whole}, _LISTS)
    for point in points:
        Options.of(point)
        for key in point.keys() & set(_WHOLE):
            if key == "max_degree" and isinstance(point[key], dict):
                continue
            if not str(point[key]).isdecimal() or int(point[key]) >= 2**31:
                raise InputError(f"{key} must be a whole number of 0 or more, not {point[key]!r}")
            point[key] = int(point[key])
    return points
