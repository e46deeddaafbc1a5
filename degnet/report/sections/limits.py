"""What a degree limit costs: measured by sweeping it, and by solving again with one more port at a site."""

from dataclasses import dataclass
from itertools import pairwise

from degnet.model.problems import problem_named
from degnet.model.words import counted
from degnet.report.blocks import Axis, Chart, Kind, Section, Series, Table, amount, percent, table
from degnet.report.runs import Case, below, grouped, mean, quotient
from degnet.report.tables import Study

_OWN_CHARTS = 6  # more sweeps than this share one chart
_MOST_FAINT = 60
_MOST_SAVINGS = 1500
_LIMIT = Axis("Limit on links per site", unit="whole")


@dataclass(frozen=True)
class Sweep:
    """Cases that differ only in the limit, tightest first."""

    name: str
    problem: str
    cases: dict[int, Case]

    @property
    def costs(self) -> dict[int, float]:
        """The cost of the best design within each limit that has one."""
        return {limit: case.best.value for limit, case in self.cases.items() if case.best}

    @property
    def is_idle(self) -> bool:
        """Whether every limit gave the same instance, since no site is without a limit of its own."""
        digests = [{run.instance_digest for run in case.runs} - {""} for case in self.cases.values()]
        return all(digests) and len(set().union(*digests)) == 1

    def extra(self, limit: int) -> float | None:
        """The share by which this limit's design costs more than the loosest limit's."""
        costs = self.costs
        ratio = quotient(costs[limit], costs[max(costs)]) if limit in costs else None
        return None if ratio is None else ratio - 1


def section(study: Study) -> Section:
    """The sweeps and the savings."""
    found, idle = ([sweep for sweep in sweeps(study) if sweep.is_idle == wanted] for wanted in (False, True))
    priced = [sweep for sweep in found if sweep.costs]
    few = len(priced) <= _OWN_CHARTS
    charts = [_chart(i + 1, sweep) for i, sweep in enumerate(priced)] if few else [_overview(priced)]
    findings = [_finding(sweep) for sweep in priced if few]
    findings += [
        f"{name}: every site has a limit of its own, so the sweep changed nothing and says nothing about what ports "
        "cost. To sweep those sites too, take their limits out of the input."
        for name in dict.fromkeys(sweep.name for sweep in idle)
    ][:_OWN_CHARTS]
    intro = "Fewer ports at a site force longer links elsewhere. This is what the limits add to the cost."
    return Section("limits", "What the limits cost", intro, findings, charts, _sweep_table(found) + _savings(study))


def sweeps(study: Study) -> list[Sweep]:
    """The families of cases in which the limit is swept, as an option or as a generator's parameter."""
    families: dict[tuple[str, str, str], dict[int, Case]] = {}
    for case in study.cases:
        run, name = case.first, case.first.instance
        limit, options, params = run.degree_limit, dict(run.options), dict(run.generator_params)
        if options.pop("max_degree", None) is None and isinstance(params.get("max_degree"), int):
            limit = params.pop("max_degree")
            name = " ".join([run.generator, *(f"{key}={value}" for key, value in params.items() if key != "problem")])
        if limit is not None and not problem_named(case.problem).by_degree:
            families.setdefault((name, case.problem, repr(sorted(options.items()))), {})[limit] = case
    found = []
    for (name, problem), own in grouped((key for key in families if len(families[key]) > 1), lambda k: k[:2]).items():
        for i, key in enumerate(own):
            label = name if len(own) == 1 else f"{name} ({i + 1} of {len(own)})"
            found.append(Sweep(label, problem, dict(sorted(families[key].items()))))
    return found


def _finding(sweep: Sweep) -> str:
    costs = sweep.costs
    tight, loose = min(costs), max(costs)
    impossible = [limit for limit, case in sweep.cases.items() if case.status == "infeasible"]
    parts = [f"no design exists with a limit of {max(impossible)}"] if impossible else []
    if below(costs[loose], costs[tight]):
        enough = min(limit for limit in costs if not below(costs[loose], costs[limit]))
        extra = sweep.extra(tight)
        more = amount(costs[tight] - costs[loose]) if extra is None else percent(extra)
        parts.append(f"a limit of {tight} costs {more} more than a limit of {enough}")
        parts += [f"raising it further, up to {loose}, saves nothing"] if enough < loose else []
    elif tight < loose:
        parts.append(f"raising the limit from {tight} to {loose} saves nothing")
    else:
        parts.append(f"a limit of {tight} costs {amount(costs[tight])}")
    proved = all(sweep.cases[limit].status == "optimal" for limit in costs)
    return f"{sweep.name}, {sweep.problem}: {'; '.join(parts)}{'' if proved else ' (by the best designs found)'}."


