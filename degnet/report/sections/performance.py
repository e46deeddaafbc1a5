"""How well and how fast each method does. A run that fails or times out stays in every denominator."""

import math
from collections import Counter
from statistics import median

from degnet.report.attempts import QUICKEST, Attempt, attempts
from degnet.report.blocks import Axis, Chart, Kind, Section, Series, Table, seconds, table
from degnet.report.runs import Case, Run, grouped, largest, mean, present, quotient
from degnet.report.tables import Study

Attempts = dict[str, dict[Case, Attempt]]

_MOST_VARIANTS = 7  # in one chart; the table has them all
_FEWEST_CASES = 4  # a curve over fewer says nothing beside the others
_NO_WORSE = 1e-4  # where the logarithmic axis of quality starts


def section(study: Study) -> Section:
    """Profiles, scaling, and each method's figures."""
    everyone = attempts(study.runs)
    plain = attempts(run for run in study.runs if run.mu is None and not run.reduction) or everyone
    enough = min(_FEWEST_CASES, max(map(len, plain.values()), default=0))
    busiest = sorted((v for v in plain if len(plain[v]) >= enough), key=lambda v: -len(plain[v]))[:_MOST_VARIANTS]
    shown = {variant: everyone[variant] for variant in study.colours if variant in busiest}
    colours = dict(zip(shown, _colours([study.colours[variant] for variant in shown]), strict=True))
    charts = []
    if len(study.cases) > 1:
        charts = _time_profile(shown, colours) + _quality_profile(shown, colours)
        charts += _proofs_in_time(shown, colours) + _scaling(shown, colours)
    findings = []
    if charts and len(everyone) > len(shown):
        findings.append(
            f"The figures show {len(shown)} of the {len(everyone)} methods and variants; the table has them all."
        )
    intro = "Each curve counts all the cases that its method ran, so one that ends below 100% left some unsolved."
    return Section("performance", "Performance", intro if charts else "", findings, charts, _methods(study))


def _colours(wanted: list[int]) -> list[int]:
    """The wanted colours, with free ones for those past the end of the palette."""
    free = iter(sorted(set(range(_MOST_VARIANTS)) - set(wanted)))
    return [colour if colour < _MOST_VARIANTS else next(free) for colour in wanted]


def _staircases(scores: dict[str, list[float]], colours: dict[str, int], start: float, end: float) -> list[Series]:
    """For each method, the share of its scores that are at most x. An infinite score is an unsolved case."""
    series = []
    for variant, own in scores.items():
        finite = sorted(max(score, start) for score in own if math.isfinite(score))
        steps = {start: 0.0} | {score: (i + 1) / len(own) for i, score in enumerate(finite)}
        steps[end] = len(finite) / len(own)
        label = f"{variant} ({len(finite):,} of {len(own):,})"
        series.append(Series(label, list(steps), list(steps.values()), "steps", colours[variant]))
    return series


def _highest(scores: dict[str, list[float]]) -> float:
    return max((score for own in scores.values() for score in own if math.isfinite(score)), default=0)


def _share(title: str) -> Axis:
    return Axis(title, unit="percent", start=0, end=1.03)


def _provers(everyone: Attempts) -> Attempts:
    """The methods that set out to prove, or did."""
    return {
        variant: own
        for variant, own in everyone.items()
        if any(attempt.proved or attempt.runs[0].method == "exact" for attempt in own.values())
    }


def _time_profile(everyone: Attempts, colours: dict[str, int]) -> list[Chart]:
    provers = _provers(everyone)
    entrants = Counter(case for own in provers.values() for case in own)
    best = {
        case: min((own[case].seconds for own in provers.values() if case in own and own[case].proved), default=math.inf)
        for case, count in entrants.items()
        if count > 1
    }
    scores = {
        variant: [own[case].seconds / best[case] if own[case].proved else math.inf for case in own if case in best]
        for variant, own in provers.items()
        if best.keys() & own.keys()
    }
    if not _highest(scores):
        return []
    end = max(3.0, 1.3 * _highest(scores))
    x = Axis("Time ÷ the fastest proof of the case", log=True, unit="times", start=1, end=end)
    note = "A Dolan–Moré profile over the cases that two or more of these methods ran. Higher is better."
    series = _staircases(scores, colours, 1, end)
    return [Chart("time-profile", "Performance profile: time to a proof", note, x, _share("Cases proved"), series)]


