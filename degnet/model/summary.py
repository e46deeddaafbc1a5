"""A result in a few lines, for a person."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from degnet.model.findings import Findings
from degnet.model.fractional import Fractional
from degnet.model.problems import problem_named
from degnet.model.words import counted, number, plural, some

_MOST_LINKS = 30
VERDICTS = {
    "optimal": "optimal design, proved",
    "feasible": "design that keeps every limit",
    "relaxed": "design that exceeds some limits",
    "infeasible": "no design exists",
    "unknown": "no design found, and none ruled out",
}
_LP_VERDICTS = {
    "optimal": "optimal solution of the LP",
    "feasible": "solution of the LP, not proved optimal",
    "infeasible": "the LP has no solution",
    "unknown": "the LP was not solved",
}
STOPS = {"time-limit": ", stopped by the time limit", "interrupt": ", interrupted", "memory": ", short of memory"}


def summarise(result: Findings) -> str:
    """The text of `Result.summary`."""
    rows: list[tuple[str, str]] = []
    if result.objective is not None:
        rows += _design_rows(result)
    elif result.lower_bound:
        rows.append(("lower bound", number(result.lower_bound)))
    rows += rule_rows(result.rules)
    if result.reason:
        rows += [(key, result.reason[key]) for key in ("message", "remedy") if result.reason.get(key)]
    stop = STOPS.get(result.stopped or "", "")
    method = result.method if result.algorithm in ("", result.method) else f"{result.method} ({result.algorithm})"
    rows.append(("method", f"{method}, {result.seconds:.2f} s{stop}"))
    rows += [("note", note) for note in result.notes]
    lines = [f"{result.problem}: {VERDICTS[result.status]}"]
    lines += [f"  {'reason' if label == 'message' else label:<15}{text}" for label, text in rows]
    if 0 < len(result.edges) <= _MOST_LINKS:
        join = "->" if problem_named(result.problem).directed else "--"
        lines += ["links:", *(f"  {u} {join} {v}  ({number(cost)})" for u, v, cost in result.edges)]
    return "\n".join(lines)


def summarise_relaxation(relaxation: Fractional) -> str:
    """The text of `Relaxation.summary`."""
    rows = []
    parts = [edge for edge in relaxation.edges if edge.x < 1]
    if relaxation.value is not None:
        rows.append(("value", number(relaxation.value) + (", a lower bound" if relaxation.is_bound else "")))
        rows.append(("links", f"{len(relaxation.edges) - len(parts):,} whole and {len(parts):,} fractional"))
    if relaxation.lower_bound and not relaxation.is_bound:
        rows.append(("lower bound", number(relaxation.lower_bound)))
    if unmet := [f"{p['source']}–{p['target']} {p['unmet']:.3g}" for p in relaxation.pairs if p["unmet"]]:
        rows.append(("unmet", f"{some(unmet)}; the penalty is {number(relaxation.penalty or 0)}"))
    if prices := sorted(relaxation.prices, key=lambda row: -row["price"]):
        rows.append(("prices", some([f"{row['price']:.6g} at {row['node']}" for row in prices])))
    if reason := relaxation.reason:
        rows += [(label, reason[key]) for label, key in (("reason", "message"), ("remedy", "remedy")) if key in reason]
    stop = STOPS.get(relaxation.stopped or "", "")
    rows.append(("LP", f"{relaxation.lp}, {counted(len(relaxation.cuts), 'cut')}, {relaxation.seconds:.2f} s{stop}"))
    rows += [("note", note) for note in relaxation.notes]
    lines = [f"{relaxation.problem}: {_LP_VERDICTS[relaxation.status]}"]
    lines += [f"  {label:<15}{text}" for label, text in rows]
    if 0 < len(parts) <= _MOST_LINKS:
        join = "->" if problem_named(relaxation.problem).directed else "--"
        lines += ["fractional links:", *(f"  {u} {join} {v}  x = {x:.4g}  ({number(c)})" for u, v, c, x in parts)]
    return "\n".join(lines)


def rule_rows(rules: Mapping[str, Any]) -> list[tuple[str, str]]:
    """`Result.rules` in words."""
    rows = []
    if "disjoint" in rules:
        between = f"{rules['requirement']} between any two sites; they " if "requirement" in rules else ""
        apart = "no site" if rules["disjoint"] == "nodes" else "no link, but may share a site"
        rows.append(("routes", f"{between}share {apart}"))
    if "max_hops" in rules:
        rows.append(("hops", f"at most {rules['max_hops']} from {rules.get('root')}"))
    return rows


def savings_words(rows: Sequence[Mapping[str, Any]], spell: Callable[[float], str] = number) -> str:
    """What `port_savings` says of one more port."""
    gains = [
        f"{spell(row['saving'])} at {row['node']}{'' if row['proved'] else ' (not proved)'}"
        for row in rows
        if row["saving"]
    ]
    idle, other = [row for row in rows if not row["saving"]], "other node" if gains else "node"
    proved = sum(row["proved"] for row in idle)
    parts = [f"saves {some(gains)}"] if gains else []
    parts += [f"saves nothing at {counted(proved, other)}"] if proved else []
    parts += [f"no saving found at {counted(len(idle) - proved, other)}"] if proved < len(idle) else []
    return "; ".join(parts)


def _design_rows(result: Findings) -> list[tuple[str, str]]:
    assert result.objective is not None
    problem = problem_named(result.problem)
    rows = [(problem.measure, number(result.objective))]
    if result.penalty or result.port_cost:
        parts = {"ports": result.port_cost, "penalty": result.penalty}
        more = "".join(f" + {name} {number(value)}" for name, value in parts.items() if value)
        rows = [("total", f"{rows[0][1]} = cost {number(result.cost or 0)}{more}")]
    if result.lower_bound is not None:
        gap = "for designs that keep every limit" if result.status == "relaxed" else f"gap {result.gap or 0:.2%}"
        rows.append(("lower bound", f"{number(result.lower_bound)} ({gap})"))
    size = f"{plural(len(result.nodes), 'node')}, {plural(len(result.edges), 'link')}"
    size += "" if problem.by_degree else f", largest degree {result.max_degree}"
    rows.append(("design", size + (f", up to {result.degree_excess} over a limit" if result.degree_excess else "")))
    if result.unserved:
        rows.append(("unserved", some([f"{pair['source']}–{pair['target']}" for pair in result.unserved])))
    if result.guarantee:
        rows.append(("guarantee", result.guarantee["statement"]))
    if result.port_savings:
        rows.append(("one more port", savings_words(result.port_savings)))
    elif result.binding_limits and not result.guarantee and not result.settings.get("savings"):
        full = some([str(limit["node"]) for limit in result.binding_limits], 3)
        rows.append(("no free port", f"{full}; --savings finds what one more port would save"))
    return rows
