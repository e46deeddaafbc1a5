"""The report's sections. Each is a function of the study, and is left out where the tables hold nothing for it."""

from degnet.model.problems import PROBLEMS, problem_named
from degnet.report import words
from degnet.report.blocks import Section
from degnet.report.designs import Designs
from degnet.report.roundings import Roundings
from degnet.report.sections import (
    comparison,
    guarantees,
    integrality,
    limits,
    own_methods,
    paper,
    performance,
    records,
    reductions,
    relaxations,
    requested,
    summary,
    tradeoff,
)
from degnet.report.tables import Study


def compose(study: Study, designs: Designs, roundings: Roundings) -> list[Section]:
    """The sections in reading order: the planner's first, then the researcher's, then the records."""
    candidates = [
        relaxations.counterexamples(study),
        paper.section(study),
        records.gallery(designs),
        summary.section(study, designs),
        records.failures(study),
        summary.without_design(study),
        own_methods.section(study),
        limits.section(study),
        relaxations.section(study, roundings),
        guarantees.section(study),
        tradeoff.section(study),
        integrality.section(study),
        reductions.equal_optima(study),
        reductions.set_cover(study),
        comparison.section(study),
        performance.section(study),
        *requested.sections(study),
        records.all_runs(study, designs),
        records.provenance(study),
    ]
    return [section for section in candidates if section.filled or section.name == "summary"]


def glossary(study: Study) -> dict[str, dict[str, str]]:
    """The terms that this study's report uses, by kind."""
    used = {word for run in study.runs for word in (run.problem, run.method, run.status, run.case.status)}
    kinds = {
        "Terms": words.TERMS,
        "Results": {f"{said} ({status})": text for status, (said, text) in words.STATUSES.items() if status in used},
        "Problems": {name: problem_named(name).goal for name in PROBLEMS if name in used},
        "Methods": {name: text for name, text in words.METHODS.items() if name in used},
    }
    return {kind: terms for kind, terms in kinds.items() if terms}
