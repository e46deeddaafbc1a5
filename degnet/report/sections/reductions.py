"""Both sides of each reduction."""

from collections.abc import Sequence
from typing import NamedTuple

from degnet.model.words import counted
from degnet.report.blocks import Axis, Chart, Kind, Section, Series, amount, scatter, table
from degnet.report.runs import Run, below, grouped
from degnet.report.tables import Study

_UNSETTLED = "not both proved"


class Sides(NamedTuple):
    """A run through a reduction, beside the optimum that was proved without one."""

    reduction: str
    case: str
    method: str
    direct: float | None
    reduced: float | None
    lifted: float | None
    equal: str

    @property
    def is_settled(self) -> bool:
        return self.equal != _UNSETTLED


class Cover(NamedTuple):
    """A smallest cover c, and a smallest degree that must lie between c and `most`."""

    reduction: str
    case: str
    method: str
    largest_set: int
    direct: float | None
    most: float | None
    reduced: float | None
    holds: bool | None


def sides(study: Study) -> list[Sides]:
    return [_sides(run) for run in study.runs if run.reduction and run.verified and "largest_set" not in run.details]


def covers(study: Study) -> list[Cover]:
    return [_cover(run) for run in study.runs if run.reduction and run.verified and "largest_set" in run.details]


def equal_optima(study: Study) -> Section:
    """The reductions that keep the optimum."""
    rows = sides(study)
    settled = [row for row in rows if row.is_settled]
    findings = [
        f"{name}: the optima are equal in {sum(row.equal == 'yes' for row in own):,} of the "
        f"{counted(len(own), 'run')} in which both sides were proved."
        for name, own in grouped(settled, lambda row: row.reduction).items()
    ]
    kinds: dict[str, Kind] = {
        "Reduction": "choice",
        "Case": "text",
        "Method": "choice",
        "Direct optimum": "number",
        "Reduced": "number",
        "Lifted": "number",
        "Equal optima": "choice",
    }
    note = "“Reduced” is the objective on the reduced instance, and “Lifted” that of the design carried back from it."
    intro = (
        "A reduction rewrites an instance as one of another problem, and its lift carries the answer back. If it is "
        "right, solving the instance directly and solving its reduction give the same optimum."
    )
    axes = Axis("Optimum of the original"), Axis("Optimum of the reduced instance")
    charts = _diagonal("reduction-optima", "Optima on both sides of each reduction", "", axes, settled)
    tables = table("reductions", "Each run through a reduction", note, kinds, rows)
    return Section("reductions", "Reductions", intro, findings, charts, tables)


def set_cover(study: Study) -> Section:
    """The reductions from set cover."""
    rows = covers(study)
    settled = [row for row in rows if row.holds is not None]
    forced = [row for row in settled if row.direct == row.most]
    findings = [
        f"The smallest degree lies in the predicted range in {sum(bool(row.holds) for row in settled):,} of "
        f"{counted(len(settled), 'run')}.",
        f"Where no set is too large, it equals the size of the smallest cover in "
        f"{sum(row.direct == row.reduced for row in forced):,} of {counted(len(forced), 'run')}.",
    ]
    kinds: dict[str, Kind] = {
        "Reduction": "choice",
        "Case": "text",
        "Method": "choice",
        "Largest set": "count",
        "Smallest cover": "count",
        "Degree at most": "count",
        "Smallest degree": "count",
        "As predicted": "text",
    }
    intro = (
        "Link a root to every set, and each set to its elements. A tree that reaches all elements must link the root "
        "to a cover, so the smallest degree is the size of the smallest cover unless a set is larger than that. "
        "The degree is therefore as hard to approximate as set cover."
    )
    axes = Axis("Smallest cover", unit="whole"), Axis("Smallest degree", unit="whole")
    note = "Above the line, the busiest site is a large set and not the root."
    charts = _diagonal("set-cover", "Smallest degree against smallest cover", note, axes, settled)
    tables = table("set-cover", "Covers and degrees", "Each is proved optimal by a run of its own.", kinds, rows)
    return Section("set-cover", "Set cover", intro, findings[: bool(settled) + bool(forced)], charts, tables)


def _optima(run: Run) -> tuple[float | None, float | None]:
    """The optimum as proved without any reduction, and as proved on this run's reduced instance."""
    direct = (r.value for r in run.case.runs if r.status == "optimal" and not r.reduction)
    proved = run.details.get("reduced_status", run.status) == "optimal"
    return next(direct, None), run.reduced_objective if proved else None


def _sides(run: Run) -> Sides:
    direct, reduced = _optima(run)
    impossible = any(other.status == "infeasible" and not other.reduction for other in run.case.runs)
    if (direct is None and not impossible) or (reduced is None and run.status != "infeasible"):
        equal = _UNSETTLED
    elif direct is None or reduced is None:
        equal = "yes" if direct == reduced else "no"
    else:
        equal = "no" if below(min(direct, reduced, run.value), max(direct, reduced, run.value)) else "yes"
    return Sides(run.reduction, run.case.name, run.method, direct, run.reduced_objective, run.objective, equal)


def _cover(run: Run) -> Cover:
    (cover, degree), largest_set = _optima(run), run.details["largest_set"]
    # Without directions, a set's link to the root counts towards its degree.
    most = None if cover is None else max(cover, largest_set + (run.reduction == "cover-to-tree"))
    holds = None if cover is None or most is None or degree is None else cover <= degree <= most
    return Cover(run.reduction, run.case.name, run.method, largest_set, cover, most, degree, holds)


def _diagonal(name: str, title: str, note: str, axes: tuple[Axis, Axis], rows: Sequence[Sides | Cover]) -> list[Chart]:
    series = []
    for colour, (reduction, own) in enumerate(grouped(rows, lambda row: row.reduction).items()):
        points = [
            (row.direct, row.reduced, f"{row.case}: {amount(row.direct)} and {amount(row.reduced)}")
            for row in own
            if row.direct is not None and row.reduced is not None
        ]
        series.append(scatter(reduction, points, "hollow" if colour % 2 else "points", colour))
    values = [x for own in series for x in own.x]
    ends = [min(values, default=0), max(values, default=0)]
    return [Chart(name, title, note, *axes, [*series, Series("Equal", ends, ends, "guide", -1)])] if values else []
