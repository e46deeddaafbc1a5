"""What an approximation algorithm's theorem promises, in a form that the verifier can check."""

import math
from typing import Any

import numpy as np

from degnet.model.arrays import Floats, Ints

_NOISE = 2e-7  # relative; an LP's value and bound that are this close are equal


def promise(
    statement: str,
    cost_factor: float | None = None,
    degree_factor: float | None = None,
    degree_offset: int | None = None,
    degree_scale: float = 1.0,
) -> dict[str, Any]:
    """`Result.guarantee`: objective ≤ cost_factor · lower bound, and degree ≤ factor · ⌈scale · b⌉ + offset.

    A promise that one run cannot be held to, such as a ratio in expectation, has its statement alone.
    """
    return {
        "statement": statement,
        "cost_factor": cost_factor,
        "degree_factor": degree_factor,
        "degree_offset": degree_offset,
        "degree_scale": degree_scale,
    }


def widened(guarantee: dict[str, Any], value: float, bound: float) -> dict[str, Any]:
    """The promise of a rounding that began at a vertex of this value, where the LP is only known to reach the bound."""
    if value <= bound * (1 + _NOISE):
        return guarantee
    excess = math.ceil(1000 * value / max(bound, 1e-9 * value)) / 1000
    statement = guarantee["statement"].replace(" LP", f" LP × {excess:g}")
    return guarantee | {"statement": statement, "cost_factor": guarantee["cost_factor"] * excess}


def scaled_bounds(bounds: Ints, scale: float) -> Floats:
    """⌈scale · b⌉, safe from rounding just above a whole number."""
    return np.ceil(bounds * scale - 1e-9)


def allowed_degrees(guarantee: dict[str, Any], bounds: Ints) -> Floats:
    """The largest degree that the guarantee allows at each node."""
    if guarantee.get("degree_factor") is None:
        return np.full(len(bounds), math.inf)
    scaled = scaled_bounds(bounds, guarantee.get("degree_scale") or 1.0)
    return guarantee["degree_factor"] * scaled + (guarantee.get("degree_offset") or 0)
