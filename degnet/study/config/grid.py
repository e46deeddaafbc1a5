"""Parameter grids: every list is an axis, and `{from: a, to: b, step: s}` is the list from a to b."""

from collections.abc import Collection, Mapping
from decimal import Decimal
from itertools import product
from math import isfinite, prod
from typing import Any

from degnet.model.errors import InputError

MOST_RUNS = 1_000_000


def axis(value: Any) -> list[Any]:
    """The values that one setting takes."""
    if isinstance(value, Mapping) and any(isinstance(value.get(end), int | float) for end in ("from", "to")):
        return _span(value)
    if value == []:
        raise InputError("the list is empty, so nothing would run")
    return value if isinstance(value, list) else [value]


def expand(settings: Mapping[str, Any], lists: Collection[str] = ()) -> list[dict[str, Any]]:
    """Every combination, without the settings that are null in it. For a key in `lists`, a flat list is one value."""
    axes = {}
    for key, value in settings.items():
        flat = key in lists and isinstance(value, list) and not any(isinstance(item, list) for item in value)
        try:
            axes[key] = [value] if flat else axis(value)
        except InputError as error:
            raise InputError(f"{key}: {error.cause}") from None
    if (size := prod(map(len, axes.values()))) > MOST_RUNS:
        raise InputError(f"the grid has {size:,} points, and a study holds at most {MOST_RUNS:,} runs")
    points = (zip(axes, values, strict=True) for values in product(*axes.values()))
    return [{key: value for key, value in point if value is not None} for point in points]


def _span(value: Mapping[str, Any]) -> list[Any]:
    numbers: list[Any] = [value.get("from"), value.get("to"), value.get("step", 1)]
    if value.keys() - {"from", "to", "step"} or not all(type(x) in (int, float) and isfinite(x) for x in numbers):
        raise InputError("a range is {from: 0, to: 9}, with an optional step")
    first, last, step = (Decimal(str(x)) for x in numbers)
    if step <= 0 or last < first:
        raise InputError("a range must rise, by a positive step")
    if (count := int((last - first) / step) + 1) > MOST_RUNS:
        raise InputError(f"the range has {count:,} values, and a study holds at most {MOST_RUNS:,} runs")
    kind = int if all(isinstance(x, int) for x in numbers) else float
    return [kind(first + i * step) for i in range(count)]
