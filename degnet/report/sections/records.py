"""The study's raw record: its designs, runs, failures and provenance."""

import math

from degnet.model.words import counted
from degnet.report.blocks import Kind, Section, amount, table
from degnet.report.designs import Designs
from degnet.report.runs import Run, grouped
from degnet.report.tables import Study


def gallery(designs: Designs) -> Section:
    """The frame of the viewer, which the browser fills."""
    hint = "Point at a site for its name and degree. Drag to move, and double-click to zoom in."
    missing = (
        f"Not drawn, to keep this file small: {counted(designs.left_out, 'design')}. edges.parquet holds them all."
    )
    findings = [missing] if designs.left_out else []
    return Section(
        "designs", "Designs", hint if designs.parts else "", findings, viewer="designs" if designs.parts else None
    )


def all_runs(study: Study, designs: Designs) -> Section:
    """One row for each run."""
    kinds: dict[str, Kind] = {
        "Group": "choice",
        "Case": "text",
        "Problem": "choice",
        "Method": "choice",
        "Seed": "text",
        "Result": "status",
        "Own claim": "text",
        "Objective": "number",
        "Lower bound": "number",
        "Certified bound": "number",
        "Gap": "percent",
        "Over limit": "count",
        "Seconds": "seconds",
        "Stopped": "text",
        "Verified": "text",
        "Design": "design",
    }
    seeded = len({run.seed for run in study.runs}) > 1
    rows = [
        [
            *(study.group_of(run), run.case.name, run.problem, run.variant, run.seed if seeded else None),
            *(run.status, run.claimed_status, run.objective, run.lower_bound, run.certified_bound),
            *(run.gap if run.strict else None, run.degree_excess, run.seconds, run.stopped, run.verified),
            designs.link(run),
        ]
        for run in study.runs
    ]
    note = "“Over limit” is the most links by which a site exceeds its limit. results.parquet has further columns."
    return Section("runs", "All runs", "", tables=table("runs", "Runs", note, kinds, rows))


def failures(study: Study) -> Section:
    """Crashes, rejected answers and false claims."""
    logged = {failure["run"]: failure for failure in study.failures}
    rows = []
    for run in study.runs:
        what = [run.case.name, run.problem, run.variant]
        if run.status == "failed":
            failure = logged.get(run.run, {})
            rows.append([*what, failure.get("stage"), failure.get("cause") or run.reason, failure.get("log")])
        elif run.refuted:
            rows.append([*what, "claim", _contradiction(run), None])
    kinds: dict[str, Kind] = {
        "Case": "text",
        "Problem": "choice",
        "Method": "choice",
        "Stage": "choice",
        "Cause": "prose",
        "Log": "prose",
    }
    intro = "These runs crashed, gave an answer that the verifier rejected, or made a false claim. They count as "
    intro += "unsolved in every comparison. A time-out or an impossible case is a result, and is not listed here."
    return Section("failures", "Failures", intro, tables=table("failures", "Causes", "", kinds, rows))


def _contradiction(run: Run) -> str:
    said = "no design exists" if run.claim == "infeasible" else f"no design is below {amount(run.floor)}"
    best, record = run.case.best, run.case.record
    if best and best.value == record:
        return f"It claims that {said}, but {best.variant} found one of {amount(record)}."
    stated = f"a known value of {amount(record)}" if math.isfinite(record) else "that there is one"
    return f"It claims that {said}, but the study states {stated}."


def provenance(study: Study) -> Section:
    """What made the tables."""
    seen = [study.about.get("versions") or {}, *(run.row.get("versions") or {} for run in study.runs)]
    versions = grouped(sorted({pair for own in seen for pair in own.items()}, key=str), lambda pair: pair[0])
    software = [f"{name} {' and '.join(str(version) for _, version in pairs)}" for name, pairs in versions.items()]
    code = [list(pair) for pair in (study.about.get("code") or {}).items()]
    inputs = dict.fromkeys(
        (run.instance, run.source or run.generator, run.instance_nodes, run.instance_edges, run.input_hash[:16])
        for run in study.runs
    )
    kinds: dict[str, Kind] = {
        "Instance": "text",
        "Source": "text",
        "Sites": "count",
        "Candidate links": "count",
        "Input hash": "text",
    }
    tables = [
        *table("inputs", "Inputs", "", kinds, list(inputs)),
        *table("code", "Digests of the code that ran", "", {"Algorithm": "text", "Digest": "text"}, code),
    ]
    intro = f"This report was built from the Parquet tables of the study “{study.about['name']}” and nothing else."
    intro += f" Its runs used {', '.join(software)}." if software else ""
    return Section("provenance", "Provenance", intro, tables=tables)
