"""Holding a user's rounding to the guarantee that its entry in the config states."""

from typing import Any

from degnet.model.words import number

Row = dict[str, Any]
_COST_TOLERANCE = 1e-7  # relative; the LP's value is known no better


def guarantee_columns(guarantee: Row, document: Row) -> Row:
    """The columns of results.parquet, from what the verifier has said of a run."""
    row, lp_value = document["row"], document.get("lp_value")
    cost_factor = guarantee.get("cost_factor")
    degree_factor, degree_offset = guarantee.get("degree_factor", 1), guarantee.get("degree_offset", 0)
    limits_degrees = not guarantee.keys().isdisjoint(("degree_factor", "degree_offset"))

    promises = [] if cost_factor is None else [f"cost ≤ {_times(cost_factor, ' ')}LP"]
    if limits_degrees:
        promises.append(f"degree ≤ {_times(degree_factor)}b" + (f"+{number(degree_offset)}" if degree_offset else ""))
    columns: Row = {"guarantee": ", ".join(promises), "cost_factor": cost_factor}
    if lp_value is None or row["stopped"] or row["status"] == "unsupported":
        return columns
    if row["objective"] is None:
        return columns | {"guarantee_kept": False}

    is_kept = cost_factor is None or row["objective"] <= cost_factor * lp_value * (1 + _COST_TOLERANCE)
    nodes = zip(document["nodes"]["degree"], document["nodes"]["limit"], strict=True)
    bounded = [(degree, limit, degree_factor * limit + degree_offset) for degree, limit in nodes if limit is not None]
    if limits_degrees and bounded:
        degree, limit, allowed = max(bounded, key=lambda node: (node[0] > node[2], node[0] / max(node[2], 0.5)))
        columns |= {"worst_degree": degree, "worst_limit": limit, "allowed_degree": allowed}
        is_kept = is_kept and degree <= allowed
    return columns | {"guarantee_kept": is_kept}


def _times(factor: float, gap: str = "") -> str:
    return "" if factor == 1 else number(factor) + gap
