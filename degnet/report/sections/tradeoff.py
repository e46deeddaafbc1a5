"""The prize-collecting algorithm over its threshold μ."""

from collections.abc import Callable

from degnet.report.blocks import Axis, Chart, Kind, Section, Series, Stroke, ratio, table
from degnet.report.runs import Run, grouped, largest, mean, quotient
from degnet.report.tables import Study

_COLUMNS: dict[str, tuple[Kind, Callable[[list[Run]], float | None]]] = {
    "Runs": ("count", len),
    "Links ÷ LP": ("ratio", lambda runs: mean(quotient(run.cost, run.lower_bound) for run in runs if run.lower_bound)),
    "Penalty ÷ LP": ("ratio", lambda runs: mean((r.penalty or 0) / r.lower_bound for r in runs if r.lower_bound)),
    "Total ÷ LP": ("ratio", lambda runs: mean(run.cost_ratio for run in runs if run.lower_bound)),
    "Worst ÷ LP": ("ratio", lambda runs: largest(run.cost_ratio for run in runs)),
    "Guarantee": ("ratio", lambda runs: largest(run.cost_factor for run in runs)),
    "Pairs left out": ("number", lambda runs: mean(len(run.unserved) for run in runs)),
    "Degree ÷ limit": ("ratio", lambda runs: largest(quotient(run.worst_degree, run.worst_limit) for run in runs)),
    "Allowed ÷ limit": ("ratio", lambda runs: largest(quotient(run.allowed_degree, run.worst_limit) for run in runs)),
}


def section(study: Study) -> Section:
    """Cost, penalty and degree at each μ, for each base algorithm."""
    tuned = (run for run in study.runs if _threshold(run) and run.has_design and run.guarantee)
    sweeps = grouped(tuned, lambda run: (run.case, run.base)).values()
    swept = [run for runs in sweeps if len(set(map(_threshold, runs))) > 1 for run in runs]
    charts, rows, findings = [], [], []
    for number, (base, runs) in enumerate(grouped(swept, lambda run: run.base).items(), 1):
        steps = dict(sorted(grouped(runs, _threshold).items()))
        figures = {mu: {title: of(own) for title, (_, of) in _COLUMNS.items()} for mu, own in steps.items()}
        rows += [[base, mu, *own.values()] for mu, own in figures.items()]
        charts += _charts(number, f", base {base}" if base else "", figures)
        seen, promised = (_least(figures, title) for title in ("Total ÷ LP", "Guarantee"))
        if seen and promised:
            findings.append(
                f"{f'With {base}, the' if base else 'The'} mean total is least at μ = {seen[1]:.3g} "
                f"({ratio(seen[0])} × LP), and the guarantee at μ = {promised[1]:.3g} ({promised[0]:.3g} × LP)."
            )
    kinds: dict[str, Kind] = {"Base": "choice", "μ": "number"}
    kinds |= {title: kind for title, (kind, _) in _COLUMNS.items()}
    note = "Means over the runs, but for “Worst”, the guarantee and the degrees, which are maxima."
    intro = (
        "The prize-collecting algorithm connects the pairs of which the LP gives up at most a share μ, and pays the "
        "penalty for the others. A larger μ connects more pairs: less penalty, and a weaker promise on "
        "the degrees. A total below the LP is bought by exceeding the limits."
    )
    tables = table("mu-tradeoff", "Results at each μ", note, kinds, rows)
    return Section("mu", "The trade-off over μ", intro, findings, charts, tables)


def _threshold(run: Run) -> float:
    """A run with the default μ has it in its details alone."""
    return run.mu or run.details.get("mu") or 0.0


def _least(figures: dict[float, dict[str, float | None]], title: str) -> tuple[float, float] | None:
    return min(((value, mu) for mu, own in figures.items() if (value := own[title]) is not None), default=None)


def _charts(number: int, base: str, figures: dict[float, dict[str, float | None]]) -> list[Chart]:
    def curve(label: str, title: str, stroke: Stroke, colour: int) -> Series:
        points = {mu: value for mu, own in figures.items() if (value := own[title]) is not None}
        names = [f"μ = {mu:.3g}: {ratio(value)}" for mu, value in points.items()]
        return Series(label, list(points), list(points.values()), stroke, colour, names)

    x = Axis("Threshold μ", start=0, end=1)
    parts = [curve(label, f"{label} ÷ LP", "line", i) for i, label in enumerate(("Total", "Links", "Penalty"))]
    totals = [curve("Guarantee", "Guarantee", "guide", -1), curve("Worst run", "Worst ÷ LP", "line", 0)]
    degrees = [curve("Guarantee", "Allowed ÷ limit", "guide", -1), curve("Worst run", "Degree ÷ limit", "line", 0)]
    panels = [
        ("parts", "Links against penalties", "Means over the cases.", Axis("Cost ÷ LP", unit="times", start=0), parts),
        ("cost", "Total cost against the guarantee", "", Axis("(Links + penalty) ÷ LP", True, "times"), totals),
        ("degree", "Degrees against the guarantee", "", Axis("Degree ÷ limit", True, "times"), degrees),
    ]
    return [
        Chart(f"mu-{name}-{number}", title + base, note, x, y, series)
        for name, title, note, y, series in panels
        if series[0].x
    ]
