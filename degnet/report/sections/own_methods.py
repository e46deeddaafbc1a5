"""The designs of a user's own methods: against the best, against the bound, and against each other method."""

import math
from collections import Counter

from degnet.model.words import counted
from degnet.report.attempts import Attempt, attempts
from degnet.report.blocks import Axis, Chart, Kind, Section, Table, percent, scatter, table
from degnet.report.runs import Case, below, largest, mean, quotient
from degnet.report.tables import Study

Tried = dict[str, dict[Case, Attempt]]
_OUTCOMES = ("wins", "ties", "loses", "breaks a limit", "no design")


def section(study: Study) -> Section:
    """A design counts only if it keeps every limit."""
    everyone = attempts(run for run in study.runs if not run.reduction and not run.is_own_rounding)
    own = {name: tried for name, tried in everyone.items() if next(iter(tried.values())).runs[0].external}
    intro = (
        "The best is the cheapest design within the limits that any method found, or that the study states. The bound "
        "is the highest that was verified. A method wins a case if it alone has the cheapest design. With several "
        "seeds, its worst counts."
    )
    findings = [_finding(name, everyone) for name in own]
    tables = _totals(own, everyone) + _head_to_head(own, everyone) + _by_case(study, own, everyone)
    return Section("own-methods", "Your methods' designs", intro, findings, _chart(own), tables)


def _above(attempt: Attempt, reference: float | None) -> float | None:
    ratio = quotient(attempt.value, reference)
    return None if ratio is None else ratio - 1


def _rival(name: str, case: Case, everyone: Tried) -> tuple[float, str]:
    """The best design of any other method."""
    others = ((tried[case].value, other) for other, tried in everyone.items() if other != name and case in tried)
    return min(others, key=lambda pair: pair[0], default=(math.inf, ""))


def _outcome(attempt: Attempt, rival: float) -> str:
    if not math.isfinite(attempt.value):
        return "breaks a limit" if any(run.breaks_limit for run in attempt.runs) else "no design"
    return "wins" if below(attempt.value, rival) else "loses" if below(rival, attempt.value) else "ties"


def _tally(name: str, everyone: Tried) -> Counter[str]:
    return Counter(_outcome(attempt, _rival(name, case, everyone)[0]) for case, attempt in everyone[name].items())


def _figures(tried: dict[Case, Attempt]) -> list[float | None]:
    """The mean and the worst share above the best, and then above the bound."""
    best, bound = ([_above(a, getattr(case, key)) for case, a in tried.items()] for key in ("record", "bound"))
    return [mean(best), largest(best), mean(bound), largest(bound)]


def _finding(name: str, everyone: Tried) -> str:
    tally, (best, worst, bound, _) = _tally(name, everyone), _figures(everyone[name])
    text = f"Of {counted(len(everyone[name]), 'case')}, {name} wins {tally['wins']:,}, ties {tally['ties']:,}"
    text += f" and loses {tally['loses']:,}."
    text += f" It breaks a limit in {tally['breaks a limit']:,}." * bool(tally["breaks a limit"])
    text += f" It has no design in {tally['no design']:,}." * bool(tally["no design"])
    if best is not None and worst is not None:
        text += f" Its designs are {percent(best)} above the best in the mean, and {percent(worst)} at worst."
    return text + ("" if bound is None else f" They are {percent(bound)} above the bound in the mean.")


def _totals(own: Tried, everyone: Tried) -> list[Table]:
    tallies = {name: _tally(name, everyone) for name in own}
    rows = [[name, len(own[name]), *(tallies[name][key] for key in _OUTCOMES), *_figures(own[name])] for name in own]
    kinds: dict[str, Kind] = {"Method": "text", "Cases": "count"}
    kinds |= {key.capitalize(): "count" for key in _OUTCOMES}
    kinds |= {f"{kind} above {what}": "percent" for what in ("best", "bound") for kind in ("Mean", "Worst")}
    return table(
        "own-totals", "Against the best and the bound", "Means are over the designs within the limits.", kinds, rows
    )


def _head_to_head(own: Tried, everyone: Tried) -> list[Table]:
    rows = []
    for name, ours in own.items():
        for other, theirs in everyone.items():
            if other != name and (both := [(ours[case].value, theirs[case].value) for case in ours if case in theirs]):
                better, worse = sum(below(a, b) for a, b in both), sum(below(b, a) for a, b in both)
                ratio = mean(quotient(a, b) for a, b in both)
                rows.append([name, other, len(both), better, len(both) - better - worse, worse, ratio])
    kinds: dict[str, Kind] = {"Method": "choice", "Against": "choice"}
    kinds |= dict.fromkeys(("Cases", "Better", "Equal", "Worse"), "count")
    note = "Any design within the limits is better than none. The ratio is a mean over the cases where both have one."
    return table("own-pairs", "Against each other method", note, kinds | {"Objective ÷ the other's": "ratio"}, rows)


def _by_case(study: Study, own: Tried, everyone: Tried) -> list[Table]:
    rows = []
    for name, tried in own.items():
        for case, attempt in tried.items():
            rival, by = _rival(name, case, everyone)
            values = [value if math.isfinite(value) else None for value in (attempt.value, rival)]
            where = [study.group_of(attempt.runs[0]), case.name, case.problem, name, _outcome(attempt, rival)]
            shares = _above(attempt, case.record), _above(attempt, case.bound)
            rows.append([*where, *values, by if math.isfinite(rival) else None, case.bound, *shares])
    kinds: dict[str, Kind] = {
        "Group": "choice",
        "Case": "text",
        "Problem": "choice",
        "Method": "choice",
        "Outcome": "verdict",
        "Objective": "number",
        "Best of the others": "number",
        "By": "text",
        "Lower bound": "number",
        "Above best": "percent",
        "Above bound": "percent",
    }
    return table("own-cases", "Where each wins and loses", "", kinds, rows)


def _chart(own: Tried) -> list[Chart]:
    series = [
        scatter(
            label,
            [
                (share, row + offset + 0.025 * (i * 3 % 7 - 3), f"{case.name}: {percent(share)}")
                for row, tried in enumerate(own.values())
                for i, (case, attempt) in enumerate(tried.items())
                if (share := _above(attempt, getattr(case, key))) is not None
            ],
            "points",
            colour,
        )
        for label, key, offset, colour in (
            ("Above the best", "record", -0.16, 0),
            ("Above the bound", "bound", 0.16, 1),
        )
    ]
    axes = Axis("Objective above", unit="percent", start=0), Axis("", categories=list(own))
    note = "One point for each case in which the method kept every limit."
    return [Chart("own-costs", "Objective against the best and the bound", note, *axes, series)] if series[0].x else []
