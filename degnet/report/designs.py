"""Packs the designs for the browser, which unpacks and draws one at a time.

A design is three blobs of deflated JSON: the sites' names and positions, their limits and roles, and the links. Equal
blobs are stored once, so the runs of a sweep share their sites.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, takewhile

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from degnet.model.problems import problem_named
from degnet.model.summary import STOPS, savings_words
from degnet.model.words import counted, some
from degnet.report.blocks import amount, percent, seconds
from degnet.report.grid import Grid, deflate
from degnet.report.runs import Case, Run
from degnet.report.tables import Study
from degnet.report.words import status_words

BUDGET = 5_000_000  # bytes of the page
_MOST_ROWS = 3_000_000  # sites read from disk; more would not fit the budget
_MOST_PRICED = 90_000  # links whose costs, which deflate badly, are embedded; edges.parquet has the rest


@dataclass
class Designs:
    """`parts[run.index]` holds the positions of a run's three blobs, for the runs that fit."""

    blobs: dict[str, int] = field(default_factory=dict)
    parts: dict[int, list[int]] = field(default_factory=dict)
    size: int = 0
    left_out: int = 0

    def add(self, run: Run, blobs: Sequence[str], budget: int) -> bool:
        """Store a run's blobs if they fit."""
        size = self.size + sum(len(blob) for blob in blobs if blob not in self.blobs)
        if size <= budget:
            self.size = size
            self.parts[run.index] = [self.blobs.setdefault(blob, len(self.blobs)) for blob in blobs]
        return size <= budget

    def link(self, run: Run | None) -> int | None:
        """The value of a table's `design` cell."""
        return run.index if run and run.index in self.parts else None


def pack(study: Study, budget: int = BUDGET) -> Designs:
    """As many designs as fit: first the one that stands for each case, and small ones before large ones."""
    drawable = sorted((run for run in study.runs if run.has_design), key=lambda run: run.instance_nodes or 0)
    queue = sorted(drawable, key=lambda run: run is not run.case.shown)
    totals = accumulate(run.instance_nodes or 0 for run in queue)
    queue = queue[: len(list(takewhile(lambda total: total <= _MOST_ROWS, totals)))]
    ids = list(dict.fromkeys(run.run for run in queue))
    nodes, edges = study.rows_of("nodes", ids), study.rows_of("edges", ids)
    stored = [run for run in queue if run.run in edges and len(nodes.get(run.run, ()))]
    designs, allowance = Designs(), _MOST_PRICED
    sites: dict[Case, tuple[pa.Array, list[str]]] = {}
    for stands_for_case in (True, False):
        for run in (run for run in stored if (run is run.case.shown) == stands_for_case):
            if run.case not in sites:
                sites[run.case] = nodes[run.run]["node"].combine_chunks(), _sites(nodes[run.run], run.geographic)
            names, shared = sites[run.case]
            allowance -= len(edges[run.run])
            if not designs.add(run, [*shared, _links(names, nodes[run.run], edges[run.run], allowance > 0)], budget):
                break
    designs.left_out = len(drawable) - len(queue) + len(stored) - len(designs.parts)
    return designs


def catalogue(study: Study, designs: Designs) -> str:
    """A blob that lists the embedded designs by case."""
    cases = []
    for case in study.cases:
        runs = sorted((run for run in case.runs if run.index in designs.parts), key=lambda run: run is not case.shown)
        seeded = len({run.seed for run in runs}) > 1
        entries = [
            {
                "index": run.index,
                "label": run.variant + (f", seed {run.seed}" if seeded else ""),
                "parts": designs.parts[run.index],
                "directed": run.directed,
                "facts": list(_facts(run)),
            }
            for run in runs
        ]
        if entries:
            cases.append(
                {"name": case.name, "problem": case.problem, "task": problem_named(case.problem).goal, "runs": entries}
            )
    return deflate(cases)


def _facts(run: Run) -> Iterator[tuple[str, str]]:
    yield "Result", status_words(run.status)
    if run.penalty or run.port_cost:
        parts = {"links": run.cost, "ports": run.port_cost, "penalties": run.penalty}
        yield "Total", f"{amount(run.value)} ({', '.join(f'{key} {amount(x)}' for key, x in parts.items() if x)})"
    else:
        yield problem_named(run.problem).measure.capitalize(), amount(run.value)
    if run.lower_bound is not None:
        gap = f"gap {percent(run.gap or 0)}" if run.strict else "for designs within the limits"
        yield "Lower bound", f"{amount(run.lower_bound)} ({gap})"
    if run.design_edges is not None and run.max_degree is not None:
        busiest = "" if problem_named(run.problem).by_degree else f", at most {run.max_degree} at a site"
        yield "Links", amount(run.design_edges) + busiest
    if run.degree_limit is not None:
        yield "Limit", f"{counted(run.degree_limit, 'link')}, where a site has none of its own"
    if "max_hops" in run.options:
        yield "Hops", f"at most {run.options['max_hops']} from {run.options.get('root', 'the root')}"
    if run.degree_excess:
        yield "Over a limit", f"by up to {counted(run.degree_excess, 'link')}"
    if run.unserved:
        yield "Pairs left out", some([f"{pair['source']}–{pair['target']}" for pair in run.unserved])
    if run.port_savings:
        yield "One more port", savings_words(run.port_savings, amount)
    if run.guarantee:
        yield "Guarantee", run.guarantee
    if run.seconds is not None:
        yield "Time", f"{seconds(run.seconds)} s" + (STOPS.get(run.stopped, STOPS["time-limit"]) if run.stopped else "")
    yield from (("Note", note) for note in run.notes)


def _sites(nodes: pa.Table, geographic: bool) -> list[str]:
    points, names = np.column_stack([nodes[axis].to_numpy().astype(float) for axis in "xy"]), nodes["node"].to_pylist()
    known = points[np.isfinite(points).all(axis=1)]
    grid = Grid(known if len(known) else np.zeros((1, 2)), geographic, 9_999 if len(known) <= 1000 else 99_999)
    demands = {"limits": nodes["limit"].to_pylist(), "roles": nodes["role"].to_pylist()}
    return [deflate(grid.sites(names, points)), deflate(demands)]


def _links(names: pa.Array, nodes: pa.Table, edges: pa.Table, priced: bool) -> str:
    """Links in the order of their tails, which are stored as steps since those deflate to almost nothing."""
    tails, heads = (pc.index_in(edges[end], names).to_numpy().astype(int) for end in ("source", "target"))
    order = np.argsort(tails, kind="stable")
    links = {"steps": np.diff(tails[order], prepend=0).tolist(), "heads": heads[order].tolist()}
    if priced:
        links["costs"] = [float(f"{cost:.12g}") for cost in edges["cost"].to_numpy()[order]]
    if not len(edges):
        links["alone"] = pc.index_in(nodes["node"].filter(nodes["used"]), names).to_pylist()
    return deflate(links)
