"""What the study found, case by case."""

from collections import Counter
from collections.abc import Iterator

from degnet.model.problems import problem_named
from degnet.model.words import NO_ARGUMENT, counted
from degnet.report.blocks import Kind, Section, Table, amount, percent, table
from degnet.report.designs import Designs
from degnet.report.runs import Case, grouped, largest
from degnet.report.tables import Study
from degnet.report.words import STATUSES, status_words

_SPELLED_OUT = 3  # a study of so few cases gets a sentence for each


def tallies(study: Study) -> dict[str, int]:
    """How many cases have each status."""
    counts = Counter(case.status for case in study.cases)
    return {status: counts[status] for status in STATUSES if counts[status]}


def alerts(study: Study) -> Iterator[tuple[str, str]]:
    """What stands above everything else, each with the anchor of its details."""
    if failed := sum(run.status == "failed" for run in study.runs):
        yield f"{counted(failed, 'run')} failed. No failed run supplies a design or a bound.", "failures"
    if refuted := sum(run.refuted for run in study.runs):
        yield f"{counted(refuted, 'run')} made a claim that a known design contradicts.", "failures"
    for name, runs in grouped((run for run in study.runs if run.external), lambda run: run.variant).items():
        if unkept := sum(run.guarantee_kept is False for run in runs):
            yield f"{name} breaks its guarantee in {unkept:,} of {counted(len(runs), 'run')}.", "counterexamples"
        for note in dict.fromkeys(note for run in runs for note in run.notes if NO_ARGUMENT in note):
            yield f"{note}; take it out of the params.", "runs"
        if broken := [run for run in runs if run.breaks_limit and not run.is_own_rounding]:
            worst = max(broken, key=lambda run: run.degree_excess or 0)
            count = f"{len(broken):,} of {counted(len(runs), 'run')}"
            by = f"by up to {counted(worst.degree_excess or 0, 'link')} on {worst.case.name}"
            yield f"{name} breaks a limit in {count}, {by}. Those designs do not count.", "own-methods"


def section(study: Study, designs: Designs) -> Section:
    """The findings, and the best design of each case."""
    methods = len({run.method for run in study.runs})
    intro = f"{counted(len(study.cases), 'case')}, {counted(methods, 'method')}, {counted(len(study.runs), 'run')}."
    tables = _best_designs(study, designs) + _groups(study)
    return Section("summary", "Summary", intro, list(_findings(study)), tables=tables)


def _findings(study: Study) -> Iterator[str]:
    if len(study.cases) <= _SPELLED_OUT:
        yield from (f"{case.name}, {case.problem}: {_verdict(case)}" for case in study.cases)
    else:
        counts = Counter(tallies(study))
        strict = counts["optimal"] + counts["feasible"]
        yield (
            f"A design that keeps every limit was found for {strict:,} of {len(study.cases):,} cases, "
            f"and proved to be the best possible for {counts['optimal']:,}."
        )
        open_gaps = [case.gap for case in study.cases if case.status == "feasible"]
        if open_gaps and None not in open_gaps:
            yield f"Where it is not proved, a better design could save at most {percent(largest(open_gaps) or 0)}."
        if counts["infeasible"]:
            yield f"For {counted(counts['infeasible'], 'case')} no such design exists; the reasons are given below."
    answers = [run for run in study.runs if run.has_design]
    if answers:
        yield "Every design in this report was checked against its original instance by a separate verifier."
    if stopped := sum(run.stopped not in ("", "memory") for run in study.runs):
        yield f"{counted(stopped, 'run')} reached the time limit."
    if short := sum(run.stopped == "memory" for run in study.runs):
        yield f"{counted(short, 'run')} ran short of memory."


def _verdict(case: Case) -> str:
    if not case.best:
        return f"{status_words(case.status)}. {STATUSES[case.status][1]}"
    measure = "has a largest degree of" if problem_named(case.problem).by_degree else "costs"
    found = f"the best design keeps every limit and {measure} {amount(case.best.value)}."
    if case.status == "optimal":
        return f"{found} It is proved that none is better."
    return found if case.gap is None else f"{found} A better one could save at most {percent(case.gap)}."


def _best_designs(study: Study, designs: Designs) -> list[Table]:
    kinds: dict[str, Kind] = {
        "Group": "choice",
        "Case": "text",
        "Problem": "choice",
        "Result": "status",
        "Objective": "number",
        "Lower bound": "number",
        "Gap": "percent",
        "Known value": "number",
        "Sites": "count",
        "Links": "count",
        "Method": "choice",
        "Design": "design",
    }
    rows = []
    for case in study.cases:
        run = case.shown
        bounds = [run.value if run else None, case.bound, case.gap, case.first.known]
        design = [run.design_edges, run.variant] if run else [None, None]
        what = [study.group_of(case.first), case.name, case.problem, case.status]
        rows.append([*what, *bounds, case.first.instance_nodes, *design, designs.link(run)])
    note = "The objective is the design's cost. The gap is the most that any design within the limits could save."
    if any(problem_named(case.problem).by_degree for case in study.cases):
        note = note.replace("cost.", "cost, or its largest degree for k-tree and k-arborescence.")
    return table("best-designs", "The best design for each case", note, kinds, rows)


def _groups(study: Study) -> list[Table]:
    groups = grouped(study.runs, lambda run: run.group)
    about = {group.get("name"): group for group in study.about.get("groups") or ()}
    rows = []
    for name, runs in groups.items():
        cases = {run.case for run in runs}
        told = about.get(name, {})
        purpose = " ".join(
            told[key].rstrip(".") + "." for key in ("title", "description") if told.get(key) not in (None, "", name)
        )
        proved = sum(case.status in ("optimal", "infeasible") for case in cases)
        rows.append([name, purpose, len(cases), proved, len(runs)])
    kinds: dict[str, Kind] = {"Group": "text", "Purpose": "prose", "Cases": "count", "Proved": "count", "Runs": "count"}
    note = "A case is proved when its design is optimal or no design exists."
    return table("groups", "The parts of the study", note, kinds, rows if len(rows) > 1 else [])


def without_design(study: Study) -> Section:
    """The cases with no design that keeps every limit, and why."""
    rows = []
    for case in study.cases:
        if case.status in ("infeasible", "unknown"):
            runs = [run for run in case.runs if run.status == case.status] or case.runs
            run = max(runs, key=lambda run: (bool(run.remedy), bool(run.reason)))
            rows.append([case.name, case.problem, case.status, run.reason or STATUSES[case.status][1], run.remedy])
    kinds: dict[str, Kind] = {
        "Case": "text",
        "Problem": "choice",
        "Result": "status",
        "Why": "prose",
        "What would help": "prose",
    }
    intro = "An impossible case needs other limits or more candidate links. An undecided one may only need more time."
    return Section("no-design", "Cases without a design", intro, tables=table("reasons", "Reasons", "", kinds, rows))