def _quality_profile(everyone: Attempts, colours: dict[str, int]) -> list[Chart]:
    scores = {
        variant: [(quotient(own[case].value, case.record) or math.inf) - 1 for case in open_cases]
        for variant, own in everyone.items()
        if (open_cases := [case for case in own if case.status != "infeasible"])
    }
    if len(scores) < 2:
        return []
    end = max(0.1, 1.5 * _highest(scores))
    x = Axis("Objective above the best known, at most", log=True, unit="percent", start=_NO_WORSE, end=end)
    note = "Only designs that keep every limit count. Cases that are proved impossible are left out."
    series = _staircases(scores, colours, _NO_WORSE, end)
    return [Chart("quality-profile", "Performance profile: design quality", note, x, _share("Cases"), series)]


def _proofs_in_time(everyone: Attempts, colours: dict[str, int]) -> list[Chart]:
    provers = _provers(everyone)
    scores = {variant: [a.seconds if a.proved else math.inf for a in own.values()] for variant, own in provers.items()}
    if not _highest(scores):
        return []
    times = [attempt.seconds for own in provers.values() for attempt in own.values()]
    start, end = min(times) / 2, max(times) * 2
    x, series = Axis("Seconds", log=True, start=start, end=end), _staircases(scores, colours, start, end)
    return [Chart("proofs-in-time", "Cases proved within a time", "", x, _share("Cases proved"), series)]


def _scaling(everyone: Attempts, colours: dict[str, int]) -> list[Chart]:
    series = []
    for variant, own in everyone.items():
        runs = [run for attempt in own.values() for run in attempt.runs if run.instance_nodes]
        done, undone = ([run for run in runs if run.finished == finished] for finished in (True, False))
        label = f"{variant} ({len(done):,} of {len(runs):,})"
        for part, crossed in ((done, False), (undone, True)):
            times = {run: run.spent for run in part if run.spent is not None}
            names = [f"{variant} on {run.case.name}: {seconds(time)} s, {run.status}" for run, time in times.items()]
            x, y = [run.instance_nodes or 0 for run in times], [max(time, QUICKEST) for time in times.values()]
            key = label if crossed != bool(done) else ""
            series.append(Series(key, x, y, "crosses" if crossed else "points", colours[variant], names))
    if len({x for own in series for x in own.x}) < 2:
        return []
    note = "The legend counts finished runs. A cross is a time-out, no answer, or a crash (drawn at its time limit)."
    return [Chart("scaling", "Time against size", note, Axis("Sites", log=True), Axis("Seconds", log=True), series)]


def _figures(runs: list[Run]) -> list[float | None]:
    strict = [run for run in runs if run.strict]
    above = [ratio - 1 for run in strict if (ratio := quotient(run.value, run.case.record)) is not None]
    certified = [run.certified_bound for run in strict]
    shares = [quotient(run.certified_bound or 0, run.value) for run in strict] if present(certified) else []
    times = present(run.seconds for run in runs)
    counts = [len(runs), sum(run.proved for run in runs), len(strict), sum(not run.finished for run in runs)]
    quality = [mean(above), mean(run.gap for run in strict), mean(shares)]
    return [*counts, *quality, median(times) if times else None, largest(times)]


def _methods(study: Study) -> list[Table]:
    tried = (run for run in study.runs if run.status != "unsupported")
    grouping = any(map(study.group_of, study.runs))
    parts = grouped(tried, lambda run: (run.group if grouping else run.problem, run.variant))
    kinds: dict[str, Kind] = {
        "Group" if grouping else "Problem": "choice",
        "Method": "choice",
        "Runs": "count",
        "Proved": "count",
        "Within limits": "count",
        "Unfinished": "count",
        "Above best known": "percent",
        "Gap": "percent",
        "Certified ÷ objective": "ratio",
        "Median seconds": "seconds",
        "Most seconds": "seconds",
    }
    note = (
        "The three measures of quality are means over the designs within the limits, and a design without a "
        "certificate counts as 0. Times are over all runs, the unfinished ones too."
    )
    return table("methods", "Each method", note, kinds, [[*key, *_figures(runs)] for key, runs in parts.items()])
