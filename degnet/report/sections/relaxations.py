"""The LPs that were solved: how far each is below the optimum, and what its roundings make of it."""

from collections.abc import Callable, Iterator
from typing import Any, Literal

from degnet.model.words import counted
from degnet.report.blocks import Axis, Chart, Kind, Section, Series, Table, amount, percent, ratio, scatter, table
from degnet.report.roundings import Roundings, lp_label
from degnet.report.runs import Case, Run, below, grouped, largest, mean, quotient
from degnet.report.tables import Study

Relaxation = dict[str, Any]


def counterexamples(study: Study) -> Section:
    """The runs in which a user's rounding broke the guarantee that the study states for it, the smallest first."""
    broken = sorted((run for run in study.runs if run.guarantee_kept is False), key=lambda run: run.instance_nodes or 0)
    rows = []
    for run in broken:
        lp_value = study.relaxations.get(run.relaxation, {}).get("value")
        allowed = None if lp_value is None or run.cost_factor is None else run.cost_factor * lp_value
        rows.append(
            [
                *(
                    run.variant,
                    run.guarantee,
                    run.case.name,
                    run.problem,
                    run.seed,
                    run.instance_nodes,
                    _breach(run, allowed),
                ),
                *(run.objective, allowed, run.worst_degree, run.allowed_degree, run.row.get("result_file")),
            ]
        )
    kinds: dict[str, Kind] = {
        "Rounding": "choice",
        "Guarantee": "prose",
        "Case": "text",
        "Problem": "choice",
        "Seed": "text",
        "Sites": "count",
        "Broken": "text",
        "Objective": "number",
        "Allowed objective": "number",
        "Degree": "count",
        "Allowed degree": "number",
        "File": "prose",
    }
    intro = "In these runs a rounding of yours did not keep the guarantee that the study states for it."
    note = "The smallest instances come first. The degree is that of the site that is worst off."
    tables = table("counterexamples", "Runs that break a guarantee", note, kinds, rows)
    return Section("counterexamples", "Counterexamples", intro, tables=tables)


def _breach(run: Run, allowed_objective: float | None) -> str:
    if not run.has_design:
        return "no design"
    too_busy = run.allowed_degree is not None and (run.worst_degree or 0) > run.allowed_degree
    too_dear = not too_busy or (allowed_objective is not None and below(allowed_objective, run.value))
    return " and ".join(word for word, is_broken in (("cost", too_dear), ("degree", too_busy)) if is_broken)


def section(study: Study, roundings: Roundings) -> Section:
    """The drawing, the integrality gap wherever the optimum is proved, and the roundings side by side."""
    cases = {run.relaxation: run.case for run in study.runs if run.relaxation}
    solved = [(row, cases[key]) for key, row in study.relaxations.items() if row["verified"] and key in cases]
    rounded = grouped((run for run in study.runs if run.relaxation and run.has_design), _rounding_label)
    intro = (
        "A relaxation is the best solution of an LP, in which a link may be bought in part: its share is x. A rounding "
        "turns that into a design, step by step, and may exceed a limit to do so."
    )
    findings = list(_findings(solved))
    if roundings.left_out:
        findings.append(f"Not drawn, to keep this file small: {counted(roundings.left_out, 'rounding')}.")
    charts = _gap_chart(solved) + _rounding_charts(rounded)
    tables = _rounding_table(rounded) + _lp_table(solved)
    viewer: Literal["roundings"] | None = "roundings" if roundings.catalogue else None
    return Section("relaxations", "Relaxations and roundings", intro, findings, charts, tables, viewer=viewer)


def _gap(relaxation: Relaxation, case: Case) -> float | None:
    """The integrality gap: the proved optimum over the LP's value."""
    is_comparable = relaxation["is_bound"] and not relaxation["reduction"]
    return quotient(case.optimum, relaxation["value"]) if is_comparable else None


def _findings(solved: list[tuple[Relaxation, Case]]) -> Iterator[str]:
    if with_value := [row for row, _ in solved if row["value"] is not None]:
        fractional = sum(bool(row["fractional_links"]) for row in with_value)
        yield f"Some links are fractional in {fractional:,} of {counted(len(with_value), 'relaxation')}."
    if gaps := [(gap, row, case) for row, case in solved if (gap := _gap(row, case))]:
        widest, row, case = max(gaps, key=lambda entry: entry[0])
        if below(1, widest):
            yield f"The optimum is at most {percent(widest - 1)} above the LP's value, on {case.name}, {lp_label(row)}."
        else:
            yield "Wherever the optimum is proved, it equals the LP's value."


