"""Packs each relaxation with the steps of its roundings, for the browser. The sites are those of the designs."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from degnet.model.problems import lps_of
from degnet.model.vertex import RANDOM_TREE_LP
from degnet.report.blocks import amount, ratio
from degnet.report.designs import Designs
from degnet.report.grid import deflate
from degnet.report.runs import Run, grouped
from degnet.report.tables import Study

BUDGET = 1_500_000  # bytes of the page, beyond those of the designs
_MOST_LINKS = 300_000  # that are read from disk; more would not fit the budget
_ON_LINKS = ("move", "take", "drop", "prune")

Row = dict[str, Any]


@dataclass
class Roundings:
    """`catalogue` lists them by relaxation, each run with the positions of its four blobs."""

    catalogue: list[Row] = field(default_factory=list)
    left_out: int = 0


def pack(study: Study, designs: Designs, budget: int = BUDGET) -> Roundings:
    """As many as fit, those with fractional links first. Their blobs join those of the designs."""
    drawable = [run for run in study.runs if run.has_design and _is_drawable(study.relaxations.get(run.relaxation))]
    queue = [run for run in drawable if run.index in designs.parts]
    queue.sort(key=lambda run: not study.relaxations[run.relaxation]["fractional_links"])
    fits = np.cumsum([study.relaxations[run.relaxation]["links"] for run in queue]) <= _MOST_LINKS
    queue = queue[: int(fits.sum())]
    ids = list(dict.fromkeys(run.run for run in queue))
    nodes, steps = study.rows_of("nodes", ids), study.rows_of("rounding_steps", ids)
    fractions = study.rows_of("fractions", list(dict.fromkeys(run.relaxation for run in queue)), "relaxation")

    packed, size = Roundings(left_out=len(drawable)), 0
    for relaxation, runs in grouped(queue if steps and fractions else (), lambda run: run.relaxation).items():
        about, entries = study.relaxations[relaxation], []
        for run in runs:
            names = nodes[run.run]["node"].to_pylist()
            blobs = _blobs(names, about["value"], fractions[relaxation].to_pylist(), steps[run.run].to_pylist())
            if (size := size + sum(len(blob) for blob in blobs if blob not in designs.blobs)) > budget:
                break
            parts = [*designs.parts[run.index][:2], *(designs.blobs.setdefault(b, len(designs.blobs)) for b in blobs)]
            entries.append(_entry(run, parts, is_seeded=len({other.seed for other in runs}) > 1))
        if entries:
            packed.catalogue.append({"name": f"{runs[0].case.name}, {lp_label(about)}", "runs": entries})
            packed.left_out -= len(entries)
    return packed


def lp_label(relaxation: Row) -> str:
    """Its problem, and its LP where that problem has two."""
    problem = relaxation["problem"]
    return f"{problem}, {relaxation['lp']} LP" if len(lps_of(problem)) > 1 else str(problem)


def _is_drawable(relaxation: Row | None) -> bool:
    """The links of a random tree, or of a reduced instance, are not those of the run's own."""
    return bool(
        relaxation and relaxation["links"] and relaxation["lp"] != RANDOM_TREE_LP and not relaxation["reduction"]
    )


def _entry(run: Run, parts: list[int], is_seeded: bool) -> Row:
    facts = [("Objective", amount(run.value)), ("Most links over a limit", amount(run.degree_excess or 0))]
    if run.cost_ratio is not None:
        facts.insert(1, ("Objective ÷ lower bound", ratio(run.cost_ratio)))
    label = run.variant + (f", seed {run.seed}" if is_seeded else "")
    return {"index": run.index, "label": label, "parts": parts, "directed": run.directed, "facts": facts}


def _blobs(names: list[str], value: float, fractions: list[Row], steps: list[Row]) -> list[str]:
    """Every link that ever has a share, with its first x, in the form of a design's links; and the steps."""
    position = {name: v for v, name in enumerate(names)}

    def ends(row: Row) -> tuple[int, int, int]:
        return position[row["source"]], position[row["target"]], row["key"]

    first_share = {ends(row): row["x"] for row in fractions}
    links = sorted({*first_share, *(ends(step) for step in steps if step["action"] in _ON_LINKS)})
    number = {link: e for e, link in enumerate(links)}

    def event(step: Row) -> list[Any]:
        subject: object
        if step["node"] is not None:
            subject, how_much = position[step["node"]], step["limit"]
        else:
            subject, how_much = number[ends(step)] if step["action"] in _ON_LINKS else ends(step)[:2], step["x"]
        return [step["step"], step["phase"], step["value"], step["action"], subject, how_much]

    tails = [link[0] for link in links]
    shape = {"steps": np.diff(tails, prepend=0).tolist(), "heads": [link[1] for link in links]}
    shares = {"value": value, "x": [first_share.get(link, 0) for link in links]}
    return [deflate(shape | shares), deflate([event(step) for step in steps])]
