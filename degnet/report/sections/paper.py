"""The paper, claim by claim. A claim is tested by the runs of its algorithm, whatever their groups are called."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from degnet.model.words import counted
from degnet.report.blocks import Axis, Chart, Kind, Section, Series, amount, ratio, scatter, table
from degnet.report.runs import Run, below, mean, present, quotient
from degnet.report.sections import integrality, reductions
from degnet.report.sections.guarantees import kept
from degnet.report.tables import Study

_PAPER = "Rohit Khandekar, Guy Kortsarz and Zeev Nutov, “On some network design problems with degree constraints”"


class Evidence(NamedTuple):
    """`tests` has an entry for each run that could have contradicted the claim."""

    observed: str = ""
    worst: str = ""
    tests: Sequence[bool] = ()

    @property
    def verdict(self) -> str:
        if not self.tests:
            return "not tested"
        return f"{'yes' if all(self.tests) else 'NO'}: {sum(self.tests):,} of {len(self.tests):,}"


def section(study: Study) -> Section:
    """One row for each theorem, if the study asks for it."""
    if not (study.about.get("config") or {}).get("paper"):
        return Section("paper", "", "")
    found = [(name, statement, test(study)) for name, statement, test in _CLAIMS]
    rows = [[name, statement, own.observed, own.worst, own.verdict] for name, statement, own in found]
    tested = [own for _, _, own in found if own.tests]
    kinds: dict[str, Kind] = {
        "Claim": "text",
        "Statement": "prose",
        "Observed": "prose",
        "Worst case": "prose",
        "Held": "verdict",
    }
    note = (
        "b is a site's limit, LP the value of the linear relaxation, and Δ* the least possible degree, as proved by "
        "another run. Experiments can contradict a theorem or its implementation, but cannot prove it, and they say "
        "nothing about the paper's hardness results."
    )
    held = sum(all(own.tests) for own in tested)
    intro = f"{_PAPER}. Of the {counted(len(tested), 'claim')} that this study tests, {held} held in every run."
    charts, tables = _growth(study) + _parts(study), table("claims", "The claims", note, kinds, rows)
    return Section("paper", "The paper, claim by claim", intro, charts=charts, tables=tables, tables_first=True)


def _runs(study: Study, *algorithms: str) -> list[Run]:
    """Those that reached their guarantee. Where `approx` chose among several algorithms, the choice is no sample."""
    own = (run for run in study.runs if run.algorithm in algorithms and run.has_design and not run.reduction)
    return [
        run for run in own if run.guarantee and not run.stopped and (run.problem, run.method) != ("k-tree", "approx")
    ]


def _highest(runs: Sequence[Run], measure: Callable[[Run], float | None]) -> tuple[float, Run] | None:
    return max(((value, run) for run in runs if (value := measure(run)) is not None), key=lambda p: p[0], default=None)


def _bicriteria(*algorithms: str) -> Callable[[Study], Evidence]:
    def test(study: Study) -> Evidence:
        runs = _runs(study, *algorithms)
        if not (dearest := _highest(runs, lambda run: run.cost_ratio)):
            return Evidence()
        over = sum(run.breaks_limit for run in runs)
        observed = (
            f"Cost {ratio(mean(run.cost_ratio for run in runs) or 0)} × LP in the mean. "
            f"Some limit was exceeded in {over:,} of {counted(len(runs), 'run')}."
        )
        worst = f"Cost {ratio(dearest[0])} × LP, on {dearest[1].case.name}. {_busiest(runs)}"
        return Evidence(observed, worst, present(map(kept, runs)))

    return test


def _busiest(runs: list[Run]) -> str:
    if not (found := _highest(runs, lambda run: quotient(run.worst_degree, run.allowed_degree))):
        return ""
    run = found[1]
    allowed = f"{run.allowed_degree:g} allowed for b = {run.worst_limit}"
    return f"Degree {run.worst_degree} of the {allowed}, on {run.case.name}."


def _against_optimum(runs: list[Run], allowed: Callable[[Run, float], float]) -> Evidence:
    """Degrees against Δ*, and against what the proof allows with all its constants."""
    runs = [run for run in runs if run.case.optimum]
    if not (found := _highest(runs, lambda run: quotient(run.value, run.case.optimum))):
        return Evidence()
    run, optimal = found[1], sum(run.value == run.case.optimum for run in runs)
    observed = (
        f"Degree {ratio(mean(quotient(run.value, run.case.optimum) for run in runs) or 0)} × Δ* in the mean, and "
        f"equal to Δ* in {optimal:,} of {counted(len(runs), 'run')}."
    )
    most = math.floor(allowed(run, run.case.optimum or 0))
    worst = f"Degree {amount(run.value)} for Δ* = {run.case.optimum:g}, where the proof allows {most:,}"
    worst += f", on {run.case.name}."
    return Evidence(observed, worst, [run.value <= allowed(run, run.case.optimum or 0) for run in runs])


def _cover_degree(k: float, least: float) -> float:
    """α + |W| + 1 in the proof of Theorem 1.2, where a terminal's pendant copy adds 1 to Δ*."""
    return 2 * math.sqrt(k * (least + 1) * (math.log(k) + 1)) + math.log(k) + 3 if k >= 1 else 0.0