def _gap_chart(solved: list[tuple[Relaxation, Case]]) -> list[Chart]:
    gaps = [(lp_label(row), case.name, gap) for row, case in solved if (gap := _gap(row, case))]
    by_lp = grouped(gaps, lambda entry: entry[0])
    points = [
        (gap, row + _jitter(i), f"{name}: {ratio(gap)}")
        for row, own in enumerate(by_lp.values())
        for i, (_, name, gap) in enumerate(own)
    ]
    axes = Axis("Optimum ÷ value of the LP", unit="times"), Axis("", categories=list(by_lp))
    note = "One point for each case whose optimum is proved. At 1 the LP gives the optimum's value."
    series = [scatter("", points, "points", 0)]
    return [Chart("lp-gaps", "The integrality gap", note, *axes, series)] if points else []


def _jitter(number: int) -> float:
    """An offset from the middle of a chart's row, so that equal points stay apart."""
    return 0.04 * (number * 3 % 7 - 3)


def _rounding_label(run: Run) -> tuple[str, str]:
    return run.problem, run.variant


def _rounding_charts(rounded: dict[tuple[str, str], list[Run]]) -> list[Chart]:
    """For the problems on which a user's rounding ran. The built-in ones alone have their charts under Guarantees."""
    problems = {problem for (problem, _), runs in rounded.items() if runs[0].external}
    shown = {key: runs for key, runs in rounded.items() if key[0] in problems}
    labels = [variant if len(problems) == 1 else f"{variant}, {problem}" for problem, variant in shown]

    def strips(measure: Callable[[Run], float | None], spell: Callable[[float], str]) -> list[Series]:
        return [
            scatter(
                label,
                [
                    (value, row + _jitter(i), f"{run.case.name}: {spell(value)}")
                    for row, runs in enumerate(shown.values())
                    for i, run in enumerate(runs)
                    if run.external == is_own and (value := measure(run)) is not None
                ],
                "points",
                colour,
            )
            for label, is_own, colour in (("Built in", False, 2), ("Yours", True, 1))
        ]

    rows = Axis("", categories=labels)
    note = "One point for each run. A ratio below 1 is bought by exceeding a limit."
    costs = Axis("Objective ÷ lower bound", unit="times"), rows, strips(lambda run: run.cost_ratio, ratio)
    excess = Axis("Most links over a limit", unit="whole"), rows, strips(lambda run: run.degree_excess, amount)
    charts = [
        Chart("rounding-costs", "What each rounding costs", note, *costs),
        Chart("rounding-excess", "How far each rounding exceeds a limit", "One point for each run.", *excess),
    ]
    return [chart for chart in charts if any(series.x for series in chart.series)]


def _rounding_table(rounded: dict[tuple[str, str], list[Run]]) -> list[Table]:
    rows = []
    for (problem, variant), runs in sorted(rounded.items(), key=lambda entry: entry[0][0]):
        ratios, excess = [run.cost_ratio for run in runs], [run.degree_excess or 0 for run in runs]
        checked = [run.guarantee_kept for run in runs if run.guarantee_kept is not None]
        verdict = "" if not checked else "yes" if all(checked) else f"NO, not in {checked.count(False):,}"
        figures = [mean(ratios), largest(ratios), sum(map(bool, excess)), mean(excess), max(excess)]
        rows.append([problem, variant, len(runs), *figures, verdict])
    kinds: dict[str, Kind] = {
        "Problem": "choice",
        "Rounding": "choice",
        "Runs": "count",
        "Mean ÷ bound": "ratio",
        "Worst ÷ bound": "ratio",
        "Runs over a limit": "count",
        "Mean excess": "number",
        "Largest excess": "count",
        "Guarantee kept": "verdict",
    }
    note = "A run's excess is the most links by which it exceeds any limit."
    return table("roundings", "The roundings, by cost and by degree", note, kinds, rows)


def _lp_table(solved: list[tuple[Relaxation, Case]]) -> list[Table]:
    rows = [
        [
            *(case.name, lp_label(row), row["status"], row["value"], row["is_bound"], case.optimum, _gap(row, case)),
            *(row["links"], row["fractional_links"], row["cuts"], row["seconds"]),
        ]
        for row, case in solved
    ]
    kinds: dict[str, Kind] = {
        "Case": "text",
        "Problem": "choice",
        "LP": "choice",
        "Value": "number",
        "A bound": "text",
        "Optimum": "number",
        "Optimum ÷ value": "ratio",
        "Links": "count",
        "Fractional": "count",
        "Cuts": "count",
        "Seconds": "seconds",
    }
    note = "The LP of the group problems is on a random tree, so its value is no bound."
    return table(
        "relaxations", "The relaxations", note if not all(row["is_bound"] for row, _ in solved) else "", kinds, rows
    )
