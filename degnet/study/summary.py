"""The few lines with which `degnet run` ends."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from degnet.model.words import counted
from degnet.report.blocks import Column, amount, percent, seconds
from degnet.report.runs import Run, grouped, mean
from degnet.report.sections.limits import sweeps
from degnet.report.sections.summary import alerts
from degnet.report.tables import Study, read_study
from degnet.report.words import status_words
from degnet.study.failures import list_failures
from degnet.study.files import read_json
from degnet.study.layout import FAILED_RUNS, REPORT, table_file
from degnet.study.pipeline import Pipeline
from degnet.study.plan import Plan

_MOST_ROWS, _MOST_NOTES, _MOST_FAILURES = 10, 3, 5
_LONGEST_CELL = 44


def summarise(pipeline: Pipeline, solved: set[str], has_report: bool) -> tuple[str, bool]:
    """The text, and whether any run has failed that may not. `solved` names the runs that were not reused."""
    snakemake, folder = pipeline.snakemake, pipeline.folder
    snakemake.fetched(folder / table_file("failures"))
    study = read_study(snakemake.fetched(folder / table_file("results")).parent)
    failures = read_json(snakemake.fetched(folder / FAILED_RUNS)) or []
    parts = [_counts(pipeline.plan, solved, study), _cases(study), _methods(study), "\n".join(_warnings(study))]
    parts.append(f"Failed:\n{list_failures(failures, _MOST_FAILURES)}" if failures else "")
    address = snakemake.address(folder)
    parts.append(f"Tables: {address}/*.parquet" + f"\nReport: {address}/{REPORT}" * has_report)
    return "\n\n".join(filter(None, parts)), bool(failures)


def _counts(plan: Plan, names: set[str], study: Study) -> str:
    solved = {run.id for run in plan.runs if plan.routes[run.task].solved.item.name in names}
    counts = Counter(
        run.status if run.status in ("failed", "unsupported") else "solved" if run.run in solved else "reused"
        for run in study.runs
    )
    told = [f"{counts[word]:,} {word}" for word in ("solved", "reused", "failed")]
    told += [f"{counts['unsupported']:,} not attempted"] * bool(counts["unsupported"])
    return f"{plan.config.name}: {counted(len(study.runs), 'run')}, {', '.join(told)}"


def _cases(study: Study) -> str:
    if len(study.cases) > _MOST_ROWS:
        tally = Counter(case.status for case in study.cases).most_common()
        return f"{len(study.cases):,} cases: " + ", ".join(f"{count:,} {status_words(word)}" for word, count in tally)
    objective, gap = Column("", "number"), Column("", "percent")
    rows = [
        [
            case.name,
            case.problem,
            status_words(case.status),
            objective.show(case.shown.value if case.shown else None),
            gap.show(case.gap),
        ]
        for case in study.cases
    ]
    return _aligned(["Case", "Problem", "Result", "Objective", "Gap"], rows, 3)


def _methods(study: Study) -> str:
    methods = grouped((run for run in study.runs if run.status != "unsupported"), lambda run: run.variant)
    if len(methods) == 1 and len(study.cases) <= _MOST_ROWS:
        return ""
    busiest = sorted(methods, key=lambda name: -len(methods[name]))[:_MOST_ROWS]
    rows = [[name, *_figures(runs)] for name, runs in methods.items() if name in busiest]
    titles = ["Method", "Runs", "Proved", "Within limits", "Over a limit", "Above the best", "Seconds"]
    rest = f"\nand {counted(len(methods) - len(rows), 'more method')}" if len(methods) > len(rows) else ""
    return _aligned(titles, rows, 1) + rest if rows else ""


def _figures(runs: list[Run]) -> list[str]:
    counts = len(runs), sum(r.proved for r in runs), sum(r.strict for r in runs), sum(r.breaks_limit for r in runs)
    above = mean(run.above_best for run in runs)
    return [*map(amount, counts), "–" if above is None else percent(above), seconds(sum(r.seconds or 0 for r in runs))]


def _warnings(study: Study) -> Iterator[str]:
    yield from (f"Warning: {text}" for text, _ in islice(alerts(study), _MOST_NOTES + 2))
    idle = list(dict.fromkeys(sweep.name for sweep in sweeps(study) if sweep.is_idle))
    for name in idle[:_MOST_NOTES]:
        yield f"Warning: the sweep of max_degree changes nothing in {name}, whose sites all have limits of their own"


def _aligned(titles: Sequence[str], rows: Sequence[Sequence[str]], words: int) -> str:
    """A table whose first few columns are `words`, and the others numbers."""
    half = _LONGEST_CELL // 2
    cells = [[c if len(c) <= _LONGEST_CELL else f"{c[:half]}…{c[1 - half :]}" for c in row] for row in (titles, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join(cell.ljust(widths[i]) if i < words else cell.rjust(widths[i]) for i, cell in enumerate(row))
        for row in cells
    )
