"""What the approximation algorithms reached, against what their theorems promise."""

from collections.abc import Callable

from degnet.model.problems import problem_named
from degnet.model.words import counted
from degnet.report.blocks import Axis, Chart, Kind, Section, Series, Table, ratio, scatter, table
from degnet.report.runs import Run, below, grouped, largest, mean, present, quotient
from degnet.report.tables import Study

Families = dict[str, list[Run]]


def section(study: Study) -> Section:
    """Costs and degrees against each guarantee."""
    runs = [run for run in study.runs if run.has_design and run.guarantee]
    by_degree = [run for run in runs if problem_named(run.problem).by_degree]
    families = _families([run for run in runs if not problem_named(run.problem).by_degree])
    checked = present(map(kept, runs))
    findings = []
    if checked:
        findings.append(f"The guarantee held in {sum(checked):,} of the {counted(len(checked), 'run')} that test one.")
    if unchecked := len(runs) - len(checked):
        findings.append(
            f"In {counted(unchecked, 'run')} the guarantee is an expectation or has no stated constant, "
            "so that one run can neither keep nor break it."
        )
    intro = (
        "An approximation algorithm comes with a theorem: its design costs at most so many times a lower bound, and "
        "exceeds the limits by at most so much. A ratio below 1 is bought by exceeding a limit."
    )
    charts = _cost_chart(families) + _degree_chart(families) + _busiest_chart(by_degree)
    tables = _cost_table(families) + _degree_table(families) + _busiest_table(by_degree)
    return Section("guarantees", "Guarantees", intro, findings, charts, tables)


def kept(run: Run) -> bool | None:
    """Whether the run is within all that it was promised; None if it was promised no number."""
    if run.guarantee_kept is not None:
        return run.guarantee_kept
    pairs = [
        (run.cost_ratio, run.cost_factor),
        (run.worst_degree, run.allowed_degree),
        (run.objective, run.details.get("degree_bound")),
    ]
    tests = [not below(allowed, reached) for reached, allowed in pairs if reached is not None and allowed is not None]
    return all(tests) if tests else None


def _families(runs: list[Run]) -> Families:
    """Runs by algorithm. Of a sweep of μ, which has its own section, the value with the best promise stands here."""
    families = {}
    for name, own in grouped(runs, lambda run: run.algorithm or run.method).items():
        parts = grouped(own, lambda run: (run.problem, run.base))
        for (problem, base), part in parts.items():
            told = [problem] if len({key[0] for key in parts}) > 1 else []
            told += [base] if base else []
            if any(run.mu is not None for run in part):
                mu = min(part, key=lambda run: run.cost_factor or 0).mu
                told += [] if mu is None else [f"μ = {mu:.3g}"]
                part = [run for run in part if run.mu == mu]
            families[", ".join([name, *told])] = part
    return families


def _to_optimum(run: Run) -> float | None:
    return quotient(run.objective, run.case.optimum)


def _strip(label: str, families: Families, measure: Callable[[Run], float | None], colour: int, at: float) -> Series:
    """A row of points for each family, `at` an offset from the row's middle."""
    points = [
        (value, row + at + 0.025 * (i * 3 % 7 - 3), f"{run.case.name}: {ratio(value)}")
        for row, runs in enumerate(families.values())
        for i, run in enumerate(runs)
        if (value := measure(run)) is not None
    ]
    return scatter(label, points, "points", colour)


def _cost_chart(families: Families) -> list[Chart]:
    promised = {(run.cost_factor, row) for row, runs in enumerate(families.values()) for run in runs if run.cost_factor}
    series = [
        _strip("To the lower bound", families, lambda run: run.cost_ratio, 0, -0.16),
        _strip("To the optimum", families, _to_optimum, 1, 0.16),
        Series("Guarantee", [x for x, _ in sorted(promised)], [y for _, y in sorted(promised)], "ticks"),
    ]
    note = "One point for each run. Guarantees are on the ratio to the lower bound; some have no fixed factor."
    axes = Axis("Cost ratio", unit="times"), Axis("", categories=list(families))
    return [Chart("cost-ratios", "Observed cost against the guarantee", note, *axes, series)] if families else []


