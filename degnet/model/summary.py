"""A result in a few lines, for a person."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from degnet.model.problems import DEGREE_PROBLEMS

if TYPE_CHECKING:
    from degnet.model.result import Result

_MOST_LINKS = 30
_VERDICTS = {
    "optimal": "optimal design, proved",
    "feasible": "design that keeps every limit",
    "relaxed": "design that exceeds some limits",
    "infeasible": "no design exists",
    "unknown": "no design found, and none ruled out",
}


def summarise(result: "Result") -> str:
    """The text of `Result.summary`."""
    rows: list[tuple[str, str]] = []
    if result.objective is not None:
        rows += _design_rows(result)
    elif result.lower_bound:
        rows.append(("lower bound", number(result.lower_bound)))
    if result.reason:
        rows += [(key, result.reason[key]) for key in ("message", "remedy") if result.reason.get(key)]
    stop = {"time-limit": ", stopped by the time limit", "interrupt": ", interrupted"}.get(result.stopped or "", "")
    method = result.method if result.algorithm in ("", result.method) else f"{result.method} ({result.algorithm})"
    rows.append(("method", f"{method}, {result.seconds:.2f} s{stop}"))
    rows += [("note", note) for note in result.notes]
    lines = [f"{result.problem}: {_VERDICTS[result.status]}"]
    lines += [f"  {'reason' if label == 'message' else label:<15}{text}" for label, text in rows]
    if 0 < len(result.edges) <= _MOST_LINKS:
        join = "->" if result.problem == "k-arborescence" else "--"
        lines += ["links:", *(f"  {u} {join} {v}  ({number(cost)})" for u, v, cost in result.edges)]
    return "\n".join(lines)


def number(value: float) -> str:
    """A number without needless digits."""
    return f"{value:.0f}" if float(value).is_integer() and abs(value) < 1e15 else f"{value:.10g}"


def plural(count: int, noun: str, spec: str = "") -> str:
    """A count, in the format `spec`, and its noun."""
    return f"{count:{spec}} {noun}{'' if count == 1 else 's'}"


def counted(count: int, noun: str) -> str:
    """The same with thousands separators."""
    return plural(count, noun, ",")


def some(names: Sequence[str], most: int = 6) -> str:
    """The first few names, and how many more there are."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def _design_rows(result: "Result") -> list[tuple[str, str]]:
    assert result.objective is not None
    by_degree = result.problem in DEGREE_PROBLEMS
    rows = [("largest degree" if by_degree else "cost", number(result.objective))]
    if result.penalty:
        rows = [("total", f"{rows[0][1]} = cost {number(result.cost or 0)} + penalty {number(result.penalty)}")]
    if result.lower_bound is not None:
        gap = "for designs that keep every limit" if result.status == "relaxed" else f"gap {result.gap or 0:.2%}"
        rows.append(("lower bound", f"{number(result.lower_bound)} ({gap})"))
    size = f"{plural(len(result.nodes), 'node')}, {plural(len(result.edges), 'link')}"
    size += "" if by_degree else f", largest degree {result.max_degree}"
    rows.append(("design", size + (f", up to {result.degree_excess} over a limit" if result.degree_excess else "")))
    if result.unserved:
        rows.append(("unserved", some([f"{pair['source']}–{pair['target']}" for pair in result.unserved])))
    if result.guarantee:
        rows.append(("guarantee", result.guarantee["statement"]))
    if result.binding_limits:
        savings = [f"{limit['node']} ({limit['estimated_saving']:.4g})" for limit in result.binding_limits]
        rows.append(("binding limits", f"{some(savings, 3)}; in brackets, the estimated saving of one more port"))
    return rows