def _covers(study: Study) -> list[Run]:
    return [run for run in _runs(study, "submodular-cover") if "k" in run.details and run.case.optimum]


def _theorem_1_2(study: Study) -> Evidence:
    return _against_optimum(_covers(study), lambda run, least: _cover_degree(run.details["k"], least))


def _within_one(study: Study) -> Evidence:
    return _against_optimum(_runs(study, "furer-raghavachari"), lambda run, least: least + 1)


def _merging(study: Study) -> Evidence:
    def allowed(run: Run, least: float) -> float:
        s = run.details["terminals"]
        return min(2**j + _cover_degree(s * least // (2**j - 2), least + 1) for j in range(2, 32))

    return _against_optimum(_runs(study, "iterative-merging"), allowed)


def _gap(study: Study) -> Evidence:
    rows = [row for row in integrality.gaps(study) if row.ratio and row.predicted]
    if not rows:
        return Evidence()
    last, tests = rows[-1], [math.isclose(row.ratio or 0, row.predicted or 0, rel_tol=1e-6) for row in rows]
    observed = f"Optimum ÷ LP against ⌈√Δ⌉, with k = Δ from {rows[0].delta} to {last.delta}."
    return Evidence(observed, f"LP {last.lp:.4g} and optimum {last.optimum:g}, at Δ = {last.delta}.", tests)


def _set_cover(study: Study) -> Evidence:
    rows = [row for row in reductions.covers(study) if row.holds is not None]
    if not rows:
        return Evidence()
    far = max(rows, key=lambda row: abs((row.reduced or 0) - (row.direct or 0)))
    equal = sum(row.reduced == row.direct for row in rows)
    observed = f"The least degree equals the smallest cover in {equal:,} of {counted(len(rows), 'run')}."
    worst = f"Degree {far.reduced:g} for a cover of {far.direct:g} and a set of {far.largest_set}, on {far.case}."
    return Evidence(observed, worst, [bool(row.holds) for row in rows])


def _shares(run: Run) -> tuple[float, float]:
    """The links' cost and the penalty over the LP's own. The LP's zero is a few roundings above it."""
    noise = 1e-7 * (run.details["lp_cost"] + abs(run.details["lp_penalty"])) or 1.0
    links, penalty = (max(run.details[key], 0.0) + noise for key in ("lp_cost", "lp_penalty"))
    return (run.cost or 0) / links, (run.penalty or 0) / penalty


def _factors(mu: float) -> tuple[float, float]:
    return 2 / (1 - mu), 1 / mu


def _thresholds(study: Study) -> list[Run]:
    return [run for run in _runs(study, "threshold-rounding") if {"mu", "lp_cost", "lp_penalty"} <= run.details.keys()]


def _theorem_1_4(study: Study) -> Evidence:
    if not (runs := _thresholds(study)):
        return Evidence()
    used = {run: [a / b for a, b in zip(_shares(run), _factors(run.details["mu"]), strict=True)] for run in runs}
    worst = []
    for part, (noun, own) in enumerate((("Links", "c*"), ("Penalty", "π*"))):
        run = max(runs, key=lambda run: used[run][part])
        mu = run.details["mu"]
        worst.append(
            f"{noun} {ratio(_shares(run)[part])} × {own} of the {_factors(mu)[part]:.3g} allowed at μ = {mu:.2g}, "
            f"on {run.case.name}."
        )
    links, penalty = (mean(_shares(run)[part] for run in runs) or 0 for part in (0, 1))
    count = counted(len({run.details["mu"] for run in runs}), "value")
    observed = f"Links {ratio(links)} × c* and penalty {ratio(penalty)} × π* in the mean, over {count} of μ."
    tests = [not below(1, max(used[run])) and kept(run) is not False for run in runs]
    return Evidence(observed, " ".join([*worst, _busiest(runs)]), tests)


def _equivalence(reduction: str, algorithm: str) -> Callable[[Study], Evidence]:
    def test(study: Study) -> Evidence:
        tests = [row.equal == "yes" for row in reductions.sides(study) if row.reduction == reduction and row.is_settled]
        observed = f"Both sides have the same optimum in {sum(tests):,} of {counted(len(tests), 'run')}."
        dearest = _highest(_runs(study, algorithm), lambda run: quotient(run.value, run.case.optimum))
        worst = (
            f"The approximation cost {ratio(dearest[0])} × the optimum, on {dearest[1].case.name}." if dearest else ""
        )
        return Evidence(observed if tests else "", worst, tests)

    return test


_CLAIMS: Sequence[tuple[str, str, Callable[[Study], Evidence]]] = (
    (
        "Theorem 1.1",
        "A two-connected network of cost at most 4 LP, with degrees at most 5b + 3.",
        _bicriteria("tree-augmentation"),
    ),
    ("Theorem 1.2", "A k-arborescence whose degree is within O(√(k log k / Δ*)) of Δ*.", _theorem_1_2),
    ("Integrality gap", "The natural LP for a k-tree can lie a factor Ω(√k) below Δ*.", _gap),
    (
        "Proposition 1.3",
        "A k-tree of diameter 4 is as hard as set cover: its degree is the smallest cover, unless a set is larger.",
        _set_cover,
    ),
    (
        "Theorem 1.4",
        "If the LP pays c* for links and π* in penalties, a prize-collecting design pays at most 2c*/(1 − μ) and π*/μ, "
        "with degrees at most 2⌈b/(1 − μ)⌉ + 2.",
        _theorem_1_4,
    ),
    (
        "Theorem 1.5 (i)",
        "A terminal Steiner tree reduces to a group Steiner tree, which gives a ratio of O(log² n log s).",
        _equivalence("terminal-to-group", "via-group-steiner"),
    ),
    (
        "Theorem 1.5 (ii)",
        "A group Steiner tree reduces to a terminal Steiner tree.",
        _equivalence("group-to-terminal", "garg-konjevod-ravi"),
    ),
    (
        "Section 6",
        "Iterative merging finds an undirected k-tree within O(n^(1/3)) of Δ*. The paper gives no proof. What is "
        "tested is degnet's O((s log s / Δ*)^(1/3)) for s terminals, and not the paper's O(n/k).",
        _merging,
    ),
    ("Cited: Fürer and Raghavachari", "A tree on all terminals of degree at most Δ* + 1.", _within_one),
    (
        "Cited: Singh and Lau",
        "A spanning tree of cost at most LP, with degrees at most b + 1.",
        _bicriteria("singh-lau"),
    ),
    (
        "Cited: Louis and Vishnoi; Lau and Singh",
        "A survivable network of cost at most 2 LP, with degrees at most 2b + 2 or b + 6r + 3, or b + 3 in a forest.",
        _bicriteria("louis-vishnoi", "lau-singh-network", "lau-singh-forest"),
    ),
)


def _growth(study: Study) -> list[Chart]:
    def points(measure: Callable[[Run, float, float], float]) -> list[tuple[float, float, str]]:
        found = [(run, run.details["k"], measure(run, run.details["k"], run.case.optimum or 1)) for run in runs]
        return [(k, value, f"{run.case.name}: {ratio(value)}") for run, k, value in found]

    runs = [run for run in _covers(study) if run.details["k"] > 1]
    series = [
        scatter("√(k ln k / Δ*)", points(lambda run, k, least: math.sqrt(k * math.log(k) / least)), "hollow", -1),
        scatter("Degree ÷ Δ*", points(lambda run, k, least: run.value / least), "points", 0),
    ]
    note = "Each run has a point of both kinds. The theorem allows a constant times the grey one."
    axes = Axis("k", log=True), Axis("Ratio", log=True, unit="times")
    return [Chart("theorem-1-2", "Theorem 1.2: the degree as k grows", note, *axes, series)] if runs else []


def _parts(study: Study) -> list[Chart]:
    runs, charts = _thresholds(study), []
    mus = [run.details["mu"] for run in runs]
    curve = [min(mus) + (max(mus) - min(mus)) * i / 40 for i in range(41)] if runs else []
    for part, (noun, factor, own) in enumerate((("links", "2/(1 − μ)", "c*"), ("penalty", "1/μ", "π*"))):
        points = [(r.details["mu"], _shares(r)[part], f"{r.case.name}: {ratio(_shares(r)[part])}") for r in runs]
        series = [
            Series(factor, curve, [_factors(mu)[part] for mu in curve], "guide", -1),
            scatter("One run", points, "points", part),
        ]
        axes = Axis("Threshold μ", start=0, end=1), Axis(f"{noun.capitalize()} ÷ {own}", unit="times", start=0)
        note = f"{own} is what the LP pays for its {noun}. No point may lie above the line."
        charts.append(Chart(f"theorem-1-4-{noun}", f"Theorem 1.4: the {noun}", note, *axes, series))
    return charts if runs else []