def _chart(number: int, sweep: Sweep) -> Chart:
    costs = sweep.costs
    names = [f"limit {limit}: {amount(cost)}" for limit, cost in costs.items()]
    series = [Series("Best design within the limit", list(costs), list(costs.values()), "line", 0, names)]
    bounds = {limit: case.bound for limit, case in sweep.cases.items() if case.bound and case.status != "infeasible"}
    if any(case.status != "optimal" for limit, case in sweep.cases.items() if limit in bounds):
        series.append(Series("Lower bound", list(bounds), list(bounds.values()), "guide", -1))
    over = [(limit, run) for limit, case in sweep.cases.items() for run in case.runs if run.has_design > run.strict]
    names = [f"{run.variant}: {amount(run.value)}, over by {run.degree_excess}" for _, run in over]
    series.append(Series("Design over the limit", [b for b, _ in over], [r.value for _, r in over], "hollow", 2, names))
    missing = {limit: case.status for limit, case in sweep.cases.items() if not case.best}
    rules = [(b, "no design exists" if status == "infeasible" else "none found") for b, status in missing.items()]
    x = Axis(_LIMIT.title, unit="whole", start=min(sweep.cases) - 0.3, end=max(sweep.cases) + 0.3)
    title = f"{sweep.name}, {sweep.problem}"
    return Chart(
        f"limit-sweep-{number}",
        title,
        "Cost against the limit. The cost axis does not start at zero.",
        x,
        Axis("Cost"),
        series,
        rules,
    )


def _overview(found: list[Sweep]) -> Chart:
    curves = [{b: extra for b in sweep.cases if (extra := sweep.extra(b)) is not None} for sweep in found]
    series = [Series("", list(curve), list(curve.values()), "faint", -1) for curve in curves[:_MOST_FAINT]]
    limits = sorted({limit for curve in curves for limit in curve})
    means = [mean(curve.get(limit) for curve in curves) or 0 for limit in limits]
    series.append(Series("Mean over the sweeps with a design", limits, means, "line", 0, [percent(m) for m in means]))
    missing = sum(len(sweep.cases) - len(sweep.costs) for sweep in found)
    note = f"Grey lines are single sweeps ({min(len(found), _MOST_FAINT)} of {len(found):,})."
    note += f" Left out for want of a design within the limit: {counted(missing, 'case')}." if missing else ""
    y = Axis("Cost above the loosest limit's", unit="percent")
    return Chart("limit-sweeps", "Cost against the limit", note, _LIMIT, y, series)


def _sweep_table(found: list[Sweep]) -> list[Table]:
    rows = []
    for sweep in found:
        costs = sweep.costs
        saved = {looser: costs[tighter] - costs[looser] for tighter, looser in pairwise(costs)}
        rows += [
            [sweep.name, sweep.problem, b, case.status, costs.get(b), case.gap, saved.get(b), sweep.extra(b)]
            for b, case in sweep.cases.items()
        ]
    kinds: dict[str, Kind] = {
        "Instance": "text",
        "Problem": "choice",
        "Limit": "count",
        "Result": "status",
        "Cost": "number",
        "Gap": "percent",
        "Saving over the previous limit": "number",
        "Above the loosest limit": "percent",
    }
    note = "Each limit was solved by itself. It applies to the sites that have no limit of their own."
    return table("limit-sweep", "Cost at each limit", note, kinds, rows)


def _savings(study: Study) -> list[Table]:
    chosen = [
        min(asked, key=lambda run: (run is not case.best, run.value))
        for case in study.cases
        if (asked := [run for run in case.runs if run.strict and run.port_savings])
    ]
    most = max(1, min(5, _MOST_SAVINGS // max(1, len(chosen))))
    rows = [
        [run.case.name, run.problem, row["node"], saving, quotient(saving, run.value), "yes" if row["proved"] else "no"]
        for run in chosen
        for row in run.port_savings[:most]
        if (saving := row["saving"])
    ]
    kinds: dict[str, Kind] = {
        "Case": "text",
        "Problem": "choice",
        "Site": "text",
        "Saving": "number",
        "Share of cost": "percent",
        "Proved": "choice",
    }
    idle = sum(not run.port_savings[0]["saving"] for run in chosen)
    note = (
        f"Each case was solved again with one more port at a site; up to {counted(most, 'site')} of each are shown. "
        "Savings at several sites do not add up."
    )
    note += f" In {idle:,} of the {counted(len(chosen), 'case')}, no saving was found at any site." if idle else ""
    return table("port-savings", "Where one more port saves most", note, kinds, rows)