def _degree_chart(families: Families) -> list[Chart]:
    families = {name: runs for name, runs in families.items() if any(run.allowed_degree for run in runs)}
    series = [
        _strip("Degree reached", families, lambda run: quotient(run.worst_degree, run.allowed_degree), 0, -0.16),
        _strip("The site's limit", families, lambda run: quotient(run.worst_limit, run.allowed_degree), 2, 0.16),
        Series("Guarantee", [1] * len(families), range(len(families)), "ticks"),
    ]
    note = "For each run, the site that comes closest to the degree that the theorem allows it."
    axes = Axis("Share of the degree allowed", unit="percent", start=0), Axis("", categories=list(families))
    return [Chart("degrees", "Observed degrees against the guarantee", note, *axes, series)] if families else []


def _cost_table(families: Families) -> list[Table]:
    rows = []
    for name, runs in families.items():
        statements = list(dict.fromkeys(run.guarantee for run in runs))
        promise = ("" if len(statements) == 1 else "for example: ") + statements[0]
        ratios, true = [run.cost_ratio for run in runs], present(map(_to_optimum, runs))
        figures = [mean(ratios), largest(ratios), largest(run.cost_factor for run in runs)]
        rows.append([name, runs[0].problem, promise, len(runs), *figures, len(true), mean(true), largest(true)])
    kinds: dict[str, Kind] = {
        "Algorithm": "text",
        "Problem": "text",
        "Guarantee": "prose",
        "Runs": "count",
        "Mean ÷ bound": "ratio",
        "Worst ÷ bound": "ratio",
        "Allowed": "ratio",
        "With optimum": "count",
        "Mean ÷ optimum": "ratio",
        "Worst ÷ optimum": "ratio",
    }
    note = "b is a site's limit. The optimum is that of the designs within the limits, where another run proved it."
    return table("cost-guarantees", "Cost ratios", note, kinds, rows)


def _degree_table(families: Families) -> list[Table]:
    rows = []
    for name, runs in families.items():
        if bounded := [run for run in runs if run.allowed_degree is not None and run.worst_degree is not None]:
            worst = max(bounded, key=lambda run: quotient(run.worst_degree, run.allowed_degree) or 0)
            excess = [run.degree_excess or 0 for run in bounded]
            closest = [worst.case.name, worst.worst_limit, worst.worst_degree, worst.allowed_degree]
            rows.append([name, len(bounded), sum(map(bool, excess)), max(excess), *closest])
    kinds: dict[str, Kind] = {
        "Algorithm": "text",
        "Runs": "count",
        "Runs over a limit": "count",
        "Largest excess": "count",
        "Closest case": "text",
        "Limit": "count",
        "Degree": "count",
        "Allowed": "count",
    }
    note = "The last four columns describe the site, of all runs, that came closest to the guarantee."
    return table("degree-guarantees", "Degrees", note, kinds, rows)


def _heuristic(run: Run) -> float | None:
    return min((other.value for other in run.case.runs if other.method == "heuristic" and other.strict), default=None)


def _busiest_chart(runs: list[Run]) -> list[Chart]:
    solved = [run for run in runs if run.case.optimum]
    if not solved:
        return []

    def points(label: str, measure: Callable[[Run], float | None], colour: int) -> Series:
        found = [(run.case.optimum or 0, y, f"{run.case.name}: {y:g}") for run in solved if (y := measure(run))]
        return scatter(label, found, "hollow" if colour < 0 else "points", colour)

    optima = sorted({run.case.optimum or 0 for run in solved})
    series = [
        points("Proved bound", lambda run: run.details.get("degree_bound"), -1),
        points("approx", lambda run: run.objective, 2),
        points("heuristic", _heuristic, 1),
        Series("Optimum", optima, optima, "guide", -1),
    ]
    note = f"Cases with a proved optimum: {len(solved):,} of {len(runs):,}."
    axes = Axis("Optimal largest degree Δ*", log=True), Axis("Largest degree", log=True)
    return [Chart("largest-degrees", "Degrees of trees on k terminals", note, *axes, series)]


def _busiest_table(runs: list[Run]) -> list[Table]:
    rows = [
        [
            *(run.case.name, run.problem, run.algorithm, run.case.bound, run.case.optimum, _heuristic(run)),
            *(run.objective, run.details.get("degree_bound"), _to_optimum(run)),
        ]
        for run in runs
    ]
    kinds: dict[str, Kind] = {
        "Case": "text",
        "Problem": "choice",
        "Algorithm": "choice",
        "Lower bound": "number",
        "Optimum Δ*": "number",
        "heuristic": "number",
        "approx": "number",
        "Proved bound": "number",
        "approx ÷ Δ*": "ratio",
    }
    note = "These problems minimise the number of links at the busiest site, and ignore costs."
    return table("largest-degrees", "Largest degrees of trees on k terminals", note, kinds, rows)
