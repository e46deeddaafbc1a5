"""Other solvers, and other settings of the same one, side by side with degnet's strongest method."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import geometric_mean
from typing import Any

from degnet.model.words import counted
from degnet.report.attempts import Attempt, attempts
from degnet.report.blocks import Axis, Chart, Kind, Section, Series, Table, amount, seconds, table
from degnet.report.runs import Case, below, grouped, present, quotient
from degnet.report.tables import Study

_MOST_CHARTS = 8


@dataclass(frozen=True)
class Match:
    """Two attempts at one case."""

    case: Case
    ours: Attempt
    theirs: Attempt

    @property
    def both_proved(self) -> bool:
        return self.ours.proved and self.theirs.proved


def section(study: Study) -> Section:
    """Cases proved, time ratios and every loss."""
    everyone = attempts(run for run in study.runs if not run.reduction)
    sample = {variant: next(iter(own.values())).runs[0] for variant, own in everyone.items()}
    own = [variant for variant in everyone if not sample[variant].external]
    ours = max(own, key=lambda name: (name == "exact", sum(a.proved for a in everyone[name].values())), default="")
    rivals: dict[str, list[Match]] = {}
    for variant, theirs in everyone.items():
        if ours and variant != ours and (sample[variant].external or sample[variant].method == "exact"):
            matches = [Match(case, everyone[ours][case], theirs[case]) for case in theirs if case in everyone[ours]]
            # A user's method that never claims a proof is compared by its designs alone, in their own section.
            claims = not sample[variant].external or any(r.claimed_status for a in theirs.values() for r in a.runs)
            rivals |= {variant: matches} if matches and claims else {}
    if not rivals:
        return Section("comparison", "", "")
    intro = (
        f"Each other method is set against {ours} on the cases that both ran. An external solver's design is verified "
        "like any other. Its claim of a proof is taken on trust, unless a known design contradicts it. With several "
        "seeds, a case is proved only if every seed proves it."
    )
    losses = _losses(study, ours, rivals)
    findings = [_finding(ours, name, matches) for name, matches in rivals.items()]
    defeats = Counter(way for matches in rivals.values() for match in matches for way in _defeats(match))
    tally = ", ".join(f"{count:,} on {way}" for way, count in defeats.items())
    findings.append(f"Losses of {ours}: {tally or 'none'}.")
    charts = [
        _chart(i, ours, name, matches)
        for i, (name, matches) in enumerate(rivals.items(), 1)
        if any(match.theirs.proved for match in matches)
    ]
    tables = _proved(study, [ours, *rivals]) + _ratios(study, ours, rivals) + losses
    return Section("comparison", "Side by side", intro, findings, charts[:_MOST_CHARTS], tables)


def _speedups(matches: list[Match]) -> list[float]:
    return [match.theirs.seconds / match.ours.seconds for match in matches if match.both_proved]


def _finding(ours: str, name: str, matches: list[Match]) -> str:
    proofs = [sum(match.ours.proved for match in matches), sum(match.theirs.proved for match in matches)]
    text = f"Of {counted(len(matches), 'case')}, {ours} proved {proofs[0]:,} and {name} {proofs[1]:,}."
    if speedups := _speedups(matches):
        factor = geometric_mean(speedups)
        faster, factor = (ours, factor) if factor >= 1 else (name, 1 / factor)
        return f"{text} On the {len(speedups):,} that both proved, {faster} was {factor:,.1f} times as fast."
    cheaper = sum(below(match.ours.value, match.theirs.value) for match in matches)
    return f"{text} In {cheaper:,}, {ours} had the better design."


def _proved(study: Study, names: list[str]) -> list[Table]:
    runs = [run for run in study.runs if run.variant in names]
    parts = [(group or "all", own) for group, own in grouped(runs, study.group_of).items()]
    rows = []
    for group, own in parts + ([("all", runs)] if len(parts) > 1 else []):
        tried = attempts(own)
        cells = [tried.get(name, {}).values() for name in names]
        scores = [f"{sum(attempt.proved for attempt in cell):,} of {len(cell):,}" if cell else "–" for cell in cells]
        rows.append([group, len({run.case for run in own}), *scores])
    kinds: dict[str, Kind] = {"Group": "text", "Cases": "count"}
    kinds |= {name + " " * (name in kinds): "text" for name in names}
    note = "Proved optimal or impossible, out of the cases that the method ran, time-outs and crashes included."
    return table("cases-proved", "Cases proved", note, kinds, rows)


def _ratios(study: Study, ours: str, rivals: dict[str, list[Match]]) -> list[Table]:
    rows = []
    for name, matches in rivals.items():
        parts = grouped(matches, lambda match: study.group_of(match.theirs.runs[0]) or "all")
        for group, own in [*parts.items(), *([("all", matches)] if len(parts) > 1 else [])]:
            speedups = _speedups(own)
            whole = present(quotient(m.theirs.process_seconds, m.ours.process_seconds) for m in own if m.both_proved)
            alone = [
                sum(m.ours.proved > m.theirs.proved for m in own),
                sum(m.theirs.proved > m.ours.proved for m in own),
            ]
            figures = [summary(speedups) if speedups else None for summary in (geometric_mean, min, max)]
            figures.append(geometric_mean(whole) if whole and len(whole) == len(speedups) else None)
            rows.append([name, group, len(own), len(speedups), *alone, *figures])
    kinds: dict[str, Kind] = {
        "Other method": "choice",
        "Group": "choice",
        "Cases": "count",
        "Both proved": "count",
        f"Only {ours}": "count",
        "Only the other": "count",
        "Time ratio": "ratio",
        "Least": "ratio",
        "Greatest": "ratio",
        "Whole process": "ratio",
    }
    note = (
        f"The other method's time ÷ the time of {ours}, so above 1 {ours} is faster: the geometric mean over the cases "
        "that both proved, from the loaded graph to the answer. “Whole process” includes starting up and reading."
    )
    return table("time-ratios", "Time ratios", note, kinds, rows)


def _defeats(match: Match) -> Iterator[str]:
    if match.theirs.proved and not match.ours.proved:
        yield "proof"
    if below(match.theirs.value, match.ours.value):
        yield "design"
    if match.both_proved and match.theirs.seconds < match.ours.seconds:
        yield "time"
    if match.both_proved and 0 < (match.theirs.process_seconds or 0) < (match.ours.process_seconds or 0):
        yield "process time"


def _losses(study: Study, ours: str, rivals: dict[str, list[Match]]) -> list[Table]:
    rows = []
    for name, matches in rivals.items():
        for match in matches:
            if lost := ", ".join(_defeats(match)):
                sides = (match.ours, match.theirs)
                values: list[Any] = [side.value if math.isfinite(side.value) else None for side in sides]
                where = [study.group_of(match.theirs.runs[0]), match.case.name, match.case.problem]
                times = [*(side.seconds for side in sides), *(side.process_seconds for side in sides)]
                rows.append([*where, name, lost, *values, *times])
    kinds: dict[str, Kind] = {
        "Group": "choice",
        "Case": "text",
        "Problem": "choice",
        "Lost to": "choice",
        "Lost on": "choice",
        f"Objective, {ours}": "number",
        "Objective, other": "number",
        f"Seconds, {ours}": "seconds",
        "Seconds, other": "seconds",
        f"Process, {ours}": "seconds",
        "Process, other": "seconds",
    }
    note = (
        "The other method alone had a proof, or had the better design, or proved the case in less time: from the "
        "loaded graph, or as a whole process."
    )
    return table("losses", f"Every loss of {ours}", note, kinds, rows)


def _chart(number: int, ours: str, name: str, matches: list[Match]) -> Chart:
    outcomes: dict[tuple[bool, bool], tuple[str, Any, int]] = {
        (True, True): ("Both proved", "points", 0),
        (True, False): (f"Only {ours} proved", "hollow", 2),
        (False, True): (f"Only {name} proved", "hollow", 1),
        (False, False): ("Neither proved", "crosses", -1),
    }
    series = []
    for outcome, (label, stroke, colour) in outcomes.items():
        own = [match for match in matches if (match.ours.proved, match.theirs.proved) == outcome]
        names = [f"{m.case.name}: {seconds(m.ours.seconds)} s and {seconds(m.theirs.seconds)} s" for m in own]
        x, y = [match.ours.seconds for match in own], [match.theirs.seconds for match in own]
        series.append(Series(f"{label} ({amount(len(own))})", x, y, stroke, colour, names))
    times = [side.seconds for match in matches for side in (match.ours, match.theirs)]
    series.append(Series("Equal time", [min(times), max(times)], [min(times), max(times)], "guide", -1))
    axes = Axis(f"Seconds, {ours}", log=True), Axis(f"Seconds, {name}", log=True)
    return Chart(
        f"against-{number}", f"{ours} against {name}", f"Above the line, {ours} took less time.", *axes, series
    )
