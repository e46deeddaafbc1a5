"""The integrality gap of the natural LP for trees on k terminals."""

import math
from typing import NamedTuple

from degnet.model.problems import problem_named
from degnet.model.words import counted
from degnet.report.blocks import Axis, Chart, Kind, Section, Series, amount, scatter, table
from degnet.report.runs import TOLERANCE, present, quotient
from degnet.report.tables import Study


class Gap(NamedTuple):
    """A case of the LP. `lp` is None if time ran out; `delta` and `predicted` are None outside the gap family."""

    case: str
    delta: int | None
    sites: int | None
    lp: float | None
    optimum: float | None
    ratio: float | None
    predicted: int | None


def gaps(study: Study) -> list[Gap]:
    """The cases of the LP, by Δ."""
    rows = []
    for case in study.cases:
        own = [run for run in case.runs if run.verified and not run.external and problem_named(run.problem).by_degree]
        lp = next(iter(present(run.details.get("lp_value") for run in own)), None)
        if lp is not None or any(run.algorithm == "natural-lp" for run in case.runs):
            stated = case.first.generator_params.get("delta")
            delta = stated if isinstance(stated, int) and stated > 0 else None
            figures = lp, case.optimum, quotient(case.optimum, lp), _root(delta) if delta else None
            rows.append(Gap(case.name, delta, case.first.instance_nodes, *figures))
    return sorted(rows, key=lambda row: row.delta or math.inf)


def section(study: Study) -> Section:
    """The optimum against the solved LP, and against ⌈√Δ⌉ where the instance states its Δ."""
    rows = gaps(study)
    equal = [math.isclose(r.ratio, r.predicted, rel_tol=TOLERANCE) for r in rows if r.ratio and r.predicted]
    findings = [f"Optimum ÷ LP equals ⌈√Δ⌉ in {sum(equal)} of the {counted(len(equal), 'case')} with both solved."]
    kinds: dict[str, Kind] = {
        "Case": "text",
        "Δ": "count",
        "Sites": "count",
        "LP, solved": "number",
        "Optimum": "number",
        "Optimum ÷ LP": "ratio",
        "⌈√Δ⌉": "count",
    }
    intro = (
        "The natural LP for a tree on k terminals may spread the tree thinly over all links, so its value can lie far "
        "below the degree that a real tree needs. No algorithm that is measured against this LP can beat that ratio."
    )
    tables = table(
        "integrality-gap", "The LP against the optimum", "A dash is a value that was not solved in time.", kinds, rows
    )
    return Section("integrality", "The integrality gap", intro, findings if equal else [], _chart(rows), tables)


def _root(delta: int) -> int:
    return math.isqrt(delta - 1) + 1


def _chart(rows: list[Gap]) -> list[Chart]:
    deltas = present(row.delta for row in rows)
    if not deltas:
        return []
    # The steps of ⌈√Δ⌉ are drawn between whole values of Δ, so that no point sits on a riser.
    span = range(deltas[0], deltas[-1] + 2)
    optima = [(r.delta, r.optimum, f"Δ = {r.delta}: {amount(r.optimum)}") for r in rows if r.delta and r.optimum]
    series = [
        Series("⌈√Δ⌉", [delta - 0.5 for delta in span], [_root(min(d, deltas[-1])) for d in span], "steps", -1),
        scatter("Proved optimum", optima, "points", 0),
        scatter(
            "LP, solved",
            [(r.delta, r.lp, f"Δ = {r.delta}: {amount(r.lp)}") for r in rows if r.delta and r.lp],
            "points",
            1,
        ),
    ]
    axes = Axis("Δ", unit="whole"), Axis("Largest degree", unit="whole", start=0)
    note = "The complete Δ-ary tree of height 2, with k = Δ."
    return [Chart("integrality-gap", "The optimum and the LP on the gap family", note, *axes, series)]
